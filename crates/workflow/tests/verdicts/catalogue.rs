//! Wrong fixes and awkward right ones. A row gives only the runs that its verdict may need.

use darn_model::{
    Purpose, Side, TestClaim,
    Verdict::{self, Failed, Proven, Unproven, Weak},
    Warning,
};
use darn_workflow::proof::{base_suite, hunk_trial, red_trial, still_passes};

use crate::world::{measure, plan, prove};

const RED: &str = "t=failed";
const GREEN: &str = "t=passed";
const SUITE: &str = "t=passed, u=passed";

fn check(verdict: Verdict, rows: &[(&str, &[&str], &str)]) {
    for (case, runs, reason) in rows {
        let (proof, _) = prove(&plan(&["t"]), runs);
        assert_eq!(proof.verdict, verdict, "{case}: {:?}", proof.reasons);
        assert!(proof.reasons.join(" ").contains(reason), "{case}: {:?}", proof.reasons);
        assert_eq!(proof.reasons.is_empty(), verdict == Proven, "{case}");
    }
}

#[test]
fn right_fixes_are_proven() {
    #[rustfmt::skip]
    check(Proven, &[
        ("plain", &[RED, GREEN, SUITE], ""),
        ("the bug is a crash", &["t=crashed, exit=139", GREEN, SUITE], ""),
        ("the bug is a hang", &["t=crashed, timeout", GREEN, SUITE], ""),
        ("the base's suite already fails", &[RED, GREEN, "t=passed, u=failed", "u=failed"], ""),
        ("the command also runs an old failure", &["t=failed, u=failed", "t=passed, u=failed", "t=passed, u=failed", "u=failed"], ""),
        ("another test is flaky on green", &[RED, GREEN, "t=passed, u=failed | t=passed, u=passed", "u=passed"], ""),
        ("another test is flaky on the base", &[RED, GREEN, "t=passed, u=failed", "u=passed | u=failed"], ""),
        ("two tests are flaky in turn", &[RED, GREEN, "u=failed, v=passed | u=passed, v=failed", "u=passed, v=passed"], ""),
        ("one parameter shows the bug", &["t[1]=passed, t[2]=failed, t[3]=skipped", "t[1]=passed, t[2]=passed, t[3]=skipped", SUITE], ""),
        ("the suite names no tests", &[RED, GREEN, "opaque", "opaque"], ""),
        ("the suite leaves the test out", &[RED, GREEN, "t=skipped, u=passed"], ""),
        ("a coverage threshold fails a single test", &[RED, "t=passed, exit=1", SUITE], ""),
        ("a skip for another reason", &[RED, GREEN, "t=passed, u=skipped:needs Windows, v=skipped:no module named redis", "u=skipped"], ""),
        ("an exception is a subtest of its own", &["t > boom=failed, t=failed", "t > equal=passed, t=passed", SUITE], ""),
    ]);
}

