//! Changes to the worktree that no agent makes: rewinds, drops, hand edits and a new base.

use darn_model::{
    Ask, Change, Checkpoint, Choice, Code, CommitId, Error, Intent, Phase, Reshape, Reshaped, Result, Run, RunState,
    Snapshot, Stage, Topic, TreeId, TurnKind, Undo,
};

use super::{inspect, review, turn};
use crate::{follow, outcome::Outcome, race, text::short_id, transition::Transition};

/// How a stage is done again.
pub(crate) enum Redo {
    /// On the files as they are.
    InPlace,
    /// From the files of this checkpoint.
    From(usize),
}

pub(crate) fn require_worktree(run: &Run) -> Result<()> {
    if run.round().is_some() {
        let hint = "Leave one of its items out, or discard the round.";
        return Err(Error::new(Code::InRound, "A round cannot be rewound.", hint));
    }
    if run.is_published() {
        return Err(Error::new(Code::Finished, "This run has been published.", "Start a new run."));
    }
    if run.worktree().is_none() {
        return Err(Error::new(
            Code::NoWorktree,
            "This run has no worktree.",
            "If you discarded it, restore it first.",
        ));
    }
    Ok(())
}

fn is_on_base(run: &Run, checkpoint: &Checkpoint) -> bool {
    run.target.as_ref().is_some_and(|target| checkpoint.base == target.base.commit)
}

pub fn can_rewind(run: &Run, number: usize) -> bool {
    let earlier = run.workspace.checkpoints.split_last().map_or(&[][..], |(_, earlier)| earlier);
    earlier.get(number).is_some_and(|to| is_on_base(run, to)) && require_worktree(run).is_ok()
}

pub(crate) fn rewind(next: &mut Transition, checkpoint: usize) -> Result<Outcome> {
    let run = &mut next.run;
    let last = run.workspace.checkpoints.len().saturating_sub(1);
    // The last checkpoint differs from the worktree while an agent is at work in it.
    if !can_rewind(run, checkpoint) && checkpoint != last {
        let message = format!("Run {} has no checkpoint {checkpoint} on its present base.", run.id);
        return Err(Error::new(Code::NoCheckpoint, message, format!("List them with `darn rewind {}`.", run.id)));
    }
    // An ask that rests on a proof comes back by proving again, and a permission belongs to a process that ends here.
    let ask = run.publication.intent.suspended_ask().or(run.ask()).cloned();
    let ask = ask.filter(|ask| run.proof().is_none() && !matches!(ask.topic, Topic::Permission | Topic::Switched));
    // Only the last rewind can be undone.
    let ask = ask
        .map(|ask| if ask.topic == Topic::Rewound { Ask::new(ask.topic, ask.text, &[Choice::Continue]) } else { ask });
    let turn = run.turn().filter(|_| ask.is_some()).cloned();
    run.workspace.undo = Some(Undo { checkpoint: last, stage: run.stage, ask, turn, by_hand: run.workspace.by_hand });
    Ok(next.reshape(next.run.stage, Reshape::Rewind { checkpoint, redo: None }))
}

pub(crate) fn undo_rewind(next: &mut Transition) -> Outcome {
    let Some(undo) = &next.run.workspace.undo else { return Outcome::Ready };
    next.reshape(next.run.stage, Reshape::Rewind { checkpoint: undo.checkpoint, redo: Some(Stage::Prove) })
}

/// The last checkpoint that holds none of the work of `stage`.
pub(crate) fn before_stage(run: &Run, stage: Stage) -> Option<Redo> {
    run.workspace.checkpoints.iter().rposition(|point| point.stage < stage && is_on_base(run, point)).map(Redo::From)
}

pub(crate) fn cannot_redo(run: &Run, stage: Stage) -> Error {
    let hint = "Name a stage that it has reached: analyse, reproduce, fix, prove or review.";
    Error::new(Code::CannotRetry, format!("Run {} cannot do its `{stage}` stage again.", run.id), hint)
}

pub(crate) fn redo(next: &mut Transition, stage: Stage, how: Redo) -> Outcome {
    next.run.conversation.repairs = 0;
    next.run.workspace.undo = None;
    match how {
        Redo::From(checkpoint) => next.reshape(next.run.stage, Reshape::Rewind { checkpoint, redo: Some(stage) }),
        Redo::InPlace if stage == Stage::Review => {
            next.run.progress.review = None;
            next.run.request.no_review = false;
            Outcome::CHANGED
        }
        Redo::InPlace => Outcome::NeedsProof { fresh: true },
    }
}

fn stale_tree() -> Error {
    Error::new(Code::StaleTree, "That is not the tree of a proposal that waits for you.", "Read the diff again.")
}

/// The tree of the proposal that waits for the user.
pub(crate) fn droppable_tree(run: &Run) -> Result<TreeId> {
    let proposal = run.proposal().filter(|_| run.state() == RunState::NeedsYou);
    proposal.and_then(|proposal| proposal.tip()).map(|commit| commit.tree).ok_or_else(stale_tree)
}

pub(crate) fn drop_change(next: &mut Transition, tree: &TreeId, path: String, hunk: Option<u32>) -> Result<Outcome> {
    if droppable_tree(&next.run)? != *tree {
        return Err(stale_tree());
    }
    Ok(next.reshape(next.run.stage, Reshape::Drop { path, hunk }))
}

