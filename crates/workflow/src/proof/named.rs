//! What the runs of the test command say about the tests that the claim names.

use std::collections::BTreeSet;

use darn_model::{Exit, Measurement, Outcome, Purpose, TestClaim, TestEvidence, TestResult};

use super::{
    changed::ChangedTests,
    names, phrases,
    results::{Results, is_failure, is_red, was_cut_short},
};

/// How many times a test must fail on red, and pass on green.
const RUNS: usize = 2;
const MAX_EVIDENCE: usize = 50;
pub const ONLY_EXIT: &str = "Only the test command's exit status is known, not the result of a named test.";

pub enum RedSide {
    Shown,
    Weak(String),
    NeverFails(String),
}

pub struct Named<'a> {
    claim: &'a TestClaim,
    red: Vec<Results<'a>>,
    green: Vec<Results<'a>>,
    /// For each claimed name, the tests that it means.
    meant: Vec<Vec<&'a str>>,
    /// Every test that the claim's command has run.
    known: BTreeSet<&'a str>,
    /// These stand in for the names, if the claim has none.
    changed: Option<ChangedTests<'a>>,
}

impl<'a> Named<'a> {
    pub fn new(claim: &'a TestClaim) -> Self {
        let meant = vec![Vec::new(); claim.tests.len()];
        Self { claim, red: Vec::new(), green: Vec::new(), meant, known: BTreeSet::new(), changed: None }
    }

    pub fn of_change(claim: &'a TestClaim, changed: ChangedTests<'a>) -> Self {
        Self { meant: vec![changed.tests.clone()], changed: Some(changed), ..Self::new(claim) }
    }

    pub fn add_red(&mut self, measurement: &'a Measurement) {
        self.red.push(Results::new(measurement));
        self.select(measurement);
    }

    pub fn add_green(&mut self, measurement: &'a Measurement) {
        self.green.push(Results::new(measurement));
        self.select(measurement);
    }

    fn select(&mut self, measurement: &'a Measurement) {
        let before = self.known.len();
        if measurement.trial.purpose == Purpose::Test && self.changed.is_none() {
            self.known.extend(measurement.reading.results.iter().map(|result| result.name.as_str()));
        }
        if self.known.len() > before {
            self.meant = self.claim.tests.iter().map(|claimed| names::select(claimed, &self.known)).collect();
        }
    }

