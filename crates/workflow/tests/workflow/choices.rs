//! What a run asks before it spends, and when the bug does not show.

use darn_model::{
    Action, BranchChoice, Command, Effect, EffectOutput, Event, Published, PullRequest, PullState, RedFinding, RunKind,
    RunState, Spec, Target, TaskIssue, Topic, TurnKind, Verdict,
};

use crate::driver::*;

#[test]
fn each_concern_is_a_choice_before_any_work() {
    type Adjust = fn(&mut Target);
    let cases: [(Adjust, &str); 6] = [
        (|target| forge(target).info.archived = true, "is archived"),
        (|target| issue(target).issue.locked = true, "is locked"),
        (|target| issue(target).issue.assignees = vec!["maintainer".into()], "assigned to maintainer"),
        (|target| issue(target).issue.labels = vec!["needs design".into()], "labelled `needs design`"),
        (|target| target.other_runs = vec!["a1b2".into()], "Run `a1b2`"),
        (|target| issue(target).open_pulls = vec![PullRequest { author: None, ..pull(PullState::Open) }], "#13"),
    ];
    for (adjust, words) in cases {
        let mut run = Driver::with(RunKind::Fix, |_, target| adjust(target));
        assert!(run.asks() == Topic::Concerns && run.run.ask().unwrap().text.contains(words), "{words}");
        assert_eq!(run.options(), ["continue", "discard"]);
        assert_eq!(run.answer("continue").effect(), &Effect::Prepare);
    }
    let own = Driver::with(RunKind::Fix, |_, target| issue(target).issue.assignees = vec!["contributor".into()]);
    assert_eq!(own.effect(), &Effect::Prepare);
}

#[test]
fn a_branch_that_exists_is_checked_again_with_the_users_choice() {
    for (option, choice) in
        [("new_name", BranchChoice::NewName), ("reuse", BranchChoice::Reuse), ("recreate", BranchChoice::Recreate)]
    {
        let mut run = Driver::with(RunKind::Fix, |_, target| {
            (issue(target).issue.locked, target.branch_tip) = (true, Some("old-tip".into()));
        });
        assert_eq!(run.answer("continue").asks(), Topic::BranchExists);
        assert_eq!(run.answer(option).effect(), &Effect::Check);
        assert_eq!(run.run.choices.branch, Some(choice));
        let target = run.run.target.clone().unwrap();
        assert_eq!(run.checked(target).effect(), &Effect::Prepare);
    }
}

#[test]
fn the_kind_of_issue_decides_what_follows_the_analysis() {
    let after = |kind: &str| {
        let mut run = Driver::analysing();
        run.report(&ANALYSIS.replace("bug", kind));
        run
    };
    assert_eq!(["question", "needs_design"].map(|kind| after(kind).asks()), [Topic::Doubt; 2]);
    assert_eq!(["docs", "chore"].map(|kind| after(kind).turn().kind), [TurnKind::Fix; 2]);
    assert_eq!(after("question").answer("continue").turn().kind, TurnKind::Reproduce);
    let mut run = Driver::working(RunKind::Fix, |request, _| {
        request.spec = Spec::Fix { issue: Some(ISSUE), afresh: false, no_test_first: true }
    });
    assert_eq!(run.report(ANALYSIS).turn().kind, TurnKind::Fix);
}

#[test]
fn an_agent_cannot_wave_away_the_tests_of_a_project_that_has_them() {
    const NONE: &str = r#"{"no_test_framework": "None here."}"#;
    assert!(Driver::analysing().report(ANALYSIS).report(NONE).turn().continuation.contains("does have tests"));
    let mut run = Driver::working(RunKind::Fix, |_, target| target.rules.commands.test = None);
    assert_eq!(run.report(ANALYSIS).report(NONE).turn().kind, TurnKind::Fix);
}

#[test]
fn a_test_that_does_not_run_goes_back_twice() {
    let mut run = Driver::analysing();
    run.report(ANALYSIS);
    for _ in 0..2 {
        assert_eq!(run.report(CLAIM).red(RedFinding::DidNotRun).turn().kind, TurnKind::Reproduce);
    }
    assert_eq!(
        run.report(CLAIM).red(RedFinding::DidNotRun).options(),
        ["try_again", "fix_anyway", "ask_reporter", "discard"]
    );
    assert_eq!(run.answer("try_again").turn().kind, TurnKind::Reproduce);
}