#[test]
fn wrong_fixes_fail() {
    #[rustfmt::skip]
    check(Failed, &[
        ("passes without the fix", &[GREEN, GREEN], "Without the fix, `t` passes"),
        ("only another test fails on red", &["t=passed, u=failed", SUITE], "Without the fix, `t` passes"),
        ("skips itself on red", &["t=skipped", GREEN], "is skipped"),
        ("absent from red", &["", GREEN], "does not run"),
        ("absent from red, beside an old failure", &["u=failed", "t=passed, u=failed"], "does not run"),
        ("still fails", &[RED, RED], "With the fix, `t` fails"),
        ("skipped afterwards", &[RED, "t=skipped"], "is skipped"),
        ("deleted afterwards", &[RED, "u=passed"], "does not run"),
        ("selects no test", &["", ""], "does not run"),
        ("the command is not found", &["opaque, exit=127", "opaque, exit=127"], "is not found"),
        ("the runner is swapped for `true`", &[RED, "opaque"], "does not run"),
        ("the code exits with 0 in the test", &[RED, "t=crashed, exit=0"], "crashes"),
        ("the exit status is masked", &[RED, "t=failed, exit=0"], "fails"),
        ("does not compile", &[RED, "lib=not_loaded"], "cannot be built"),
        ("the build fails", &[RED, "unbuilt"], "set-up or build"),
        ("hangs", &[RED, "t=crashed, timeout"], "hangs"),
        ("hangs after the test", &[RED, "t=passed, timeout"], "runs out of time"),
        ("flaky on green", &[RED, "t=passed | t=failed", "u=passed"], "flaky"),
        ("fails in the suite, as on the base", &[RED, GREEN, "t=failed, u=passed", "t=failed, u=passed"], "not in the suite"),
        ("one parameter still fails", &["t[1]=failed, t[2]=failed", "t[1]=passed, t[2]=failed"], "`t[2]` fails"),
        ("the failing parameter is gone", &["t[1]=passed, t[2]=failed", "t[1]=passed"], "`t[2]` does not run"),
        ("a namesake passes instead", &["a::t=failed", "b::t=passed"], "`a::t` does not run"),
        ("a twin passes instead", &["t=failed, t=passed", GREEN], "does not run"),
        ("breaks another test", &[RED, GREEN, "t=passed, u=failed", "u=passed"], "breaks the suite: `u`"),
        ("breaks a twin of an old failure", &[RED, GREEN, "u=failed, u=failed", "u=failed, u=passed", "", "", "", "u=failed, u=passed"], "`u`"),
        ("breaks one beside an old failure", &[RED, GREEN, "u=failed, v=failed", "u=failed, v=passed"], "suite: `v`."),
        ("breaks a test outside the suite", &["t=failed, v=passed", "t=passed, v=failed", SUITE], "`v`"),
        ("adds a second, failing test", &[RED, GREEN, "t=passed, v=failed", "u=passed"], "`v`"),
        ("breaks another file's import", &[RED, GREEN, "f=not_loaded", "f::u=passed"], "`f`"),
        ("stops a server that the base reaches", &[RED, GREEN, "u=failed:Connection refused, v=failed:ECONNREFUSED", "u=passed, v=failed:ECONNREFUSED"], "suite: `u`."),
        ("hangs another test", &[RED, GREEN, "u=crashed, timeout", "u=passed"], "`u`"),
        ("breaks a suite that names no tests", &[RED, GREEN, "opaque, exit=2", "opaque"], "succeeds on the base"),
        ("only the exit is known, and red succeeds", &["opaque", "opaque"], "succeeds without the fix"),
    ]);
}

#[test]
fn thin_evidence_is_weak() {
    #[rustfmt::skip]
    check(Weak, &[
        ("a missing name", &["t=missing_name", GREEN, SUITE], "name that does not exist"),
        ("a file that does not load", &["f=not_loaded", GREEN, SUITE], "build or load"),
        ("a tree that does not build", &["unbuilt", GREEN, SUITE], "build or load"),
        ("a race, first failing", &["t=failed | t=passed", GREEN, SUITE], "some of the time"),
        ("a race, first passing", &["t=passed | t=failed", GREEN, SUITE], "some of the time"),
        ("a different test fails each time", &["a::t=failed, b::t=passed | a::t=passed, b::t=failed", "a::t=passed, b::t=passed", SUITE], "some of the time"),
        ("something else crashes first", &["u=crashed, t=not_run", SUITE, SUITE], "no result for `t`"),
        ("only the exit status", &["opaque, exit=1", "opaque", SUITE], "exit status"),
        ("the suite is not found", &[RED, GREEN, "opaque, exit=127", "opaque, exit=127"], "is not found"),
        ("the suite is too slow", &[RED, GREEN, "t=passed, u=crashed, timeout", "u=crashed, timeout"], "never finished `u`"),
        ("the runner names only finished tests", &[RED, GREEN, "t=passed, timeout", "u=passed, slow"], "out of time, and never finished `u`"),
        ("the suite's service does not start", &[RED, GREEN, "no_service", "u=passed"], "never ran, as the service `postgres`"),
        ("tests fail for want of a service", &[RED, GREEN, "u=failed:Connection refused, new=failed:ECONNREFUSED", "u=failed:Connection refused"], "checked nothing: `new`, `u`"),
        ("tests skip for want of a service", &[RED, GREEN, "t=passed, u=skipped:DATABASE_URL is not set"], "lacks a service"),
        ("the base only just finishes", &[RED, GREEN, "t=crashed, timeout", "u=passed, slow"], "never finished"),
        ("the suite stops at an old failure", &[RED, GREEN, "u=failed, v=not_run", "u=failed, v=not_run"], "`v`"),
        ("the suite loads on neither tree", &[RED, GREEN, "f=not_loaded", "f=not_loaded"], "ran no tests"),
        ("the suite is emptied", &[RED, GREEN, "opaque", "u=passed"], "ran no tests"),
        ("the base does not build", &[RED, GREEN, "t=passed, u=failed", "unbuilt"], "could not be compared"),
        ("the fix lets a failing file load", &[RED, GREEN, "f::v=failed", "u=passed, f=not_loaded"], "could not be compared"),
        ("every command fails after its tests", &[RED, "t=passed, exit=1", "t=passed, exit=1", "u=passed, exit=1"], "status 1"),
    ]);
}

