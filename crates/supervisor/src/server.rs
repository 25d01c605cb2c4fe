//! The socket: one JSON line for each request, reply and event.

use std::{fs, io, os::unix::fs::PermissionsExt, path::Path, sync::Arc, time::Duration};

use darn_model::{Error, Result, error::IoContext};
use darn_protocol::{
    methods::Request,
    socket,
    wire::{Change, Event, MAX_REQUEST_BYTES, RequestLine, ServerLine},
};
use futures_util::StreamExt;
use serde_json::Value;
use tokio::{
    io::AsyncWriteExt,
    net::{UnixListener, UnixStream, unix::OwnedWriteHalf},
    sync::{Semaphore, broadcast::error::RecvError, mpsc, oneshot},
};
use tokio_util::{
    bytes::BytesMut,
    codec::{Decoder, FramedRead, LinesCodec, LinesCodecError},
    task::AbortOnDropHandle,
};

use crate::{api, app::App, views};

/// How many calls one connection may have under way. Later ones wait to be read.
const MAX_CALLS: usize = 64;

type Replies = mpsc::Sender<ServerLine>;

/// Only the holder of the lock calls this, so a socket that is already there is a dead one.
pub fn bind(path: &Path) -> Result<UnixListener> {
    let _ = fs::remove_file(path);
    let listener = socket::bind(path).or_io("listen on", path)?;
    fs::set_permissions(path, fs::Permissions::from_mode(0o600)).or_io("protect", path)?;
    Ok(listener)
}

pub async fn accept(app: &Arc<App>, listener: &UnixListener) {
    let own = rustix::process::geteuid().as_raw();
    loop {
        match listener.accept().await {
            Ok((stream, _)) if stream.peer_cred().is_ok_and(|peer| peer.uid() == own) => {
                let (read, replies) = open(app, stream);
                app.spawn(serve(app.clone(), read, replies));
            }
            Ok(_) => tracing::warn!("refused a connection from another user"),
            Err(cause) => {
                tracing::warn!(%cause, "could not accept a connection");
                tokio::time::sleep(Duration::from_millis(200)).await;
            }
        }
    }
}

type Lines = FramedRead<tokio::net::unix::OwnedReadHalf, RequestLines>;

/// A line that cannot be read is an item, not the end of the connection.
struct RequestLines(LinesCodec);

impl RequestLines {
    fn item(line: Result<Option<String>, LinesCodecError>) -> Option<Result<String>> {
        line.map_err(|cause| match cause {
            LinesCodecError::MaxLineLengthExceeded => {
                Error::new("too_long", "The request is over 4 MiB.", "Send less text.")
            }
            LinesCodecError::Io(cause) => unreadable(&cause),
        })
        .transpose()
    }
}

impl Decoder for RequestLines {
    type Item = Result<String>;
    type Error = io::Error;

    fn decode(&mut self, bytes: &mut BytesMut) -> io::Result<Option<Self::Item>> {
        Ok(Self::item(self.0.decode(bytes)))
    }

    fn decode_eof(&mut self, bytes: &mut BytesMut) -> io::Result<Option<Self::Item>> {
        Ok(Self::item(self.0.decode_eof(bytes)))
    }
}

fn open(app: &App, stream: UnixStream) -> (Lines, Replies) {
    let (read, write) = stream.into_split();
    let (replies, outgoing) = mpsc::channel(16);
    // The writer outlives a stop, so that the reply to `shutdown` is sent.
    app.tasks.spawn(send(write, outgoing));
    (FramedRead::new(read, RequestLines(LinesCodec::new_with_max_length(MAX_REQUEST_BYTES))), replies)
}

async fn send(mut socket: OwnedWriteHalf, mut outgoing: mpsc::Receiver<ServerLine>) {
    while let Some(line) = outgoing.recv().await {
        let Ok(mut bytes) = serde_json::to_vec(&line) else { continue };
        bytes.push(b'\n');
        if socket.write_all(&bytes).await.is_err() {
            return;
        }
    }
}

