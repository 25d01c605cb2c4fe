//! A reply that tells of a change is held unless that change is in the push.

use darn_model::{
    Action, CheckState, Command, Edits, Effect, Event, Feedback, Gap, Inspection, ItemEdit, Policy, PullReading, Since,
    Sort, Topic, Verdict, Watched,
};
use serde_json::json;

use crate::driver::*;

fn round(feedback: Vec<Feedback>) -> Driver {
    let mut run = Driver::following();
    run.round_on(&PullReading { feedback, ..news() });
    run
}

fn changes_nothing(run: &mut Driver) -> &mut Driver {
    let report = block(r#"{"title": "Rename it", "summary": "Renamed.", "reply": "It is `n` now."}"#);
    run.turned(Ok(report), &run.tree())
}

fn undoing(items: &[u32]) -> Inspection {
    Inspection { since: Some(Since { undone: items.to_vec(), ..Since::default() }), ..clean() }
}

fn replied_to(run: &Driver) -> Vec<u64> {
    let to = |action: &Action| if let Action::Reply { to, .. } = action { Some(*to) } else { None };
    run.actions().iter().filter_map(to).collect()
}

fn own_reply(id: u32, text: &str) -> Command {
    Command::EditItem(ItemEdit { id, include: None, reply: Some(text.into()), resolve: None })
}

#[test]
fn a_change_that_was_not_made_is_not_reported_until_the_user_words_the_reply() {
    for kind in ["change", "nit"] {
        let mut run = round(vec![on_line(1, 1, "lint[bot]", "Rename it.")]);
        changes_nothing(run.report(&sorted(&[(1, kind)])));
        assert_eq!((run.asks(), run.actions(), run.items()[0].gap), (Topic::Proposal, &[][..], Some(Gap::NotMade)));
        assert!(run.run.ask().unwrap().text.contains("The reply of item 1 is held"));
        assert_eq!(run.command(own_reply(1, "It was `n` already.")).describes(), ["Reply to lint[bot]."]);
    }
}

#[test]
fn an_answer_that_claims_a_change_is_held_however_its_comment_was_sorted() {
    for (reply, held) in [
        ("Done.", true),
        ("Good catch, fixed in the next commit.", true),
        ("Yes. I've renamed it.", true),
        ("This has been addressed.", true),
        ("That file is gone now", true),
        ("You are right and I deleted the file", true),
        ("It's now removed; thanks", true),
        ("Should be fixed in 3f9a1c2", true),
        ("See the latest commit.", true),
        ("Good idea, the docstring now mentions rounding.", true),
        ("Sure, that is in place now.", true),
        ("This is covered by a new test.", true),
        ("Good point, it now uses abs().", true),
        ("For now it stays, as nothing calls it right now.", false),
        ("The list is changed by its caller, and the key is removed when it expires.", false),
        ("Fixed-width numbers overflow, so it is done in floats.", false),
    ] {
        let mut run = round(vec![said(1, "maintainer", "Why?")]);
        run.report(&json!({"items": [{"id": 1, "kind": "question", "reply": reply}]}).to_string());
        assert_eq!(replied_to(&run).is_empty(), held, "{reply}");
    }
}

#[test]
fn a_change_that_is_dropped_or_undone_takes_its_reply_its_resolution_and_its_line_in_the_commit_along() {
    let mut run = round(vec![on_line(1, 1, "lint[bot]", "Rename it."), on_line(2, 2, "maintainer", "Test it.")]);
    run.report(&sorted(&[(1, "change"), (2, "change")])).report(r#"{"title": "Rename it", "summary": "A name."}"#);
    run.report(r#"{"title": "Test it", "summary": "A test."}"#).pass(Verdict::Proven);
    assert_eq!(run.describes()[1..], ["Reply to lint[bot].", "Resolve a thread.", "Reply to maintainer."]);
    let commit_message = Some(run.run.proposal().unwrap().tip().unwrap().message + "\nMy words.");
    // The user's own wording was written for a push that had the change.
    run.command(own_reply(1, "Done, thanks.")).command(Command::Edit(Edits { commit_message, ..Edits::default() }));

    run.drop_file("a.py").reshaped().verdict(Verdict::Proven).inspected(undoing(&[1]));
    assert_eq!(run.describes()[1..], ["Reply to maintainer."]);
    let message = run.run.proposal().unwrap().tip().unwrap().message;
    assert_eq!(message, "fix: Test it (#12)\n\nA test.\n\nMy words.\n");

    run.edit_by_hand("with it again").verdict(Verdict::Proven).inspected(undoing(&[]));
    assert_eq!(replied_to(&run), [1, 2]);
}

#[test]
fn the_commit_names_what_is_left_of_a_change_and_the_log_has_no_decision_on_it() {
    let mut run = round(vec![on_line(1, 1, "maintainer", "Rename it.")]);
    let report = r#"{"title": "Rename it", "summary": "A name.", "decisions": ["Renamed it, and kept no alias."]}"#;
    run.report(&sorted(&[(1, "change")])).report(report).verdict(Verdict::Proven);
    run.inspected(Inspection {
        since: Some(Since { undone: vec![1], in_part: vec![1], ..Since::default() }),
        ..clean()
    });
    let message = run.run.proposal().unwrap().tip().unwrap().message;
    assert_eq!(message, "fix: Address the review (#12)\n\n- In part: Rename it\n");
    assert!(!run.actions().iter().any(|action| matches!(action, Action::PullComment { .. })));
}

#[test]
fn a_reply_that_tells_of_a_test_or_a_document_is_held_unless_the_push_changes_it() {
    for (reply, held) in [
        ("Added a test for ties in tests/test_tax.py.", true),
        ("Done, and I've updated the README.", true),
        ("I added a changelog entry.", true),
        ("I also fixed ceil() in boltons/iterutils.py.", true),
        ("I also fixed a typo in tests/test_money.py.", false),
        ("Fixed the crash that showed in ledger/book.py.", false),
        ("Added a test to `test_money.py`.", false),
        ("Added support for tables in README.md.", false),
        ("Added a fallback to setup.cfg, as in the other reader.", false),
        ("It is explained in docs/tax.md.", false),
    ] {
        let mut run = round(vec![on_line(1, 1, "maintainer", "Test it.")]);
        let report = json!({"title": "Test it", "summary": "A test.", "reply": reply}).to_string();
        let since = Some(Since { pushed: vec!["tests/test_money.py".into()], ..Since::default() });
        run.report(&sorted(&[(1, "change")])).report(&report).verdict(Verdict::Proven);
        run.inspected(Inspection { since, ..clean() });
        assert_eq!(run.items()[0].gap, held.then_some(Gap::OtherFile), "{reply}");
        assert_eq!(replied_to(&run).is_empty(), held, "{reply}");
    }
}

#[test]
fn a_round_whose_changes_cancel_out_reports_none_of_them() {
    let mut run = round(vec![on_line(1, 1, "maintainer", "Rename it."), said(2, "maintainer", "Why?")]);
    let head = run.tree();
    run.report(&sorted(&[(1, "change"), (2, "question")])).report(CHANGE).pass(Verdict::Proven);
    assert_eq!(run.edit_by_hand(&head).describes(), ["Reply to maintainer."]);
    assert_eq!(replied_to(&run), [2]);
}

#[test]
fn the_hooks_read_the_message_that_is_committed() {
    let mut run = round(vec![on_line(1, 1, "maintainer", "Rename it.")]);
    run.report(&sorted(&[(1, "change")])).report(CHANGE).verdict(Verdict::Proven);
    let hooks = with_hooks(true, &run.tree(), "fix: Count the last item (#12)\n").hooks;
    run.inspected(Inspection { hooks, ..undoing(&[1]) });
    assert_eq!(run.effect(), &Effect::Inspect { tree: run.tree(), message: "fix: Revise the change (#12)\n".into() });
}

#[test]
fn standing_permission_sends_no_round_that_lacks_a_change() {
    let repairing = |feedback| {
        let (mut run, mut news) = (Driver::following(), PullReading { feedback, ..news() });
        news.seen.checks.push(job(7, "docs", CheckState::Failed));
        run.happen(Event::Watched(Watched::Policy(Policy { push_ci_repairs: true, ..Policy::default() })));
        run.round_on(&news).diagnoses(Sort::Caused);
        run
    };
    let mut run = repairing(vec![on_line(1, 1, "maintainer", "Rename it.")]);
    changes_nothing(run.report(&sorted(&[(1, "change")])).report(CHANGE)).pass(Verdict::Proven);
    assert_eq!((run.asks(), replied_to(&run)), (Topic::Proposal, vec![]));

    let mut run = repairing(vec![]);
    assert_eq!(run.report(CHANGE).verdict(Verdict::Proven).inspected(undoing(&[1])).asks(), Topic::Proposal);
}

#[test]
fn a_push_of_somebody_elses_stays_unproved_through_a_round_that_changes_nothing() {
    let mut news = PullReading { feedback: vec![said(1, "maintainer", "Why?")], ..news() };
    news.pull.head_commit = "theirs".into();
    let warns = |run: &Driver| darn_workflow::follow::unproved_head(&run.run).is_some();
    let mut run = Driver::following();
    assert!(!warns(&run));
    assert!(warns(run.round_on(&news).report(&sorted(&[(1, "question")]))));
    assert!(warns(run.approve().sends()) && run.run.round().is_none());
}
