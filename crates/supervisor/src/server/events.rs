//! A subscription: a snapshot, then every change, and a new snapshot for a client that falls behind.

use std::{collections::HashSet, sync::Arc};

use darn_protocol::wire::{Change, Event};
use serde_json::json;
use tokio::sync::broadcast::{
    Receiver,
    error::{RecvError, TryRecvError},
};

use super::outgoing::Replies;
use crate::{api, app::App};

pub async fn forward(app: Arc<App>, replies: Replies, own_only: bool) {
    loop {
        let (seq, mut events) = if own_only { app.hub.subscribe() } else { app.hub.subscribe_with_relayed() };
        let repos = match api::repos::list(&app).await {
            Ok(repos) => repos,
            Err(error) => return replies.reply(None, Err(error)).await,
        };
        let (others, machines) =
            if own_only { Default::default() } else { (app.machines.runs(), app.machines.views()) };
        let snapshot = Event { seq, change: Change::Snapshot { runs: Vec::new(), repos, machines } };
        if !replies.with_runs(None, json!({ "event": snapshot }), others).await {
            return;
        }
        let Some(missed) = missed(&app, &mut events).await else { continue };
        let mut missed = missed.into_iter();
        loop {
            let next = match missed.next() {
                Some(event) => Ok(event),
                None => events.recv().await,
            };
            match next {
                Ok(event) if matches!(event.change, Change::Snapshot { .. }) => break,
                Ok(event) if replies.event(Event::clone(&event)).await => {}
                Err(RecvError::Lagged(_)) => break,
                Ok(_) | Err(RecvError::Closed) => return,
            }
        }
    }
}

/// The changes that came while the snapshot was written, or nothing if they were too many. Only each run's last is
/// kept: the snapshot may be newer than the others.
async fn missed(app: &App, events: &mut Receiver<Arc<Event>>) -> Option<Vec<Arc<Event>>> {
    let (_still, mut missed) = (app.engine.pause().await, Vec::new());
    loop {
        match events.try_recv() {
            Ok(event) => missed.push(event),
            Err(TryRecvError::Lagged(_)) => return None,
            Err(_) => break,
        }
    }
    let mut later = HashSet::new();
    missed.reverse();
    missed.retain(|event| !matches!(&event.change, Change::Run { run } if !later.insert(run.id.clone())));
    missed.reverse();
    Some(missed)
}
