//! Hands each line from the supervisor to whoever waits for it. No line is dropped while somebody might.

use std::{collections::HashMap, sync::Arc};

use darn_model::{Error, Result};
use parking_lot::Mutex;
use serde_json::{Value, value::RawValue};
use tokio::{
    io::{AsyncBufRead, AsyncBufReadExt},
    sync::{mpsc, oneshot},
};

use super::mismatch;
use crate::wire::{Event, ServerLine};

/// Left as text, for the caller to read as the type that it wants.
pub(super) type Answer = Result<Box<RawValue>>;

#[derive(Default)]
pub(super) struct Inbox {
    pub replies: HashMap<u64, oneshot::Sender<Answer>>,
    pub events: Option<mpsc::Sender<Event>>,
    /// Told of a subscription's first event.
    pub begun: Option<oneshot::Sender<()>>,
    /// Why the subscription was ended while the connection went on.
    pub unreadable: Option<Error>,
    /// Why the connection ended.
    pub closed: Option<Error>,
}

/// `lost` is the error for a connection that ends.
pub(super) async fn read(mut reader: impl AsyncBufRead + Unpin, inbox: Arc<Mutex<Inbox>>, lost: Error) {
    let error = loop {
        let mut line = Vec::new();
        // Half a line comes from a supervisor that died, not from another version.
        if reader.read_until(b'\n', &mut line).await.is_err() || line.pop() != Some(b'\n') {
            break lost;
        }
        if let Err(error) = deliver(&line, &inbox).await {
            break error;
        }
    };
    let mut inbox = inbox.lock();
    for (_, reply) in inbox.replies.drain() {
        let _ = reply.send(Err(error.clone()));
    }
    (inbox.closed, inbox.events, inbox.begun) = (Some(error), None, None);
}

/// An error is a line that might have been meant for anyone, so it ends the connection.
async fn deliver(line: &[u8], inbox: &Mutex<Inbox>) -> Result<()> {
    match serde_json::from_slice(line) {
        Ok(ServerLine { event: Some(event), .. }) => {
            let (events, begun) = {
                let mut inbox = inbox.lock();
                (inbox.events.clone(), inbox.begun.take())
            };
            if let Some(events) = events {
                let _ = events.send(event).await;
            }
            if let Some(begun) = begun {
                let _ = begun.send(());
            }
        }
        Ok(ServerLine { id: Some(id), result, error, .. }) => {
            answer(inbox, id, error.map_or(Ok(result.unwrap_or_default()), Err));
        }
        // The supervisor could not read a request, and cannot say which.
        Ok(ServerLine { error: Some(error), .. }) => return Err(error),
        Ok(_) => return Err(mismatch("A line from the supervisor", "it is neither an answer nor an event")),
        Err(cause) => {
            let loose: Value = serde_json::from_slice(line).unwrap_or_default();
            match loose["id"].as_u64() {
                // A subscriber that missed a change would show the old state for good.
                _ if !loose["event"].is_null() => {
                    let mut inbox = inbox.lock();
                    inbox.unreadable.get_or_insert_with(|| mismatch("An event from the supervisor", cause));
                    (inbox.events, inbox.begun) = (None, None);
                }
                Some(id) => answer(inbox, id, Err(mismatch("An answer from the supervisor", cause))),
                None => return Err(mismatch("A line from the supervisor", cause)),
            }
        }
    }
    Ok(())
}

fn answer(inbox: &Mutex<Inbox>, id: u64, result: Answer) {
    if let Some(reply) = inbox.lock().replies.remove(&id) {
        let _ = reply.send(result);
    }
}
