//! Which queued run starts next.

use darn_model::{Effect, Membership, Millis, Run, RunId, RunState};

use crate::{batch, race};

/// How many runs of batches may check, or otherwise talk to a forge, before a queued one has to wait. A check sends one
/// request at a time.
const CHECKS_AT_ONCE: usize = 4;

/// Whether the run counts against `max_parallel`.
pub fn holds_slot(run: &Run) -> bool {
    run.state() != RunState::Queued && needs_slot(run)
}

fn needs_slot(run: &Run) -> bool {
    run.effect().is_some_and(Effect::needs_slot)
}

/// Whether the run waits for nothing but its turn. A race waits only for its attempts.
pub fn is_in_queue(run: &Run, now: Millis) -> bool {
    run.state() == RunState::Queued && run.phase.paused_until().is_none_or(|until| until <= now) && !race::is_on(run)
}

/// The lowest goes first. What was started by hand goes in the order that it began to wait. Batches follow, each in the
/// order of its command, so that a run which has begun ends before another begins.
fn rank(run: &Run) -> impl Ord {
    let by_hand = (false, false, run.pending().map_or(0, |pending| pending.since), run.created_at);
    let in_batch = |member: &Membership| (true, !needs_slot(run), run.created_at, member.number.into());
    (batch::carrier(run).map_or(by_hand, in_batch), &run.id)
}

/// The first run that could start now, of all the `runs` that wait for an effect.
pub fn next_in_queue<'a>(runs: impl Iterator<Item = &'a Run> + Clone, slots: usize, now: Millis) -> Option<&'a Run> {
    let is_checking = |run: &&Run| {
        let asks_forge = matches!(run.effect(), Some(Effect::Check | Effect::Publish { .. } | Effect::Gather));
        asks_forge && run.state() == RunState::Working && batch::carrier(run).is_some()
    };
    let has_slot = runs.clone().filter(|run| holds_slot(run)).count() < slots;
    let may_check = runs.clone().filter(is_checking).count() < CHECKS_AT_ONCE;
    let has_room = |run: &Run| if needs_slot(run) { has_slot } else { may_check || batch::carrier(run).is_none() };
    runs.filter(|run| is_in_queue(run, now) && has_room(run)).min_by_key(|run| rank(run))
}

/// The runs in the queue, the next first. A race stands where its first attempt does.
pub fn queue_order<'a>(runs: impl Iterator<Item = &'a Run>, now: Millis) -> Vec<RunId> {
    let mut queued: Vec<_> = runs.filter(|run| is_in_queue(run, now)).collect();
    queued.sort_by_key(|run| rank(run));
    let mut order = Vec::new();
    for run in queued {
        let family = run.id.family();
        if !run.is_attempt() || !order.contains(&family) {
            order.push(family);
        }
    }
    order
}
