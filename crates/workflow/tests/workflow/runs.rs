use darn_model::{
    Action, Command, Edits, Effect, EffectOutput, Event, Lane, PullState, RedFinding, RunKind, RunState, Topic,
    TurnKind, Verdict,
};

use crate::driver::*;

#[test]
fn a_fix_goes_from_its_check_to_a_merge_with_one_notice_for_each_stop() {
    let mut run = Driver::proven();
    assert_eq!(run.asks(), Topic::Proposal);
    run.approve().end(landed(Some(pull(PullState::Open))));
    assert_eq!(run.run.state(), RunState::InReview);
    run.sees(&darn_model::PullReading { pull: pull(PullState::Merged), ..news() });
    assert_eq!(run.run.state(), RunState::Done);
    let titles: Vec<_> = run.notices.iter().map(|notice| notice.title.as_str()).collect();
    assert_eq!(titles, ["Proven, ready to review", "Pull request #13 is open", "Merged as #13"]);
}

#[test]
fn a_task_has_one_turn_and_ends_in_a_local_branch() {
    let mut run = Driver::prepared(RunKind::Task);
    assert_eq!(run.turn().kind, TurnKind::Fix);
    run.report(CHANGE).pass(Verdict::Unproven);
    assert!(matches!(run.run.proposal().unwrap().actions[..], [Action::LocalBranch { .. }]));
    run.approve().end(landed(None));
    assert_eq!(run.run.state(), RunState::Done);
}

#[test]
fn a_closed_issue_asks_before_the_agent_is_paid() {
    let mut run = Driver::with(RunKind::Fix, |_, target| issue(target).issue.open = false);
    assert_eq!(run.asks(), Topic::Concerns);
    assert_eq!(run.refused(Command::Answer("yes".into())), "bad_option");
    assert_eq!(run.command(Command::Answer("continue".into())).effect(), &Effect::Prepare);
}

#[test]
fn a_test_that_passes_without_a_fix_stops_the_run() {
    let mut run = Driver::analysing();
    assert_eq!(run.report(ANALYSIS).report(CLAIM).red(RedFinding::Passes).asks(), Topic::NotReproduced);
    run.command(Command::Reply("Try an empty list.".into()));
    assert_eq!(run.turn().kind, TurnKind::Reproduce);
    assert!(run.turn().continuation.contains("Try an empty list."));
    run.report(r#"{"cannot_reproduce": "It works."}"#).command(Command::Answer("fix_anyway".into()));
    run.report(r#"{"title": "T", "summary": "S", "command": "true", "tests": ["t"]}"#);
    assert!(run.run.progress.claim.is_none() && run.run.progress.untested.is_some());
}

#[test]
fn a_failed_proof_goes_back_three_times_and_then_needs_force() {
    let mut run = Driver::proving();
    for _ in 0..3 {
        assert_eq!(run.verdict(Verdict::Failed).turn().kind, TurnKind::Repair);
        assert!(run.turn().prompt.contains("test_other broke"));
        run.report(CHANGE);
    }
    assert_eq!(run.pass(Verdict::Failed).asks(), Topic::ProofFails);
    assert_eq!(run.notices.len(), 1);
    assert_eq!(run.refused(Command::Approve { digest: run.digest(), force: false }), "proof_failed");
    run.command(Command::Approve { digest: run.digest(), force: true });
    assert!(matches!(run.effect(), Effect::Publish { .. }));
}

#[test]
fn a_wrong_report_is_explained_twice() {
    let mut run = Driver::analysing();
    assert!(run.turned(Ok("No report.".into()), "t").turn().continuation.contains("no fenced `json` block"));
    assert!(run.report(r#"{"kind": "bug"}"#).turn().continuation.contains("`root_cause` must be"));
    assert_eq!(run.report("{").asks(), Topic::NoReport);
    assert_eq!(run.command(Command::Answer("try_again".into())).turn().kind, TurnKind::Analyse);
}

#[test]
fn an_answer_returns_to_the_turn_that_asked() {
    let mut run = Driver::analysing();
    run.report(ANALYSIS).report(QUESTION);
    assert_eq!(run.asks(), Topic::Question);
    let turn = run.command(Command::Answer("discard".into())).turn();
    assert_eq!(turn.kind, TurnKind::Reproduce);
    assert!(turn.prompt.contains("You asked: Which way?\nThe answer: discard"));
    assert!(turn.prompt.ends_with("\nDarn stage: reproduce\n"));
}

#[test]
fn any_change_voids_the_digest() {
    let mut run = Driver::proven();
    let first = run.digest();
    run.command(Command::Edit(Edits { title: Some("Better".into()), ..Edits::default() }));
    assert_eq!(run.refused(Command::Approve { digest: first, force: true }), "stale_digest");
    let second = run.digest();
    run.command(Command::Reply("Rename it.".into()));
    assert_eq!(run.refused(Command::Approve { digest: second.clone(), force: true }), "no_proposal");
    run.report(CHANGE).pass(Verdict::Proven);
    assert_eq!(run.refused(Command::Approve { digest: second, force: true }), "stale_digest");
    assert_eq!(run.run.proposal().unwrap().pull().unwrap().title, "Better");
}

#[test]
fn a_message_sent_during_the_proof_reaches_the_agent_before_any_approval() {
    let mut run = Driver::proving();
    run.command(Command::Reply("Keep the old name.".into())).pass(Verdict::Proven);
    assert!(run.turn().continuation.contains("Keep the old name."));
}

#[test]
fn a_branch_taken_since_the_check_needs_a_new_approval() {
    let mut run = Driver::proven();
    let digest = run.digest();
    assert_eq!(run.approve().fail("branch_exists").asks(), Topic::Proposal);
    assert_eq!(run.run.proposal().unwrap().pull().unwrap().head, "fix/issue-12-v2");
    assert_ne!(run.digest(), digest);
}

#[test]
fn a_failed_publish_is_retried_with_the_same_approval() {
    let mut run = Driver::proven();
    let publish = run.approve().effect().clone();
    assert_eq!(run.refused(Command::Cancel(None)), "busy");
    run.fail("network");
    assert_eq!(darn_workflow::status(&run.run).lane, Lane::NeedsYou);
    assert_eq!(darn_workflow::status(&run.command(Command::Dismiss).run).lane, Lane::Done);
    assert_eq!(run.command(Command::Retry).effect(), &publish);
}

#[test]
fn a_cancelled_effects_result_is_dropped() {
    let mut run = Driver::analysing();
    let effect = run.run.pending().unwrap().id;
    run.command(Command::Cancel(None)).command(Command::Retry);
    let late = Event::Ended { effect, result: Ok(EffectOutput::Archived) };
    assert_eq!(darn_workflow::step(&run.run, late, 999), Ok(None));
}

#[test]
fn restore_brings_back_the_proposal_that_was_discarded() {
    let mut run = Driver::proven();
    let digest = run.digest();
    run.command(Command::Discard).end(EffectOutput::Archived);
    assert_eq!((run.run.state(), run.run.is_archived()), (RunState::Cancelled, true));
    assert_eq!(run.refused(Command::Approve { digest: digest.clone(), force: true }), "no_proposal");
    run.command(Command::Restore).end(EffectOutput::Restored { worktree: "/tree".into() });
    assert_eq!((run.asks(), run.digest()), (Topic::Proposal, digest));
}

#[test]
fn nothing_is_proposed_when_nothing_changed() {
    let mut run = Driver::prepared(RunKind::Task);
    assert_eq!(run.turned(Ok(block(CHANGE)), "base-tree").asks(), Topic::NoChange);
    assert!(run.run.proposal().is_none());
}
