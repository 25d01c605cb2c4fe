//! Where a run stands: its lane, its blocker, its next action and its checklist.

use darn_model::{
    effect::{Effect, Notice},
    proof::Verdict,
    repo::PullState,
    run::{AskKind, Run, RunState, Stage, TurnKind},
    status::{Lane, NextAction, StageProgress, StageStatus, Status},
};

use crate::{
    kinds,
    steps::{prove::MAX_REPAIRS, shelve::can_retry},
    words::{clip, one_line},
};

pub fn status(run: &Run) -> Status {
    let lane = match run.state {
        RunState::Queued | RunState::Working => Lane::Working,
        RunState::NeedsYou => Lane::NeedsYou,
        RunState::Failed if !run.dismissed => Lane::NeedsYou,
        RunState::InReview => Lane::InReview,
        RunState::Done | RunState::Failed | RunState::Cancelled => Lane::Done,
    };
    let pull = run.pull.as_ref();
    let number = pull.map(|pull| pull.number).unwrap_or_default();
    let (blocker, next_action) = match run.state {
        RunState::Queued => ("Waiting for a free slot".to_owned(), NextAction::Watch),
        RunState::Working => (activity(run), NextAction::Watch),
        RunState::NeedsYou => need(run),
        RunState::InReview => (format!("Pull request #{number} is open"), NextAction::ViewPr),
        RunState::Done if pull.is_some() => (format!("Merged as #{number}"), NextAction::ViewPr),
        RunState::Done => {
            let branch = run.target.as_ref().map(|target| target.branch.as_str()).unwrap_or_default();
            (format!("On branch {branch}"), NextAction::View)
        }
        RunState::Failed => {
            let message = run.error.as_ref().and_then(|error| error.message.lines().next()).unwrap_or("Failed");
            let action = match (can_retry(run), run.dismissed) {
                (true, _) => NextAction::Retry,
                (false, false) => NextAction::Dismiss,
                (false, true) => NextAction::View,
            };
            (clip(message, 200).into_owned(), action)
        }
        RunState::Cancelled if run.discarded => ("Discarded".to_owned(), NextAction::Restore),
        RunState::Cancelled if pull.is_some_and(|pull| pull.state == PullState::Closed) => {
            (format!("Pull request #{number} was closed"), NextAction::ViewPr)
        }
        RunState::Cancelled => {
            ("Stopped".to_owned(), if can_retry(run) { NextAction::Retry } else { NextAction::View })
        }
    };
    Status { lane, blocker, next_action }
}

fn activity(run: &Run) -> String {
    let text = match run.pending.as_ref().map(|pending| &pending.effect) {
        Some(Effect::Check) => "Checking",
        Some(Effect::Prepare) => "Setting up the worktree",
        Some(Effect::Turn(turn)) => match turn.kind {
            TurnKind::Analyse => "Finding the cause",
            TurnKind::Reproduce => "Writing a failing test",
            TurnKind::Fix => "Making the change",
            TurnKind::Repair if run.repairs > 0 => return format!("Repairing ({} of {MAX_REPAIRS})", run.repairs),
            TurnKind::Repair => "Making your changes",
        },
        Some(Effect::Reproduce { .. }) => "Running the new test",
        Some(Effect::Prove { .. }) => "Proving",
        Some(Effect::Publish { .. }) => "Publishing",
        Some(Effect::PutAway | Effect::Restore) | None => "Working",
    };
    text.to_owned()
}

fn need(run: &Run) -> (String, NextAction) {
    let verdict = run.proof.as_ref().map(|proof| proof.verdict);
    let (text, action) = match (run.ask.as_ref().map(|ask| ask.kind), verdict) {
        (Some(AskKind::Approval), Some(Verdict::Proven)) => ("Proven, ready to review", NextAction::Review),
        (Some(AskKind::Approval), Some(Verdict::Weak)) => ("Weak proof, ready to review", NextAction::Review),
        (Some(AskKind::Approval), _) => ("Not proven, ready to review", NextAction::Review),
        (Some(AskKind::Question), _) => ("The agent has a question", NextAction::Answer),
        (Some(AskKind::NotReproduced), _) => ("Not reproduced", NextAction::GiveHint),
        (Some(AskKind::Stuck), Some(_)) => ("The proof keeps failing", NextAction::GiveHint),
        (Some(AskKind::Stuck), None) => ("The agent is stuck", NextAction::GiveHint),
        (Some(AskKind::Choice) | None, _) => ("Needs your decision", NextAction::Answer),
    };
    (text.to_owned(), action)
}

pub fn stages(run: &Run) -> Vec<StageProgress> {
    let progress = |&stage: &Stage| {
        let spans = || run.spans.iter().filter(move |span| span.stage == stage);
        let status = if stage == Stage::Reproduce && run.untested.is_some() {
            StageStatus::Skipped
        } else if stage < run.stage || run.state == RunState::Done {
            StageStatus::Done
        } else if stage == run.stage {
            StageStatus::Current
        } else {
            StageStatus::Ahead
        };
        StageProgress {
            stage,
            status,
            elapsed_ms: spans().filter_map(|span| Some(span.to? - span.from)).sum(),
            running_since: spans().find(|span| span.to.is_none()).map(|span| span.from),
        }
    };
    kinds::of(run).stages.iter().map(progress).collect()
}

/// What the desktop is told of a run that has just stopped working.
pub(crate) fn notice(run: &Run) -> Notice {
    let number = run.request.issue.map(|number| format!("#{number}")).unwrap_or_default();
    let subject = format!("{}{number}: {}", run.request.project.name(), run.title());
    let (title, detail) = match (&run.error, &run.ask) {
        (Some(error), _) => ("A run failed".to_owned(), Some(&error.message)),
        (None, ask) => {
            (status(run).blocker, ask.as_ref().filter(|ask| ask.kind != AskKind::Approval).map(|ask| &ask.text))
        }
    };
    let detail = detail.map(|detail| format!("\n{}", clip(&one_line(detail), 200))).unwrap_or_default();
    Notice { title, body: format!("{}{detail}", one_line(&subject)) }
}
