//! Every old test is accounted for, and an old failure hides nothing.

use darn_model::{
    EditedLines, Proof, RemovedTest, Reproduced,
    Verdict::{self, Failed, Proven, Weak},
};
use darn_workflow::proof::{Meant, Plan};

use crate::world::{plan, prove};

const RED: &str = "t=failed";
const GREEN: &str = "t=passed";
const SUITE: &str = "t=passed, u=passed";

/// A change that rewrites the expectation of `u`.
fn edited() -> Plan {
    let mut plan = plan(&["t"]);
    plan.old_tests.tree = Some("old".into());
    let (old, new) = ("assert double(2) == 4".into(), "assert double(2) == 6".into());
    plan.old_tests.edits.lines.push(EditedLines { path: "tests/test_a.py".into(), test: Some("u".into()), old, new });
    plan
}

/// `suites` are on green, on the base, with the base's tests, and on red.
fn judge(plan: &Plan, suites: &[&str]) -> Proof {
    prove(plan, &[&[RED, GREEN], &suites[..2], &["", ""], &suites[2..]].concat()).0
}

#[track_caller]
fn check(plan: &Plan, rows: &[(&str, &[&str], Verdict, &str)]) {
    for (case, suites, verdict, reason) in rows {
        let proof = judge(plan, suites);
        assert!(proof.verdict == *verdict && proof.reasons.join(" ").contains(reason), "{case}: {:?}", proof.reasons);
    }
}

fn warning<'a>(proof: &'a Proof, kind: &str) -> Option<&'a str> {
    proof.warnings.iter().find(|warning| warning.kind.to_string() == kind).map(|warning| warning.text.as_str())
}

#[test]
fn a_test_that_passed_must_still_run() {
    #[rustfmt::skip]
    check(&plan(&["t"]), &[
        ("deleted or deselected", &[GREEN, "u=passed"], Weak, "`u` is deleted, or no longer runs"),
        ("skipped", &["t=passed, u=skipped:later", "u=passed"], Weak, "`u` is now skipped (`later`)"),
        ("one of two namesakes", &[SUITE, "u=passed, u=passed"], Weak, "`u` is deleted"),
        ("beside an old failure", &["t=passed, v=failed", "u=passed, v=failed"], Weak, "`u` is deleted"),
        ("a row of a table", &["t=passed, u[1]=passed", "u[1]=passed, u[2]=passed"], Weak, "`u[2]` is deleted"),
        ("it was skipped before", &["t=passed, u=skipped", "u=skipped"], Proven, ""),
        ("it failed before", &[SUITE, "u=passed, v=failed"], Proven, ""),
        ("its class is renamed", &["t=passed, a::New::u=passed", "a::Old::u=passed"], Proven, ""),
        ("its parameters are renamed", &["t=passed, u[1-x]=passed", "u[1]=passed"], Proven, ""),
        ("its name differs from run to run", &[GREEN, "u 1=passed | u 2=passed"], Proven, ""),
    ]);
}

#[test]
fn a_test_that_passed_must_pass_in_its_old_form() {
    #[rustfmt::skip]
    check(&edited(), &[
        ("extended", &[SUITE, "u=passed", "u=passed"], Proven, ""),
        ("rewritten", &[SUITE, "u=passed", "u=failed:6 is not 4"], Weak,
            "`u` does not pass with the fix in its old form (`6 is not 4`). Before: `assert double(2) == 4`. Now: `assert double(2) == 6`."),
        ("flaky in its old form", &[SUITE, "u=passed", "u=failed | u=passed"], Proven, ""),
        ("flaky on the base", &[SUITE, "u=passed | u=failed", "u=failed"], Proven, ""),
        ("moved and rewritten", &["t=passed, b::u=passed", "a::u=passed", "a::u=failed"], Weak, "`a::u` does not pass"),
        ("its file no longer loads", &["t=passed, f::u=passed", "f::u=passed", "f=not_loaded"], Weak, "`f` does not pass"),
        ("its tree does not build", &[SUITE, "u=passed", "unbuilt"], Weak, "The suite does not pass"),
        ("the fix makes it skip", &[SUITE, "u=passed", "u=skipped"], Weak, "`u` does not pass"),
        ("it failed before, in the same place", &[SUITE, "u=failed:x@1", "u=failed:y@1"], Proven, ""),
        ("it failed before, in another place", &[SUITE, "u=failed:x@2", "u=failed:x@1"], Weak, "`u` does not pass"),
        ("the bug kept the base from it", &[SUITE, "v=crashed, exit=139", "v=passed, u=failed"], Weak, "`u` does not pass"),
        ("the same, and deleted", &["t=passed, v=passed", "v=crashed, exit=139", "v=passed, u=passed"], Weak, "`u` is deleted"),
        ("an old failure kept the base from it", &["t=passed, v=passed", "v=failed", "v=passed, u=passed"], Weak, "`u` is deleted"),
        ("the suite names no tests", &["opaque", "opaque", "opaque, exit=1"], Weak, "Before: `assert double(2) == 4`"),
    ]);
}

