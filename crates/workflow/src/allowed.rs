//! What the user may do to a run, and when. The same checks refuse a command and fill the view's list.

use darn_model::{Approval, Code, CommandKind, Effect, Error, Result, Run, RunState, Stage};
use strum::IntoEnumIterator;

use crate::{
    answers, can_rewind, follow, kinds, race,
    steps::{control, propose, prove, reshape, review, stop},
};

/// The commands that the run accepts now, and that would do something.
pub fn allowed(run: &Run) -> Vec<CommandKind> {
    let accepts = |kind| race::commands::accepts(run, kind).unwrap_or_else(|| check(run, kind).is_ok());
    CommandKind::iter().filter(|&kind| is_useful(run, kind) && accepts(kind)).collect()
}

/// The stages that can be done again.
pub fn redoable_stages(run: &Run) -> Vec<Stage> {
    let kind = kinds::of(run);
    let accepted =
        race::commands::accepts(run, CommandKind::Redo) != Some(false) && check(run, CommandKind::Redo).is_ok();
    kind.stages.iter().copied().filter(|&stage| accepted && (kind.redo)(run, stage).is_ok()).collect()
}

/// Why the run takes no command of this kind now. A command's own arguments are checked where it is carried out.
pub(crate) fn check(run: &Run, kind: CommandKind) -> Result<()> {
    refuse_midway(run, kind)?;
    match kind {
        CommandKind::Answer => answers::open_ask(run).map(drop),
        CommandKind::Reply => answers::may_reply(run),
        CommandKind::Edit | CommandKind::Approve => propose::open_proposal(run).map(drop),
        CommandKind::HandBack => propose::may_hand_back(run),
        CommandKind::SetCommands => prove::may_set_commands(run),
        CommandKind::Split => prove::resting_proof(run).map(drop),
        CommandKind::CheckHunks => prove::proof_for_hunks(run).map(drop),
        CommandKind::Interrupt => control::may_interrupt(run),
        CommandKind::Handoff => control::may_hand_off(run),
        CommandKind::Rewind => reshape::require_worktree(run),
        CommandKind::Drop => reshape::droppable_tree(run).map(drop),
        CommandKind::RepairFindings => review::may_repair(run),
        CommandKind::Retry => stop::may_retry(run),
        CommandKind::Dismiss => stop::may_dismiss(run),
        CommandKind::Cancel => stop::may_cancel(run),
        CommandKind::Restore => stop::may_restore(run),
        CommandKind::Pick => race::finish::may_pick(run),
        CommandKind::TakeItem => follow::commands::require_followed(run),
        CommandKind::EditItem => follow::commands::may_edit(run),
        CommandKind::DiscardRound => follow::commands::may_discard(run),
        CommandKind::MarkReady => follow::commands::may_mark_ready(run),
        CommandKind::UpdatePull | CommandKind::EditHistory => follow::commands::may_add_item(run),
        CommandKind::AllowHost
        | CommandKind::Redo
        | CommandKind::DismissFinding
        | CommandKind::Discard
        | CommandKind::Lesson => Ok(()),
    }
}

/// False for a command that is accepted, but has nothing to act on.
fn is_useful(run: &Run, kind: CommandKind) -> bool {
    let may_go_on = run.state() != RunState::Done && !run.is_archived();
    match kind {
        CommandKind::Answer => run.ask().is_some_and(|ask| !ask.options.is_empty()),
        CommandKind::Approve => crate::approval(run) != Some(Approval::Refused),
        CommandKind::Handoff | CommandKind::AllowHost => may_go_on,
        CommandKind::Redo => !redoable_stages(run).is_empty(),
        CommandKind::Rewind => (0..run.workspace.checkpoints.len()).any(|number| can_rewind(run, number)),
        CommandKind::RepairFindings | CommandKind::DismissFinding => {
            run.progress.review.as_ref().is_some_and(|review| !review.findings.is_empty())
        }
        CommandKind::HandBack => run.forge().is_some() && !run.choices.hand_back,
        CommandKind::Dismiss => !run.phase.is_dismissed(),
        CommandKind::Cancel => run.state() != RunState::Cancelled,
        CommandKind::Discard => !run.is_archived(),
        CommandKind::EditItem => run.round().is_some(),
        CommandKind::TakeItem => !run.follow.waiting.is_empty(),
        CommandKind::MarkReady => run.pull().is_some_and(|pull| pull.draft),
        CommandKind::Lesson => !run.follow.lessons.is_empty(),
        _ => true,
    }
}

/// These effects are short, and stopping one halfway would leave the user unsure of what happened.
fn refuse_midway(run: &Run, kind: CommandKind) -> Result<()> {
    if matches!(kind, CommandKind::AllowHost | CommandKind::DismissFinding) {
        return Ok(());
    }
    let stops_or_starts = matches!(kind, CommandKind::Cancel | CommandKind::Discard | CommandKind::Retry);
    if stops_or_starts && run.state() == RunState::Queued {
        return Ok(());
    }
    let doing = match run.effect() {
        Some(Effect::Publish { .. }) => "publishing what you approved",
        Some(Effect::Archive) => "putting this run's worktree away",
        Some(Effect::Restore) => "bringing this run's worktree back",
        Some(Effect::Gather) if run.state() == RunState::Queued => return Ok(()),
        Some(Effect::Reshape { .. } | Effect::Gather) if kind != CommandKind::Reply => "changing this run's files",
        _ => return Ok(()),
    };
    Err(Error::new(Code::Busy, format!("Darn is {doing}."), "Wait until it has finished, then try again."))
}
