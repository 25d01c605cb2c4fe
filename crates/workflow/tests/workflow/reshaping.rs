//! Rewinds, stages done again, hand edits, drops and a base that moves.

use darn_model::{
    Command, Effect, EffectOutput, Event, HunkMark, RedFinding, RunKind, Stage, Topic, TurnKind, Verdict,
};

use crate::driver::*;

#[test]
fn a_rewind_forgets_what_came_later_and_goes_on_from_there() {
    let mut run = Driver::proven();
    assert_eq!(run.refused(Command::Rewind(4)), "no_checkpoint");
    assert_eq!(run.command(Command::Rewind(1)).refused(Command::Discard), "busy");
    assert_eq!(run.reshaped().asks(), Topic::Rewound);
    assert_eq!(run.tree(), run.run.workspace.checkpoints[1].snapshot.tree);
    let known = &run.run.progress;
    assert!(known.analysis.is_some() && known.claim.is_none() && known.change.is_none() && known.review.is_none());
    assert!(run.run.proposal().is_none() && run.run.proof().is_none() && run.run.conversation.session.is_none());
    assert_eq!(run.answer("continue").turn().kind, TurnKind::Reproduce);
}

#[test]
fn undoing_a_rewind_proves_the_same_proposal_again() {
    let mut run = Driver::proven();
    let digest = run.digest();
    run.command(Command::Rewind(0)).reshaped().answer("undo").reshaped().verdict(Verdict::Proven).inspected(clean());
    assert_eq!(run.digest(), digest);
}

#[test]
fn a_rewind_in_the_middle_of_a_turn_keeps_the_agents_files_for_the_undo() {
    let mut run = Driver::prepared(RunKind::Task);
    assert_eq!(run.command(Command::Rewind(0)).reshaped_from("half-done", &[]).tree(), "base-tree");
    assert_eq!(run.answer("undo").reshaped().tree(), "half-done");
    assert_eq!(run.turn().kind, TurnKind::Fix);
}

#[test]
fn a_turn_is_done_again_from_the_files_that_it_began_with() {
    for (stage, kind, from) in [
        (Stage::Analyse, TurnKind::Analyse, 0),
        (Stage::Reproduce, TurnKind::Reproduce, 1),
        (Stage::Fix, TurnKind::Fix, 2),
    ] {
        let mut run = Driver::proven();
        run.command(Command::Redo(stage)).reshaped();
        if stage == Stage::Fix {
            run.red(RedFinding::Fails);
        }
        assert_eq!((run.turn().kind, run.tree()), (kind, run.run.workspace.checkpoints[from].snapshot.tree.clone()));
        assert!(run.run.proposal().is_none() && !run.turn().prompt.contains("The change so far"));
    }
}

#[test]
fn the_proof_and_the_review_are_done_again_on_the_same_files() {
    let mut run = Driver::proven_with(|request, _| request.no_review = true);
    let tree = run.tree();
    assert_eq!(run.command(Command::Redo(Stage::Prove)).effect(), &Effect::Prove { tree: tree.clone(), fresh: true });
    run.pass(Verdict::Proven).command(Command::Redo(Stage::Review));
    assert_eq!(run.effect(), &Effect::Prove { tree, fresh: false });
    assert_eq!(run.verdict(Verdict::Proven).inspected(clean()).turn().kind, TurnKind::Review);
}

#[test]
fn only_a_stage_that_was_reached_can_be_done_again() {
    for stage in [Stage::Check, Stage::Prepare, Stage::Fix, Stage::Prove, Stage::Review, Stage::Publish] {
        assert_eq!(Driver::analysing().refused(Command::Redo(stage)), "cannot_retry", "{stage:?}");
    }
    assert_eq!(Driver::prepared(RunKind::Task).refused(Command::Redo(Stage::Analyse)), "cannot_retry");
    let mut run = Driver::with(RunKind::Fix, |_, _| {});
    assert_eq!(run.fail("setup_failed").command(Command::Redo(Stage::Prepare)).effect(), &Effect::Prepare);
    assert_eq!(Driver::proven().approve().end(landed(None)).refused(Command::Redo(Stage::Fix)), "finished");
}

#[test]
fn a_hand_edit_voids_the_proposal_and_its_failure_goes_to_the_user() {
    let mut run = Driver::proven();
    let approval = run.approval(true);
    assert_eq!(run.edit_by_hand("mine").proves(), "mine");
    assert_eq!(run.refused(approval), "no_proposal");
    assert_eq!(run.pass(Verdict::Failed).asks(), Topic::ProofFails);
    assert!(run.reply("Mend it.").turn().prompt.contains("Keep their edits."));
}

