//! The end of a race: the comparison, and taking on one attempt's work.

use darn_model::{
    Code, Error, Result,
    ask::Topic,
    checkpoint::{Checkpoint, Progress},
    effect::{Effect, Reshape},
    fact::Reshaped,
    proposal::Intent,
    race::{Attempt, AttemptState, Comparison, Pick},
    run::{Bookmark, Edits, Run, RunState, Stage, TurnKind},
};

use super::{named, rank, titled};
use crate::{
    kinds,
    machine::Machine,
    prompt::quote,
    steps::{inspect, prove, reshape, turn},
};

pub(super) fn compare(machine: &mut Machine, attempts: Vec<Attempt>) {
    let Some(race) = &mut machine.run.race else { return };
    (race.attempts, race.asking, race.over) = (attempts, None, true);
    machine.work(Stage::Prove, Effect::Compare);
}

pub(crate) fn compared(machine: &mut Machine, comparison: Comparison) {
    let Some(race) = &mut machine.run.race else { return };
    race.comparison = Some(comparison);
    let (ranking, wanted) = (rank::ranking(race), race.wanted.take());
    let first = Pick { attempt: ranking.places.first().map_or(1, |place| place.attempt), with_test: None };
    machine.note(ranking.reason);
    reshape::begin(machine, Reshape::Pick { pick: wanted.unwrap_or(first), by_user: wanted.is_some() });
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

/// The user's choice, once the race is over.
pub(crate) fn pick(machine: &mut Machine, pick: Pick) -> Result<()> {
    let run = &mut machine.run;
    if run.request.race.is_none() {
        let hint = "Start one with `darn fix --attempts N`, or with several `--agent` flags.";
        return Err(Error::new(Code::NoRace, format!("Run {} is not a race.", run.id), hint));
    }
    if !run.race.as_ref().is_some_and(|race| race.over) {
        let hint = format!("See where it stands with `darn show {}`.", run.id);
        return Err(Error::new(Code::NoAttempt, format!("The race of run {} is not under way.", run.id), hint));
    }
    reshape::require_worktree(run)?;
    check_pick(run, pick)?;
    match &mut run.race {
        Some(race) if race.comparison.is_none() => {
            race.wanted = Some(pick);
            if run.pending.is_none() {
                machine.work(Stage::Prove, Effect::Compare);
            }
        }
        _ => machine.work(Stage::Prove, Effect::Reshape { how: Reshape::Pick { pick, by_user: true } }),
    }
    Ok(())
}

/// The worktree now holds the attempt's files.
pub(crate) fn picked(machine: &mut Machine, pick: Pick, by_user: bool, done: Reshaped) {
    let find = |number| machine.run.race.as_ref().and_then(|race| race.attempt(number)).cloned();
    let (Some(attempt), other) = (find(pick.attempt), pick.with_test.and_then(find)) else {
        return machine.fail(None, Error::internal("The race has no such attempt."));
    };
    let with = other.as_ref().map(|other| format!(", and the test of {}", named(other))).unwrap_or_default();
    machine.note(format!("{} {}{with}.", if by_user { "You picked" } else { "The run goes on with" }, named(&attempt)));
    take_on(machine, &attempt, pick);
    let run = &mut machine.run;
    if let Some(theirs) = other.as_ref().and_then(|other| other.work.progress.claim.clone()) {
        // The suite runs the other test. The claim names it too where one command runs both.
        let own = run.progress.claim.get_or_insert_with(|| theirs.clone());
        let new: Vec<_> = theirs.tests.into_iter().filter(|name| !own.tests.contains(name)).collect();
        own.tests.extend(new.into_iter().filter(|_| own.command == theirs.command));
        (run.progress.untested, run.by_hand) = (None, true);
    }
    let stage = machine.worked_stage();
    machine.checkpoint(done.after, format!("Attempt {}{with}", attempt.number), stage);
    if !done.conflicts.is_empty() {
        let files = quote(&done.conflicts.join("\n"));
        let note = match other {
            Some(_) => format!("A second test was merged in, and conflicts here. Keep both, and no marker:\n\n{files}"),
            None => inspect::conflict_note(&done.conflicts),
        };
        return turn::begin(machine, TurnKind::Repair, Some(note));
    }
    go_on(machine, attempt, by_user);
}

fn take_on(machine: &mut Machine, attempt: &Attempt, pick: Pick) {
    let (run, work) = (&mut machine.run, &attempt.work);
    let unsent = run.instructions.split_off(run.instructions_sent.min(run.instructions.len()));
    (run.instructions, run.instructions_sent) = ([work.instructions.clone(), unsent].concat(), work.instructions_sent);
    run.choices.agent = Some((attempt.entrant.agent.clone(), attempt.entrant.model.clone()));
    switch_edits(run, Some(pick));
    let dropped = std::mem::take(&mut run.progress.dropped);
    run.progress = Progress { pick: Some(pick), dropped, ..work.progress.clone() };
    run.intent = if run.progress.test_only { Intent::TestOnly } else { Intent::Change };
    (run.session, run.repairs, run.by_hand, run.window) = (work.session.clone(), work.repairs, false, None);
    (run.undo, run.awaits_reply) = (None, None);
    run.choices.split.clear();
    run.checkpoints.extend(work.checkpoints.iter().map(|point| Checkpoint {
        label: format!("Attempt {}: {}", attempt.number, point.label),
        progress: Progress { pick: Some(Pick { with_test: None, ..pick }), ..point.progress.clone() },
        ..point.clone()
    }));
    machine.warn(work.warnings.clone());
}

/// Puts the user's wording away with the attempt that it describes, and takes out that of the attempt in `next`.
pub(crate) fn switch_edits(run: &mut Run, next: Option<Pick>) {
    let Some(race) = &mut run.race else { return };
    let number = |pick: Option<Pick>| pick.map_or(0, |pick| pick.attempt);
    let present = std::mem::take(&mut run.edits);
    if present != Edits::default() {
        race.edits.insert(number(run.progress.pick), present);
    }
    run.edits = race.edits.remove(&number(next)).unwrap_or_default();
}

/// A proof is taken again, from the measurements that the attempt made. Other work goes on only at the user's wish.
fn go_on(machine: &mut Machine, attempt: Attempt, by_user: bool) {
    let work = attempt.work;
    if attempt.proof.is_some() {
        return prove::begin(machine, false);
    }
    match work.stop {
        Some(Bookmark::Ask { ask }) if !machine.run.by_hand && !matches!(ask.topic, Topic::Budget | Topic::Rewound) => {
            (machine.run.stage, machine.run.turn) = (attempt.stage, work.turn);
            machine.put(ask);
        }
        Some(Bookmark::Effect { effect }) if !by_user => {
            (machine.run.stage, machine.run.turn) = (attempt.stage, work.turn);
            match work.error.filter(|_| attempt.state == AttemptState::Finished) {
                Some(error) => machine.fail(Some(effect), error),
                None => {
                    machine.enter(RunState::Cancelled);
                    machine.run.bookmark = Some(Bookmark::Effect { effect });
                }
            }
        }
        _ => kinds::carry_on(machine),
    }
}