#[test]
fn a_rename_needs_the_old_body_under_the_new_name() {
    let mut plan = edited();
    let suites = ["t=passed, a::v=passed", "a::u=passed", "a::u=passed"];
    plan.old_tests.edits.removed.push(RemovedTest { name: "u".into(), successors: Vec::new() });
    assert_eq!(judge(&plan, &suites).verdict, Weak);
    assert_eq!(judge(&plan, &["opaque"; 3]).verdict, Weak);
    plan.old_tests.edits.removed[0].successors.push("v".into());
    assert_eq!(judge(&plan, &suites).verdict, Proven);
    assert_eq!(judge(&plan, &["t=passed, a::v=skipped", suites[1], suites[2]]).verdict, Weak);
}

#[test]
fn the_user_means_only_the_change_that_they_saw() {
    let (mut plan, suites) = (edited(), [SUITE, "u=passed", "u=failed"]);
    let doubted = judge(&plan, &suites);
    assert!(!doubted.suite.unwrap().ok);
    plan.meant = Meant::These(doubted.changed_tests);
    let proof = judge(&plan, &suites);
    assert!(proof.verdict == Proven && proof.changed_tests[0].meant);
    assert!(warning(&proof, "tests_changed_on_purpose").unwrap().contains("Now: `assert double(2) == 6`"));

    plan.old_tests.edits.lines[0].new = "assert double(2) == 8".into();
    assert_eq!(judge(&plan, &suites).verdict, Weak);
    plan.meant = Meant::All;
    assert_eq!(judge(&plan, &suites).verdict, Proven);
}

#[test]
fn a_test_that_was_changed_to_show_the_bug_is_exempt_while_it_passes_as_it_then_stood() {
    let mut plan = edited();
    let claim = plan.claim.clone().unwrap();
    plan.reproduced = Some(Reproduced { claim, red_tree: "red".into(), test_files: vec![], failing: vec!["t".into()] });
    assert_eq!(judge(&plan, &[SUITE, SUITE, "t=failed, u=passed"]).verdict, Proven);
    assert_eq!(judge(&plan, &[SUITE, SUITE, "t=failed, u=failed"]).changed_tests[0].name, "u");

    plan.first_tests.tree = Some("first".into());
    let proof = judge(&plan, &[SUITE, SUITE, "t=failed, u=passed", "", GREEN]);
    assert!(
        proof.verdict == Proven
            && matches!(&proof.warnings[..], [only] if only.kind.to_string() == "old_test_rewritten")
    );
    assert_eq!(judge(&plan, &[SUITE, SUITE, "t=failed, u=passed", "", RED]).verdict, Weak);

    let proof = judge(&plan, &[SUITE, "u=passed", "u=passed", "", "t=failed:4 is not 5"]);
    assert_eq!(proof.verdict, Proven);
    assert!(warning(&proof, "test_changed").unwrap().contains("as it first stood (`4 is not 5`)"));
}

