//! Stopping a run, archiving its worktree, and the ways back.

use std::path::PathBuf;

use darn_model::{
    Archiving, CancelReason, Code, Effect, Error, LogItem, Phase, PullState, Result, ResumePoint, Run, RunState,
    WorktreeState,
};

use super::turn;
use crate::{outcome::Outcome, transition::Transition};

pub(crate) fn may_cancel(run: &Run) -> Result<()> {
    if run.state() == RunState::Done {
        return Err(Error::new(Code::Finished, "This run has already finished.", "Discard it to free its worktree."));
    }
    Ok(())
}

pub(crate) fn cancel(next: &mut Transition, reason: Option<CancelReason>) -> Outcome {
    if !next.run.state().is_open() {
        return Outcome::Waiting;
    }
    let why = reason.as_ref().map(|reason| format!(" Your reason: {reason}")).unwrap_or_default();
    next.note(format!("You stopped the run. Its work is kept.{why}"));
    next.enter(Phase::Cancelled { reason, resume: next.run.phase.resume_point(), archiving: Archiving::Idle })
}

pub(crate) fn may_dismiss(run: &Run) -> Result<()> {
    if run.state() != RunState::Failed {
        return Err(Error::new(
            Code::NotFailed,
            "Only a failed run can be dismissed.",
            "Cancel or discard it instead.",
        ));
    }
    Ok(())
}

pub(crate) fn dismiss(next: &mut Transition) -> Outcome {
    if let Phase::Failed { dismissed, .. } = &mut next.run.phase {
        *dismissed = true;
    }
    Outcome::Waiting
}

pub(crate) fn discard(next: &mut Transition) -> Outcome {
    let outcome = cancel(next, None);
    if !next.run.is_archived() {
        next.start_archiving(Effect::Archive);
    }
    outcome
}

/// Whether the run has ended or stopped, and does nothing until the user tells it to.
pub fn is_finished(run: &Run) -> bool {
    matches!(run.state(), RunState::Done | RunState::Failed | RunState::Cancelled) && run.pending().is_none()
}

pub(crate) fn set_shelved(run: &mut Run, shelved: bool) {
    if !shelved || (is_finished(run) && run.worktree().is_some()) {
        run.workspace.shelved = shelved;
    }
}

pub(crate) fn archived(next: &mut Transition) -> Outcome {
    next.run.workspace.shelved = false;
    next.set_archiving(Archiving::Idle);
    if next.run.worktree().is_some() {
        next.run.workspace.worktree = WorktreeState::Archived;
    }
    Outcome::Waiting
}

pub(crate) fn may_restore(run: &Run) -> Result<()> {
    if !run.is_archived() {
        let hint = "To go on with a run that failed or was cancelled, retry it.";
        return Err(Error::new(Code::NotDiscarded, "This run has no discarded worktree to bring back.", hint));
    }
    Ok(())
}

pub(crate) fn restore(next: &mut Transition) -> Outcome {
    next.start_archiving(Effect::Restore);
    Outcome::Waiting
}

pub(crate) fn restored(next: &mut Transition, path: PathBuf) -> Outcome {
    next.set_archiving(Archiving::Idle);
    next.run.workspace.worktree = WorktreeState::At(path);
    next.note("The worktree is back.");
    // Work that costs money or publishes starts again only on a retry.
    if next.run.phase.stopped_effect().is_none() && can_retry(&next.run) { retry(next) } else { Outcome::Waiting }
}

pub(crate) fn archiving_failed(next: &mut Transition, error: Error) -> Outcome {
    next.say(LogItem::Problem { error: error.clone() });
    next.set_archiving(Archiving::Failed(error));
    Outcome::Waiting
}

/// What the run was about to do may have been done since, and more, so it waits for the user.
pub(crate) fn recovered(next: &mut Transition) -> Outcome {
    match next.run.effect().cloned() {
        None => {}
        Some(Effect::Archive | Effect::Restore) => next.set_archiving(Archiving::Idle),
        Some(effect) => {
            let message = "This run was recovered from an older copy of the database, and may have got further since.";
            let hint = "Look at its worktree and on GitHub. Then retry to go on from here, or discard it.";
            return next.fail(Some(effect), Error::new(Code::Recovered, message, hint));
        }
    }
    Outcome::Waiting
}

/// Whether the run has stopped, and has somewhere to go on from.
pub(crate) fn can_retry(run: &Run) -> bool {
    let has_open_pull = run.pull().is_some_and(|pull| pull.state == PullState::Open);
    let was_in_review = run.publication.awaits_reply.is_some() || has_open_pull;
    let has_resume_point = match &run.phase {
        Phase::Failed { retry, .. } => retry.is_some(),
        Phase::Cancelled { resume, .. } => resume.is_some(),
        _ => return false,
    };
    !run.is_archived() && (has_resume_point || was_in_review)
}

pub(crate) fn may_retry(run: &Run) -> Result<()> {
    if run.is_archived() {
        let hint = format!("Bring it back first, with `darn restore {}`.", run.id);
        return Err(Error::new(Code::Discarded, "This run's worktree was discarded.", hint));
    }
    if !can_retry(run) && run.phase.paused_until().is_none() {
        let message = format!("Run {} has no step to try again.", run.id);
        let can_redo = !crate::redoable_stages(run).is_empty();
        let hint = match run.state() {
            _ if can_redo => "Name a stage to do again, with `--stage`.",
            RunState::NeedsYou => "It waits for you. `darn show` says for what.",
            _ => "Start a new run instead.",
        };
        return Err(Error::new(Code::CannotRetry, message, hint));
    }
    Ok(())
}

pub(crate) fn retry(next: &mut Transition) -> Outcome {
    if let Phase::Queued { not_before, .. } = &mut next.run.phase {
        *not_before = None;
        next.run.choices.past_reserve |= crate::in_turn(&next.run);
        return Outcome::Waiting;
    }
    match next.run.phase.resume_point() {
        Some(ResumePoint::Ask { ask }) => next.put(ask),
        Some(ResumePoint::Effect { effect: Effect::Turn(_) }) => turn::resume(next),
        Some(ResumePoint::Effect { effect }) => next.work(next.run.stage, effect),
        None => next.enter(Phase::IN_REVIEW),
    }
}
