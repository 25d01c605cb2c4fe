//! Where a run stands: its lane, its blocker, its next action and its checklist.

use darn_model::{
    CommandKind, Effect, Intent, Lane, NextAction, Phase, PullState, Run, RunState, Stage, StageProgress, StageStatus,
    Status, Topic, TurnKind, Verdict,
};

use crate::{
    budget, follow,
    kinds::{self, Lead},
    race,
    steps::{control::in_turn, prove::MAX_REPAIRS, review, stop::can_retry},
    text::{clip, one_line},
};

/// Whether the agent is running and has long been silent.
pub fn is_stalled(run: &Run) -> bool {
    let silent = in_turn(run) && run.turn().is_some_and(|turn| turn.process.silent);
    run.state() == RunState::Working && (silent || race::is_stalled(run))
}

pub fn status(run: &Run) -> Status {
    let lane = match run.phase {
        Phase::Working { .. } if is_stalled(run) => Lane::NeedsYou,
        Phase::Queued { .. } | Phase::Working { .. } => Lane::Working,
        Phase::Blocked { .. } | Phase::Asking { .. } | Phase::Failed { dismissed: false, .. } => Lane::NeedsYou,
        Phase::InReview { .. } => Lane::InReview,
        Phase::Done { .. } | Phase::Failed { .. } | Phase::Cancelled { .. } => Lane::Done,
    };
    let retry_or = |other| if can_retry(run) { NextAction::Retry } else { other };
    let (blocker, next_action) = match &run.phase {
        Phase::Queued { .. } | Phase::Working { .. } if race::is_on(run) => (race::activity(run), NextAction::Watch),
        Phase::Queued { not_before: None, pending } if !pending.effect.needs_slot() => {
            ("Waiting for its turn".to_owned(), NextAction::Watch)
        }
        Phase::Queued { not_before: None, .. } => ("Waiting for a free slot".to_owned(), NextAction::Watch),
        Phase::Queued { .. } if in_turn(run) => ("Paused until the usage limit is reset".to_owned(), NextAction::Watch),
        Phase::Queued { .. } if matches!(run.effect(), Some(Effect::Gather | Effect::Diagnose)) => {
            ("Waiting for GitHub to answer".to_owned(), NextAction::Watch)
        }
        Phase::Queued { .. } => ("Paused until GitHub's rate limit is reset".to_owned(), NextAction::Watch),
        Phase::Working { pending } => (activity(run, &pending.effect), NextAction::Watch),
        Phase::Blocked { ask, .. } | Phase::Asking { ask, .. } => {
            let (text, action) = need(run, ask.topic);
            // A race's budget is one, and an interrupt stops all its attempts.
            let is_of_attempt = race::is_on(run) && !matches!(ask.topic, Topic::Budget | Topic::Interrupted);
            let attempt = run.race.as_ref().and_then(|race| race.asking).filter(|_| is_of_attempt);
            (attempt.map(|number| format!("Attempt {number}: {text}")).unwrap_or(text), action)
        }
        Phase::InReview { .. } => match run.pull() {
            Some(pull) => follow::status::in_review(run, pull),
            None => ("Waiting for the reporter".to_owned(), NextAction::View),
        },
        Phase::Done { .. } => ending(run),
        Phase::Failed { error, dismissed, .. } => {
            let first_line = clip(error.message.lines().next().unwrap_or("Failed"), 200).into_owned();
            (first_line, retry_or(if *dismissed { NextAction::View } else { NextAction::Dismiss }))
        }
        Phase::Cancelled { .. } if run.is_archived() => {
            let may_restore = race::commands::accepts(run, CommandKind::Restore) != Some(false);
            ("Discarded".to_owned(), if may_restore { NextAction::Restore } else { NextAction::View })
        }
        Phase::Cancelled { reason, .. } => {
            let why =
                reason.as_ref().map(|why| format!(": {}", clip(&one_line(&why.to_string()), 100))).unwrap_or_default();
            (format!("Stopped{why}"), retry_or(NextAction::View))
        }
    };
    Status { lane, blocker, next_action }
}

fn ending(run: &Run) -> (String, NextAction) {
    if run.is_attempt() {
        return ("The race is over".to_owned(), if run.is_archived() { NextAction::Restore } else { NextAction::View });
    }
    if let Some(pull) = run.pull() {
        let text = match pull.state {
            PullState::Merged => format!("Merged as #{}", pull.number),
            PullState::Open => "Continued in a later run".to_owned(),
            PullState::Closed => format!("Pull request #{} was closed", pull.number),
        };
        return (text, NextAction::ViewPr);
    }
    let text = match (&run.publication.intent, &run.target) {
        (Intent::CloseAsFixed(_), _) => "Closed as already fixed".to_owned(),
        (_, Some(target)) if run.publication.commit.is_some() => format!("On branch {}", target.branch),
        _ => (kinds::of(run).ending)(run).unwrap_or_else(|| "Done".to_owned()),
    };
    (text, NextAction::View)
}

/// How well a change that waits for approval is proved, in a word or two.
pub(crate) fn proof_standing(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Proven => "Proven",
        Verdict::Weak => "Weak proof",
        Verdict::Unproven | Verdict::Failed => "Not proven",
    }
}

