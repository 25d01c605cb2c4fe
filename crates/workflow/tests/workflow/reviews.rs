//! The review's policy, the review before an approval, and review and verify runs.

use darn_model::{
    Action, Command, Effect, EffectOutput, FindingOutcome, RunKind, RunState, Spec, Stage, Subject, TestClaim, Topic,
    TurnKind, Verdict,
};
use darn_workflow::{
    Wording, receipt,
    review_policy::Ruling::{self, Drop, Repair, Report},
    review_report,
};

use crate::driver::*;

/// What a whole review run makes of one finding.
fn ruling(audit: bool, report: &str) -> Ruling {
    let mut run = Driver::working(RunKind::Review, |_, target| target.review.as_mut().unwrap().audit = audit);
    match (run.report(report).review().findings.len(), run.run.state()) {
        (0, RunState::Done) => Drop,
        (1, RunState::Done) => Report,
        (1, _) if run.turn().kind == TurnKind::Repair => Repair,
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_thresholds_hold_at_their_edges() {
    let diff = [(0, Drop), (49, Drop), (50, Report), (69, Report), (70, Repair), (100, Repair)];
    let audit = [(0, Drop), (39, Drop), (40, Report), (79, Report), (80, Repair), (100, Repair)];
    for (is_audit, edges) in [(false, diff), (true, audit)] {
        for (score, expected) in edges {
            assert_eq!(ruling(is_audit, &findings(&[("a.py", 15, score, "clear")])), expected, "{is_audit} {score}");
        }
    }
    assert_eq!(ruling(false, &findings(&[("a.py", 15, 69, "clear")]).replace("69", "69.9")), Report);
}

#[test]
fn a_sure_finding_is_judged_by_its_place_and_its_remedy() {
    for (file, line, fix, in_diff, in_audit) in [
        ("a.py", 15, "ambiguous", Report, Report),
        ("a.py", 15, "architectural", Report, Report),
        ("a.py", 15, "unheard of", Report, Report),
        ("test_a.py", 15, "clear", Report, Report),
        ("./a.py", 10, "clear", Repair, Repair),
        ("a.py", 20, "clear", Repair, Repair),
        ("a.py", 9, "clear", Drop, Repair),
        ("a.py", 21, "clear", Drop, Repair),
        ("a.py", 30, "clear", Drop, Repair),
        ("a.py", 31, "clear", Drop, Drop),
        ("a.py", 0, "clear", Drop, Drop),
        ("missing.py", 15, "clear", Drop, Drop),
    ] {
        let report = findings(&[(file, line, 100, fix)]);
        assert_eq!((ruling(false, &report), ruling(true, &report)), (in_diff, in_audit), "{report}");
    }
}

#[test]
fn the_reviewer_gets_none_of_the_authors_reasoning_or_conversation() {
    let mut run = Driver::reviewing();
    let prompt = &run.turn().prompt;
    assert!(
        prompt.contains("git diff base-commit") && !prompt.contains("The sum skips") && !prompt.contains("The loop")
    );
    run.report(QUESTION).answer("Up");
    assert!(run.turn().continuation.contains("The answer: Up"));
    assert_eq!(run.report(NO_FINDINGS).asks(), Topic::Proposal);
    assert_eq!(run.run.conversation.session.as_deref(), Some("fix-session"));
}

#[test]
fn a_repair_is_proved_again_is_not_reviewed_again_and_can_be_undone() {
    let mut run = Driver::reviewing();
    let reviewed = run.tree();
    run.report(&findings(&[("a.py", 11, 60, "clear"), ("a.py", 12, 90, "clear")]));
    let told = &run.turn().continuation;
    assert!(told.contains("Fault at 12") && !told.contains("Fault at 11"));
    assert_eq!(run.report(CHANGE).verdict(Verdict::Proven).inspected(clean()).asks(), Topic::Proposal);
    let outcomes =
        |run: &Driver| run.review().findings.iter().map(|found| (found.line, found.outcome)).collect::<Vec<_>>();
    assert_eq!(outcomes(&run), [(12, FindingOutcome::Fixed), (11, FindingOutcome::Reported)]);
    run.command(Command::Rewind(3)).reshaped().answer("continue").verdict(Verdict::Proven).inspected(clean());
    assert_eq!((&run.commit().tree, outcomes(&run)[0]), (&reviewed, (12, FindingOutcome::Reported)));
}

#[test]
fn changes_that_the_user_asks_for_are_reviewed_again() {
    let mut run = Driver::reviewing();
    assert_eq!(run.reply("Rename it.").report(NO_FINDINGS).turn().kind, TurnKind::Repair);
    assert_eq!(run.report(CHANGE).verdict(Verdict::Proven).inspected(clean()).turn().kind, TurnKind::Review);
}

#[test]
fn a_reviewer_that_keeps_crashing_can_be_skipped_unless_it_is_the_whole_run() {
    let mut run = Driver::reviewing();
    assert_eq!(run.break_off("agent_crashed").break_off("agent_crashed").answer("skip_review").asks(), Topic::Proposal);
    assert_eq!(review_report::markdown(&run.run), None);
    let mut run = Driver::prepared(RunKind::Review);
    assert_eq!(run.break_off("agent_crashed").break_off("agent_crashed").options(), ["try_again", "discard"]);
}

#[test]
fn a_review_of_nothing_ends_and_an_audit_of_over_fifty_files_asks() {
    let checked = |audit, files, confirmed| {
        Driver::with(RunKind::Review, |request, target| {
            let scope = target.review.as_mut().unwrap();
            (scope.audit, scope.files) = (audit, vec!["a.py".into(); files]);
            request.spec = Spec::Review { subject: Subject::Branch, report_only: false, confirmed };
        })
    };
    assert_eq!(checked(false, 0, false).blocker(), "Nothing to review");
    for mut run in [checked(true, 50, false), checked(true, 51, true), checked(false, 51, false)] {
        assert_eq!(run.end(worktree()).turn().kind, TurnKind::Review);
    }
    assert_eq!(checked(true, 51, false).asks(), Topic::ManyFiles);
    assert_eq!(checked(true, 51, false).answer("continue").effect(), &Effect::Prepare);
}

#[test]
fn a_reported_finding_can_be_dismissed_or_repaired_onto_a_local_branch() {
    let mut run = Driver::working(RunKind::Review, |request, _| request.spec = review_of(Subject::Branch, true));
    run.report(&findings(&[("a.py", 15, 90, "clear")]));
    assert_eq!(run.blocker(), "Look before you merge: 1 important finding");
    assert_eq!(run.refused(Command::RepairFindings(vec![1, 2])), "no_finding");
    run.command(Command::DismissFinding { id: 1, dismissed: true });
    assert_eq!(review_report::assess(&run.run, run.review()).0, darn_model::Risk::Low);
    run.command(Command::RepairFindings(vec![1])).report(CHANGE).pass(Verdict::Unproven);
    assert!(matches!(run.actions(), [Action::LocalBranch { commit, .. }] if commit.parent == "head-commit"));
    let report = review_report::markdown(&run.run).unwrap();
    assert!(report.contains("(`a.py:15`; finding 1, score 90, fixed)") && report.ends_with("modified\n\n- `a.py`\n"));
}

#[test]
fn a_review_is_done_again_on_the_code_as_it_came() {
    let mut run = Driver::prepared(RunKind::Review);
    run.report(&findings(&[("a.py", 15, 90, "clear")])).report(CHANGE).pass(Verdict::Unproven);
    assert_eq!(run.command(Command::Redo(Stage::Review)).reshaped().turn().kind, TurnKind::Review);
    assert_eq!(run.tree(), "head-tree");
}

#[test]
fn a_verification_needs_no_agent_and_ends_with_any_verdict() {
    let mut run = Driver::with(RunKind::Verify, |_, _| {});
    assert_eq!(run.proves(), "head-tree");
    assert_eq!(run.verdict(Verdict::Failed).blocker(), "The verdict is failed");
    assert_eq!(
        [Command::Reply("Mend it.".into()), handoff()].map(|command| run.refused(command)),
        ["not_listening", "finished"]
    );
    assert_eq!(
        run.command(Command::Redo(Stage::Prove)).effect(),
        &Effect::Prove { tree: "head-tree".into(), fresh: true }
    );
    assert_eq!(
        run.verdict(Verdict::Proven).command(Command::CheckHunks).end(EffectOutput::HunksChecked(vec![])).run.state(),
        RunState::Done
    );
    assert!(
        Driver::with(RunKind::Verify, |_, target| target.start = None)
            .run
            .error()
            .unwrap()
            .is(darn_model::Code::NoChanges)
    );
}

#[test]
fn a_verification_runs_the_users_command_or_the_receipts_or_the_suite() {
    let named = TestClaim { command: "from receipt".into(), tests: vec!["t".into()], flaky: false };
    for (command, receipt, expected) in
        [(Some("mine"), Some(named.clone()), "mine"), (None, Some(named), "from receipt"), (None, None, "pytest")]
    {
        let mut request = request(RunKind::Verify);
        request.spec =
            Spec::Verify { subject: Subject::Branch, command: command.map(Into::into), allow_changed_tests: false };
        let mut run = Driver::new(request);
        run.end(EffectOutput::Checked(Box::new(darn_model::Checked {
            target: target(RunKind::Verify),
            warnings: vec![],
            receipt,
            own_pull: None,
        })));
        assert_eq!(run.run.progress.claim.unwrap().command, expected);
    }
    let body = Wording::proposed(&Driver::proven().run).unwrap().body();
    assert_eq!(receipt::claim(&body).unwrap().command, "pytest");
}
