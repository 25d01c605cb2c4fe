//! Changes to the worktree that no agent makes: rewinds, drops, hand edits and a new base.

use darn_model::{
    Code, Error, Result,
    ask::Topic,
    checkpoint::Undo,
    effect::{Effect, Reshape},
    fact::Reshaped,
    item::Change,
    log::LogItem,
    proposal::Intent,
    run::{Run, RunKind, RunState, Snapshot, Stage, TurnKind},
};

use super::{inspect, prove, review, turn};
use crate::{
    follow, kinds,
    machine::Machine,
    options::{CONTINUE, SWITCH_BACK, UNDO},
    race,
    words::short_id,
};

pub(crate) fn begin(machine: &mut Machine, how: Reshape) {
    machine.work(machine.run.stage, Effect::Reshape { how });
}

pub(crate) fn require_worktree(run: &Run) -> Result<()> {
    match run.worktree {
        _ if run.round().is_some() => Err(Error::new(
            Code::InRound,
            "A round cannot be rewound.",
            "Leave one of its items out, or discard the round.",
        )),
        _ if run.is_published() => Err(Error::new(Code::Finished, "This run has been published.", "Start a new run.")),
        None => {
            Err(Error::new(Code::NoWorktree, "This run has no worktree.", "If you discarded it, restore it first."))
        }
        Some(_) => Ok(()),
    }
}

pub fn can_rewind(run: &Run, number: usize) -> bool {
    let on_base =
        run.checkpoints.get(number).zip(run.target.as_ref()).is_some_and(|(to, target)| to.base == target.base_commit);
    on_base && number + 1 < run.checkpoints.len() && require_worktree(run).is_ok()
}

pub(crate) fn rewind(machine: &mut Machine, checkpoint: usize) -> Result<()> {
    let run = &machine.run;
    require_worktree(run)?;
    // The last checkpoint differs from the worktree while an agent is at work in it.
    if !can_rewind(run, checkpoint) && checkpoint + 1 != run.checkpoints.len() {
        let message = format!("Run {} has no checkpoint {checkpoint} on its present base.", run.id);
        return Err(Error::new(Code::NoCheckpoint, message, format!("List them with `darn rewind {}`.", run.id)));
    }
    // An ask that rests on a proof comes back by proving again, and a permission belongs to a process that ends here.
    let ask = run
        .aside
        .clone()
        .or(run.ask.clone())
        .filter(|ask| run.proof.is_none() && !matches!(ask.topic, Topic::Permission | Topic::Switched));
    machine.run.undo =
        Some(Undo { stage: run.stage, turn: ask.as_ref().and(run.turn.clone()), ask, by_hand: run.by_hand });
    begin(machine, Reshape::Rewind { checkpoint, redo: None });
    Ok(())
}

pub(crate) fn undo_rewind(machine: &mut Machine) {
    let went_back = machine.run.checkpoints.iter().rposition(|checkpoint| checkpoint.label.starts_with(BACK_TO));
    begin(machine, Reshape::Rewind { checkpoint: went_back.unwrap_or(1).saturating_sub(1), redo: Some(Stage::Prove) });
}

/// Does `stage` again, from the files that it began with.
pub(crate) fn redo(machine: &mut Machine, stage: Stage) -> Result<()> {
    let run = &mut machine.run;
    let (kind, id) = (run.request.kind, run.id.clone());
    let refuse = || {
        let message = format!("Run {id} cannot do its `{}` stage again.", stage.name());
        Error::new(
            Code::CannotRetry,
            message,
            "Name a stage that it has reached: analyse, reproduce, fix, prove or review.",
        )
    };
    let proved = run.round().is_some() && run.inspection.is_some();
    if stage == Stage::Prove && (proved || kind == RunKind::Verify && run.target.is_some()) {
        prove::begin(machine, true);
        return Ok(());
    }
    require_worktree(run)?;
    let base = run.target.as_ref().map(|target| target.base_commit.as_str());
    let worked = run.spans.iter().map(|span| span.stage).chain(run.checkpoints.iter().map(|point| point.stage));
    let reached = kinds::of(run).stages.contains(&stage) && worked.into_iter().any(|worked| worked == stage);
    let before = |stage| run.checkpoints.iter().rposition(|point| point.stage < stage && Some(&*point.base) == base);
    let checkpoint = match stage {
        Stage::Review if kind == RunKind::Review => before(Stage::Analyse),
        Stage::Prove | Stage::Review if run.progress.change.is_some() => run.checkpoints.len().checked_sub(1),
        Stage::Analyse | Stage::Reproduce | Stage::Fix if reached && kind != RunKind::Review => before(stage),
        _ => None,
    }
    .ok_or_else(refuse)?;
    (run.repairs, run.undo) = (0, None);
    if checkpoint + 1 == run.checkpoints.len() && stage >= Stage::Prove && kind != RunKind::Review {
        if stage == Stage::Review {
            run.progress.review = None;
            run.request.no_review = false;
        }
        prove::begin(machine, stage == Stage::Prove);
    } else {
        begin(machine, Reshape::Rewind { checkpoint, redo: Some(stage) });
    }
    Ok(())
}

pub(crate) fn drop_change(machine: &mut Machine, tree: &str, path: String, hunk: Option<u32>) -> Result<()> {
    let run = &machine.run;
    let proposed = run.proposal.as_ref().and_then(|proposal| proposal.tip());
    if run.state != RunState::NeedsYou || proposed.is_none_or(|commit| commit.tree != tree) {
        return Err(Error::new(
            Code::StaleTree,
            "That is not the tree of a proposal that waits for you.",
            "Read the diff again.",
        ));
    }
    begin(machine, Reshape::Drop { path, hunk });
    Ok(())
}

