//! What Darn measured is current in every text, and the user's own words are kept.

use darn_model::{
    Action, ChangedTest, CheckState, Command, Edits, EffectOutput, Event, Exit, Inspection, LintSummary, Policy, Proof,
    ProofStep, PullReading, Purpose, RedFinding, RunKind, Side, Since, Sort, SuiteSummary, TestChange, Trial, Verdict,
    Warning, WarningKind, Watched,
};
use darn_workflow::{Wording, receipt, update_text};

use crate::driver::*;

const PASSES: &str = "A test fails without this change and passes with it";
const TEMPLATE: &str = "## Summary\n\n## What changed\n\n## How was it tested?\n\n## Checklist\n\n\
    - [ ] All tests pass\n- [ ] Lint passes\n- [ ] I added tests that prove my fix is effective\n\
    - [ ] I updated the docs\n- [ ] I have signed the CLA\n";

fn files(paths: &[&str]) -> Inspection {
    let docs = paths.iter().filter(|path| path.ends_with(".md")).count();
    Inspection { files: paths.iter().map(|&path| path.into()).collect(), docs, ..clean() }
}

fn ran(purpose: Purpose, command: &str, code: i32) -> ProofStep {
    let trial = Trial { side: Side::Green, purpose, command: command.into(), attempt: 1 };
    ProofStep { trial, exit: Exit::Code { code }, duration_ms: 1, output: String::new() }
}

/// Ends the proof with a suite and a linter that pass, once `adjust` has had its say.
fn prove(run: &mut Driver, verdict: Verdict, adjust: impl FnOnce(&mut Proof)) -> &mut Driver {
    let mut twin = Driver { run: run.run.clone(), notices: vec![], now: run.now, family: vec![] };
    let mut proof = twin.verdict(Verdict::Proven).run.evidence.proof.clone().unwrap();
    let (command, text, newly_failing, already_failing) = ("pytest".into(), "2 pass".into(), vec![], vec![]);
    proof.suite = Some(SuiteSummary { command, ok: true, text, passed: 2, newly_failing, already_failing });
    proof.lint = Some(LintSummary { command: "ruff".into(), ok: true, passed: true, text: "Passes".into() });
    proof.steps = vec![ran(Purpose::Suite, "pytest", 0), ran(Purpose::Lint, "ruff", 0)];
    (proof.verdict, proof.split.test_files) = (verdict, vec!["test_a.py".into()]);
    adjust(&mut proof);
    run.end(EffectOutput::Proved { proof: Box::new(proof), feedback: String::new() })
}

fn proposing(template: Option<&str>, adjust: impl FnOnce(&mut Proof)) -> Driver {
    let mut run = Driver::working(RunKind::Fix, |request, target| {
        (request.no_review, target.rules.pull_template) = (true, template.map(Into::into));
    });
    prove(run.fix(), Verdict::Proven, adjust).inspected(files(&["a.py", "notes.md"]));
    run
}

fn words(run: &Driver) -> Wording {
    Wording::proposed(&run.run).unwrap()
}

fn without_notes(run: &mut Driver, verdict: Verdict) -> String {
    prove(run.drop_file("notes.md").reshaped(), verdict, |_| {}).inspected(files(&["a.py"])).pull().body.clone()
}

#[test]
fn a_paragraph_is_kept_wherever_it_was_added_and_the_facts_follow_the_change() {
    let additions: [fn(&Wording) -> String; 5] = [
        |words| format!("{}\n\nMy words.", words.description),
        |words| format!("{}\n\nMy words.", words.body()),
        |words| words.body().replace("has the details.", "has the details. My words."),
        |words| words.body().replace("## Proof", "My words.\n\n## Proof").replace('\n', "\r\n"),
        |_| "My words.".to_owned(),
    ];
    for template in [None, Some(TEMPLATE)] {
        for (add, verdict) in additions.iter().flat_map(|add| [(add, Verdict::Weak), (add, Verdict::Failed)]) {
            let mut run = proposing(template, |_| {});
            assert!(run.pull().body.contains("- `notes.md`") && run.pull().body.contains(PASSES));
            run.command(new_body(&add(&words(&run))));
            let body = without_notes(&mut run, verdict);
            assert!(!body.contains("notes.md") && !body.contains(PASSES) && !body.contains("Proven"), "{body}");
            assert_eq!(["My words.", "- `a.py`", "## Proof"].map(|text| body.matches(text).count()), [1; 3], "{body}");
        }
    }
}

