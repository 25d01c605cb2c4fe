//! The end of a race: the comparison, and taking on one attempt's work.

use darn_model::{
    Archiving, Attempt, AttemptState, Checkpoint, Code, Comparison, Edits, Effect, Error, Intent, Phase, Pick,
    Progress, Reshape, Reshaped, Result, ResumePoint, Run, Stage, Topic, TurnKind,
};

use super::{named, rank, titled};
use crate::{
    outcome::Outcome,
    prompt::quote,
    steps::{inspect, reshape, turn},
    transition::Transition,
};

pub(super) fn compare(next: &mut Transition, attempts: Vec<Attempt>) -> Outcome {
    let Some(race) = &mut next.run.race else { return Outcome::Waiting };
    race.attempts = attempts;
    race.asking = None;
    race.over = true;
    next.work(Stage::Prove, Effect::Compare)
}

pub(crate) fn compared(next: &mut Transition, comparison: Comparison) -> Outcome {
    let Some(race) = &mut next.run.race else { return Outcome::Waiting };
    race.comparison = Some(comparison);
    let (ranking, wanted) = (rank::ranking(race), race.wanted.take());
    let first = Pick { attempt: ranking.places.first().map_or(1, |place| place.attempt), with_test: None };
    next.note(ranking.reason);
    next.reshape(next.run.stage, Reshape::Pick { pick: wanted.unwrap_or(first), by_user: wanted.is_some() })
}

pub(super) fn check_pick(run: &Run, pick: Pick) -> Result<()> {
    let hint = format!("See the attempts with `darn race {}`.", run.id);
    let refuse = |code, message: String| Err(Error::new(code, message, &hint));
    let find = |number| run.race.as_ref().and_then(|race| race.attempt(number));
    if let Some(number) = [pick.attempt].into_iter().chain(pick.with_test).find(|number| find(*number).is_none()) {
        return refuse(Code::NoAttempt, format!("Run {} has started no attempt {number}.", run.id));
    }
    match (find(pick.attempt), pick.with_test.and_then(find)) {
        (Some(picked), _) if picked.tree.is_none() => {
            refuse(Code::NoChanges, format!("{} has changed nothing.", titled(picked)))
        }
        (_, Some(other)) if other.number == pick.attempt => {
            refuse(Code::BadRequest, format!("{} has its own test already.", titled(other)))
        }
        (_, Some(other)) if other.tree.is_none() || other.work.progress.claim.is_none() => {
            refuse(Code::NoTest, format!("{} has no test.", titled(other)))
        }
        _ => Ok(()),
    }
}

pub(crate) fn may_pick(run: &Run) -> Result<()> {
    if run.request.race.is_none() {
        let hint = "Start one with `darn fix --attempts N`, or with several `--agent` flags.";
        return Err(Error::new(Code::NoRace, format!("Run {} is not a race.", run.id), hint));
    }
    if !run.race.as_ref().is_some_and(|race| race.over) {
        let hint = format!("See where it stands with `darn show {}`.", run.id);
        return Err(Error::new(Code::NoAttempt, format!("The race of run {} is not under way.", run.id), hint));
    }
    reshape::require_worktree(run)
}

/// The user's choice, once the race is over.
pub(crate) fn pick(next: &mut Transition, pick: Pick) -> Result<Outcome> {
    check_pick(&next.run, pick)?;
    let Some(race) = next.run.race.as_mut().filter(|race| race.comparison.is_none()) else {
        return Ok(next.reshape(Stage::Prove, Reshape::Pick { pick, by_user: true }));
    };
    race.wanted = Some(pick);
    Ok(if next.run.pending().is_some() { Outcome::Waiting } else { next.work(Stage::Prove, Effect::Compare) })
}

