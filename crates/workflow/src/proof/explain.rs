//! Measurements in words: for the reproduce stage, the live log and the agent.

use darn_model::{
    Exit, Measurement, Outcome, Proof, Purpose, RedFinding, Reproduced, Reproduction, Side, Split, TestClaim,
    TestResult,
};

use super::{
    Plan,
    named::Named,
    names, phrases,
    results::{Results, is_failure, is_red},
    services,
};

const MAX_MESSAGE: usize = 1_000;
const MAX_TAIL: usize = 4_000;
const MAX_FAILURES: usize = 8;
const MAX_FEEDBACK: usize = 16_000;

/// How Python, npm, Node, Make and Cargo say that there is nothing of that name to run.
const NOTHING_TO_RUN: [&str; 6] = [
    ": No module named ",
    ": can't open file ",
    "Missing script: ",
    "Could not find '",
    "No rule to make target ",
    "error: no test target named ",
];

/// Judges the first run of the new test, before any fix exists.
pub fn reproduction(claim: &TestClaim, measurement: &Measurement) -> Reproduction {
    let (finding, detail) = red_finding(claim, &Results::new(measurement));
    Reproduction {
        finding,
        detail,
        output: measurement.output.clone(),
        tail: measurement.tail.clone(),
        reproduced: None,
    }
}

/// What later proofs need to know of the run that reproduced the bug.
pub fn reproduced(claim: &TestClaim, split: Split, measurement: &Measurement) -> Reproduced {
    let run = Results::new(measurement);
    let known = run.names().collect();
    let named = claim.tests.iter().flat_map(|claimed| names::select(claimed, &known));
    let failing = named.filter(|name| is_red(run.outcome(name)) || run.outcome(name) == Outcome::MissingName);
    Reproduced {
        claim: claim.clone(),
        red_tree: split.red_tree,
        test_files: split.test_files,
        failing: failing.map(String::from).collect(),
    }
}

fn red_finding(claim: &TestClaim, run: &Results) -> (RedFinding, String) {
    let command = format!("The test command {}.", phrases::exit(run.exit()));
    if let Some(cause) = services::not_started(run.measurement) {
        return (RedFinding::DidNotRun, format!("The test never ran, as {cause}."));
    }
    if !run.has_runner() || claim.tests.is_empty() {
        let says_so = |line: &str| !line.contains("Error: ") && NOTHING_TO_RUN.iter().any(|text| line.contains(text));
        return match (run.exit(), run.measurement.tail.lines().find(|line| says_so(line))) {
            (Exit::Code { code: 0 }, _) => (RedFinding::Passes, command),
            (Exit::Code { code: 126 | 127 }, _) => (RedFinding::DidNotRun, command),
            (Exit::Code { .. }, Some(line)) => (RedFinding::DidNotRun, phrases::start(line.trim(), MAX_MESSAGE)),
            _ => (RedFinding::Fails, command),
        };
    }
    let known = run.names().collect();
    let meant: Vec<_> = claim.tests.iter().map(|claimed| names::select(claimed, &known)).collect();
    let results = || meant.iter().flatten().filter_map(|name| run.get(name));
    let all_ran = meant.iter().all(|tests| tests.iter().any(|name| run.outcome(name) != Outcome::NotRun));
    let failure = results()
        .find(|result| is_red(result.outcome))
        .or_else(|| results().find(|result| is_failure(result.outcome)))
        .or_else(|| run.with(|o| !all_ran && matches!(o, Outcome::NotLoaded | Outcome::Crashed)).next());
    if let Some(result) = failure {
        // The proof would refuse a name that selects nothing, and only this stage can still correct it.
        let stopped = run.has(Outcome::NotLoaded) || run.has(Outcome::Crashed) || run.has(Outcome::NotRun);
        if all_ran || stopped {
            return (RedFinding::Fails, result.message.clone().unwrap_or_else(|| sentence(result)));
        }
    }
    let missing: Vec<_> =
        claim.tests.iter().zip(&meant).filter(|(_, tests)| tests.is_empty()).map(|(name, _)| name).collect();
    if !missing.is_empty() {
        let ran: Vec<_> = run.names().collect();
        let ran = if ran.is_empty() { "none".to_owned() } else { phrases::list(&ran) };
        return (
            RedFinding::DidNotRun,
            format!("The command runs no test named {}. It ran {ran}.", phrases::list(&missing)),
        );
    }
    match results().find(|result| result.outcome == Outcome::Passed) {
        Some(result) => (RedFinding::Passes, sentence(result)),
        None => (RedFinding::DidNotRun, results().next().map_or(command, sentence)),
    }
}

fn sentence(result: &TestResult) -> String {
    format!("{} {}.", phrases::name(&result.name), phrases::outcome(result.outcome))
}