#[test]
fn a_plain_proof_takes_five_runs_and_starts_with_the_reproduction() {
    let plan = plan(&["t"]);
    let (proof, runs) = prove(&plan, &[RED, GREEN, SUITE]);
    assert_eq!(runs.len(), 5);
    assert_eq!(runs[0].trial, red_trial(plan.claim.as_ref().unwrap()));
    assert_eq!((proof.tests[0].red.len(), proof.tests[0].green.len()), (2, 2));
    assert_eq!(proof.tests[0].red_message.as_deref(), Some("message of t"));
    assert_eq!(proof.suite.unwrap().text, "2 pass, none newly fails");
}

#[test]
fn old_failures_are_named_from_the_run_made_ahead() {
    let plan = plan(&["t"]);
    let (proof, runs) = prove(&plan, &[RED, GREEN, "t=passed, u=failed", "u=failed"]);
    assert_eq!(proof.suite.unwrap().already_failing, ["u"]);
    assert_eq!(Some(&runs[4].trial), base_suite(&plan.commands).as_ref());
}

#[test]
fn a_new_failure_is_run_twice_on_both_trees() {
    let (proof, runs) = prove(&plan(&["t"]), &[RED, GREEN, "t=passed, u=failed", "u=passed"]);
    let suites = |side| runs.iter().filter(|run| (run.trial.side, run.trial.purpose) == (side, Purpose::Suite)).count();
    assert_eq!((suites(Side::Green), suites(Side::Base)), (2, 2));
    assert_eq!(proof.suite.unwrap().newly_failing, ["u"]);
}

#[test]
fn the_same_command_as_test_and_as_suite_is_two_runs() {
    let mut plan = plan(&["t"]);
    plan.commands.test = Some("one".into());
    assert_eq!(prove(&plan, &[RED, GREEN, RED, "u=passed"]).0.verdict, Failed);
    assert_eq!(prove(&plan, &[RED, GREEN, SUITE]).0.verdict, Proven);
}

#[test]
fn a_test_whose_service_does_not_start_is_not_blamed() {
    for runs in [&["no_service"][..], &[RED, "no_service"]] {
        let (proof, _) = prove(&plan(&["t"]), runs);
        assert_eq!(proof.verdict, Unproven);
        assert_eq!(proof.reasons, ["The tests never ran, as the service `postgres` did not become ready: it exited."]);
    }
}

#[test]
fn a_test_that_is_newly_expected_to_fail_does_not_prove() {
    let mut plan = plan(&["t", "u"]);
    plan.warnings
        .push(Warning::new(darn_model::WarningKind::ExpectedFailure { test: "t".into() }, "`t` is newly marked."));
    let green = "a::t=passed, a::u=passed";
    let (proof, _) = prove(&plan, &["a::t=failed, a::u=passed", green, green]);
    assert_eq!((proof.verdict, proof.reasons), (Weak, vec!["`t` is newly marked.".to_owned()]));
    assert_eq!(prove(&plan, &["a::t=failed, a::u=failed", green, green]).0.verdict, Proven);
}

