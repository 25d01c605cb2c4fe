//! The rules of a run, with no I/O: a run and a fact give the next run, and the effect that it waits for.

pub mod actions;
mod answers;
pub mod branch;
pub mod budget;
pub mod follow;
mod handback;
mod hosts;
mod kinds;
mod machine;
pub mod options;
pub mod outside;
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
mod wishes;
mod wording;
mod words;

use darn_model::{
    Error, Millis, Result,
    effect::{Effect, Notice},
    fact::Fact,
    log::LogEntry,
    run::{Request, Run, RunState, Stage},
};

use self::machine::Machine;
pub use self::{
    handback::handback,
    hosts::checked_host,
    queue::{holds_slot, next_in_queue},
    status::{is_stalled, stages, status},
    steps::{
        check::{concerns, security_concern, text_warnings},
        control::in_turn,
        inspect::follows_base,
        reshape::can_rewind,
    },
    wording::{Wording, keep_later_edits, update_text},
    words::checked_text,
};

/// One change to a run. It is saved whole before `run.pending` starts.
#[derive(Debug, Clone, PartialEq)]
pub struct Step {
    pub run: Run,
    pub log: Vec<LogEntry>,
    pub notice: Option<Notice>,
}

pub fn start(id: darn_model::RunId, request: Request, now: Millis) -> Step {
    let mut machine =
        Machine::new(Run { id, allowance: request.budget, request, created_at: now, ..Run::default() }, now);
    machine.work(Stage::Check, Effect::Check);
    finish(machine, None)
}

/// A run whose request could not be understood. The user who made it is told at once, so it sends no notice.
pub fn refuse(id: darn_model::RunId, request: Request, error: Error, now: Millis) -> Step {
    let mut machine = Machine::new(Run { id, request, created_at: now, ..Run::default() }, now);
    machine.fail(None, error);
    finish(machine, None)
}

/// `None` when the fact is stale or changes nothing. An error refuses a user's wish, and leaves the run as it was.
pub fn step(run: &Run, fact: Fact, now: Millis) -> Result<Option<Step>> {
    let mut machine = Machine::new(run.clone(), now);
    let by_user = matches!(fact, Fact::User(_) | Fact::TakenOver(_));
    match fact {
        Fact::Ended { effect, result } => {
            if let Some(pending) = machine.run.pending.take_if(|pending| pending.id == effect) {
                steps::ended(&mut machine, pending.effect, result);
            }
        }
        Fact::Turn { effect, event } => {
            if run.state != RunState::Queued && run.pending.as_ref().is_some_and(|pending| pending.id == effect) {
                steps::control::hear(&mut machine, event);
            }
        }
        Fact::Admitted if run.state == RunState::Queued && !race::is_on(run) => {
            machine.run.state = RunState::Working;
            machine.run.pending.iter_mut().for_each(|pending| pending.not_before = None);
        }
        Fact::Admitted => {}
        Fact::Restarted => {
            // The time between was no work.
            machine.run.spans.iter_mut().for_each(|span| span.to = span.to.or(Some(run.updated_at.max(span.from))));
            if run.state != RunState::Queued && steps::control::in_turn(run) {
                steps::control::hear(&mut machine, darn_model::turn::TurnEvent::Started);
            }
            follow::restarted(&mut machine);
            if machine.run.state == RunState::Working {
                machine.note("Darn was restarted, and takes this step up again.");
            }
        }
        Fact::ClockJumped(by) => {
            machine.run.spans.iter_mut().filter(|span| span.to.is_none()).for_each(|span| span.from += by);
        }
        Fact::Recovered => steps::shelve::recovered(&mut machine),
        Fact::Edited { after, snapshot } => steps::reshape::edited(&mut machine, &after, snapshot),
        Fact::Comments(comments) => steps::reproduce::hear(&mut machine, comments),
        Fact::TakenOver(by) => steps::publish::taken_over(&mut machine, &by),
        Fact::BaseAt(tip) => steps::inspect::base_at(&mut machine, tip),
        Fact::Blocked { host } => hosts::blocked(&mut machine, host),
        Fact::Pull(pull) => machine.run.pull = Some(pull),
        Fact::Watched(found) => follow::watched(&mut machine, found),
        Fact::User(wish) => wishes::grant(&mut machine, wish)?,
    }
    Ok(advance(run, machine, by_user))
}

/// The step from `run` to what `machine` has made of it.
fn advance(run: &Run, mut machine: Machine, by_user: bool) -> Option<Step> {
    follow::settle(&mut machine);
    if machine.run == *run {
        return None;
    }
    let was_moving = run.state.is_busy() || run.state == RunState::InReview || steps::control::in_turn(run);
    let place = |run: &Run| (run.state, run.ask.as_ref().map(|ask| ask.topic));
    let stopped = was_moving && place(&machine.run) != place(run) && !machine.run.state.is_busy();
    let stalled = is_stalled(&machine.run) && !is_stalled(run);
    let asked = |run: &Run| Some(run.turn.as_ref()?.process.asking.first().filter(|_| run.ask.is_some())?.id.clone());
    let asks_anew = asked(&machine.run).is_some_and(|id| asked(run) != Some(id));
    let told = machine.tell.filter(|_| matches!(machine.run.state, RunState::InReview | RunState::Done));
    let notice = (asks_anew || told.unwrap_or(stopped || stalled) && !by_user).then(|| status::notice(&machine.run));
    Some(finish(machine, notice))
}

fn finish(mut machine: Machine, notice: Option<Notice>) -> Step {
    machine.stamp();
    Step { run: machine.run, log: machine.log, notice }
}