async fn serve(app: Arc<App>, mut lines: Lines, replies: Replies) {
    let calls = Arc::new(Semaphore::new(MAX_CALLS));
    let (mut _subscription, mut _viewing) = (None, None);
    let mut waits: Vec<AbortOnDropHandle<()>> = Vec::new();
    let mut last_typing: Option<oneshot::Receiver<()>> = None;
    while let Some(Ok(line)) = lines.next().await {
        let (id, request) = match line {
            Ok(line) if line.trim().is_empty() => continue,
            Ok(line) => parse(&line),
            Err(error) => (None, Err(error)),
        };
        let request = match request {
            Ok(Request::Subscribe(params)) => {
                let window = params.window.unwrap_or(false).then(|| app.hub.window());
                reply(&replies, id, Ok(Value::Bool(true))).await;
                let events = forward_events(app.clone(), replies.clone());
                _subscription = Some((AbortOnDropHandle::new(tokio::spawn(events)), window));
                continue;
            }
            Ok(Request::SetViewing(params)) => {
                _viewing = params.run.map(|run| app.hub.view(&run));
                reply(&replies, id, Ok(Value::Bool(true))).await;
                continue;
            }
            Ok(request) => request,
            Err(error) => {
                reply(&replies, id, Err(error)).await;
                continue;
            }
        };
        let Ok(permit) = calls.clone().acquire_owned().await else { return };
        let only_waits = matches!(request, Request::WaitForRun(_) | Request::ReadTerminal(_) | Request::TryCommand(_));
        let stopping = matches!(request, Request::Shutdown(_));
        // Keys reach a terminal in the order that they were sent.
        let (done, next) = oneshot::channel();
        let typing = matches!(request, Request::WriteTerminal(_) | Request::ResizeTerminal(_));
        let earlier = if typing { last_typing.replace(next) } else { None };
        let (own, replies) = (app.clone(), replies.clone());
        let call = async move {
            if let Some(earlier) = earlier {
                let _ = earlier.await;
            }
            let result = api::call(&own, request).await.map_err(|error| own.masked(error));
            reply(&replies, id, result).await;
            drop((permit, done));
        };
        // Any other call runs to its end though its client has gone, so that none is left half done.
        if only_waits {
            waits.retain(|wait| !wait.is_finished());
            waits.push(AbortOnDropHandle::new(tokio::spawn(call)));
        } else if stopping {
            app.tasks.spawn(call);
        } else {
            app.spawn(call);
        }
    }
}

fn parse(line: &str) -> (Option<u64>, Result<Request>) {
    match serde_json::from_str::<RequestLine>(line) {
        Ok(line) => (Some(line.id), Request::parse(&line.method, line.params)),
        Err(cause) => (None, Err(unreadable(&cause))),
    }
}

fn unreadable(cause: &dyn std::fmt::Display) -> Error {
    let hint = "Send one JSON object a line, with `id`, `method` and `params`.";
    Error::new("bad_request", format!("The request cannot be read: {cause}."), hint)
}

async fn reply(replies: &Replies, id: Option<u64>, result: Result<Value>) {
    let line = match result {
        Ok(result) => ServerLine { id, result: Some(result), ..ServerLine::default() },
        Err(error) => ServerLine { id, error: Some(error), ..ServerLine::default() },
    };
    let _ = replies.send(line).await;
}

async fn forward_events(app: Arc<App>, replies: Replies) {
    let send =
        async |event: Event| replies.send(ServerLine { event: Some(event), ..ServerLine::default() }).await.is_ok();
    loop {
        let (seq, mut events, snapshot) = {
            let _still = app.engine.pause().await;
            let (seq, events) = app.hub.subscribe();
            (seq, events, snapshot(&app).await)
        };
        let change = match snapshot {
            Ok(change) => change,
            Err(error) => return reply(&replies, None, Err(error)).await,
        };
        if !send(Event { seq, change }).await {
            return;
        }
        loop {
            match events.recv().await {
                Ok(event) if send(Event::clone(&event)).await => {}
                Err(RecvError::Lagged(_)) => break,
                Ok(_) | Err(RecvError::Closed) => return,
            }
        }
    }
}

async fn snapshot(app: &App) -> Result<Change> {
    let runs = app.store.runs().await?.iter().map(views::run).collect();
    Ok(Change::Snapshot { runs, repos: api::repos::list(app).await? })
}
