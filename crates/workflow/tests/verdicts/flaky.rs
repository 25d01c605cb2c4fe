//! Bugs that are a flaky test.

use darn_model::{
    Outcome, Proof, Purpose, Side,
    Verdict::{Failed, Proven, Weak},
};
use darn_workflow::proof::{Plan, red_trial, reproduce_again};

use crate::world::{drive, measure, plan};

const NEVER: u32 = 1000;

fn flaky_plan() -> Plan {
    let mut plan = plan(&["t"]);
    plan.claim.as_mut().unwrap().flaky = true;
    plan
}

/// The test fails on every Nth run, with one N for each of the base, red and green.
fn repeat(plan: &Plan, [base, red, green]: [u32; 3]) -> Proof {
    let every = |side| match side {
        Side::Base => base,
        Side::Red => red,
        _ => green,
    };
    let fails = |trial: &darn_model::Trial| trial.attempt.is_multiple_of(every(trial.side));
    drive(plan, |trial| if trial.purpose == Purpose::Test && fails(trial) { "t=failed" } else { "t=passed" }.into()).0
}

#[test]
fn the_rarer_the_failure_the_more_passes_it_takes() {
    for (every, reds, greens) in [(1, 5, 20), (3, 15, 20), (10, 50, 73)] {
        let proof = repeat(&flaky_plan(), [NEVER, every, NEVER]);
        assert_eq!(proof.verdict, if every == 1 { Proven } else { Weak }, "{:?}", proof.reasons);
        let counts = format!("`t` failed 5 of {reds} runs without the fix, and 0 of {greens} runs with it.");
        assert_eq!(*proof.reasons.first().unwrap_or_else(|| &proof.warnings[0].text), counts);
        assert_eq!((proof.tests[0].red.len(), &proof.tests[0].green), (reds, &vec![Outcome::Passed; greens]));
    }
}

#[test]
fn too_few_failures_are_weak_and_none_or_one_with_the_fix_is_failed() {
    for (every, verdict, reason) in [
        (
            [NEVER, 11, NEVER],
            Weak,
            "failed 4 of 50 runs without the fix, and 0 of 20 runs with it. These counts could be luck",
        ),
        ([NEVER; 3], Failed, "failed 0 of 50 runs"),
        ([NEVER, 2, 20], Failed, "failed 5 of 10 runs without the fix, and 1 of 20 runs with it"),
        ([NEVER, 2, 1], Failed, "and 1 of 1 run with it"),
    ] {
        let proof = repeat(&flaky_plan(), every);
        assert!(proof.verdict == verdict && proof.reasons.join(" ").contains(reason), "{every:?}: {:?}", proof.reasons);
    }
}

#[test]
fn a_fix_in_the_test_itself_is_compared_with_the_base() {
    for red_tree in ["green", "red"] {
        let mut plan = flaky_plan();
        plan.split.red_tree = red_tree.into();
        let proof = repeat(&plan, [2, NEVER, NEVER]);
        assert_eq!(proof.verdict, Weak);
        assert!(proof.reasons[0].contains("5 of 10") && proof.reasons[1].contains("the test itself"), "{proof:?}");
    }
}

#[test]
fn repeating_makes_no_proof_of_a_missing_name_or_an_exit_status() {
    for (red, green, reason) in
        [("t=missing_name", "t=passed", "does not exist"), ("opaque, exit=1", "opaque", "exit status")]
    {
        let (proof, _) = drive(&flaky_plan(), |trial| if trial.side == Side::Green { green } else { red }.into());
        assert!(proof.verdict == Weak && proof.reasons[1].contains(reason), "{:?}", proof.reasons);
    }
}

#[test]
fn slow_runs_stop_at_the_time_budget() {
    let (plan, mut runs) = (flaky_plan(), Vec::new());
    while let Some(trial) = plan.next(&runs) {
        runs.push(measure(&trial, if trial.side == Side::Red { "t=failed" } else { "t=passed" }));
        runs.last_mut().unwrap().duration_ms = 10 * 60 * 1000;
    }
    let proof = plan.judge(&runs);
    assert!(proof.verdict == Weak && proof.reasons[0].contains("2 of 2 runs"), "{:?}", proof.reasons);
}

#[test]
fn reproducing_goes_on_until_the_first_failure() {
    let (flaky, steady) = (flaky_plan().claim.unwrap(), plan(&["t"]).claim.unwrap());
    for (claim, fails_at, expected) in [(&flaky, 7, 7), (&flaky, NEVER, 50), (&steady, 7, 1)] {
        let (mut next, mut runs) = (Some(red_trial(claim)), Vec::new());
        while let Some(trial) = next {
            runs.push(measure(&trial, if trial.attempt == fails_at { "t=failed" } else { "t=passed" }));
            next = reproduce_again(claim, &runs);
        }
        assert_eq!(runs.len(), expected);
    }
}
