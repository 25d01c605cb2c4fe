//! A connection to the supervisor.

mod inbox;
mod patch;
mod ssh;
mod ssh_failure;
mod start;

use std::{
    fmt::Display,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use darn_model::{Code, Error, Result};
use futures_util::future::BoxFuture;
use parking_lot::Mutex;
use serde_json::{Value, json};
use tokio::{
    io::{AsyncBufRead, AsyncWrite, AsyncWriteExt, BufReader},
    net::UnixStream,
    sync::{mpsc, oneshot},
};
use tokio_util::task::AbortOnDropHandle;

use self::inbox::{Answer, Inbox, read};
pub use self::{
    ssh::Ssh,
    start::{service_marker, sibling_program, this_is_darn, wait_for_exit},
};
use crate::{
    methods::{Address, CancelCall, Method, Subscribe},
    relay::{Origin, Relayed},
    wire::{Event, RequestLine},
};

const EVENT_QUEUE: usize = 256;

/// Calls may overlap, and one that is dropped stops waiting. Dropping the client closes the connection.
pub struct Client {
    /// One task writes whole lines, so that a call that is dropped cannot leave half of one.
    lines: mpsc::UnboundedSender<Vec<u8>>,
    next_id: AtomicU64,
    inbox: Arc<Mutex<Inbox>>,
    /// The error for a connection that has ended.
    lost: Error,
    /// The added machine that every call names.
    machine: Option<String>,
    translator: Option<Box<dyn Translator>>,
    tasks: Vec<AbortOnDropHandle<()>>,
}

/// Adapts calls for a supervisor on another machine.
pub trait Translator: Send + Sync {
    fn origin(&self) -> &Origin;

    /// Makes the parameters mean there what they mean here.
    fn translate<'a>(&'a self, client: &'a Client, method: &'a str, address: Address<'a>) -> BoxFuture<'a, Result<()>>;
}

/// Tells the supervisor of a call that was given up, which on a lasting connection would wait there for good.
struct Pending<'a>(&'a Client, u64);

impl Drop for Pending<'_> {
    fn drop(&mut self) {
        let Self(client, call) = *self;
        if client.inbox.lock().replies.remove(&call).is_some()
            && let Ok((_, line)) = client.line(CancelCall::NAME, json!(CancelCall { call }))
        {
            let _ = client.lines.send(line);
        }
    }
}

impl Client {
    fn over(stream: UnixStream) -> Self {
        let (reader, writer) = stream.into_split();
        Self::through(BufReader::new(reader), writer, disconnected())
    }

    fn through(
        reader: impl AsyncBufRead + Unpin + Send + 'static,
        mut writer: impl AsyncWrite + Unpin + Send + 'static,
        lost: Error,
    ) -> Self {
        let (inbox, (lines, mut outgoing)) = (Arc::default(), mpsc::unbounded_channel::<Vec<u8>>());
        let write = async move {
            while let Some(line) = outgoing.recv().await
                && writer.write_all(&line).await.is_ok()
            {}
        };
        let tasks = [tokio::spawn(read(reader, Arc::clone(&inbox), lost.clone())), tokio::spawn(write)];
        let tasks = tasks.map(AbortOnDropHandle::new).into();
        Self { lines, next_id: AtomicU64::new(1), inbox, lost, machine: None, translator: None, tasks }
    }

    #[must_use]
    pub fn on_machine(self, name: &str) -> Self {
        Self { machine: Some(name.to_owned()), ..self }
    }

    #[must_use]
    pub fn with_translator(self, translator: impl Translator + 'static) -> Self {
        Self { translator: Some(Box::new(translator)), ..self }
    }

    pub fn is_closed(&self) -> bool {
        self.inbox.lock().closed.is_some()
    }

    pub async fn call<M: Method>(&self, mut params: M) -> Result<M::Output> {
        if let Some(translator) = &self.translator {
            translator.translate(self, M::NAME, params.address()).await?;
        }
        let mut result = self.send::<M::Output>(M::NAME, serde_json::to_value(params).map_err(Error::internal)?).await;
        if let Some(translator) = &self.translator {
            match &mut result {
                Ok(output) => output.relay(translator.origin()),
                Err(error) => error.relay(translator.origin()),
            }
        }
        result
    }

    /// For a caller that has only JSON. Nothing is translated.
    pub async fn call_raw(&self, method: &str, params: Value) -> Result<Value> {
        self.send(method, params).await
    }

    fn line(&self, method: &str, params: Value) -> Result<(u64, Vec<u8>)> {
        let id = self.next_id.fetch_add(1, Ordering::Relaxed);
        let request = RequestLine { id, method: method.to_owned(), params };
        let mut line = serde_json::to_vec(&request).map_err(Error::internal)?;
        if line.len() > crate::wire::MAX_REQUEST_BYTES {
            return Err(Error::new(Code::TooLarge, "The request is over 4 MiB.", "Shorten its text."));
        }
        line.push(b'\n');
        Ok((id, line))
    }

    async fn send<T: serde::de::DeserializeOwned>(&self, method: &str, params: Value) -> Result<T> {
        let output = serde_json::from_str(self.ask(method, params).await?.get());
        output.map_err(|cause| mismatch(&format!("The supervisor's answer to `{method}`"), cause))
    }

    async fn ask(&self, method: &str, mut params: Value) -> Answer {
        if let Some((machine, params)) = self.machine.as_deref().zip(params.as_object_mut()) {
            params.insert("machine".to_owned(), machine.into());
        }
        let (id, line) = self.line(method, params)?;
        let (sender, reply) = oneshot::channel();
        {
            let mut inbox = self.inbox.lock();
            if let Some(error) = &inbox.closed {
                return Err(error.clone());
            }
            inbox.replies.insert(id, sender);
        }
        let _pending = Pending(self, id);
        self.lines.send(line).map_err(|_| self.lost.clone())?;
        reply.await.map_err(|_| self.lost.clone())?
    }

    /// A snapshot, then every change. The channel closes with the connection, or at an event that cannot be read:
    /// [`Self::why_unsubscribed`] says which. A snapshot that cannot be read is an error here.
    ///
    /// Replies wait behind unread events, so keep reading them while a call is under way.
    pub async fn subscribe(&self, window: bool) -> Result<mpsc::Receiver<Event>> {
        let (sender, events) = mpsc::channel(EVENT_QUEUE);
        let (begun, snapshot) = oneshot::channel();
        {
            let mut inbox = self.inbox.lock();
            (inbox.events, inbox.begun, inbox.unreadable) = (Some(sender), Some(begun), None);
        }
        self.call(Subscribe { window: Some(window) }).await?;
        snapshot.await.map_err(|_| self.why_unsubscribed())?;
        Ok(events)
    }

    /// Why the channel of events has closed: `version_mismatch`, `disconnected` or, over SSH, `machine_offline`.
    pub fn why_unsubscribed(&self) -> Error {
        let inbox = self.inbox.lock();
        inbox.unreadable.clone().or_else(|| inbox.closed.clone()).unwrap_or_else(|| self.lost.clone())
    }
}

fn disconnected() -> Error {
    Error::new(Code::Disconnected, "The supervisor has stopped.", "Try again: it starts on demand, and runs go on.")
}

fn mismatch(what: &str, cause: impl Display) -> Error {
    Error::new(
        Code::VersionMismatch,
        format!("{what} is not understood: {cause}."),
        "Run `darn shutdown` so that this version's supervisor starts. Runs go on afterwards.",
    )
    .with_darn("shutdown")
}