fn activity(run: &Run, effect: &Effect) -> String {
    let for_findings = run.progress.review.as_ref().is_some_and(|review| !review.repairing.is_empty());
    let text = match effect {
        _ if is_stalled(run) => "Stalled: the agent has gone silent",
        Effect::Check => "Checking",
        Effect::Prepare => "Setting up the worktree",
        Effect::Turn(_) if run.turn().is_some_and(|turn| turn.interrupting) => "Stopping the agent",
        Effect::Turn(turn) => match turn.kind {
            TurnKind::Analyse => "Finding the cause",
            TurnKind::Reproduce => "Writing a failing test",
            TurnKind::Fix => "Making the change",
            TurnKind::Repair if run.conversation.repairs > 0 => {
                return format!("Repairing ({} of {MAX_REPAIRS})", run.conversation.repairs);
            }
            TurnKind::Triage => "Sorting the feedback",
            TurnKind::Repair if run.round().is_some() => "Making the round's changes",
            TurnKind::Repair if for_findings => "Repairing the review's findings",
            TurnKind::Repair => "Revising the change",
            TurnKind::Review => "Reviewing",
        },
        Effect::Reproduce { .. } => "Running the new test",
        Effect::Prove { .. } => "Proving",
        Effect::CheckHunks { .. } => "Checking each hunk of the fix",
        Effect::Inspect { .. } => "Checking the scope",
        Effect::Reshape { .. } => "Updating the worktree",
        Effect::Gather => "Reading the pull request",
        Effect::Diagnose => "Finding out why the checks fail",
        Effect::Publish { .. } => "Publishing",
        Effect::Compare => "Running every test against every fix",
        Effect::Race | Effect::Archive | Effect::Restore => "Working",
    };
    text.to_owned()
}

fn need(run: &Run, topic: Topic) -> (String, NextAction) {
    use NextAction::{Answer, GiveHint, Permit, Review};
    if let Some(text) = follow::status::of_round(run).filter(|_| topic == Topic::Proposal) {
        return (text, Review);
    }
    let (text, action) = match topic {
        Topic::Feedback => ("Feedback needs your decision", Answer),
        Topic::Proposal => match run.proof().map(|proof| proof.verdict) {
            None if run.publication.intent == Intent::FileIssue => ("An issue to approve", Review),
            None => ("A comment to approve", Review),
            Some(_) if kinds::of(run).lead == Lead::Reviewer => ("Repairs, ready to review", Review),
            Some(verdict) => return (format!("{}, ready to review", proof_standing(verdict)), Review),
        },
        Topic::Question => ("The agent has a question", Answer),
        Topic::Permission => ("The agent asks to run a command", Permit),
        Topic::NotReproduced => ("Not reproduced", GiveHint),
        Topic::Concerns => ("Check before starting", Answer),
        Topic::Security => ("A security issue", Answer),
        Topic::BranchExists => ("The branch already exists", Answer),
        Topic::ManyFiles => ("Confirm a large audit", Answer),
        Topic::Doubt => ("Needs your decision", Answer),
        Topic::Plan => ("Confirm the plan", Answer),
        Topic::Test => ("Confirm the failing test", Answer),
        Topic::Fix => ("Confirm the fix", Answer),
        Topic::Interrupted => ("Interrupted", GiveHint),
        Topic::Budget if budget::is_held_by_batch(run) => ("The batch's budget is spent", Answer),
        Topic::Budget => ("The budget is spent", Answer),
        Topic::Rewound => ("Rewound", Answer),
        Topic::Switched => ("The worktree is on another branch", Answer),
        Topic::ProofFails => ("The proof fails", GiveHint),
        Topic::NoReport => ("The agent sends no report", GiveHint),
        Topic::NoChange => ("Nothing was changed", GiveHint),
        Topic::Crashed => ("The agent crashed", Answer),
        Topic::Hooks => ("The commit hooks refuse it", Review),
        Topic::Secret => ("A secret blocks publishing", Review),
        Topic::Filter => ("A git filter blocks publishing", Review),
        Topic::Conflict => ("Conflict markers remain", Review),
    };
    (text.to_owned(), action)
}

pub fn stages(run: &Run) -> Vec<StageProgress> {
    let list = kinds::of(run).stages;
    let present = list.iter().position(|stage| *stage == run.stage).unwrap_or(list.len());
    let (done, since) = (run.state() == RunState::Done, run.round().map_or(0, |round| round.started_at));
    let progress = |(index, &stage): (usize, &Stage)| {
        let spans = || run.spans.iter().filter(move |span| span.stage == stage && span.from >= since);
        let left_out = match stage {
            Stage::Reproduce => run.progress.untested.is_some(),
            Stage::Review => !review::is_wanted(run),
            Stage::Fix | Stage::Prove => run.round().is_some() && index < present && spans().next().is_none(),
            _ => false,
        };
        let status = match index.cmp(&present) {
            _ if left_out => StageStatus::Skipped,
            std::cmp::Ordering::Less => StageStatus::Done,
            std::cmp::Ordering::Equal if done => StageStatus::Done,
            std::cmp::Ordering::Equal => StageStatus::Current,
            std::cmp::Ordering::Greater if done => StageStatus::Skipped,
            std::cmp::Ordering::Greater => StageStatus::Ahead,
        };
        StageProgress {
            stage,
            status,
            elapsed_ms: spans().filter_map(|span| Some(span.to? - span.from)).sum(),
            running_since: spans().find(|span| span.to.is_none()).map(|span| span.from),
        }
    };
    list.iter().enumerate().map(progress).collect()
}
