//! A race: one run, whose work is done by several attempts until one of them is taken on.
//!
//! The attempts are runs too, and take the same steps as any fix. [`step`] moves the whole family at once.

mod attempt;
pub(crate) mod commands;
mod family;
pub(crate) mod finish;
pub mod rank;
pub mod record;

use darn_model::{AgentChoice, Attempt, AttemptState, Code, Effect, Error, Lineup, Race, RaceMode, Result, Run, Stage};

pub use self::family::step;
use crate::{outcome::Outcome, text::count, transition::Transition};

pub const MOST_ATTEMPTS: u32 = 8;

/// `attempts` in all, shared out among `entrants` in turn. `None` where that makes only one.
pub fn lineup(entrants: &[AgentChoice], attempts: Option<u32>, mode: RaceMode) -> Result<Option<Lineup>> {
    let wanted = attempts.map_or(entrants.len(), |attempts| attempts as usize);
    let refuse = |message: String, hint: &str| Err(Error::new(Code::BadRace, message, hint));
    if wanted == 0 || wanted > MOST_ATTEMPTS as usize {
        return refuse(format!("A fix takes 1 to {MOST_ATTEMPTS} attempts."), "Ask for a number in that range.");
    }
    if wanted < entrants.len() {
        let message = format!("{} cannot share {}.", count(entrants.len(), "agent"), count(wanted, "attempt"));
        return refuse(message, "Ask for at least one attempt for each agent.");
    }
    if wanted == 1 && mode != RaceMode::All {
        return refuse("That option is for a race.".to_owned(), "Name several agents, or ask for several attempts.");
    }
    Ok((wanted > 1).then(|| Lineup { entrants: entrants.iter().cycle().take(wanted).cloned().collect(), mode }))
}

/// Starts the race of a run that has been prepared, if it has one to start.
pub(crate) fn begin(next: &mut Transition) -> Option<Outcome> {
    let run = &mut next.run;
    let lineup = run.request.race.as_ref().filter(|_| run.race.is_none())?;
    let entered = |(number, entrant): (u32, &AgentChoice)| Attempt {
        number,
        entrant: entrant.clone(),
        blocker: "Starts only if those before it prove nothing".to_owned(),
        ..Attempt::default()
    };
    run.race = Some(Box::new(Race {
        base: run.target.as_ref()?.base.commit.clone(),
        attempts: (1..).zip(&lineup.entrants).map(entered).collect(),
        asking: None,
        over: false,
        wanted: None,
        comparison: None,
        edits: Default::default(),
    }));
    Some(next.work(Stage::Analyse, Effect::Race))
}

/// Whether the run waits for its attempts.
pub fn is_on(run: &Run) -> bool {
    run.effect() == Some(&Effect::Race)
}

/// The attempts that the run waits for.
pub fn running(run: &Run) -> &[Attempt] {
    run.race.as_ref().filter(|_| is_on(run)).map_or(&[], |race| &race.attempts)
}

fn is_moving(state: AttemptState) -> bool {
    matches!(state, AttemptState::Queued | AttemptState::Working)
}

pub(crate) fn is_stalled(run: &Run) -> bool {
    let states = || running(run).iter().map(|attempt| attempt.state);
    states().any(|state| state == AttemptState::Stalled) && !states().any(is_moving)
}

/// What a run that is busy with its race is doing.
pub(crate) fn activity(run: &Run) -> String {
    let attempts = running(run);
    let ended = |attempt: &&Attempt| matches!(attempt.state, AttemptState::Finished | AttemptState::Stopped);
    let open: Vec<_> =
        attempts.iter().filter(|attempt| !ended(attempt) && attempt.state != AttemptState::Held).collect();
    match (open.as_slice(), attempts.iter().filter(ended).count()) {
        ([only], _) => format!("Attempt {} of {}: {}", only.number, attempts.len(), only.blocker),
        ([first, ..], _) if open.iter().all(|attempt| attempt.state != AttemptState::Working) => first.blocker.clone(),
        (_, 0) => format!("Racing {}", count(attempts.len(), "attempt")),
        (_, ended) => format!("Racing: {ended} of {} attempts ended", attempts.len()),
    }
}

/// As in "attempt 2 (`codex`)".
fn named(attempt: &Attempt) -> String {
    let AgentChoice { agent, model } = &attempt.entrant;
    format!(
        "attempt {} (`{agent}{}`)",
        attempt.number,
        model.as_ref().map(|model| format!(":{model}")).unwrap_or_default()
    )
}

/// The same, to start a sentence.
fn titled(attempt: &Attempt) -> String {
    named(attempt).replacen('a', "A", 1)
}