#[test]
fn an_old_failure_must_be_the_same_failure() {
    #[rustfmt::skip]
    check(&plan(&["t"]), &[
        ("another place", &["u=failed:x@1", "u=failed:x@2", "", "u=failed:x@2"], Failed, "breaks the suite: `u`"),
        ("one more subtest", &["u=failed:x@1@2", "u=failed:x@1", "", "u=failed:x@1"], Failed, "breaks the suite: `u`"),
        ("one subtest fewer", &["u=failed:y@2", "u=failed:x@1@2"], Proven, ""),
        ("another message", &["u=failed:6", "u=failed:4", "", "u=failed:4"], Weak, "differently. Before: `4`. Now: `6`."),
        ("another address and line", &["u=failed:0x1f at a.rs:12:5", "u=failed:0x2e at a.rs:9:5"], Proven, ""),
        ("a random message", &["u=failed:1 | u=failed:2", "u=failed:3 | u=failed:4"], Proven, ""),
        ("the test itself was edited", &["u=failed:x@1", "u=failed:x@2", "", "u=failed:x@1"], Proven, ""),
        ("a missing file is no missing service", &["u=failed:FileNotFoundError", "u=failed:FileNotFoundError"], Proven, ""),
        ("a new row renumbers it",
            &["u[0]=passed, u[1]=failed:x", "u[0]=failed:x", "", "u[0]=passed, u[1]=failed:x"], Proven, ""),
        ("a broken row takes its number",
            &["u[0]=failed:x, u[1]=failed:x", "u[0]=failed:x", "", "u[0]=passed, u[1]=failed:x"], Failed, "breaks the suite"),
        ("a new row fails", &["u[0]=failed:x, u[1]=failed:y", "u[0]=failed:x"], Failed, "`u[1]`"),
    ]);
}

#[test]
fn what_an_old_failure_keeps_from_running_is_a_doubt_unless_it_is_small_and_unrelated() {
    let (mut plan, suites) = (plan(&["t"]), ["t=passed, u=passed, f=not_loaded", "u=passed, f=not_loaded"]);
    check(&plan, &[("may be related", &suites, Weak, "may test the changed code: `f`")]);
    plan.unrun.unrelated.insert("f".into(), 3);
    check(&plan, &[("most of the suite", &suites, Weak, "Most of the suite never ran")]);
    plan.unrun.unrelated.insert("f".into(), 1);
    let proof = judge(&plan, &suites);
    assert!(proof.verdict == Proven && warning(&proof, "not_loaded").unwrap().contains("`f`"));
    plan.unrun.after_failure.push("tests/b.py".into());
    check(&plan, &[("a later step", &suites, Weak, "no result of `tests/b.py`")]);
}

#[test]
fn a_suite_that_leaves_the_new_test_out_is_named() {
    let plan = plan(&["t"]);
    let left_out = |suite| warning(&prove(&plan, &[RED, GREEN, suite]).0, "not_in_suite").map(String::from);
    assert!(left_out("u=passed").unwrap().contains("CI will not run it"));
    assert!(left_out("t=skipped, u=passed").is_some());
    assert_eq!((left_out(SUITE), left_out("tests/a.py::t=passed, u=passed")), (None, None));
}

#[test]
fn a_linter_that_could_not_do_its_work_has_not_passed() {
    let mut plan = plan(&["t"]);
    (plan.commands.lint, plan.changed) = (Some("lint".into()), vec!["a.py".into()]);
    for (green, base, verdict, passed) in [
        ("", "", Proven, true),
        ("says=fatal: bad revision 'develop'", "", Weak, false),
        ("exit=127", "exit=127", Proven, false),
        ("exit=1, says=a.py:9: too long", "exit=1, says=a.py:7: too long", Proven, false),
        ("exit=1, says=a.py:9: unused name", "exit=1, says=b.py:7: too long", Weak, false),
    ] {
        let (proof, _) = prove(&plan, &[RED, GREEN, SUITE, "u=passed", green, base]);
        assert_eq!((proof.verdict, proof.lint.unwrap().passed), (verdict, passed), "{green}");
    }
}
