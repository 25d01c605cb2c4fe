//! Whether the tests need a hunk of the fix: they are run on the proposal with that hunk taken out.

use darn_model::{Measurement, Outcome, Proof, Purpose, Side, TestClaim, TestEvidence, Trial};

use super::{
    named::Named,
    results::{Results, was_cut_short},
    trial,
};

pub fn hunk_trial(claim: &TestClaim) -> Trial {
    trial(Side::Green, Purpose::Test, &claim.command, 1)
}

/// Whether the tests of `claim` pass in `measurement`, whatever else fails.
pub fn passes(claim: &TestClaim, measurement: &Measurement) -> bool {
    let mut named = Named::new(claim);
    named.add_green(measurement);
    !was_cut_short(measurement.exit) && named.last_green_holds()
}

/// Whether `measurement` shows that no test misses the hunk. In doubt it does not: one pass of a flaky test is luck.
pub fn still_passes(claim: &TestClaim, proof: &Proof, measurement: &Measurement) -> bool {
    let run = Results::new(measurement);
    let passed = |test: &&TestEvidence| test.green.contains(&Outcome::Passed);
    let is_old = |name: &str| proof.suite.iter().flat_map(|suite| &suite.already_failing).any(|old| old == name);
    let mut named = Named::new(claim);
    named.add_green(measurement);
    !claim.flaky
        && !was_cut_short(run.exit())
        && (claim.tests.is_empty() || named.last_green_holds())
        && proof.tests.iter().filter(passed).all(|test| run.passed(&test.name))
        && run.failing().all(is_old)
        && (run.exit().success() || run.ran_tests())
}
