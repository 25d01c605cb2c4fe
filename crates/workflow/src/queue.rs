//! Which run gets a free slot.

use darn_model::{
    Millis,
    run::{Run, RunState},
};

use crate::race;

/// Whether the run counts against `max_parallel`.
pub fn holds_slot(run: &Run) -> bool {
    run.state != RunState::Queued && run.pending.as_ref().is_some_and(|pending| pending.effect.needs_slot())
}

/// The run that has waited longest, of those that could start now. A race waits only for its attempts.
pub fn next_in_queue<'a>(runs: impl Iterator<Item = &'a Run>, now: Millis) -> Option<&'a Run> {
    let due = |run: &Run| run.pending.as_ref().and_then(|pending| pending.not_before) <= Some(now);
    let queued = runs.filter(|run| run.state == RunState::Queued && due(run) && !race::is_on(run));
    queued.min_by_key(|run| (run.pending.as_ref().map(|pending| pending.since), run.created_at, &run.id))
}