#[test]
fn an_edit_that_the_last_release_stored_is_made_current() {
    let stored = "Closes #12\n\n## Changes\n\n- `a.py`\n- `notes.md`\n\n## Testing\n\n\
        A test fails without this change and passes with it, but the proof below is weak.\n\nLook at:\n\n- `b.py`";
    for heading in ["## Changes", "## Files"] {
        let mut run = proposing(None, |_| {});
        run.run.publication.edits.body = Some(stored.replace("## Changes", heading));
        without_notes(&mut run, Verdict::Failed);
        let current = format!("Closes #12\n\n{heading}\n\n- `a.py`\n\n## Testing\n\nThe proof below failed.");
        assert_eq!(words(&run).description, current + "\n\nLook at:\n\n- `b.py`");
        assert!(words(&run).receipt.starts_with("<!-- darn:proof -->\n## Proof"));
    }
}

#[test]
fn darn_ticks_what_it_measures_and_the_user_ticks_the_rest() {
    let ticked = |body: &str| body.lines().filter_map(|line| line.strip_prefix("- [x] ")).collect::<Vec<_>>().join("|");
    let mut run = proposing(Some(TEMPLATE), |_| {});
    let own = "All tests pass|Lint passes|I added tests that prove my fix is effective|I updated the docs";
    assert_eq!(ticked(&run.pull().body), own);
    let edited = words(&run).description.replace("- [ ]", "- [x]") + "\n\n- [x] Unit tests pass";
    assert_eq!(words(run.command(new_body(&edited))).description, edited);
    assert_eq!(ticked(&without_notes(&mut run, Verdict::Failed)), "Lint passes|I have signed the CLA|Unit tests pass");
}

#[test]
fn tests_and_lint_are_ticked_only_if_their_commands_passed() {
    let ticks = |adjust: fn(&mut Proof)| {
        let body = proposing(Some(TEMPLATE), adjust).pull().body.clone();
        ["[x] All tests pass", "[x] Lint passes", "did not pass"].map(|text| body.contains(text))
    };
    assert_eq!(ticks(|_| {}), [true, true, false]);
    let fails_on_the_base_too = |proof: &mut Proof| {
        proof.steps[1] = ran(Purpose::Lint, "ruff", 1);
        proof.lint.as_mut().unwrap().passed = false;
    };
    assert_eq!(ticks(fails_on_the_base_too), [true, false, true]);
    assert_eq!(ticks(|proof| proof.steps[0] = ran(Purpose::Suite, "pytest", 1)), [false, true, false]);
    // A flaky test failed once, and another command's success makes up for nothing.
    assert_eq!(ticks(|proof| proof.steps.insert(0, ran(Purpose::Suite, "pytest", 1))), [false, true, false]);
    assert_eq!(ticks(|proof| proof.steps[0] = ran(Purpose::Suite, "tox", 0)), [false, true, false]);
    assert_eq!(ticks(|proof| (proof.suite, proof.lint) = (None, None)), [false; 3]);

    let mut run = proposing(Some(TEMPLATE), |_| {});
    let only_deletes = Inspection { since: Some(Since::default()), ..clean() };
    prove(run.edit_by_hand("edited"), Verdict::Proven, |_| {}).inspected(only_deletes);
    assert!(run.pull().body.contains("[ ] I added tests"));
}

#[test]
fn the_receipt_carries_every_caveat() {
    let numbered = |what: &str| (0..40).map(|n| format!("{what}_{n}_{}", "x".repeat(80))).collect::<Vec<_>>();
    let mut run = proposing(None, |proof| {
        proof.reasons = [numbered("reason"), vec!["`a < b` is <b>new</b>, and does not fix #8, @ann.".into()]].concat();
        proof.warnings = numbered("warning").into_iter().map(|text| Warning::new(WarningKind::Size, text)).collect();
        proof.suite.as_mut().unwrap().already_failing = numbered("old");
        let (name, change, (message, old, new)) = ("test_gone".into(), TestChange::Gone, Default::default());
        proof.changed_tests.push(ChangedTest { name, change, message, old, new, meant: true });
    });
    run.run.warnings.push(Warning::new(WarningKind::MissingFiles, "A submodule is missing."));
    let receipt = words(run.command(new_body("Mine."))).receipt;
    let others = [
        "A submodule is missing.",
        "- `test_gone`, on purpose",
        "`a < b` is &lt;b>new&lt;/b>, and does not fix issue #8, ＠ann.",
    ];
    for text in ["reason", "warning", "old"].into_iter().flat_map(numbered).chain(others.map(Into::into)) {
        assert!(receipt.contains(&text), "{text} is not in {receipt}");
    }
    let digest = run.digest();
    assert_eq!(run.command(new_body(&run.pull().body.clone())).digest(), digest);
}