/// The worktree now holds the attempt's files.
pub(crate) fn picked(next: &mut Transition, pick: Pick, by_user: bool, done: Reshaped) -> Outcome {
    let find = |number| next.run.race.as_ref().and_then(|race| race.attempt(number)).cloned();
    let (Some(attempt), other) = (find(pick.attempt), pick.with_test.and_then(find)) else {
        return next.fail(None, Error::internal("The race has no such attempt."));
    };
    let with = other.as_ref().map(|other| format!(", and the test of {}", named(other))).unwrap_or_default();
    next.note(format!("{} {}{with}.", if by_user { "You picked" } else { "The run goes on with" }, named(&attempt)));
    take_on(next, &attempt, pick);
    let run = &mut next.run;
    if let Some(theirs) = other.as_ref().and_then(|other| other.work.progress.claim.clone()) {
        // The suite runs the other test. The claim names it too where one command runs both.
        let own = run.progress.claim.get_or_insert_with(|| theirs.clone());
        let new: Vec<_> = theirs.tests.into_iter().filter(|name| !own.tests.contains(name)).collect();
        own.tests.extend(new.into_iter().filter(|_| own.command == theirs.command));
        (run.progress.untested, run.workspace.by_hand) = (None, true);
    }
    let stage = next.worked_stage();
    next.checkpoint(done.after, format!("Attempt {}{with}", attempt.number), stage);
    if !done.conflicts.is_empty() {
        let files = quote(&done.conflicts.join("\n"));
        let note = match other {
            Some(_) => format!("A second test was merged in, and conflicts here. Keep both, and no marker:\n\n{files}"),
            None => inspect::conflict_note(&done.conflicts),
        };
        return turn::begin(next, TurnKind::Repair, Some(note));
    }
    go_on(next, attempt, by_user)
}

fn take_on(next: &mut Transition, attempt: &Attempt, pick: Pick) {
    let (run, work) = (&mut next.run, &attempt.work);
    let conversation = &mut run.conversation;
    conversation.instructions = [&work.instructions, conversation.unsent()].concat();
    conversation.instructions_sent = work.instructions_sent;
    conversation.session = work.session.clone();
    conversation.repairs = work.repairs;
    conversation.window = None;
    run.choices.agent = Some(attempt.entrant.clone());
    switch_edits(run, Some(pick));
    let dropped = std::mem::take(&mut run.progress.dropped);
    run.progress = Progress { pick: Some(pick), dropped, ..work.progress.clone() };
    run.publication.intent = if run.progress.test_only { Intent::TestOnly } else { Intent::Change };
    run.publication.awaits_reply = None;
    run.workspace.by_hand = false;
    run.workspace.undo = None;
    run.choices.split.clear();
    run.workspace.checkpoints.extend(work.checkpoints.iter().map(|point| Checkpoint {
        label: format!("Attempt {}: {}", attempt.number, point.label),
        progress: Progress { pick: Some(Pick { with_test: None, ..pick }), ..point.progress.clone() },
        ..point.clone()
    }));
    next.warn(work.warnings.clone());
}

/// Puts the user's wording away with the attempt that it describes, and takes out that of the attempt in `next`.
pub(crate) fn switch_edits(run: &mut Run, next: Option<Pick>) {
    let Some(race) = &mut run.race else { return };
    let number = |pick: Option<Pick>| pick.map_or(0, |pick| pick.attempt);
    let present = std::mem::take(&mut run.publication.edits);
    if present != Edits::default() {
        race.edits.insert(number(run.progress.pick), present);
    }
    run.publication.edits = race.edits.remove(&number(next)).unwrap_or_default();
}

/// A proof is taken again, from the measurements that the attempt made. Other work goes on only at the user's wish.
fn go_on(next: &mut Transition, attempt: Attempt, by_user: bool) -> Outcome {
    let work = attempt.work;
    if attempt.proof.is_some() {
        return Outcome::CHANGED;
    }
    let stop = work.stop.filter(|stop| match stop {
        ResumePoint::Ask { ask } => !next.run.workspace.by_hand && !matches!(ask.topic, Topic::Budget | Topic::Rewound),
        ResumePoint::Effect { .. } => !by_user,
    });
    let Some(stop) = stop else { return Outcome::Ready };
    next.run.stage = attempt.stage;
    next.run.conversation.turn = work.turn;
    match (stop, work.error.filter(|_| attempt.state == AttemptState::Finished)) {
        (ResumePoint::Ask { ask }, _) => next.put(ask),
        (ResumePoint::Effect { effect }, Some(error)) => next.fail(Some(effect), error),
        (stop, None) => next.enter(Phase::Cancelled { reason: None, resume: Some(stop), archiving: Archiving::Idle }),
    }
}