#[test]
fn closing_is_offered_only_with_a_passing_test_and_an_earlier_fix() {
    assert_eq!(Driver::not_reproduced().refused(Command::Answer("close_as_fixed".into())), "bad_option");
    let mut run = Driver::working(RunKind::Fix, |_, target| {
        issue(target).earlier_fixes = vec![("abc1234def".into(), "Mend the sum".into())];
    });
    run.report(ANALYSIS).report(r#"{"cannot_reproduce": "It works."}"#);
    assert_eq!(run.refused(Command::Answer("close_as_fixed".into())), "bad_option");
    run.answer("try_again").report(CLAIM).red(RedFinding::Passes).answer("close_as_fixed");
    let [Action::IssueComment { body, .. }, Action::CloseIssue { issue: ISSUE, .. }] = run.actions() else { panic!() };
    assert!(body.contains("fixed by abc1234def"), "{body}");
    assert_eq!(run.approve().end(commented(5)).blocker(), "Closed as already fixed");
}

#[test]
fn the_reporter_is_asked_and_only_an_answer_that_counts_resumes_the_run() {
    for (author, role) in [("reporter", "none"), ("maintainer", "member")] {
        let mut run = Driver::not_reproduced();
        run.answer("ask_reporter").command(new_body("Which version?"));
        let [Action::IssueComment { issue: ISSUE, body, .. }] = run.actions() else { panic!() };
        assert!(body.starts_with("Which version?\n\n<!-- darn:question:"), "{body}");
        run.approve().end(commented(5));
        run.happen(Event::Comments(vec![comment(4, Some(author), role), comment(6, Some("passer-by"), "none")]));
        assert_eq!((run.run.state(), run.blocker()), (RunState::InReview, "Waiting for the reporter".into()));
        assert!(
            run.happen(Event::Comments(vec![comment(7, Some(author), role)]))
                .turn()
                .continuation
                .contains("Comment 7.")
        );
        run.report(CLAIM).red(RedFinding::Fails).report(CHANGE).pass(Verdict::Proven);
        assert!(run.pull().body.starts_with("Closes #12"));
    }
}

#[test]
fn the_user_can_come_back_from_a_proposed_comment_or_stop_waiting() {
    let mut run = Driver::not_reproduced();
    let ask = run.run.ask().cloned();
    run.answer("ask_reporter").answer("back");
    assert_eq!((&run.run.ask(), &run.run.publication.proposal), (&ask.as_ref(), &None));
    assert_eq!(
        run.answer("ask_reporter").approve().end(commented(5)).reply("Try zero.").turn().kind,
        TurnKind::Reproduce
    );
    assert_eq!(run.run.publication.awaits_reply, None);
}

#[test]
fn a_test_only_pull_request_is_always_a_draft_and_closes_nothing() {
    let mut run = Driver::working(RunKind::Fix, |request, _| request.ready = true);
    run.report(ANALYSIS).report(CLAIM).red(RedFinding::Passes).answer("test_only");
    assert_eq!(run.verdict(Verdict::Unproven).inspected(clean()).asks(), Topic::Proposal);
    assert!(run.pull().draft && run.pull().title.starts_with("test: ") && run.pull().body.starts_with("Refs #12"));
    assert!(!run.commit().message.contains("Closes") && !run.pull().body.contains("Closes"));
}

#[test]
fn a_task_is_filed_only_once_approved_and_then_closes_its_issue() {
    let mut run = Driver::with(RunKind::Task, |request, _| request.spec = Spec::Task(TaskIssue::Wanted));
    assert!(matches!(run.actions(), [Action::OpenIssue { title, .. }] if title == "Add a flag"));
    assert_eq!(run.refused(Command::Reply("Hurry.".into())), "not_listening");
    run.approve().end(EffectOutput::Published(Published { issue: Some(ISSUE), ..Published::default() }));
    run.checked(target(RunKind::Fix)).end(worktree()).report(CHANGE).pass(Verdict::Unproven);
    assert!(run.pull().body.starts_with("Closes #12"));
}