#[test]
fn a_receipt_that_github_would_refuse_says_what_it_leaves_out() {
    let mut run = proposing(None, |proof| {
        proof.warnings = vec![Warning::new(WarningKind::Size, "The last warning.")];
        proof.suite.as_mut().unwrap().already_failing = (0..9_000).map(|n| format!("tests/test_old.py::{n}")).collect();
    });
    let body = &run.command(new_body(&"word ".repeat(7_999))).pull().body;
    let left_out = 9_000 - body.matches("test_old.py").count();
    assert!(body.chars().count() < 65_536 && body.contains("The last warning."));
    assert!(body.contains(&format!("- and {left_out} more, for which this text has no room")));
    assert_eq!(receipt::claim(body).unwrap().command, "pytest");
}

#[test]
fn the_agents_part_of_an_edited_text_follows_its_latest_report() {
    let mut run = proposing(None, |_| {});
    let Wording { commit_message, description, .. } = words(&run);
    let (commit_message, body) = (Some(commit_message + "\nMy words."), Some(description + "\n\nMy words."));
    run.command(Command::Edit(Edits { commit_message, body, ..Edits::default() }));
    run.reply("Use `sum`.").report(r#"{"title": "Use sum", "summary": "It calls `sum`. See docs/notes.md for why."}"#);
    run.verdict(Verdict::Proven).inspected(files(&["a.py", "docs/notes.md"]));
    assert!(run.pull().body.contains("It calls `sum`. See docs/notes.md for why.\n\nMy words."));

    let since = Some(Since { gone: vec!["docs/notes.md".into()], ..Since::default() });
    run.drop_file("docs/notes.md").reshaped().verdict(Verdict::Proven).inspected(Inspection { since, ..clean() });
    let message = "fix: Use sum (#12)\n\nThe sum skips the last item.\n\nIt calls `sum`.\n\nCloses #12\n\nMy words.\n";
    assert_eq!(run.commit().message, message);
    assert!(words(&run).description.ends_with("## Solution\n\nIt calls `sum`.\n\nMy words."));
}

#[test]
fn a_round_makes_the_open_text_current_even_on_standing_permission() {
    for template in [None, Some(TEMPLATE)] {
        let mut run = proposing(template, |_| {});
        let body = format!("Mine above.\n\n{}\n\nA bot's, below.", run.pull().body).replace('\n', "\r\n");
        run.approve().end(landed(Some(pull(darn_model::PullState::Open))));
        run.happen(Event::Watched(Watched::Policy(Policy { push_ci_repairs: true, ..Policy::default() })));
        let mut news = PullReading { body, ..news() };
        news.seen.checks.push(job(1, "docs", CheckState::Failed));
        run.round_on(&news).diagnoses(Sort::Caused).report(CHANGE);
        prove(&mut run, Verdict::Proven, |_| {}).inspected(files(&["a.py", "b.py"]));

        let [Action::PushRound { .. }, Action::Receipt { receipt, measured, .. }] = run.actions() else { panic!() };
        assert_eq!(run.run.follow.uses.len(), 1);
        let text = update_text(&news.body, measured.as_ref(), receipt).unwrap();
        assert!(text.starts_with("Mine above.") && text.ends_with("\n\nA bot's, below."), "{text}");
        assert!(text.contains("- `a.py`\n- `b.py`\n") && !text.contains("notes.md"), "{text}");
        assert!(!text.contains("[x] I updated the docs") && text.matches(PASSES).count() == 1, "{text}");
        assert_eq!(update_text(&text, measured.as_ref(), receipt), Some(text));
    }
}

#[test]
fn a_question_to_the_reporter_names_only_a_test_that_ran() {
    let names_test =
        |run: &mut Driver| words(run.answer("ask_reporter")).description.contains("I tried it with a test");
    assert!(names_test(&mut Driver::not_reproduced()));
    let mut run = Driver::analysing();
    run.report(ANALYSIS);
    while run.run.ask().is_none() {
        run.report(CLAIM).red(RedFinding::DidNotRun);
    }
    assert!(!names_test(&mut run));
}
