use darn_model::RedFinding::{DidNotRun, Fails, Passes};
use darn_workflow::proof::{describe, feedback, red_trial, reproduction};

use crate::world::{measure, plan, prove};

#[test]
fn a_reproduction_tells_failing_from_passing_and_not_running() {
    let claim = plan(&["t"]).claim.unwrap();
    for (run, finding, detail) in [
        ("t=failed", Fails, "message of t"),
        ("t=missing_name", Fails, "message of t"),
        ("f=not_loaded", Fails, "message of f"),
        ("opaque, exit=1", Fails, "status 1"),
        ("t=passed, u=failed", Passes, "`t` passes"),
        ("t=passed, f=not_loaded", Passes, "`t` passes"),
        ("opaque", Passes, "succeeds"),
        ("t=skipped", DidNotRun, "is skipped"),
        ("u=failed", DidNotRun, "no test named `t`. It ran `u`"),
        ("exit=5", DidNotRun, "It ran none"),
        ("opaque, exit=127", DidNotRun, "is not found"),
    ] {
        let found = reproduction(&claim, &measure(&red_trial(&claim), run));
        assert_eq!(found.finding, finding, "{run}");
        assert!(found.detail.contains(detail), "{run}: {}", found.detail);
    }
    let mut absent = measure(&red_trial(&claim), "opaque, exit=1");
    absent.tail = "/usr/bin/python3: No module named pytest\n".into();
    assert_eq!(reproduction(&claim, &absent).finding, DidNotRun);
    absent.tail = "ModuleNotFoundError: No module named 'shop.tax'\n".into();
    assert_eq!(reproduction(&claim, &absent).finding, Fails);
}

#[test]
fn the_log_says_whether_each_run_went_as_hoped() {
    let plan = plan(&["t"]);
    let (_, runs) = prove(&plan, &["t=failed | t=passed", "t=passed | t=failed", "u=passed"]);
    let lines: Vec<_> = runs.iter().map(|run| describe(&plan, run)).map(|line| format!("{line:?}")).collect();
    assert_eq!(
        lines,
        [
            r#"(true, "Fails without the fix", "message of t")"#,
            r#"(true, "Passes with the fix", "1 test passes.")"#,
            r#"(false, "Passes without the fix (second run)", "`t` passes.")"#,
            r#"(true, "The suite passes with the fix", "1 test passes.")"#,
            r#"(true, "The suite passes on the base", "1 test passes.")"#,
            r#"(false, "Does not pass with the fix (second run)", "message of t")"#,
        ]
    );
}

#[test]
fn feedback_shows_the_run_that_matters_and_is_bounded() {
    let (proof, mut runs) = prove(&plan(&["t"]), &["t=failed", "t=passed", "u=failed, v=failed", "u=passed, v=failed"]);
    let text = feedback(&proof, &runs);
    assert!(
        text.contains("message of u") && text.contains("output of Green Suite") && text.contains("no repair: `v`"),
        "{text}"
    );
    assert!(!text.contains("message of v") && !text.contains("output of Red"), "{text}");

    runs.iter_mut().for_each(|run| run.tail = "é".repeat(100_000) + "last words");
    let text = feedback(&proof, &runs);
    assert!(text.len() < 16_100 && text.contains("last words"));

    let (proof, runs) = prove(&plan(&["t"]), &["t=passed", "t=passed"]);
    let text = feedback(&proof, &runs);
    assert!(text.contains("output of Red Test") && text.contains("tests/test_a.py"), "{text}");
}