    /// The green runs of the claim's own command, without a suite that stands in for one.
    fn own_greens(&self) -> impl Iterator<Item = &Results<'a>> {
        self.green.iter().filter(|run| run.measurement.trial.purpose == Purpose::Test)
    }

    fn tests(&self) -> BTreeSet<&'a str> {
        self.meant.iter().flatten().copied().collect()
    }

    fn only_exit_is_known(&self) -> bool {
        let ran_on_red = |name: &&str| self.red.iter().any(|run| run.count(name, |o| o != Outcome::NotLoaded) > 0);
        !(self.own_greens().any(Results::has_runner) || self.tests().iter().any(ran_on_red))
    }

    fn went_wrong_on_red(&self, name: &str) -> bool {
        self.red.iter().any(|run| run.count(name, |o| is_red(o) || o == Outcome::MissingName) > 0)
    }

    /// Why the green runs so far rule the proposal out.
    pub fn green_faults(&self) -> Vec<String> {
        for (index, run) in self.own_greens().enumerate() {
            let mut faults = self.faults_of(run);
            if index > 0 && !faults.is_empty() {
                faults.push("An earlier run with the fix passed, so the test is flaky.".to_owned());
            }
            if !faults.is_empty() {
                return faults;
            }
        }
        let broken: Vec<_> =
            self.own_greens().take(1).flat_map(Results::failing).filter(|name| self.broke(name)).collect();
        if broken.is_empty() {
            return Vec::new();
        }
        vec![format!("Other tests pass without the fix and fail with it: {}.", phrases::list(&broken))]
    }

    fn broke(&self, name: &str) -> bool {
        self.red.iter().filter(|run| run.passed(name)).count() >= RUNS
            && self.own_greens().filter(|run| is_failure(run.outcome(name))).count() >= RUNS
    }

    pub fn last_green_holds(&self) -> bool {
        self.green.last().is_some_and(|run| self.faults_of(run).is_empty())
    }

    fn faults_of(&self, run: &Results) -> Vec<String> {
        let sentence = |name, outcome| format!("With the fix, {} {}.", phrases::name(name), phrases::outcome(outcome));
        if let Some(changed) = &self.changed {
            // The command is a whole suite, and how it ends is judged there.
            let unreached = |outcome| changed.doubt.is_some() && matches!(outcome, Outcome::Crashed | Outcome::NotRun);
            let fault = |name| self.fault(run, name, &changed.tests).filter(|outcome| !unreached(*outcome));
            return Vec::from_iter(changed.tests.iter().find_map(|name| Some(sentence(name, fault(name)?))));
        }
        let command_fault = || vec![format!("With the fix, the test command {}.", phrases::exit(run.exit()))];
        if self.only_exit_is_known() || (!run.has_runner() && !run.exit().success()) {
            return if run.exit().success() { Vec::new() } else { command_fault() };
        }
        let mut faults = Vec::new();
        for (claimed, meant) in self.claim.tests.iter().zip(&self.meant) {
            let fault = meant.iter().find_map(|name| Some((*name, self.fault(run, name, meant)?))).or_else(|| {
                let skipped = meant.iter().any(|name| run.outcome(name) == Outcome::Skipped);
                let outcome = if skipped { Outcome::Skipped } else { Outcome::NotRun };
                (!meant.iter().any(|name| run.passed(name))).then_some((claimed.as_str(), outcome))
            });
            if let Some((name, outcome)) = fault {
                let unloaded = outcome == Outcome::NotRun && run.has(Outcome::NotLoaded);
                let outcome = if unloaded { Outcome::NotLoaded } else { outcome };
                faults.push(sentence(name, outcome));
            }
        }
        if faults.is_empty() && was_cut_short(run.exit()) { command_fault() } else { faults }
    }

    fn fault(&self, run: &Results, name: &str, meant: &[&str]) -> Option<Outcome> {
        let Some(result) = run.get(name) else {
            // A crashed file, or an exception that TAP reports as a subtest, has no result of its own once mended.
            let related = |other: &&str| names::lies_in(other, name) || names::holders(name).any(|held| held == *other);
            let lost = self.went_wrong_on_red(name) && !meant.iter().filter(|other| run.passed(other)).any(related);
            return lost.then_some(Outcome::NotRun);
        };
        match result.outcome {
            // Of two tests with one name, the one that passes need not be the one that failed.
            Outcome::Passed => {
                let fewer = self.red.iter().any(|red| red.count(name, |_| true) > run.count(name, |_| true));
                (fewer && self.went_wrong_on_red(name)).then_some(Outcome::NotRun)
            }
            // One case of a parametrised test may be for another platform.
            Outcome::Skipped | Outcome::NotRun => self.went_wrong_on_red(name).then_some(result.outcome),
            failure => Some(failure),
        }
    }

    /// Whether `suite` shows everything that a second run of the test command would.
    pub fn is_confirmed_by(&self, suite: &Measurement) -> bool {
        let Some(first) = self.green.first() else { return false };
        if self.only_exit_is_known() || !first.is_clean() {
            return false;
        }
        let suite = Results::new(suite);
        let confirmed = |name| suite.passed(name) && suite.count(name, |_| true) >= first.count(name, |_| true);
        self.tests().into_iter().filter(|name| first.passed(name)).all(confirmed)
    }

    /// Why a green run of the suite rules the proposal out, even if the same test fails on the base.
    pub fn fault_in_suite(&self, suite: &Measurement) -> Option<String> {
        let suite = Results::new(suite);
        let out_of_time = |name| suite.exit() == Exit::TimedOut && suite.outcome(name) == Outcome::Crashed;
        let name = self.mended().find(|name| is_failure(suite.outcome(name)) && !out_of_time(*name))?;
        Some(format!(
            "With the fix, {} passes alone but not in the suite, so it is flaky or depends on other tests.",
            phrases::name(name)
        ))
    }

    /// A green run that failed although no test did.
    pub fn unexplained_exit(&self) -> Option<Exit> {
        self.own_greens().find(|run| run.fails_unexplained()).map(Results::exit)
    }

    /// The named tests that pass on green, and do not always pass on red.
    pub fn mended(&self) -> impl Iterator<Item = &'a str> {
        self.tests().into_iter().filter(|name| {
            self.green.first().is_some_and(|run| run.passed(name)) && !self.red.iter().all(|run| run.passed(name))
        })
    }

    fn is_witness(&self, name: &str) -> bool {
        self.red.len() >= RUNS
            && self.red.iter().all(|run| is_red(run.outcome(name)))
            && self.green.iter().all(|run| run.passed(name))
    }

    pub fn witnesses(&self) -> impl Iterator<Item = &'a str> {
        self.mended().filter(|name| self.is_witness(name))
    }

    /// In how many red runs the test that fails most often failed.
    pub fn red_failures(&self) -> u32 {
        let count = |failed: &dyn Fn(&Results) -> bool| self.red.iter().map(|run| u32::from(failed(run))).sum();
        if self.only_exit_is_known() {
            return count(&|run| !run.exit().success());
        }
        self.tests().into_iter().map(|name| count(&|run| is_red(run.outcome(name)))).max().unwrap_or(0)
    }

    /// Whether repeating the red runs could show a failure.
    pub fn ran_on_red(&self) -> bool {
        let ran = |name| self.red.iter().any(|run| run.passed(name) || is_red(run.outcome(name)));
        self.only_exit_is_known() || self.tests().into_iter().any(ran)
    }

    /// Why the failures of a test that is known to be flaky prove little.
    pub fn thin_red(&self) -> Option<String> {
        match self.red_side() {
            RedSide::Weak(_) if self.only_exit_is_known() => Some(ONLY_EXIT.to_owned()),
            RedSide::Weak(reason) if self.red_failures() == 0 => Some(reason),
            _ => None,
        }
    }

    /// What kept a test with no result of its own from loading.
    fn obstacle(&self, run: &Results<'a>) -> Option<&'a TestResult> {
        let on_green_too = |name| self.own_greens().any(|green| green.passes() > 0 && is_failure(green.outcome(name)));
        run.with(|outcome| outcome == Outcome::NotLoaded).find(|result| !on_green_too(&result.name))
    }

    fn outcome(&self, run: &Results<'a>, name: &str) -> Outcome {
        match run.outcome(name) {
            Outcome::NotRun if run.exit() == Exit::NotBuilt || self.obstacle(run).is_some() => Outcome::NotLoaded,
            outcome => outcome,
        }
    }

    pub fn red_side(&self) -> RedSide {
        let failures = self.red.iter().filter(|run| !run.exit().success()).count();
        if self.only_exit_is_known() {
            return match failures {
                0 => RedSide::NeverFails(
                    "The test command succeeds without the fix, so it does not show the bug.".into(),
                ),
                n if n < self.red.len() => {
                    RedSide::Weak("Without the fix, the test command fails only some of the time.".into())
                }
                _ => RedSide::Weak(ONLY_EXIT.into()),
            };
        }
        if let Some(doubt) = self.changed.as_ref().and_then(|changed| changed.doubt.clone()) {
            return RedSide::Weak(doubt);
        }
        if self.witnesses().next().is_some() {
            return RedSide::Shown;
        }
        for name in self.mended() {
            let outcomes: Vec<_> = self.red.iter().map(|run| self.outcome(run, name)).collect();
            let Some(failure) = outcomes.iter().copied().find(|outcome| is_failure(*outcome)) else { continue };
            let how = match failure {
                Outcome::MissingName => "fails only on a name that does not exist yet",
                Outcome::NotLoaded => "fails only to build or load",
                _ => "fails only some of the time",
            };
            return RedSide::Weak(format!("Without the fix, {} {how}.", phrases::name(name)));
        }
        for run in self.red.iter().filter(|run| !run.exit().success()) {
            let worse = self.own_greens().all(|green| green.exit().success())
                || run.failing().any(|name| self.own_greens().all(|green| !is_failure(green.outcome(name))));
            if let Some(name) = self.mended().find(|name| worse && run.outcome(name) == Outcome::NotRun) {
                let (exit, name) = (phrases::exit(run.exit()), phrases::name(name));
                return RedSide::Weak(format!("Without the fix, the test command {exit} with no result for {name}."));
            }
        }
        if let Some(hint) = self.changed.as_ref().and_then(|changed| changed.hint.clone()) {
            return RedSide::Weak(hint);
        }
        let claimed = match &self.changed {
            Some(changed) => changed.tests.clone(),
            None => self.claim.tests.iter().map(String::as_str).collect(),
        };
        let outcome =
            self.mended().next().zip(self.red.first()).map_or(Outcome::Passed, |(name, run)| run.outcome(name));
        let name = self.mended().next().map_or_else(|| phrases::list(&claimed), phrases::name);
        let verb = if outcome == Outcome::Passed && claimed.len() > 1 { "pass" } else { phrases::outcome(outcome) };
        RedSide::NeverFails(format!("Without the fix, {name} {verb}, so nothing shows the bug."))
    }

    /// The tests that matter most come first.
    pub fn evidence(&self) -> Vec<TestEvidence> {
        if self.only_exit_is_known() && self.tests().is_empty() {
            return Vec::new();
        }
        let unmatched = self.claim.tests.iter().zip(&self.meant).filter(|(_, meant)| meant.is_empty());
        let mut tests: Vec<_> = unmatched.map(|(claimed, _)| claimed.as_str()).chain(self.tests()).collect();
        tests.sort_by_cached_key(|name| {
            let fails_on_green = self.green.iter().any(|run| is_failure(run.outcome(name)));
            (!fails_on_green, !self.is_witness(name), !self.went_wrong_on_red(name))
        });
        let message = |runs: &[Results<'a>], name| {
            runs.iter().find_map(|run| run.get(name).or_else(|| self.obstacle(run))?.message.clone())
        };
        let evidence = |name| TestEvidence {
            name: String::from(name),
            red: self.red.iter().map(|run| self.outcome(run, name)).collect(),
            green: self.green.iter().map(|run| self.outcome(run, name)).collect(),
            red_message: message(&self.red, name),
            green_message: message(&self.green, name),
        };
        tests.into_iter().take(MAX_EVIDENCE).map(evidence).collect()
    }
}
