//! A connection to the supervisor.

mod inbox;
mod start;

use std::{
    fmt::Display,
    sync::{
        Arc, Mutex,
        atomic::{AtomicU64, Ordering},
    },
};

use darn_model::{Error, Result};
use serde_json::Value;
use tokio::{
    io::AsyncWriteExt,
    net::{UnixStream, unix::OwnedWriteHalf},
    sync::{mpsc, oneshot},
};
use tokio_util::task::AbortOnDropHandle;

use self::inbox::{Inbox, lock, read};
pub use self::start::{sibling_program, wait_for_exit};
use crate::{
    methods::{Method, Subscribe},
    wire::{Event, RequestLine},
};

const EVENT_QUEUE: usize = 256;

/// Calls may overlap. Dropping the client closes the connection.
pub struct Client {
    writer: tokio::sync::Mutex<OwnedWriteHalf>,
    next_id: AtomicU64,
    inbox: Arc<Mutex<Inbox>>,
    _reader: AbortOnDropHandle<()>,
}

impl Client {
    fn over(stream: UnixStream) -> Self {
        let (reader, writer) = stream.into_split();
        let inbox = Arc::default();
        let reader = AbortOnDropHandle::new(tokio::spawn(read(reader, Arc::clone(&inbox))));
        Self { writer: writer.into(), next_id: AtomicU64::new(1), inbox, _reader: reader }
    }

    pub async fn call<M: Method>(&self, params: M) -> Result<M::Output> {
        let params = serde_json::to_value(params).map_err(Error::internal)?;
        serde_json::from_value(self.call_raw(M::NAME, params).await?)
            .map_err(|cause| mismatch(&format!("The supervisor's answer to `{}`", M::NAME), cause))
    }

    pub async fn call_raw(&self, method: &str, params: Value) -> Result<Value> {
        let id = self.next_id.fetch_add(1, Ordering::Relaxed);
        let request = RequestLine { id, method: method.to_owned(), params };
        let mut line = serde_json::to_vec(&request).map_err(Error::internal)?;
        if line.len() > crate::wire::MAX_REQUEST_BYTES {
            return Err(Error::new("too_large", "The request is over 4 MiB.", "Shorten its text."));
        }
        line.push(b'\n');
        let (sender, reply) = oneshot::channel();
        {
            let mut inbox = lock(&self.inbox);
            if let Some(error) = &inbox.closed {
                return Err(error.clone());
            }
            inbox.replies.insert(id, sender);
        }
        self.writer.lock().await.write_all(&line).await.map_err(|_| disconnected())?;
        reply.await.map_err(|_| disconnected())?
    }

    /// A snapshot, then every change. The channel closes with the connection, or at an event that cannot be read:
    /// [`Self::why_unsubscribed`] says which. A snapshot that cannot be read is an error here.
    ///
    /// Replies wait behind unread events, so keep reading them while a call is under way.
    pub async fn subscribe(&self, window: bool) -> Result<mpsc::Receiver<Event>> {
        let (sender, events) = mpsc::channel(EVENT_QUEUE);
        let (begun, snapshot) = oneshot::channel();
        {
            let mut inbox = lock(&self.inbox);
            (inbox.events, inbox.begun, inbox.unreadable) = (Some(sender), Some(begun), None);
        }
        self.call(Subscribe { window: Some(window) }).await?;
        snapshot.await.map_err(|_| self.why_unsubscribed())?;
        Ok(events)
    }

    /// Why the channel of events has closed: `version_mismatch` or `disconnected`.
    pub fn why_unsubscribed(&self) -> Error {
        let inbox = lock(&self.inbox);
        inbox.unreadable.clone().or_else(|| inbox.closed.clone()).unwrap_or_else(disconnected)
    }
}

fn disconnected() -> Error {
    Error::new("disconnected", "The supervisor has stopped.", "Try again: it starts on demand, and runs go on.")
}

fn mismatch(what: &str, cause: impl Display) -> Error {
    Error::new(
        "version_mismatch",
        format!("{what} is not understood: {cause}."),
        "Run `darn shutdown` so that this version's supervisor starts. Runs go on afterwards.",
    )
}
