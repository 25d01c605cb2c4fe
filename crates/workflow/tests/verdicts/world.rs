//! A stand-in for the supervisor's loop, with each command's results given in a short notation.

use std::collections::HashMap;

use darn_model::{
    Commands, Exit, Measurement, Outcome, Proof, Purpose, Reading, Side, Split, TestClaim, TestResult, Trial,
};
use darn_workflow::proof::Plan;

pub fn plan(tests: &[&str]) -> Plan {
    let tests = tests.iter().map(|name| name.to_string()).collect();
    let split = Split {
        base_commit: "commit".into(),
        base_tree: "base".into(),
        red_tree: "red".into(),
        green_tree: "green".into(),
        test_files: vec!["tests/test_a.py".into()],
    };
    let commands = Commands { test: Some("all".into()), ..Commands::default() };
    Plan::new(Some(TestClaim { command: "one".into(), tests, flaky: false }), commands, split)
}

/// `text` lists `name=outcome`, with commas. `exit=N`, `timeout` and `unbuilt` set the exit, which otherwise follows
/// the results; `slow` takes nearly all the time allowed; `opaque` means that no runner is recognised; `no_service`
/// is a service that did not start; `says=TEXT` is the output.
/// An outcome may be followed by `:` and its message, and that by `@` and a place.
pub fn measure(trial: &Trial, text: &str) -> Measurement {
    let mut reading = Reading { runner: Some("runner".into()), results: Vec::new() };
    let (mut exit, mut duration_ms) = (Exit::Code { code: 0 }, 10);
    let mut tail = format!("output of {:?} {:?}", trial.side, trial.purpose);
    for item in text.split(", ").filter(|item| !item.is_empty()) {
        match item.rsplit_once('=').unwrap_or((item, "")) {
            ("exit", code) => exit = Exit::Code { code: code.parse().unwrap() },
            ("timeout", _) => (exit, duration_ms) = (Exit::TimedOut, 1000),
            ("slow", _) => duration_ms = 900,
            ("unbuilt", _) => (exit, reading.runner) = (Exit::NotBuilt, None),
            ("no_service", _) => {
                (exit, reading.runner) = (Exit::NotBuilt, None);
                tail = "darn: the service `postgres` did not become ready: it exited.\nits log".into();
            }
            ("opaque", _) => reading.runner = None,
            ("says", text) => tail = text.into(),
            (name, outcome) => {
                let mut places = outcome.split('@');
                let (outcome, places) = (places.next().unwrap(), places.map(String::from).collect());
                let (outcome, said) = outcome.split_once(':').map_or((outcome, None), |(a, b)| (a, Some(b.to_owned())));
                let outcome: Outcome = serde_json::from_value(outcome.into()).unwrap();
                let fine = matches!(outcome, Outcome::Passed | Outcome::Skipped | Outcome::NotRun);
                exit = if fine { exit } else { Exit::Code { code: 1 } };
                let message = said.or_else(|| (!fine).then(|| format!("message of {name}")));
                reading.results.push(TestResult { name: name.into(), outcome, message, places });
            }
        }
    }
    Measurement { trial: trial.clone(), exit, duration_ms, reading, output: "log".into(), tail }
}

/// Runs the plan to its end, with a cache like the supervisor's. `Measurement::output` tells the real runs apart.
pub fn drive(plan: &Plan, mut run: impl FnMut(&Trial) -> String) -> (Proof, Vec<Measurement>) {
    let mut cache = HashMap::new();
    let mut measurements = Vec::new();
    while let Some(trial) = plan.next(&measurements) {
        assert!(measurements.len() < 200, "the proof does not end");
        let tree = plan.tree(trial.side);
        let output = cache.len().to_string();
        let made = cache
            .entry((tree, trial.clone()))
            .or_insert_with(|| Measurement { output, ..measure(&trial, &run(&trial)) });
        measurements.push(Measurement { trial, ..made.clone() });
    }
    (plan.judge(&measurements), measurements)
}

/// `runs` is red, green, the suite on green and on the base, the linter on green and on the base, then the base's
/// tests with the fix, the suite on red, and the first tests with the fix. In each, ` | ` comes before a second attempt
/// that differs. A base that is not given has one test, `u`, which passes.
pub fn prove(plan: &Plan, runs: &[&str]) -> (Proof, Vec<Measurement>) {
    drive(plan, |trial| {
        let place = match (trial.purpose, trial.side) {
            (_, Side::OldTests) => 6,
            (Purpose::Suite, Side::Red) => 7,
            (_, Side::FirstTests) => 8,
            (Purpose::Test, Side::Red) => 0,
            (Purpose::Test, _) => 1,
            (Purpose::Suite, Side::Green) => 2,
            (Purpose::Suite, _) => 3,
            (Purpose::Lint, Side::Green) => 4,
            (Purpose::Lint, _) => 5,
        };
        let run = runs.get(place).or((place == 3).then_some(&"u=passed"));
        let run = run.unwrap_or_else(|| panic!("{trial:?} is needless after {runs:?}"));
        run.split(" | ").take(trial.attempt as usize).last().unwrap().to_owned()
    })
}
