//! Which run gets a free slot.

use darn_model::{Effect, Millis, Run, RunState};

use crate::race;

/// Whether the run counts against `max_parallel`.
pub fn holds_slot(run: &Run) -> bool {
    run.state() != RunState::Queued && run.effect().is_some_and(Effect::needs_slot)
}

/// The run that has waited longest, of those that could start now. A race waits only for its attempts.
pub fn next_in_queue<'a>(runs: impl Iterator<Item = &'a Run>, now: Millis) -> Option<&'a Run> {
    let is_due = |run: &Run| run.phase.paused_until().is_none_or(|until| until <= now);
    let queued = runs.filter(|run| run.state() == RunState::Queued && is_due(run) && !race::is_on(run));
    queued.min_by_key(|run| (run.pending().map(|pending| pending.since), run.created_at, &run.id))
}