#[test]
fn a_check_of_syntax_alone_is_unproven_and_can_still_fail() {
    let mut plan = plan(&[]);
    (plan.claim, plan.commands.test, plan.commands.lint) = (None, None, Some("compile".into()));
    let (proof, _) = prove(&plan, &["", "", "", "", "opaque"]);
    assert!(proof.verdict == Unproven && proof.reasons[1].contains("only linted or compiled"), "{proof:?}");
    assert_eq!(prove(&plan, &["", "", "", "", "exit=1", "opaque"]).0.verdict, Failed);
}

#[test]
fn a_hunk_is_needless_only_if_every_test_still_passes_without_it() {
    let (plan, runs) = (plan(&["t"]), [RED, GREEN, "t=passed, u=failed", "u=failed"]);
    let (claim, proof) = (plan.claim.clone().unwrap(), prove(&plan, &runs).0);
    let passes = |claim, run| still_passes(claim, &proof, &measure(&hunk_trial(claim), run));
    let (unnamed, flaky) =
        (TestClaim { tests: Vec::new(), ..claim.clone() }, TestClaim { flaky: true, ..claim.clone() });
    for claim in [&claim, &unnamed] {
        assert!(passes(claim, GREEN) && passes(claim, "t=passed, u=failed"));
        for run in
            [RED, "t=skipped", "", "opaque", "unbuilt", "f=not_loaded", "t=passed, timeout", "t=passed, v=failed"]
        {
            assert!(!passes(claim, run), "{run}");
        }
    }
    assert!(!passes(&flaky, GREEN));
}

#[test]
fn a_guard_test_may_pass_on_red_but_must_run_on_green() {
    let plan = plan(&["t", "u"]);
    assert_eq!(prove(&plan, &["t=failed, u=passed", SUITE, SUITE]).0.verdict, Proven);
    assert_eq!(prove(&plan, &[RED, GREEN]).0.verdict, Failed);
}

#[test]
fn the_linter_is_blamed_only_for_a_new_and_steady_failure() {
    let mut plan = plan(&["t"]);
    plan.commands.lint = Some("lint".into());
    for (green, base, verdict) in
        [("", "", Proven), ("exit=1", "exit=1", Proven), ("exit=1 | exit=0", "", Proven), ("exit=1", "", Failed)]
    {
        let (proof, _) = prove(&plan, &[RED, GREEN, SUITE, SUITE, green, base]);
        assert_eq!((proof.verdict, proof.lint.unwrap().ok), (verdict, verdict == Proven), "{green} / {base}");
    }
}

#[test]
fn without_a_claim_the_suite_still_counts() {
    let mut plan = plan(&[]);
    (plan.claim, plan.untested) = (None, Some("Only docs change.".into()));
    let (proof, _) = prove(&plan, &["", "", SUITE]);
    assert_eq!((proof.verdict, proof.reasons), (Unproven, vec!["Only docs change.".to_owned()]));
    assert_eq!(prove(&plan, &["", "", "u=failed", "u=passed"]).0.verdict, Failed);
}

#[test]
fn no_suite_is_weak() {
    let mut plan = plan(&["t"]);
    plan.commands.test = None;
    assert_eq!(prove(&plan, &[RED, GREEN]).0.verdict, Weak);
}

#[test]
fn a_proposal_of_tests_alone_fails_and_one_without_tests_says_so() {
    let mut plan = plan(&["t"]);
    plan.split.red_tree = "green".into();
    let (proof, _) = prove(&plan, &[]);
    assert_eq!(proof.verdict, Failed);
    assert!(proof.reasons[0].contains("only tests"));

    plan.split.red_tree = "base".into();
    let (proof, _) = prove(&plan, &[RED, GREEN, SUITE]);
    assert_eq!((proof.verdict, proof.warnings[0].kind.to_string()), (Proven, "no_new_test".into()));
}
