//! A connection to the supervisor.

mod start;

use std::{
    collections::HashMap,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicU64, Ordering},
    },
};

use darn_model::{Error, Result};
use serde_json::Value;
use tokio::{
    io::{AsyncBufReadExt, AsyncWriteExt, BufReader},
    net::{
        UnixStream,
        unix::{OwnedReadHalf, OwnedWriteHalf},
    },
    sync::{mpsc, oneshot},
};
use tokio_util::task::AbortOnDropHandle;

pub use self::start::{sibling_program, wait_for_exit};
use crate::{
    methods::{Method, Subscribe},
    wire::{Event, RequestLine, ServerLine},
};

const EVENT_QUEUE: usize = 256;

/// Calls may overlap. Dropping the client closes the connection.
pub struct Client {
    writer: tokio::sync::Mutex<OwnedWriteHalf>,
    next_id: AtomicU64,
    inbox: Arc<Mutex<Inbox>>,
    _reader: AbortOnDropHandle<()>,
}

#[derive(Default)]
struct Inbox {
    replies: HashMap<u64, oneshot::Sender<Result<Value>>>,
    events: Option<mpsc::Sender<Event>>,
    closed: bool,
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
        serde_json::from_value(self.call_raw(M::NAME, params).await?).map_err(|cause| {
            Error::new(
                "version_mismatch",
                format!("The supervisor's answer to `{}` is not understood: {cause}.", M::NAME),
                "Run `darn shutdown` so that this version's supervisor starts. Runs go on afterwards.",
            )
        })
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
            if inbox.closed {
                return Err(disconnected());
            }
            inbox.replies.insert(id, sender);
        }
        self.writer.lock().await.write_all(&line).await.map_err(|_| disconnected())?;
        reply.await.map_err(|_| disconnected())?
    }

    /// A snapshot, then every change. The channel closes with the connection.
    ///
    /// Replies wait behind unread events, so keep reading them while a call is under way.
    pub async fn subscribe(&self, window: bool) -> Result<mpsc::Receiver<Event>> {
        let (sender, events) = mpsc::channel(EVENT_QUEUE);
        lock(&self.inbox).events = Some(sender);
        self.call(Subscribe { window: Some(window) }).await?;
        Ok(events)
    }
}

async fn read(reader: OwnedReadHalf, inbox: Arc<Mutex<Inbox>>) {
    let mut lines = BufReader::new(reader).lines();
    while let Ok(Some(line)) = lines.next_line().await {
        let Ok(line) = serde_json::from_str::<ServerLine>(&line) else { continue };
        if let Some(event) = line.event {
            let events = lock(&inbox).events.clone();
            if let Some(events) = events {
                let _ = events.send(event).await;
            }
        } else if let Some(reply) = line.id.and_then(|id| lock(&inbox).replies.remove(&id)) {
            let _ = reply.send(line.error.map_or(Ok(line.result.unwrap_or_default()), Err));
        }
    }
    *lock(&inbox) = Inbox { closed: true, ..Inbox::default() };
}

fn lock(inbox: &Mutex<Inbox>) -> MutexGuard<'_, Inbox> {
    inbox.lock().unwrap_or_else(PoisonError::into_inner)
}

fn disconnected() -> Error {
    Error::new("disconnected", "The supervisor has stopped.", "Try again: it starts on demand, and runs go on.")
}