/// Whether a measurement went as hoped, with a title and a detail for the run's log.
pub fn describe(plan: &Plan, measurement: &Measurement) -> (bool, String, String) {
    let run = Results::new(measurement);
    let trial = &measurement.trial;
    let again = match trial.attempt {
        1 => String::new(),
        2 => " (second run)".to_owned(),
        number => format!(" (run {number})"),
    };
    let (hoped, title, detail) = match (&plan.claim, trial.purpose, trial.side) {
        (_, _, side @ (Side::OldTests | Side::OldChecks | Side::OldLinter | Side::FirstTests | Side::HeadTests)) => {
            let which = match side {
                Side::OldTests => "The base's tests",
                Side::OldChecks => "With the base's scripts and data, its tests",
                Side::OldLinter => "The base's lint scripts",
                Side::HeadTests => "The tests from before this round",
                _ => "As they first stood, the tests",
            };
            let verb = if run.is_clean() { "pass" } else { "fail" };
            (run.is_clean(), format!("{which} {verb} with the fix"), tally(&run))
        }
        // Which of them count is known only once all three trees have run.
        (Some(claim), Purpose::Test, side) if claim.tests.is_empty() => {
            let verb = if run.is_clean() { "pass" } else { "fail" };
            let place = match side {
                Side::Base => "on the base",
                Side::Red => "without the fix",
                _ => "with the fix",
            };
            (run.is_clean() != (side == Side::Red), format!("The tests {verb} {place}"), tally(&run))
        }
        (Some(claim), Purpose::Test, Side::Red | Side::Base) => match red_finding(claim, &run) {
            (RedFinding::Fails, detail) => (true, "Fails without the fix".to_owned(), detail),
            (RedFinding::Passes, detail) => (false, "Passes without the fix".to_owned(), detail),
            (RedFinding::DidNotRun, detail) => (false, "Does not run without the fix".to_owned(), detail),
        },
        (Some(claim), Purpose::Test, Side::Green) => {
            let mut named = Named::new(claim);
            named.add_green(measurement);
            let faults = named.green_faults();
            if faults.is_empty() {
                (true, "Passes with the fix".to_owned(), tally(&run))
            } else {
                let message = named.evidence().into_iter().find_map(|test| test.green_message);
                (false, "Does not pass with the fix".to_owned(), message.unwrap_or_else(|| faults.join(" ")))
            }
        }
        (_, purpose, side) => {
            let what = if purpose == Purpose::Lint { "linter" } else { "suite" };
            let verb = if run.is_clean() { "passes" } else { "fails" };
            let place = match side {
                Side::Base => "on the base",
                Side::Red => "without the fix",
                Side::Head => "before this round",
                _ => "with the fix",
            };
            (run.is_clean(), format!("The {what} {verb} {place}"), tally(&run))
        }
    };
    (hoped, format!("{title}{again}"), phrases::start(&detail, MAX_MESSAGE))
}

fn tally(run: &Results) -> String {
    let failing: Vec<_> = run.failing().collect();
    let passes = phrases::count(run.passes(), "test passes", "tests pass");
    if !failing.is_empty() {
        format!("{passes}, {}: {}.", phrases::count(failing.len(), "fails", "fail"), phrases::list(&failing))
    } else if run.has_runner() && run.exit().success() {
        format!("{passes}.")
    } else {
        format!("The command {}.", phrases::exit(run.exit()))
    }
}

/// What went wrong and the output that shows it, for the agent. It holds text from the code under test, so a
/// prompt must quote it as data.
pub fn feedback(proof: &Proof, measurements: &[Measurement]) -> String {
    let mut text = format!("The verdict is {}.\n", proof.verdict);
    for reason in proof.reasons.iter().take(MAX_FAILURES) {
        text += &format!("- {reason}\n");
    }
    let last = |side, purpose| measurements.iter().rfind(|m| m.trial.side == side && m.trial.purpose == purpose);
    let newly_failing = proof.suite.iter().flat_map(|suite| &suite.newly_failing);
    let blamed: Vec<_> = proof.tests.iter().map(|test| &test.name).chain(newly_failing).collect();
    let fails_blamed = |m: &&Measurement| {
        m.reading.results.iter().any(|result| is_failure(result.outcome) && blamed.contains(&&result.name))
    };
    let green_suites = measurements.iter().filter(|m| m.trial.side == Side::Green && m.trial.purpose == Purpose::Suite);
    let unsound = proof.suite.as_ref().is_some_and(|suite| !suite.ok);
    let green_test = last(Side::Green, Purpose::Test);
    let all_green = proof.tests.iter().flat_map(|test| &test.green).all(|outcome| *outcome == Outcome::Passed);
    let mut shown: Vec<_> = [
        green_test.filter(|m| !m.exit.success() || !all_green),
        green_suites.clone().find(fails_blamed).or_else(|| green_suites.clone().rfind(|_| unsound)),
        last(Side::Green, Purpose::Lint).filter(|_| proof.lint.as_ref().is_some_and(|lint| !lint.ok)),
    ]
    .into_iter()
    .flatten()
    .collect();
    if shown.is_empty() {
        shown.extend(last(Side::Red, Purpose::Test));
        let files =
            if proof.split.test_files.is_empty() { "none".to_owned() } else { phrases::list(&proof.split.test_files) };
        text += &format!("\n\"Without the fix\" is the base plus the tests in these changed files: {files}.\n");
    }
    for measurement in shown {
        let place = if measurement.trial.side == Side::Green { "With" } else { "Without" };
        let command = phrases::start(&measurement.trial.command, MAX_MESSAGE);
        text += &format!("\n{place} the fix, this command {}:\n$ {command}\n", phrases::exit(measurement.exit));
        let old = |name| proof.suite.as_ref().is_some_and(|suite| suite.already_failing.contains(name));
        let failures = measurement.reading.results.iter().filter(|result| is_failure(result.outcome));
        for result in failures.filter(|result| blamed.contains(&&result.name) || !old(&result.name)).take(MAX_FAILURES)
        {
            let message = phrases::start(result.message.as_deref().unwrap_or_default(), MAX_MESSAGE / 2);
            text += &format!("\n{}\n{message}\n", sentence(result));
        }
        text += &format!("\nThe end of its output:\n{}\n", phrases::end(&measurement.tail, MAX_TAIL));
    }
    if let Some(suite) = proof.suite.as_ref().filter(|suite| !suite.already_failing.is_empty()) {
        text +=
            &format!("\nThese fail on the base too, and need no repair: {}.\n", phrases::list(&suite.already_failing));
    }
    phrases::start(&text, MAX_FEEDBACK)
}