const BACK_TO: &str = "Back to checkpoint";

pub(crate) fn ended(machine: &mut Machine, how: Reshape, done: Reshaped) {
    let stage = machine.worked_stage();
    if machine.run.snapshot().is_some_and(|last| last.tree != done.before.tree) {
        machine.checkpoint(
            done.before.clone(),
            "Edits since the last checkpoint",
            stage.max(machine.run.stage).min(Stage::Fix),
        );
    }
    machine.run.turn = None;
    machine.leave_aside();
    machine.void_results();
    if let Reshape::Drop { path, hunk } = &how {
        review::reopen(machine, path);
        if hunk.is_none() && machine.run.race.is_some() {
            machine.run.progress.dropped.push((path.clone(), done.before.tree.clone()));
        }
    }
    let label = match how {
        Reshape::Merge
        | Reshape::Apply { .. }
        | Reshape::Carry { .. }
        | Reshape::Toggle { .. }
        | Reshape::Reset { .. } => {
            return follow::work::reshaped(machine, how, done);
        }
        Reshape::Rewind { checkpoint, redo } => return rewound(machine, checkpoint, redo, done.after),
        Reshape::Pick { pick, by_user } => return race::finish::picked(machine, pick, by_user, done),
        Reshape::Drop { path, hunk: None } => format!("Without `{path}`"),
        Reshape::Drop { path, hunk: Some(_) } => format!("Without a hunk of `{path}`"),
        Reshape::SwitchBack => "Back on the run's branch".to_owned(),
        Reshape::Adopt { .. } => {
            machine.checkpoint(done.after, "As the hooks left it", stage);
            return prove::begin(machine, false);
        }
        Reshape::Filter { tree } => {
            let change = Change { before: done.before.tree, after: tree };
            machine.run.follow.round.iter_mut().for_each(|round| round.filtered.push(change.clone()));
            machine.checkpoint(done.after, "As git's filters left it", stage);
            return prove::begin(machine, false);
        }
        Reshape::UpdateBase => {
            machine.run.target = done.target.or(machine.run.target.take());
            let base = machine.run.target.as_ref().map(|target| short_id(&target.base_commit).to_owned());
            let label = format!("On the new base `{}`", base.unwrap_or_default());
            machine.note(format!("{label}."));
            machine.checkpoint(done.after, label, stage);
            machine.run.by_hand = false;
            return match done.conflicts.as_slice() {
                [] => prove::begin(machine, false),
                files => turn::begin(machine, TurnKind::Repair, Some(inspect::conflict_note(files))),
            };
        }
    };
    machine.note(format!("{label}."));
    machine.checkpoint(done.after, label, stage);
    machine.run.by_hand = true;
    kinds::carry_on(machine);
}

fn rewound(machine: &mut Machine, number: usize, redo: Option<Stage>, snapshot: Snapshot) {
    let run = &mut machine.run;
    let Some(to) = run.checkpoints.get(number).cloned() else { return kinds::carry_on(machine) };
    race::finish::switch_edits(run, to.progress.pick);
    run.progress = to.progress;
    run.progress.review.iter_mut().for_each(|review| review.repairing.clear());
    if redo == Some(Stage::Review) {
        run.progress.review = None;
    }
    // The agent's conversation remembers files that are gone.
    (run.session, run.repairs, run.by_hand) = (None, 0, false);
    run.intent = if run.progress.test_only { Intent::TestOnly } else { Intent::Change };
    (run.awaits_reply, run.stage) = (None, to.stage);
    let text = format!("The run is back at checkpoint {number}: {}.", to.label);
    machine.note(&text);
    machine.checkpoint(snapshot, format!("{BACK_TO} {number}"), to.stage);
    if redo.is_none() {
        return machine.ask(Topic::Rewound, text, &[CONTINUE, UNDO]);
    }
    let undo = machine.run.undo.take();
    machine.run.by_hand = undo.as_ref().is_some_and(|undo| undo.by_hand);
    match undo {
        Some(Undo { stage, ask: Some(ask), turn, .. }) => {
            (machine.run.stage, machine.run.turn) = (stage, turn);
            machine.put(ask);
        }
        _ => kinds::carry_on(machine),
    }
}

/// Somebody edited the files of a run that waits.
pub(crate) fn edited(machine: &mut Machine, after: &str, snapshot: Snapshot) {
    let run = &machine.run;
    let news = run.snapshot().is_some_and(|last| last.commit == after && last.tree != snapshot.tree);
    if news && run.state == RunState::InReview && run.pending.is_none() && follow::is_followed(run) {
        return follow::round::start(machine, None);
    }
    if !news || run.state != RunState::NeedsYou || run.pending.is_some() {
        return;
    }
    let proved = run.proof.is_some()
        || run.round().is_some() && run.turn.is_none()
        || run.ask.as_ref().is_some_and(|ask| ask.topic == Topic::NoChange);
    machine.checkpoint(snapshot, "Your edits", machine.worked_stage());
    machine.note("Your edits to the worktree are a new checkpoint.");
    machine.run.by_hand = true;
    follow::work::edited(machine);
    if proved {
        prove::begin(machine, false);
    }
}

/// A drop or an update that could not be made leaves the proposal as it was.
pub(crate) fn failed(machine: &mut Machine, error: Error) {
    machine.say(LogItem::Problem { error: error.clone() });
    inspect::settle(machine);
    machine.run.error = Some(error).filter(|_| !machine.run.state.is_busy());
}

pub(crate) fn switched(machine: &mut Machine, error: &Error) {
    machine.run.proposal = None;
    let text =
        format!("{} Nothing is published or removed until it is back. Its files stay as they are.", error.message);
    machine.ask(Topic::Switched, text, &[SWITCH_BACK]);
}
