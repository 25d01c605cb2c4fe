//! Starts queued runs, and keeps their order for those who show it.

use std::{sync::Arc, time::Duration};

use darn_model::{Event, Run, RunId, RunState};
use darn_workflow::{is_in_queue, next_in_queue, queue_order};
use tokio::sync::{MutexGuard, watch};

use super::{Engine, LiveRuns, batches::capped_batch, runs_in};
use crate::base::now;

const QUEUE_PAUSE: Duration = Duration::from_secs(1);

impl Engine {
    /// The queued runs, the next first. It changes whenever that order does.
    pub fn queue(&self) -> watch::Receiver<Vec<RunId>> {
        self.order.subscribe()
    }

    /// The run's place in the queue, from 1.
    pub fn place_of(&self, run: &Run) -> Option<u32> {
        let family = (run.state() == RunState::Queued).then(|| run.id.family())?;
        (1..).zip(&*self.order.borrow()).find(|(_, id)| **id == family).map(|(place, _)| place)
    }

    pub(super) fn reorder(&self, live: &LiveRuns) {
        let new = queue_order(runs_in(live), now());
        self.order.send_if_modified(|old| std::mem::replace(old, new) != *old);
    }

    /// Starts every queued run that there is room for. The lock is released while the settings are read.
    pub(super) async fn admit<'a>(self: &'a Arc<Self>, mut live: MutexGuard<'a, LiveRuns>) -> MutexGuard<'a, LiveRuns> {
        let mut slots = 0;
        if runs_in(&live).any(|run| is_in_queue(run, now())) {
            drop(live);
            slots = self.settings().unwrap_or_default().max_parallel;
            live = self.lock().await;
        }
        if let Err(error) = self.enforce_budgets(&mut live).await {
            tracing::error!(%error, "a batch's budget could not be looked at");
            return live;
        }
        while let Some(next) = next_queued(&live, slots) {
            if let Err(error) = self.advance(&mut live, &next, Event::Admitted).await {
                tracing::error!(%error, "a queued run could not be started");
                break;
            }
        }
        live
    }

    /// Looks for what no step announces: a pause that has ended, a raised `max_parallel`, or a batch that has run out
    /// of time.
    pub(super) async fn poll_queue(self: Arc<Self>) {
        let mut steps = self.steps();
        let needs_polling = |run: &Run| run.state() == RunState::Queued || capped_batch(run).is_some();
        loop {
            while !runs_in(&*self.live.lock().await).any(needs_polling) {
                _ = steps.changed().await;
            }
            tokio::time::sleep(QUEUE_PAUSE).await;
            self.reorder(&*self.admit(self.lock().await).await);
        }
    }
}

fn next_queued(live: &LiveRuns, slots: usize) -> Option<Arc<Run>> {
    let next = next_in_queue(runs_in(live), slots, now())?;
    live.get(&next.id).map(|live| live.run.clone())
}
