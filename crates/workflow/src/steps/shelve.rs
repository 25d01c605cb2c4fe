//! Stopping a run, putting its worktree away, and the ways back.

use std::path::PathBuf;

use darn_model::{
    Code, Error, Result,
    effect::Effect,
    log::LogItem,
    repo::PullState,
    run::{Bookmark, Run, RunState},
};

use super::turn;
use crate::machine::Machine;

pub(crate) fn cancel(machine: &mut Machine, reason: Option<String>) -> Result<()> {
    let run = &mut machine.run;
    let bookmark = match (run.state, run.pending.take().map(|pending| pending.effect)) {
        (RunState::Cancelled, _) => return Ok(()),
        (RunState::Done, _) => {
            return Err(Error::new(
                Code::Finished,
                "This run has already finished.",
                "Discard it to free its worktree.",
            ));
        }
        (_, Some(effect)) => Some(Bookmark::Effect { effect }),
        (_, None) => run.ask.take().map(|ask| Bookmark::Ask { ask }).or(run.bookmark.take()),
    };
    machine.enter(RunState::Cancelled);
    machine.run.bookmark = bookmark;
    let reason = reason.filter(|reason| !reason.is_empty());
    let why = reason.as_ref().map(|reason| format!(" Your reason: {reason}")).unwrap_or_default();
    machine.note(format!("You stopped the run. Its work is kept.{why}"));
    machine.run.cancel_reason = reason;
    Ok(())
}

pub(crate) fn discard(machine: &mut Machine) -> Result<()> {
    if machine.run.state != RunState::Done {
        cancel(machine, None)?;
    }
    if !machine.run.discarded {
        machine.run.error = None;
        machine.issue(Effect::PutAway);
    }
    Ok(())
}

pub(crate) fn put_away(machine: &mut Machine) {
    machine.run.discarded = machine.run.worktree.take().is_some();
}

pub(crate) fn restore(machine: &mut Machine) -> Result<()> {
    if !machine.run.discarded {
        return Err(Error::new(
            Code::NotDiscarded,
            "This run has no discarded worktree to bring back.",
            "To go on with a run that failed or was cancelled, retry it.",
        ));
    }
    machine.run.error = None;
    machine.issue(Effect::Restore);
    Ok(())
}

pub(crate) fn restored(machine: &mut Machine, worktree: PathBuf) {
    machine.run.worktree = Some(worktree);
    machine.run.discarded = false;
    machine.note("The worktree is back.");
    // Work that costs money or publishes starts again only on a retry.
    if !matches!(machine.run.bookmark, Some(Bookmark::Effect { .. })) && can_retry(&machine.run) {
        go_on(machine);
    }
}

pub(crate) fn failed(machine: &mut Machine, error: Error) {
    machine.say(LogItem::Problem { error: error.clone() });
    machine.run.error = Some(error);
}

/// What the run was about to do may have been done since, and more, so it waits for the user.
pub(crate) fn recovered(machine: &mut Machine) {
    let Some(pending) = machine.run.pending.take() else { return };
    if !matches!(pending.effect, Effect::PutAway | Effect::Restore) {
        let message = "This run was recovered from an older copy of the database, and may have got further since.";
        let hint = "Look at its worktree and on GitHub. Then retry to go on from here, or discard it.";
        machine.fail(Some(pending.effect), Error::new(Code::Recovered, message, hint));
    }
}

pub(crate) fn can_retry(run: &Run) -> bool {
    let in_review = run.awaits_reply.is_some() || run.pull.as_ref().is_some_and(|pull| pull.state == PullState::Open);
    matches!(run.state, RunState::Failed | RunState::Cancelled)
        && !run.discarded
        && (run.bookmark.is_some() || in_review)
}

pub(crate) fn retry(machine: &mut Machine) -> Result<()> {
    let run = &mut machine.run;
    if run.pending.as_mut().and_then(|pending| pending.not_before.take()).is_some() {
        run.choices.past_reserve = true;
        return Ok(());
    }
    if run.discarded {
        let hint = format!("Bring it back first, with `darn restore {}`.", run.id);
        return Err(Error::new(Code::Discarded, "This run's worktree was discarded.", hint));
    }
    if !can_retry(run) {
        let message = format!("Run {} is {}, and has no step to try again.", run.id, run.state.name());
        return Err(Error::new(Code::CannotRetry, message, "Start a new run instead."));
    }
    go_on(machine);
    Ok(())
}

fn go_on(machine: &mut Machine) {
    match machine.run.bookmark.take() {
        Some(Bookmark::Ask { ask }) => machine.put(ask),
        Some(Bookmark::Effect { effect: Effect::Turn(_) }) => turn::resume(machine),
        Some(Bookmark::Effect { effect }) => machine.work(machine.run.stage, effect),
        None => machine.enter(RunState::InReview),
    }
}