pub(crate) fn ended(next: &mut Transition, how: Reshape, done: Reshaped) -> Outcome {
    let stage = next.worked_stage();
    if next.run.tree().is_some_and(|last| *last != done.before.tree) {
        let stage = stage.max(next.run.stage).min(Stage::Fix);
        next.checkpoint(done.before.clone(), "Edits since the last checkpoint", stage);
    }
    next.run.conversation.turn = None;
    next.drop_comment();
    next.void_results();
    match how {
        Reshape::Rewind { checkpoint, redo } => rewound(next, checkpoint, redo, done.after),
        Reshape::Drop { path, hunk } => {
            review::reopen(next, &path);
            let label = format!("Without {}`{path}`", if hunk.is_some() { "a hunk of " } else { "" });
            if hunk.is_none() && next.run.race.is_some() {
                next.run.progress.dropped.push((path, done.before.tree));
            }
            changed_by_user(next, done.after, label, stage)
        }
        Reshape::SwitchBack => changed_by_user(next, done.after, "Back on the run's branch".to_owned(), stage),
        Reshape::Adopt { .. } => {
            next.checkpoint(done.after, "As the hooks left it", stage);
            Outcome::CHANGED
        }
        Reshape::Filter { tree } => {
            if let Some(round) = &mut next.run.follow.round {
                round.filtered.push(Change { before: done.before.tree, after: tree });
            }
            next.checkpoint(done.after, "As git's filters left it", stage);
            Outcome::CHANGED
        }
        Reshape::UpdateBase => rebased(next, done, stage),
        Reshape::Pick { pick, by_user } => race::finish::picked(next, pick, by_user, done),
        Reshape::Merge => follow::work::merged(next, done),
        Reshape::Carry { .. } => follow::work::carried(next, done),
        Reshape::Apply { item, edit } => follow::work::applied(next, item, &edit, done.after),
        Reshape::Toggle { item, .. } => follow::work::toggled(next, item, done.after),
        Reshape::Reset { .. } => {
            next.checkpoint(done.after, "Without the discarded round", Stage::Fix);
            follow::commands::discarded(next)
        }
    }
}

fn changed_by_user(next: &mut Transition, snapshot: Snapshot, label: String, stage: Stage) -> Outcome {
    next.note(format!("{label}."));
    next.checkpoint(snapshot, label, stage);
    next.run.workspace.by_hand = true;
    Outcome::Ready
}

fn rebased(next: &mut Transition, done: Reshaped, stage: Stage) -> Outcome {
    next.run.target = done.target.or(next.run.target.take());
    let base = next.run.target.as_ref().map_or("", |target| short_id(&target.base.commit));
    let label = format!("On the new base `{base}`");
    next.note(format!("{label}."));
    next.checkpoint(done.after, label, stage);
    next.run.workspace.by_hand = false;
    match done.conflicts.as_slice() {
        [] => Outcome::CHANGED,
        files => turn::begin(next, TurnKind::Repair, Some(inspect::conflict_note(files))),
    }
}

fn rewound(next: &mut Transition, number: usize, redo: Option<Stage>, snapshot: Snapshot) -> Outcome {
    let run = &mut next.run;
    let Some(to) = run.workspace.checkpoints.get(number).cloned() else { return Outcome::Ready };
    // The worktree's unsaved edits may have become a checkpoint just now, and an undo must bring them back too.
    if let Some(undo) = run.workspace.undo.as_mut().filter(|_| redo.is_none()) {
        undo.checkpoint = run.workspace.checkpoints.len() - 1;
    }
    race::finish::switch_edits(run, to.progress.pick);
    run.progress = to.progress;
    if let Some(review) = &mut run.progress.review {
        review.repairing.clear();
    }
    if redo == Some(Stage::Review) {
        run.progress.review = None;
    }
    // The agent's conversation remembers files that are gone.
    run.conversation.session = None;
    run.conversation.repairs = 0;
    run.workspace.by_hand = false;
    run.publication.intent = if run.progress.test_only { Intent::TestOnly } else { Intent::Change };
    run.publication.awaits_reply = None;
    run.stage = to.stage;
    let text = format!("The run is back at checkpoint {number}: {}.", to.label);
    next.note(&text);
    next.checkpoint(snapshot, format!("Back to checkpoint {number}"), to.stage);
    if redo.is_none() {
        return next.ask(Topic::Rewound, text, &[Choice::Continue, Choice::Undo]);
    }
    let Some(Undo { stage, ask, turn, by_hand, .. }) = next.run.workspace.undo.take() else { return Outcome::Ready };
    next.run.workspace.by_hand = by_hand;
    let Some(ask) = ask else { return Outcome::Ready };
    next.run.stage = stage;
    next.run.conversation.turn = turn;
    next.put(ask)
}

/// Somebody edited the files of a run that waits.
pub(crate) fn edited(next: &mut Transition, after: &CommitId, snapshot: Snapshot) -> Outcome {
    let run = &next.run;
    if !run.snapshot().is_some_and(|last| last.commit == *after && last.tree != snapshot.tree) {
        return Outcome::Waiting;
    }
    if follow::is_at_rest(run) {
        return follow::round::start(next, None);
    }
    let Phase::Asking { ask, .. } = &run.phase else { return Outcome::Waiting };
    let is_past_turns = run.round().is_some() && run.turn().is_none();
    let needs_proof = run.proof().is_some() || is_past_turns || ask.topic == Topic::NoChange;
    next.checkpoint(snapshot, "Your edits", next.worked_stage());
    next.note("Your edits to the worktree are a new checkpoint.");
    next.run.workspace.by_hand = true;
    follow::work::edited(next);
    if needs_proof { Outcome::CHANGED } else { Outcome::Waiting }
}

pub(crate) fn switched(next: &mut Transition, error: &Error) -> Outcome {
    next.run.publication.proposal = None;
    let text =
        format!("{} Nothing is published or removed until it is back. Its files stay as they are.", error.message);
    next.ask(Topic::Switched, text, &[Choice::SwitchBack])
}
