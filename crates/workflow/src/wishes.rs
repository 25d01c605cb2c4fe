//! What the user may do to a run, and when.

use darn_model::{Code, Error, Result, effect::Effect, fact::Wish, run::RunState};

use crate::{
    answers, follow, hosts,
    machine::Machine,
    race,
    steps::{control, propose, prove, reshape, review, shelve},
    words::{checked_text, within},
};

pub(crate) fn grant(machine: &mut Machine, wish: Wish) -> Result<()> {
    refuse_midway(machine, &wish)?;
    match wish {
        Wish::Answer(option) => answers::choose(machine, &option),
        Wish::Reply(text) => answers::reply(machine, checked_text("message", &text)?),
        Wish::Edit(edits) => propose::edit(machine, edits),
        Wish::Approve { digest, force } => propose::approve(machine, &digest, force),
        Wish::HandBack => propose::hand_back(machine),
        Wish::AllowHost(host) => hosts::allow(machine, &host),
        Wish::SetCommands(commands) => prove::set_commands(machine, commands),
        Wish::Split { path, test } => prove::correct_split(machine, path, test),
        Wish::CheckHunks => prove::check_hunks(machine),
        Wish::Interrupt => control::interrupt(machine),
        Wish::Handoff { agent, model } => control::hand_off(machine, agent, model),
        Wish::Redo(stage)
            if stage == machine.run.stage && machine.run.worktree.is_none() && shelve::can_retry(&machine.run) =>
        {
            shelve::retry(machine)
        }
        Wish::Redo(stage) => reshape::redo(machine, stage),
        Wish::Rewind(checkpoint) => reshape::rewind(machine, checkpoint),
        Wish::Drop { tree, path, hunk } => reshape::drop_change(machine, &tree, path, hunk),
        Wish::RepairFindings(ids) => review::repair_on_request(machine, ids),
        Wish::DismissFinding { id, dismissed } => review::dismiss(machine, id, dismissed),
        Wish::Retry => shelve::retry(machine),
        Wish::Dismiss => dismiss(machine),
        Wish::Cancel(reason) => shelve::cancel(machine, reason.map(|text| within("reason", &text, 1_000)).transpose()?),
        Wish::Discard => shelve::discard(machine),
        Wish::Restore => shelve::restore(machine),
        Wish::Pick(pick) => race::finish::pick(machine, pick),
        Wish::Follow(wish) => follow::wishes::grant(machine, wish),
    }
}

/// These effects are short, and stopping one halfway would leave the user unsure of what happened.
fn refuse_midway(machine: &Machine, wish: &Wish) -> Result<()> {
    let doing = match machine.run.pending.as_ref().map(|pending| &pending.effect) {
        _ if matches!(wish, Wish::AllowHost(_) | Wish::DismissFinding { .. }) => return Ok(()),
        Some(Effect::Publish { .. }) => "publishing what you approved",
        Some(Effect::PutAway) => "putting this run's worktree away",
        Some(Effect::Restore) => "bringing this run's worktree back",
        Some(Effect::Gather) if machine.run.state == RunState::Queued => return Ok(()),
        Some(Effect::Reshape { .. } | Effect::Gather) if !matches!(wish, Wish::Reply(_)) => "changing this run's files",
        _ => return Ok(()),
    };
    Err(Error::new(Code::Busy, format!("Darn is {doing}."), "Wait until it has finished, then try again."))
}

fn dismiss(machine: &mut Machine) -> Result<()> {
    if machine.run.state != RunState::Failed {
        return Err(Error::new(
            Code::NotFailed,
            "Only a failed run can be dismissed.",
            "Cancel or discard it instead.",
        ));
    }
    machine.run.dismissed = true;
    Ok(())
}
