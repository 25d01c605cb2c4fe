//! Reading CI's logs, diagnosing a failed check, and applying what a comment suggests.

use darn_model::{
    CheckState, Commands, Exit, Measurement, Outcome, PullReading, Reading, Side, Sort, Suggestion, TestResult,
};
use darn_workflow::follow::{
    ci::Evidence,
    logs::{Excerpt, cut},
    suggestion, with_lesson,
};

use crate::driver::*;

#[test]
fn a_log_is_cut_to_the_step_that_failed() {
    let noise = "collecting\n".repeat(5000);
    let log = format!(
        "##[group]Run actions/checkout@v4\nwith:\n##[endgroup]\nerror: none\n##[group]Run make docs\n\x1b[36;1mmake docs\x1b[0m\n\
         \x1b[36;1mpytest -q\x1b[0m\nshell: /usr/bin/bash -e {{0}}\n##[endgroup]\n{noise}\x1b[31mAssertionError: 1 != 2\x1b[0m\n{noise}\
         10%\r100%\n##[error]Process completed with exit code 1.\nPost job cleanup.\nremoving credentials"
    );
    let stamped: String = log.split('\n').map(|line| format!("2026-01-02T03:04:05.6789012Z {line}\r\n")).collect();
    let Excerpt { command, text } = cut(&stamped);
    assert_eq!(command.as_deref(), Some("make docs\npytest -q"));
    assert!(text.starts_with("[4998 lines are left out]\ncollecting\ncollecting\nAssertionError: 1 != 2\n"), "{text}");
    assert!(text.ends_with("100%\nError: Process completed with exit code 1.") && text.lines().count() < 40, "{text}");
    assert_eq!(cut("It broke.\n"), Excerpt { command: None, text: "It broke.".into() });
}

#[test]
fn a_failed_check_is_diagnosed_before_any_agent_is_paid() {
    let commands = Commands { test: Some("suite".into()), lint: Some("linter".into()), ..Commands::default() };
    // The check's name, its command and log, whether the base's fails and it was rerun, and the exits on head and base.
    for (name, command, text, on_base, was_rerun, [head, base], expected) in [
        ("test", Some("tox"), "boom", false, false, [1, 0], Sort::Caused),
        ("test", Some("tox"), "boom", true, false, [1, 0], Sort::Caused),
        ("test", Some("tox"), "boom", false, false, [0, 0], Sort::Flaky),
        ("test", Some("tox"), "boom", false, true, [0, 0], Sort::Caused),
        ("test", Some("tox"), "boom", true, false, [0, 0], Sort::Base),
        ("test", Some("tox"), "boom", false, false, [127, 127], Sort::Caused),
        ("test", None, "read ECONNRESET", false, false, [1, 0], Sort::Flaky),
        ("test", None, "boom", false, false, [0, 0], Sort::Caused),
        ("test", None, "FAILED test_old", false, false, [1, 1], Sort::Base),
        ("test", None, "boom", false, false, [1, 1], Sort::Caused),
        ("lint", Some("black --check ."), "Oh no!", false, false, [1, 0], Sort::Format),
        ("lint", None, "Run Prettier with --write to fix.", false, false, [0, 0], Sort::Format),
        ("pre-commit", Some("make check"), "would reformat a.py\nOh no!", false, false, [1, 0], Sort::Format),
        ("lint", None, "unused variable", false, false, [1, 0], Sort::Caused),
    ] {
        let (check, log) =
            (job(1, name, CheckState::Failed), Excerpt { command: command.map(Into::into), text: text.into() });
        let evidence = Evidence {
            check: &check,
            log: &log,
            fails_on_base: on_base,
            was_rerun,
            commands: &commands,
            formatter: None,
        };
        let mut done = Vec::new();
        while let Err(trial) = evidence.diagnose(&done) {
            let code = if trial.side == Side::Base { base } else { head };
            let failure = (code == 1).then(|| TestResult {
                name: "a::test_old".into(),
                outcome: Outcome::Failed,
                message: None,
                places: vec![],
            });
            let reading = Reading { runner: None, results: failure.into_iter().collect() };
            done.push(Measurement {
                trial,
                exit: Exit::Code { code },
                duration_ms: 1,
                reading,
                output: "o".into(),
                tail: "t".into(),
            });
        }
        assert_eq!(evidence.diagnose(&done).unwrap().sort, Some(expected), "{name} {command:?} {text} {head} {base}");
    }
}

fn suggested(body: &str) -> Option<Suggestion> {
    let mut run = Driver::following();
    run.sees(&PullReading { feedback: vec![on_line(1, 1, "maintainer", body)], ..news() });
    run.run.follow.waiting[0].thread().unwrap().suggestion.clone()
}

#[test]
fn a_suggestion_changes_its_lines_and_no_other_byte() {
    let applied = |body: &str, file: &[u8]| suggestion::apply(file, &suggested(body)?);
    let two = "Try:\r\n```suggestion\r\n\tx = 1  \r\n\r\ny\r\n```\r\nThanks.";
    assert_eq!(applied(two, b"caf\xe9\r\nb\r\nc").unwrap(), b"caf\xe9\r\n\tx = 1  \r\n\r\ny\r\nc");
    assert_eq!(applied(two, b"a\nb").unwrap(), b"a\n\tx = 1  \n\ny");
    assert_eq!(applied("```suggestion\n```", b"a\nb\nc\n").unwrap(), b"a\nc\n");
    assert_eq!(applied("````suggestion\n```\n````", b"a\nb\n").unwrap(), b"a\n```\n");
    assert_eq!(applied(two, b"a\n"), None);
    assert_eq!(suggested("```suggestion\na\n```\nor\n```suggestion\nb\n```"), None);
    assert_eq!(suggested("> ```suggestion\n> a\n> ```\n\nNot this."), None);

    let one = suggested("```suggestion\nB\n```").unwrap();
    assert_eq!(suggestion::apply_moved(b"a\nb\n", b"new\nA\nb\n", &one).unwrap(), b"new\nA\nB\n");
    assert_eq!(suggestion::apply_moved(b"a\nb\n", b"b\nb\n", &one), None);
}

#[test]
fn a_lesson_is_added_once_in_the_files_own_line_endings() {
    assert_eq!(with_lesson(b"", "Be brief."), b"- Be brief.\n");
    assert_eq!(with_lesson(b"# Notes\r\nText", "Be brief."), b"# Notes\r\nText\r\n\r\n- Be brief.\r\n");
    assert_eq!(with_lesson(b"- Be brief.\n", "Be brief."), b"- Be brief.\n");
}

#[test]
fn the_repositorys_formatter_comes_first_and_can_be_turned_off() {
    let (check, log) = (job(1, "lint", CheckState::Failed), Excerpt { command: None, text: "Oh no!".into() });
    let chosen = |formatter| {
        let commands = &Commands::default();
        let evidence =
            Evidence { check: &check, log: &log, fails_on_base: false, was_rerun: false, commands, formatter };
        evidence.diagnose(&[]).unwrap().formatter
    };
    assert_eq!([None, Some("make fmt"), Some("")].map(chosen), [Some("black .".into()), Some("make fmt".into()), None]);
}
