//! Where two rules meet.

use darn_model::{
    Action, Command, Effect, EffectOutput, Event, FindingOutcome, Inspection, Published, RedFinding, Reshaped, RunKind,
    RunState, Spec, Stage, Subject, TaskIssue, Topic, TurnKind, Verdict,
};

use crate::driver::*;

#[test]
fn a_test_only_draft_never_closes_the_issue() {
    let mut run = Driver::not_reproduced();
    run.answer("test_only").pass(Verdict::Unproven).command(Command::Rewind(0)).reshaped().answer("undo").reshaped();
    assert!(run.pass(Verdict::Unproven).commit().message.ends_with("Refs #12\n"), "{}", run.commit().message);
}

#[test]
fn leaving_a_proposed_comment_forgets_it() {
    let mut run = Driver::not_reproduced();
    run.answer("ask_reporter").command(new_body("Which version?")).command(Command::Redo(Stage::Analyse)).reshaped();
    assert!(run.fix().pass(Verdict::Proven).pull().body.starts_with("Closes #12"), "{}", run.pull().body);
    assert_eq!(run.reply("Rename it.").turn().kind, TurnKind::Repair);
}

#[test]
fn a_comment_never_takes_the_pull_requests_words() {
    let mut run = Driver::proven();
    run.command(new_body("This mends it.")).command(Command::Redo(Stage::Reproduce)).reshaped();
    run.report(CLAIM).red(RedFinding::Passes).answer("ask_reporter");
    let [Action::IssueComment { body, .. }] = run.actions() else { panic!() };
    assert!(body.starts_with("I could not reproduce this"), "{body}");
}

#[test]
fn a_report_only_review_never_repairs() {
    let mut run = Driver::working(RunKind::Review, |request, _| request.spec = review_of(Subject::Branch, true));
    run.reply("Mind the locks.").report(NO_FINDINGS);
    assert!(run.turn().kind == TurnKind::Review && run.turn().prompt.contains("Mind the locks."));
    assert_eq!(run.report(NO_FINDINGS).run.state(), RunState::Done);
}

#[test]
fn a_review_without_a_clone_proposes_nothing() {
    let mut run = Driver::working(RunKind::Review, |request, _| {
        (request.spec, request.project.path) = (review_of(Subject::Branch, true), None)
    });
    assert_eq!(run.report(QUESTION).edit_by_hand("mine").answer("Up").report(NO_FINDINGS).run.state(), RunState::Done);
}

#[test]
fn a_finding_is_fixed_only_by_its_own_repair() {
    let mut run = Driver::reviewing();
    run.report(&findings(&[("a.py", 11, 90, "clear"), ("a.py", 12, 60, "clear")])).report(CHANGE).pass(Verdict::Proven);
    let unchanged = run.tree();
    run.command(Command::RepairFindings(vec![2])).turned(Ok(block(CHANGE)), &unchanged);
    assert_eq!(run.review().findings[1].outcome, FindingOutcome::Reported);
}

#[test]
fn a_dropped_repair_leaves_its_finding_standing() {
    let mut run = Driver::prepared(RunKind::Review);
    run.report(&findings(&[("a.py", 11, 90, "clear")])).report(CHANGE).pass(Verdict::Unproven).drop_file("a.py");
    let done =
        Reshaped { before: snapshot(&run.tree()), after: snapshot("head-tree"), target: None, conflicts: vec![] };
    assert_eq!(run.end(EffectOutput::Reshaped(Box::new(done))).blocker(), "Look before you merge: 1 important finding");
}

#[test]
fn a_drop_that_fails_leaves_the_proposal_waiting() {
    let mut run = Driver::proven();
    let digest = run.digest();
    assert_eq!(run.drop_file("mistyped.py").fail("not_changed").asks(), Topic::Proposal);
    assert_eq!(run.digest(), digest);
}

#[test]
fn commands_corrected_during_the_review_are_proved() {
    let mut run = Driver::reviewing();
    run.command(Command::SetCommands(test_command("tox")));
    if matches!(run.effect(), Effect::Turn(_)) {
        run.report(NO_FINDINGS);
    }
    assert_eq!(run.proves(), run.tree());
}

