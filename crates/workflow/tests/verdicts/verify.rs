//! Changes whose tests nobody has named. The changed test file is `tests/test_a.py`.

use darn_model::{
    Proof, Side,
    Verdict::{self, Failed, Proven, Unproven, Weak},
};
use darn_workflow::proof::Plan;

use crate::world::{drive, plan};

fn suite_plan() -> Plan {
    let mut plan = plan(&[]);
    plan.commands.test = Some("one".into());
    plan
}

/// `runs` is the base, red and green. In each, ` | ` comes before a second attempt that differs.
fn verify(plan: &Plan, runs: [&str; 3]) -> (Proof, usize) {
    let (proof, measurements) = drive(plan, |trial| {
        let run = runs[[Side::Base, Side::Red, Side::Green].iter().position(|side| *side == trial.side).unwrap()];
        run.split(" | ").take(trial.attempt as usize).last().unwrap().to_owned()
    });
    (proof, measurements.len())
}

const OLD: &str = "u=passed";
const RED: &str = "u=passed, t=failed";
const GREEN: &str = "u=passed, t=passed";

#[test]
fn the_verdict_rests_on_the_new_and_changed_tests() {
    #[rustfmt::skip]
    let rows: &[(&str, [&str; 3], Verdict, &str)] = &[
        ("a new test", [OLD, RED, GREEN], Proven, ""),
        ("the first test of all", ["exit=5", "t=failed", "t=passed"], Proven, ""),
        ("the command names the new file", ["exit=4", "test_a::t=failed", "test_a::t=passed"], Proven, ""),
        ("a changed test", ["test_a::t=passed", "test_a::t=failed", "test_a::t=passed"], Proven, ""),
        ("a test that is no longer skipped", ["t=skipped, u=passed", RED, GREEN], Proven, ""),
        ("a changed snapshot", [GREEN, RED, GREEN], Proven, ""),
        ("beside an old failure", ["u=failed", "u=failed, t=failed", "u=failed, t=passed"], Proven, ""),
        ("beside a new guard and a new skip", [OLD, "t=failed, v=passed, w=skipped", "t=passed, u=passed, v=passed, w=skipped"], Proven, ""),
        ("a new row renumbers an old failure", ["test_a::t[0]=failed:old", "test_a::t[0]=failed:new, test_a::t[1]=failed:old, v=failed", "test_a::t[0]=passed, test_a::t[1]=failed:old, v=passed"], Proven, ""),
        ("the bug is a hang", [OLD, "t=crashed, timeout", GREEN], Proven, ""),

        ("the new test passes without the fix", [OLD, GREEN, GREEN], Failed, "Without the fix, `t` passes"),
        ("only an old, untouched test is mended", ["u=failed", "u=failed, t=passed", GREEN], Failed, "`t` passes"),
        ("only a flaky test fails on red", ["u=passed | u=failed", "u=failed, t=passed", GREEN], Failed, "`t` passes"),
        ("the new test still fails", [OLD, RED, RED], Failed, "With the fix, `t` fails"),
        ("a second new test fails", [OLD, "t=failed, v=failed", "t=passed, v=failed"], Failed, "`v` fails"),
        ("the fix skips it", [OLD, RED, "u=passed, t=skipped"], Failed, "is skipped"),
        ("the fix hides it", [OLD, RED, OLD], Failed, "does not run"),
        ("another test breaks", [OLD, RED, "u=failed, t=passed"], Failed, "`u`"),
        ("nothing builds with the fix", [OLD, RED, "unbuilt"], Failed, "succeeds on the base"),

        ("an old test is deleted", [OLD, "t=failed", "t=passed"], Weak, "`u` is deleted"),
        ("a missing name", [OLD, "t=missing_name", GREEN], Weak, "name that does not exist"),
        ("a new test does not build", [OLD, "lib=not_loaded", GREEN], Weak, "build or load"),
        ("a changed test does not build", [OLD, "lib=not_loaded", OLD], Weak, "build or load"),
        ("a race", [OLD, "t=passed | t=failed", GREEN], Weak, "some of the time"),
        ("an old failure in the changed file", ["test_a::t=failed", "test_a::t=failed", "test_a::t=passed"], Weak, "new or changed"),
        ("the base does not build", ["unbuilt", RED, GREEN], Weak, "new or changed"),
        ("only the exit status", ["opaque", "opaque, exit=1", "opaque"], Weak, "exit status"),
        ("time runs out in the new test", ["u=passed, slow", "t=crashed, timeout", GREEN], Weak, "out of time"),
        ("time runs out with the fix", ["u=passed, slow", RED, "t=crashed, timeout"], Weak, "out of time"),
        ("a new test needs a service too", ["u=failed:ECONNREFUSED", "t=failed, v=failed:ECONNREFUSED", "t=passed, v=failed:ECONNREFUSED"], Weak, "lacks a service"),

        ("only helpers change", [OLD, OLD, OLD], Unproven, "no new test"),
        ("the new test is for another system", [OLD, "u=passed, t=skipped", "u=passed, t=skipped"], Unproven, "no new test"),
        ("the new test is inside the fix", [OLD, OLD, GREEN], Unproven, "no new test"),
        ("an untouched test is mended", ["u=failed", "u=failed", OLD], Unproven, "no new test"),
        ("an untouched test fails once", [OLD, "u=failed | u=passed", OLD], Unproven, "no new test"),
        ("the suite never starts", ["opaque, exit=127"; 3], Unproven, "is not found, as on the base"),
    ];
    for (case, runs, verdict, reason) in rows {
        let (proof, _) = verify(&suite_plan(), *runs);
        assert!(proof.verdict == *verdict && proof.reasons.join(" ").contains(reason), "{case}: {proof:#?}");
    }
}

#[test]
fn a_plain_change_takes_five_runs_and_shows_only_its_own_tests() {
    let (proof, runs) = verify(&suite_plan(), [OLD, RED, GREEN]);
    let [test] = &proof.tests[..] else { panic!("{proof:?}") };
    assert_eq!((runs, test.name.as_str(), test.red.len(), test.green.len()), (5, "t", 2, 2));
}

#[test]
fn a_change_with_no_test_is_unproven_unless_it_breaks_one() {
    let mut plan = suite_plan();
    plan.split.red_tree = "base".into();
    let (proof, _) = verify(&plan, ["u=failed", "u=failed", OLD]);
    assert_eq!(
        (proof.verdict, proof.reasons),
        (Unproven, vec!["The change has no new or changed test that can run without the fix.".to_owned()])
    );
    assert_eq!(verify(&plan, [OLD, OLD, "u=failed"]).0.verdict, Failed);
}
