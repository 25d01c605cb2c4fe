//! One attempt: how it starts, what its race sees of it, and how it ends.

use darn_model::{
    Attempt, AttemptState, CancelReason, Effect, Millis, Phase, Request, ResumePoint, Run, RunState, Severity, Stage,
    Topic, Verdict, Work,
};

use crate::{
    Step, budget, first_step, in_turn, is_stalled, review_report,
    status::{proof_standing, status},
    steps::{inspect, reproduce},
    transition::Transition,
};

pub(super) fn start(race: &Run, attempt: &Attempt, now: Millis) -> Step {
    let author = attempt.entrant.clone();
    let request = Request { author, race: None, budget: Default::default(), ..race.request.clone() };
    let mut run = Run::new(race.id.attempt(attempt.number), request, race.created_at);
    run.choices = race.choices.clone();
    run.target = race.target.clone();
    run.warnings = race.warnings.clone();
    run.workspace.hosts = race.workspace.hosts.clone();
    run.conversation.instructions = race.conversation.instructions.clone();
    first_step(run, now, |next| next.work(Stage::Prepare, Effect::Prepare))
}

/// The user has asked to be asked, so the other attempts' luck makes no difference.
pub(super) fn is_urgent(topic: Topic) -> bool {
    matches!(topic, Topic::Permission | Topic::Plan | Topic::Test | Topic::Fix | Topic::Interrupted)
}

/// Worth the user's attention only if no attempt has a proven fix.
pub(super) fn can_wait(topic: Topic) -> bool {
    matches!(topic, Topic::Question | Topic::Doubt | Topic::Budget)
}

pub(super) fn stopped_with_race(run: &Run) -> bool {
    run.phase.cancel_reason() == Some(&CancelReason::WithRace) && run.error().is_none()
}

pub(super) fn state(run: &Run) -> AttemptState {
    match run.state() {
        RunState::Queued if run.phase.paused_until().is_some() => AttemptState::Paused,
        RunState::Queued => AttemptState::Queued,
        RunState::Working if is_stalled(run) => AttemptState::Stalled,
        RunState::Working => AttemptState::Working,
        RunState::NeedsYou if run.topic().is_some_and(|topic| is_urgent(topic) || can_wait(topic)) => {
            AttemptState::Asking
        }
        RunState::Cancelled => AttemptState::Stopped,
        RunState::NeedsYou | RunState::InReview | RunState::Done | RunState::Failed => AttemptState::Finished,
    }
}

/// Whether it has stopped with a fix that no other attempt could prove better.
pub(super) fn has_won(run: &Run) -> bool {
    let best = if reproduce::why_no_test(run).is_some() { Verdict::Unproven } else { Verdict::Proven };
    // Only its review can be left to pay for.
    matches!(run.topic(), Some(Topic::Proposal | Topic::Budget))
        && run.proof().is_some_and(|proof| proof.verdict == best)
}

pub(super) fn summary(number: u32, run: &Run) -> Attempt {
    let standing = |severity| {
        let findings = run.progress.review.iter().flat_map(review_report::standing);
        findings.filter(|finding| finding.severity == severity).map(|_| 1).sum()
    };
    let warnings = run
        .evidence
        .proof
        .iter()
        .map(|proof| &proof.warnings)
        .chain(run.evidence.inspection.iter().map(|it| &it.warnings));
    let scope = warnings.map(Vec::len).sum::<usize>() + inspect::objections(run).len();
    Attempt {
        number,
        entrant: run.agent().clone(),
        state: state(run),
        stage: run.stage,
        blocker: match (run.topic(), run.proof()) {
            (Some(Topic::Proposal), Some(proof)) => proof_standing(proof.verdict).to_owned(),
            _ => status(run).blocker,
        },
        in_turn: in_turn(run) && run.state() != RunState::Queued,
        interrupting: in_turn(run) && run.turn().is_some_and(|turn| turn.interrupting),
        usage: run.conversation.usage,
        time_ms: budget::spent(run, run.updated_at).time_ms,
        tree: run.changed_tree().cloned(),
        proof: run.evidence.proof.clone(),
        findings: [Severity::Blocker, Severity::Important, Severity::Minor].map(standing),
        scope: scope.try_into().unwrap_or(u32::MAX),
        work: Work::default(),
    }
}

/// The last summary, with all that its race needs to go on from it.
pub(super) fn final_summary(number: u32, run: &Run) -> Attempt {
    let suspended = run.publication.intent.suspended_ask();
    let work = Work {
        progress: run.progress.clone(),
        checkpoints: run.workspace.checkpoints.iter().skip(1).cloned().collect(),
        session: run.conversation.session.clone(),
        instructions: run.conversation.instructions.clone(),
        instructions_sent: run.conversation.instructions_sent,
        repairs: run.conversation.repairs,
        warnings: run.warnings.clone(),
        turn: run.conversation.turn.clone(),
        stop: suspended.map(|ask| ResumePoint::Ask { ask: ask.clone() }).or(run.phase.resume_point()),
        error: run.error().cloned(),
    };
    let mut last = Attempt { work, in_turn: false, interrupting: false, ..summary(number, run) };
    if !matches!(last.state, AttemptState::Finished | AttemptState::Stopped) {
        last.state = AttemptState::Stopped;
        last.blocker = format!("Stopped at the {} stage, as the race was over", run.stage);
    }
    last
}

/// Ends it, and archives its worktree.
pub(super) fn conclude(next: &mut Transition) {
    next.run.phase = Phase::DONE;
    next.run.publication.proposal = None;
    next.run.conversation.turn = None;
    next.note("The race is over.");
    next.start_archiving(Effect::Archive);
}