#[test]
fn a_turn_that_dies_while_it_asks_is_announced() {
    for (code, title) in [("model_error", "A run failed"), ("budget", "The budget is spent")] {
        let mut run = Driver::analysing();
        assert_eq!(run.event(asks_to_run("1", "ls")).break_off(code).notices.last().unwrap().title, title);
    }
}

#[test]
fn a_handoff_publishes_nothing() {
    let mut run = Driver::proven();
    assert!(run.approve().fail("network").command(handoff()).run.pending().is_none());
}

#[test]
fn the_trailer_names_the_agent_that_wrote_the_change() {
    let mut run = Driver::proven_with(|_, target| target.rules.trailer = Some("Assisted-by".into()));
    assert_eq!(
        run.command(handoff()).command(new_body("Mine.")).commit().message.lines().last(),
        Some("Assisted-by: first")
    );
}

#[test]
fn no_report_can_add_a_trailer() {
    let mut run = Driver::analysing();
    run.report(r#"{"kind": "docs", "root_cause": "A typo.\nSigned-off-by: Maintainer <m@example.org>"}"#);
    run.report(r#"{"title": "T", "summary": "S\n co-authored-by: Agent <a@example.org>"}"#).pass(Verdict::Unproven);
    assert_eq!(run.commit().message, "docs: T (#12)\n\nA typo.\n\nS\n\nCloses #12\n");
}

#[test]
fn a_deleted_account_is_not_the_reporter() {
    let mut run = Driver::working(RunKind::Fix, |_, target| issue(target).issue.author = None);
    run.report(ANALYSIS).report(CLAIM).red(RedFinding::Passes).answer("ask_reporter").approve().end(commented(5));
    assert_eq!(run.happen(Event::Comments(vec![comment(6, None, "none")])).run.state(), RunState::InReview);
}

#[test]
fn step_confirms_a_flaky_test_too() {
    let mut run = Driver::working(RunKind::Fix, |request, _| request.step = true);
    run.report(ANALYSIS).answer("continue").report(r#"{"command": "pytest", "tests": ["t"], "flaky": true}"#);
    assert_eq!(run.red(darn_model::RedFinding::Fails).asks(), Topic::Test);
}

#[test]
fn the_agent_reads_the_issue_as_it_was_filed() {
    let mut run = Driver::with(RunKind::Task, |request, _| request.spec = Spec::Task(TaskIssue::Wanted));
    run.command(new_body("Add --dry-run.")).approve();
    let mut filed = target(RunKind::Fix);
    issue(&mut filed).issue.body = "Add --dry-run.".into();
    run.end(EffectOutput::Published(Published { issue: Some(ISSUE), ..Published::default() }))
        .checked(filed)
        .end(worktree());
    assert!(run.turn().prompt.contains("Add --dry-run."));
}

#[test]
fn the_commands_open_the_pull_request_that_was_proposed() {
    let mut run = Driver::proven_with(|request, target| (request.ready, target.base_name) = (true, "stable".into()));
    let (_, commands) = darn_workflow::handback(&run.approve().fail("network").run).unwrap();
    let (open, _) = commands.last().unwrap().split_once("--body").unwrap();
    assert!(open.contains("--base stable") && !open.contains("--draft"), "{open}");
}

#[test]
fn conflict_markers_are_refused_by_their_name() {
    let mut run = Driver::proving();
    run.verdict(Verdict::Proven).inspected(Inspection { conflicts: vec!["a.py".into()], ..clean() });
    assert_eq!(run.refused(run.approval(false)), "conflict");
}

#[test]
fn words_after_a_rewind_repair_nothing_in_a_report_only_review() {
    let mut run = Driver::working(RunKind::Review, |request, _| request.spec = review_of(Subject::Branch, true));
    run.report(NO_FINDINGS).command(Command::Rewind(0)).reshaped();
    assert_eq!(run.reply("Mind the locks.").turn().kind, TurnKind::Review);
}

#[test]
fn a_message_sent_during_a_drop_that_fails_reaches_the_agent() {
    let mut run = Driver::proven();
    run.drop_file("mistyped.py").reply("Rename it.").fail("not_changed");
    assert!(run.turn().continuation.contains("Rename it."));
}
