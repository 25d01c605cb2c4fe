//! The rules of a run, with no I/O: a run and an event give the next run, and the effect that it waits for.

pub mod actions;
mod allowed;
mod answers;
pub mod batch;
pub mod branch;
pub mod budget;
mod commands;
pub mod follow;
mod handback;
mod hosts;
mod kinds;
pub mod notice;
mod outcome;
mod prompt;
pub mod proof;
mod queue;
pub mod race;
pub mod receipt;
pub mod report;
pub mod review_policy;
pub mod review_report;
mod status;
mod steps;
mod text;
mod transition;
pub mod untrusted;
mod wording;

use darn_model::{
    Effect, Error, Event, LogEntry, Millis, Notice, Phase, Request, Result, Run, RunId, RunState, Stage, TurnEvent,
};

pub use self::{
    allowed::{allowed, redoable_stages},
    handback::handback,
    hosts::checked_host,
    queue::{holds_slot, is_in_queue, next_in_queue, queue_order},
    status::{is_stalled, stages, status},
    steps::{
        check::{CheckPlan, concerns, is_rival, security_concern, text_warnings},
        control::in_turn,
        inspect::follows_base,
        propose::approval,
        reshape::can_rewind,
        stop::is_finished,
        turn::{agent_for, takes_messages},
    },
    text::checked_text,
    wording::{Wording, keep_later_edits, update_text},
};
use self::{outcome::Outcome, transition::Transition};

/// One change to a run. It is saved whole before the run's pending effect starts.
#[derive(Debug, Clone, PartialEq)]
pub struct Step {
    pub run: Run,
    pub log: Vec<LogEntry>,
    pub notice: Option<Notice>,
}

pub fn start(id: RunId, request: Request, now: Millis) -> Step {
    first_step(Run::new(id, request, now), now, |next| next.work(Stage::Check, Effect::Check))
}

/// A run whose request could not be understood. The user who made it is told at once, so it sends no notice.
pub fn refuse(id: RunId, request: Request, error: Error, now: Millis) -> Step {
    first_step(Run::new(id, request, now), now, |next| next.fail(None, error))
}

fn first_step(run: Run, now: Millis, begin: impl FnOnce(&mut Transition) -> Outcome) -> Step {
    let mut next = Transition::new(run, now);
    let outcome = begin(&mut next);
    kinds::follow(&mut next, outcome);
    next.into_step(None)
}

/// `None` when the event is stale or changes nothing. An error refuses a user's command, and leaves the run as it was.
pub fn step(run: &Run, event: Event, now: Millis) -> Result<Option<Step>> {
    let mut next = Transition::new(run.clone(), now);
    let by_user = matches!(event, Event::User(_) | Event::TakenOver(_));
    let is_housekeeping = matches!(event, Event::Shelved(_));
    let outcome = handle(&mut next, event)?;
    if is_housekeeping {
        // To its user, nothing has happened to the run: it keeps even its time.
        return Ok((next.run != *run).then(|| Step { run: next.run, log: Vec::new(), notice: None }));
    }
    kinds::follow(&mut next, outcome);
    Ok(finish(run, next, by_user))
}

fn handle(next: &mut Transition, event: Event) -> Result<Outcome> {
    let pending = |id| next.run.pending().filter(|pending| pending.id == id).map(|pending| pending.effect.clone());
    match event {
        Event::User(command) => return commands::apply(next, command),
        Event::Ended { effect, result } => {
            return Ok(pending(effect).map_or(Outcome::Waiting, |effect| steps::ended(next, effect, result)));
        }
        Event::Edited { after, snapshot } => return Ok(steps::reshape::edited(next, &after, snapshot)),
        Event::Comments(comments) => return Ok(steps::reproduce::comments_read(next, comments)),
        Event::BaseAt(tip) => return Ok(steps::inspect::base_at(next, tip)),
        Event::Watched(found) => return Ok(follow::watched(next, found)),
        Event::BatchBudget { reached } => return Ok(budget::batch_news(next, reached)),
        Event::Recovered => return Ok(steps::stop::recovered(next)),
        Event::Turn { effect, event } => {
            if next.run.pending().is_some_and(|pending| pending.id == effect) {
                steps::control::turn_event(next, event);
            }
        }
        Event::Shelved(shelved) => steps::stop::set_shelved(&mut next.run, shelved),
        Event::Admitted => admit(&mut next.run),
        Event::Restarted => restarted(next),
        Event::ClockJumped(by) => {
            for span in next.run.spans.iter_mut().filter(|span| span.to.is_none()) {
                span.from += by;
            }
        }
        Event::Pull(pull) => next.run.publication.pull = Some(pull),
        Event::TakenOver(by) => steps::publish::taken_over(next, &by),
        Event::HostRefused { host } => hosts::blocked(next, host),
    }
    Ok(Outcome::Waiting)
}

fn admit(run: &mut Run) {
    if let Phase::Queued { pending, .. } = &run.phase
        && !race::is_on(run)
    {
        run.phase = Phase::Working { pending: pending.clone() };
    }
}

fn restarted(next: &mut Transition) {
    // The time while the supervisor was down does not count as work.
    for span in &mut next.run.spans {
        span.to.get_or_insert(next.run.updated_at.max(span.from));
    }
    steps::control::turn_event(next, TurnEvent::Started);
    follow::restarted(next);
    if next.run.state() == RunState::Working {
        next.note("Darn was restarted, and takes this step up again.");
    }
}

/// The step from `before` to what `next` has made of it, if they differ.
fn finish(before: &Run, mut next: Transition, by_user: bool) -> Option<Step> {
    next.apply_error();
    follow::settle(&mut next);
    if next.run == *before {
        return None;
    }
    let notice = notice::is_due(before, &next, by_user).then(|| notice::write(&next.run));
    Some(next.into_step(notice))
}
