//! An agent's words close nothing and call nobody, and the approval lists what other words would do.

use darn_model::{Action, Command, Edits, PullReading, RedFinding, RunKind, Verdict};
use darn_workflow::{Wording, actions};
use serde_json::json;

use crate::driver::*;

/// A proposal in which the agent wrote `text` wherever it could.
fn saying(text: &str) -> Driver {
    let mut run = Driver::analysing();
    run.report(&json!({"kind": "bug", "root_cause": text, "files": ["a.py"]}).to_string());
    run.report(CLAIM).red(RedFinding::Fails);
    run.report(&json!({"title": text, "summary": text, "follow_ups": [text]}).to_string()).pass(Verdict::Proven);
    run
}

fn listed(run: &Driver) -> Vec<String> {
    actions::describe_fully(&run.run, run.run.proposal().unwrap())
}

#[test]
fn no_form_of_a_closing_reference_or_a_mention_is_left_in_an_agents_words() {
    let keywords = ["close", "closes", "closed", "fix", "fixes", "fixed", "resolve", "resolves", "resolved"];
    let keywords = keywords.map(|word| (format!("Does not {word} #8"), format!("Does not {word} issue #8")));
    let forms = [
        ("CLOSES: #8", "CLOSES: issue #8"),
        ("So **fixes** GH-8", "So **fixes** issue GH-8"),
        ("Fixes acme/other.js#8, fixes #9", "Fixes issue acme/other.js#8, fixes issue #9"),
        ("Fixes https://example.org/a/b/issues/8", "Fixes issue https://example.org/a/b/issues/8"),
        ("Closes <https://example.org/a/b/pull/8>", "Closes pull request <https://example.org/a/b/pull/8>"),
        ("Fixes [it](https://example.org/a/b/issues/8)", "Fixes issue [it](https://example.org/a/b/issues/8)"),
        (r"Fixes \#8", r"Fixes issue \#8"),
        ("Ask @ann, (@acme/core) or _@bo-b_", "Ask ＠ann, (＠acme/core) or _＠bo-b_"),
        ("Ask &#64;ann", "Ask ＠ann"),
        ("A prefix #8, a@b.org, https://a.org/@ann", "A prefix #8, a@b.org, https://a.org/@ann"),
    ];
    for (text, quiet) in keywords.into_iter().chain(forms.map(|(text, quiet)| (text.into(), quiet.into()))) {
        let run = saying(&text);
        let words = Wording::proposed(&run.run).unwrap();
        assert_eq!(words.title, format!("fix: {quiet} (#12)"));
        assert_eq!(words.commit_message, format!("fix: {quiet} (#12)\n\n{quiet}\n\n{quiet}\n\nCloses #12\n"));
        assert_eq!(words.description, format!("Closes #12\n\n## Problem\n\n{quiet}\n\n## Solution\n\n{quiet}"));
        assert!(words.decision_log.unwrap().ends_with(&format!("- {quiet}")));
        assert_eq!(listed(&run), run.describes(), "{text}");
    }
}

#[test]
fn code_calls_nobody_except_in_a_commit_and_a_type_closes_nothing() {
    let words = Wording::proposed(&saying("#8 lacks `@cache`").run).unwrap();
    assert_eq!(words.title, "fix: issue #8 lacks `＠cache` (#12)");
    assert!(words.description.ends_with("\n#8 lacks `@cache`") && !words.commit_message.contains('@'));

    let run = Driver::proven_with(|_, target| target.rules.subject = Some("Fix #{number}: {title}".into()));
    assert_eq!(run.pull().title, "Fix #12: Count the last item");
}

#[test]
fn the_users_own_references_stay_and_the_approval_lists_them() {
    let mut run = Driver::proven();
    let body = "Closes #12, and fixes acme/cart#3. Thanks, @ann! Not `@code`.";
    let commit_message = Some("Mine\n\nResolves: #9".into());
    run.command(Command::Edit(Edits { commit_message, body: Some(body.into()), ..Edits::default() }));
    assert!(run.pull().body.starts_with(body));
    let [push, open] = &listed(&run)[..] else { panic!() };
    assert!(push.ends_with(" Once merged, it closes `#9`."), "{push}");
    assert!(open.ends_with(" Once merged, it closes `acme/cart#3`. It notifies `@ann`."), "{open}");
}

#[test]
fn a_reply_calls_only_the_person_whom_it_answers() {
    let mut run = Driver::following();
    let reply = "As @maintainer and @acme/core know, that would not fix #8.";
    run.round_on(&PullReading { feedback: vec![said(1, "maintainer", "Ask @bob to round it.")], ..news() });
    run.report(&json!({"items": [{"id": 1, "kind": "disagreement", "reply": reply}]}).to_string());
    let [Action::Reply { body, .. }, Action::PullComment { body: log, .. }] = run.actions() else { panic!() };
    assert!(body.starts_with("As @maintainer and ＠acme/core know, that would not fix issue #8."), "{body}");
    assert!(!log.contains('@') && log.contains("fix issue #8"), "{log}");
    assert_eq!(listed(&run), ["Reply to maintainer.", "Update the decision log."]);
}

#[test]
fn the_receipts_record_is_quiet_and_still_gives_the_exact_command() {
    let mut run = Driver::working(RunKind::Fix, |_, _| {});
    run.report(ANALYSIS).report(r#"{"command": "jest -t 'fixes #8 @ann'", "tests": ["t"]}"#).red(RedFinding::Fails);
    let body = &run.report(CHANGE).pass(Verdict::Proven).pull().body;
    assert!(!body.lines().last().unwrap().contains(['#', '@']));
    assert_eq!(darn_workflow::receipt::claim(body).unwrap().command, "jest -t 'fixes #8 @ann'");
}
