//! Where each command of the user's goes.

use darn_model::{CancelReason, Command, CommandKind, Item, Result, Signal};

use crate::{
    allowed, answers, follow, hosts, kinds,
    outcome::Outcome,
    race,
    steps::{control, inspect, propose, prove, reshape, review, stop},
    text::{checked_text, within},
    transition::Transition,
};

const LONGEST_REASON: usize = 1_000;

pub(crate) fn apply(next: &mut Transition, command: Command) -> Result<Outcome> {
    let command = answers::as_meant(&next.run, command);
    allowed::check(&next.run, CommandKind::from(&command))?;
    Ok(match command {
        Command::Answer(option) => answers::choose(next, &option)?,
        Command::Reply(text) => answers::reply(next, checked_text("message", &text)?)?,
        Command::Edit(edits) => {
            let needs_hooks = propose::edit(next, edits)?;
            kinds::follow(next, Outcome::NeedsProposal);
            if needs_hooks { inspect::begin(next) } else { Outcome::Waiting }
        }
        Command::Approve { digest, force } => propose::approve(next, &digest, force)?,
        Command::HandBack => {
            next.run.choices.hand_back = true;
            Outcome::NeedsProposal
        }
        Command::AllowHost(host) => hosts::allow(next, &host)?,
        Command::SetCommands(commands) => prove::set_commands(next, commands)?,
        Command::Split { path, test } => prove::correct_split(next, path, test),
        Command::CheckHunks => prove::check_hunks(next)?,
        Command::Interrupt => control::interrupt(next),
        Command::Handoff(agent) => control::hand_off(next, agent),
        // A stage that failed before there was a worktree has no files to go back to.
        Command::Redo(stage)
            if stage == next.run.stage && next.run.worktree().is_none() && stop::can_retry(&next.run) =>
        {
            stop::retry(next)
        }
        Command::Redo(stage) => {
            let how = (kinds::of(&next.run).redo)(&next.run, stage)?;
            reshape::redo(next, stage, how)
        }
        Command::Rewind(checkpoint) => reshape::rewind(next, checkpoint)?,
        Command::Drop { tree, path, hunk } => reshape::drop_change(next, &tree, path, hunk)?,
        Command::RepairFindings(ids) => review::repair_on_request(next, ids)?,
        Command::DismissFinding { id, dismissed } => review::dismiss(next, id, dismissed)?,
        Command::Retry => stop::retry(next),
        Command::Dismiss => stop::dismiss(next),
        Command::Cancel(reason) => {
            let reason = reason.map(|text| within("reason", &text, LONGEST_REASON)).transpose()?;
            stop::cancel(next, reason.filter(|text| !text.is_empty()).map(CancelReason::Given))
        }
        Command::Discard => stop::discard(next),
        Command::Restore => stop::restore(next),
        Command::Pick(pick) => race::finish::pick(next, pick)?,
        Command::EditItem(edit) => follow::commands::edit(next, edit)?,
        Command::TakeItem { id, take } => follow::commands::take(next, id, take)?,
        Command::DiscardRound => follow::commands::discard(next),
        Command::MarkReady => follow::commands::mark_ready(next)?,
        Command::UpdatePull => {
            follow::commands::add_item(next, Item { signal: Signal::Base { files: Vec::new() }, ..Item::default() })?
        }
        Command::EditHistory(edit) => follow::commands::edit_history(next, edit)?,
        Command::Lesson { id, fate, text } => follow::commands::lesson(next, id, fate, text)?,
    })
}
