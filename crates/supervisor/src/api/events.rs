//! Events: the engine's steps as clients see them, and the subscriptions that carry every change.

use std::{collections::HashSet, sync::Arc};

use darn_model::Result;
use darn_protocol::{
    RunRef,
    wire::{Change, Event},
};
use tokio::sync::{
    broadcast::{Receiver, error::TryRecvError},
    mpsc, oneshot,
};

use super::{Api, listing};
use crate::{engine::Engine, services::repos, views};

/// Publishes a view of each saved step, and the order of the queue. Views are made here so that the engine does not wait for them.
pub struct RunEvents(mpsc::UnboundedSender<oneshot::Sender<()>>);

impl RunEvents {
    pub fn start(engine: &Arc<Engine>) -> Self {
        let (sender, mut flushes) = mpsc::unbounded_channel::<oneshot::Sender<()>>();
        let (mut steps, mut queue, own) = (engine.subscribe(), engine.queue(), engine.clone());
        engine.spawn(async move {
            let hub = &own.hub;
            loop {
                tokio::select! {
                    // A flush is answered only when no step is left.
                    biased;
                    step = steps.recv() => match step {
                        Ok(step) if step.run.is_attempt() => {}
                        Ok(step) => hub.publish(Change::Run { run: Box::new(views::placed(&own, &step.run)) }),
                        Err(_) => hub.resync_all(),
                    },
                    Ok(()) = queue.changed() => {
                        let runs = queue.borrow_and_update().iter().map(RunRef::from).collect();
                        hub.publish(Change::Queue { machine: None, runs });
                    }
                    Some(done) = flushes.recv() => done.send(()).unwrap_or_default(),
                }
            }
        });
        Self(sender)
    }

    /// Returns once every step that the database already holds has been published.
    async fn flush(&self, engine: &Engine) {
        engine.announced().await;
        let (done, flushed) = oneshot::channel();
        _ = self.0.send(done);
        _ = flushed.await;
    }
}

/// A snapshot, then every change, and a new snapshot for a client that falls behind.
#[derive(Default)]
pub struct Subscription {
    /// Absent when a snapshot is due.
    changes: Option<Receiver<Arc<Event>>>,
    /// The changes that came while the snapshot was made, newest first.
    missed: Vec<Arc<Event>>,
}

impl Subscription {
    pub async fn next(&mut self, cx: &Api, is_link: bool) -> Result<Event> {
        let change = match &mut self.changes {
            Some(_) if !self.missed.is_empty() => self.missed.pop(),
            Some(changes) => changes.recv().await.ok(),
            None => None,
        };
        match change.filter(|event| !matches!(event.change, Change::Snapshot { .. })) {
            Some(event) => Ok(Arc::unwrap_or_clone(event)),
            None => self.snapshot(cx, is_link).await,
        }
    }

    async fn snapshot(&mut self, cx: &Api, is_link: bool) -> Result<Event> {
        let (seq, mut changes) = cx.hub.subscribe(!is_link);
        let (others, machines) = if is_link { Default::default() } else { (cx.machines.runs(), cx.machines.views()) };
        let repos = repos::list(&cx.repos).await?;
        let runs = listing::own_and(cx, others).await?;
        cx.run_events.flush(&cx.engine).await;
        *self = missed(&mut changes).map(|missed| Self { changes: Some(changes), missed }).unwrap_or_default();
        Ok(Event { seq, change: Change::Snapshot { runs, repos, machines } })
    }
}

/// The waiting changes, newest first, or `None` if some were lost. Only each run's last is kept, since the snapshot may
/// be newer than the others.
fn missed(changes: &mut Receiver<Arc<Event>>) -> Option<Vec<Arc<Event>>> {
    let mut missed = Vec::new();
    loop {
        match changes.try_recv() {
            Ok(event) => missed.push(event),
            Err(TryRecvError::Lagged(_)) => return None,
            Err(_) => break,
        }
    }
    missed.reverse();
    let mut seen = HashSet::new();
    missed.retain(|event| !matches!(&event.change, Change::Run { run } if !seen.insert(run.id.clone())));
    Some(missed)
}
