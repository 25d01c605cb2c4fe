//! One measurement's results, by name.

use std::collections::BTreeMap;

use darn_model::{Exit, Measurement, Outcome, TestResult};

/// Whether the test itself ran and went wrong, which is what a proof needs on the red tree.
pub fn is_red(outcome: Outcome) -> bool {
    matches!(outcome, Outcome::Failed | Outcome::Crashed)
}

pub fn is_failure(outcome: Outcome) -> bool {
    is_red(outcome) || matches!(outcome, Outcome::MissingName | Outcome::NotLoaded)
}

/// Whether the command was stopped before its own end.
pub fn was_cut_short(exit: Exit) -> bool {
    !matches!(exit, Exit::Code { code } if !(129..=192).contains(&code))
}

fn gravity(outcome: Outcome) -> u8 {
    match outcome {
        Outcome::Passed => 0,
        Outcome::Skipped => 1,
        Outcome::NotRun => 2,
        Outcome::NotLoaded => 3,
        Outcome::MissingName => 4,
        Outcome::Crashed => 5,
        Outcome::Failed => 6,
    }
}

pub struct Results<'a> {
    pub measurement: &'a Measurement,
    /// Runners allow two tests to share a name.
    by_name: BTreeMap<&'a str, Vec<&'a TestResult>>,
}

impl<'a> Results<'a> {
    pub fn new(measurement: &'a Measurement) -> Self {
        let mut by_name = BTreeMap::<_, Vec<_>>::new();
        for result in &measurement.reading.results {
            by_name.entry(result.name.as_str()).or_default().push(result);
        }
        Self { measurement, by_name }
    }

    pub fn exit(&self) -> Exit {
        self.measurement.exit
    }

    pub fn has_runner(&self) -> bool {
        self.measurement.reading.runner.is_some()
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.by_name.keys().copied()
    }

    /// The worst result of that name.
    pub fn get(&self, name: &str) -> Option<&'a TestResult> {
        self.by_name.get(name)?.iter().copied().max_by_key(|result| gravity(result.outcome))
    }

    pub fn outcome(&self, name: &str) -> Outcome {
        self.get(name).map_or(Outcome::NotRun, |result| result.outcome)
    }

    pub fn passed(&self, name: &str) -> bool {
        self.outcome(name) == Outcome::Passed
    }

    /// How many tests of that name have such an outcome.
    pub fn count(&self, name: &str, wanted: impl Fn(Outcome) -> bool) -> usize {
        self.by_name.get(name).map_or(0, |all| all.iter().filter(|result| wanted(result.outcome)).count())
    }

    pub fn with(&self, wanted: impl Fn(Outcome) -> bool) -> impl Iterator<Item = &'a TestResult> {
        self.measurement.reading.results.iter().filter(move |result| wanted(result.outcome))
    }

    pub fn has(&self, outcome: Outcome) -> bool {
        self.with(|own| own == outcome).next().is_some()
    }

    pub fn failing(&self) -> impl Iterator<Item = &'a str> {
        self.names().filter(|name| is_failure(self.outcome(name)))
    }

    pub fn passes(&self) -> usize {
        self.with(|outcome| outcome == Outcome::Passed).count()
    }

    /// Whether any test got as far as running.
    pub fn ran_tests(&self) -> bool {
        self.with(|outcome| !matches!(outcome, Outcome::NotLoaded | Outcome::NotRun | Outcome::Skipped))
            .next()
            .is_some()
    }

    pub fn is_clean(&self) -> bool {
        self.exit().success() && self.failing().next().is_none()
    }

    /// Whether the command failed, and no test is named as the cause.
    pub fn fails_unexplained(&self) -> bool {
        !self.exit().success() && self.failing().next().is_none()
    }
}