#[test]
fn an_edit_is_no_news_if_it_is_stale_empty_or_the_agents_own() {
    let (waiting, working) = (Driver::proven(), Driver::analysing());
    let last = |run: &Driver| run.run.snapshot().unwrap().commit.clone();
    for (run, after, tree) in [
        (&waiting, "older".into(), "mine"),
        (&waiting, last(&waiting), &waiting.tree()),
        (&working, last(&working), "mine"),
    ] {
        assert_eq!(darn_workflow::step(&run.run, Event::Edited { after, snapshot: snapshot(tree) }, 999), Ok(None));
    }
    let mut asking = Driver::analysing();
    assert_eq!(asking.report(QUESTION).edit_by_hand("mine").asks(), Topic::Question);
    assert_eq!(asking.tree(), "mine");
}

#[test]
fn a_drop_names_the_tree_that_was_seen_and_is_proved_again() {
    let mut run = Driver::proven();
    let before = run.tree();
    assert_eq!(run.refused(Command::Drop { tree: "older".into(), path: "a.py".into(), hunk: Some(0) }), "stale_tree");
    run.drop_file("b.py").reshaped().pass(Verdict::Proven);
    assert!(run.commit().tree == run.tree() && run.tree() != before);
    assert_eq!(run.edit_by_hand("base-tree").asks(), Topic::NoChange);
}

#[test]
fn a_base_that_moved_is_offered_and_proved_again() {
    let mut run = Driver::proven();
    let digest = run.digest();
    assert!(run.happen(Event::BaseAt("base-commit".into())).options().is_empty());
    assert_eq!(run.happen(Event::BaseAt("newer".into())).options(), ["update_base"]);
    assert_eq!(run.digest(), digest);
    run.answer("update_base").reshaped().pass(Verdict::Proven);
    let parent = &run.commit().parent;
    assert!(*parent != "base-commit" && *parent == run.run.target.as_ref().unwrap().base.commit);
    assert_eq!(run.refused(Command::Rewind(2)), "no_checkpoint");
}

#[test]
fn a_conflict_goes_to_the_agent_and_its_markers_to_the_user() {
    let mut run = Driver::proven();
    let tree = run.tree();
    run.happen(Event::BaseAt("newer".into())).answer("update_base").reshaped_from(&tree, &["c.py"]);
    assert!(run.turn().kind == TurnKind::Repair && run.turn().continuation.contains("c.py"));
    let mut marked = clean();
    marked.conflicts.push("c.py".into());
    assert_eq!(run.report(CHANGE).verdict(Verdict::Proven).inspected(marked).asks(), Topic::Conflict);
    assert!(run.answer("try_again").turn().continuation.contains("leave no marker"));
}

#[test]
fn a_worktree_on_another_branch_publishes_nothing_until_it_is_back() {
    let mut run = Driver::proven();
    let approval = run.approval(true);
    assert_eq!(run.approve().fail("switched").asks(), Topic::Switched);
    assert_eq!(run.refused(approval), "no_proposal");
    assert_eq!(run.answer("switch_back").reshaped_from("theirs", &[]).proves(), "theirs");
}

#[test]
fn a_corrected_command_or_split_is_proved_again() {
    let mut run = Driver::proven();
    assert_eq!(run.command(Command::SetCommands(test_command("pytest"))).asks(), Topic::Proposal);
    assert_eq!(run.command(Command::SetCommands(test_command("tox"))).proves(), run.tree());
    let split = Command::Split { path: "b.py".into(), test: true };
    assert_eq!(run.refused(split.clone()), "no_proof");
    assert_eq!(run.pass(Verdict::Proven).command(split).proves(), run.tree());
}

#[test]
fn checking_the_hunks_leaves_the_proposal_as_it_was() {
    let mut run = Driver::proven();
    let (digest, marks) = (run.digest(), vec![HunkMark { path: "a.py".into(), hunk: 0, needed: false }]);
    run.command(Command::CheckHunks).end(EffectOutput::HunksChecked(marks.clone()));
    assert_eq!((run.digest(), &run.run.evidence.hunks), (digest, &marks));
    assert_eq!(run.edit_by_hand("mine").pass(Verdict::Unproven).run.evidence.hunks, []);
    assert_eq!(run.refused(Command::CheckHunks), "no_proof");
}
