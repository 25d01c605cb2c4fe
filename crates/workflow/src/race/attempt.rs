//! One attempt: how it starts, what its race sees of it, and how it ends.

use darn_model::{
    Millis,
    ask::Topic,
    effect::Effect,
    proof::Verdict,
    race::{Attempt, AttemptState, Entrant, Work},
    report::IssueKind,
    review::Severity,
    run::{Bookmark, Request, Run, RunState, Stage},
};

use crate::{
    Step, budget, finish, in_turn, is_stalled,
    machine::Machine,
    review_report, status,
    steps::{inspect, prove},
};

/// The reason of an attempt that goes on when its race does.
pub(super) const WITH_RACE: &str = "The race was stopped";

pub(super) fn start(race: &Run, attempt: &Attempt, now: Millis) -> Step {
    let Entrant { agent, model } = attempt.entrant.clone();
    let run = Run {
        id: race.id.attempt(attempt.number),
        request: Request { agent, model, race: None, budget: Default::default(), ..race.request.clone() },
        created_at: race.created_at,
        choices: race.choices.clone(),
        target: race.target.clone(),
        hosts: race.hosts.clone(),
        warnings: race.warnings.clone(),
        instructions: race.instructions.clone(),
        ..Run::default()
    };
    let mut machine = Machine::new(run, now);
    machine.work(Stage::Prepare, Effect::Prepare);
    finish(machine, None)
}

pub(super) fn topic(run: &Run) -> Option<Topic> {
    run.ask.as_ref().map(|ask| ask.topic)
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
    run.state == RunState::Cancelled && run.cancel_reason.as_deref() == Some(WITH_RACE) && run.error.is_none()
}

pub(super) fn state(run: &Run) -> AttemptState {
    match run.state {
        RunState::Queued if run.pending.as_ref().is_some_and(|pending| pending.not_before.is_some()) => {
            AttemptState::Paused
        }
        RunState::Queued => AttemptState::Queued,
        RunState::Working if is_stalled(run) => AttemptState::Stalled,
        RunState::Working => AttemptState::Working,
        RunState::NeedsYou if topic(run).is_some_and(|topic| is_urgent(topic) || can_wait(topic)) => {
            AttemptState::Asking
        }
        RunState::Cancelled => AttemptState::Stopped,
        RunState::NeedsYou | RunState::InReview | RunState::Done | RunState::Failed => AttemptState::Finished,
    }
}

/// Whether it has stopped with a fix that no other attempt could prove better.
pub(super) fn has_won(run: &Run) -> bool {
    let kind = run.progress.analysis.as_ref().map(|analysis| analysis.kind);
    let needs_no_test = run.request.no_test_first || matches!(kind, Some(IssueKind::Docs | IssueKind::Chore));
    let best = if needs_no_test { Verdict::Unproven } else { Verdict::Proven };
    // Only its review can be left to pay for.
    matches!(topic(run), Some(Topic::Proposal | Topic::Budget))
        && run.proof.as_ref().is_some_and(|proof| proof.verdict == best)
}

pub(super) fn summary(number: u32, run: &Run) -> Attempt {
    let (agent, model) = run.agent();
    let standing = |severity| {
        let findings = run.progress.review.iter().flat_map(review_report::standing);
        findings.filter(|finding| finding.severity == severity).map(|_| 1).sum()
    };
    let warnings = run.proof.iter().map(|proof| &proof.warnings).chain(run.inspection.iter().map(|it| &it.warnings));
    let scope = warnings.map(Vec::len).sum::<usize>() + inspect::objections(run).len();
    Attempt {
        number,
        entrant: Entrant { agent: agent.to_owned(), model: model.map(str::to_owned) },
        state: state(run),
        stage: run.stage,
        blocker: status(run).blocker.trim_end_matches(", ready to review").to_owned(),
        in_turn: in_turn(run) && run.state != RunState::Queued,
        interrupting: in_turn(run) && run.turn.as_ref().is_some_and(|turn| turn.interrupting),
        usage: run.usage,
        time_ms: budget::spent(run, run.updated_at).time_ms,
        tree: prove::changed_tree(run).map(str::to_owned),
        proof: run.proof.clone(),
        findings: [Severity::Blocker, Severity::Important, Severity::Minor].map(standing),
        scope: scope.try_into().unwrap_or(u32::MAX),
        work: Work::default(),
    }
}

/// The last summary, with all that its race needs to go on from it.
pub(super) fn legacy(number: u32, run: &Run) -> Attempt {
    let effect = run.pending.clone().filter(|_| run.state != RunState::Cancelled).map(|pending| pending.effect);
    let stop = effect.map(|effect| Bookmark::Effect { effect });
    let work = Work {
        progress: run.progress.clone(),
        checkpoints: run.checkpoints.iter().skip(1).cloned().collect(),
        session: run.session.clone(),
        instructions: run.instructions.clone(),
        instructions_sent: run.instructions_sent,
        repairs: run.repairs,
        warnings: run.warnings.clone(),
        turn: run.turn.clone(),
        stop: stop.or(run.aside.clone().or(run.ask.clone()).map(|ask| Bookmark::Ask { ask })).or(run.bookmark.clone()),
        error: run.error.clone(),
    };
    let mut last = Attempt { work, in_turn: false, interrupting: false, ..summary(number, run) };
    if !matches!(last.state, AttemptState::Finished | AttemptState::Stopped) {
        last.state = AttemptState::Stopped;
        last.blocker = format!("Stopped at the {} stage, as the race was over", run.stage.name());
    }
    last
}

/// Ends it, and puts its worktree away.
pub(super) fn conclude(machine: &mut Machine) {
    machine.enter(RunState::Done);
    (machine.run.proposal, machine.run.turn) = (None, None);
    machine.note("The race is over.");
    machine.issue(Effect::PutAway);
}
