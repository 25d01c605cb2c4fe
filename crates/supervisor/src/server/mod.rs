//! The socket: one JSON line for each request, reply and event.

mod events;
mod outgoing;

use std::{fs, io, os::unix::fs::PermissionsExt, path::Path, sync::Arc, time::Duration};

use darn_model::{Code, Error, Result, error::IoContext};
use darn_protocol::{
    link::LinkCall,
    methods::Request,
    previews::PreviewCall,
    socket,
    wire::{MAX_REQUEST_BYTES, RequestLine},
};
use futures_util::StreamExt;
use serde_json::{Value, json};
use tokio::{
    net::{UnixListener, UnixStream},
    sync::{Semaphore, oneshot},
};
use tokio_util::{
    bytes::BytesMut,
    codec::{Decoder, FramedRead, LinesCodec, LinesCodecError},
    task::AbortOnDropHandle,
};

use self::outgoing::Replies;
use crate::{api, app::App, listing, machines};

/// How many calls one connection may have under way. Later ones wait to be read.
const MAX_CALLS: usize = 64;
/// Calls that only wait are counted apart, or they could keep out the one that ends their wait.
const MAX_WAITS: usize = 1024;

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
                Error::new(Code::TooLong, "The request is over 4 MiB.", "Send less text.")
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

fn open(app: &Arc<App>, stream: UnixStream) -> (Lines, Replies) {
    let (read, write) = stream.into_split();
    let replies = Replies::to(app, write);
    (FramedRead::new(read, RequestLines(LinesCodec::new_with_max_length(MAX_REQUEST_BYTES))), replies)
}

async fn serve(app: Arc<App>, mut lines: Lines, replies: Replies) {
    let calls = Arc::new(Semaphore::new(MAX_CALLS));
    let (mut _subscription, mut _viewing) = (None, None);
    let mut waits: Vec<(Option<u64>, AbortOnDropHandle<()>)> = Vec::new();
    let mut last_typing: Option<oneshot::Receiver<()>> = None;
    // The other end is a supervisor, which is told of this machine's own runs alone.
    let mut is_link = false;
    while let Some(Ok(line)) = lines.next().await {
        let line = match line {
            Ok(line) if line.trim().is_empty() => continue,
            line => line.and_then(|line| serde_json::from_str(&line).map_err(|cause| unreadable(&cause))),
        };
        let RequestLine { id, method, params } = match line {
            Ok(line) => line,
            Err(error) => {
                replies.reply(None, Err(error)).await;
                continue;
            }
        };
        let (id, routed) = (Some(id), (!is_link && app.machines.may_serve(&method, &params)).then(|| params.clone()));
        let request = match Request::parse(&method, params) {
            Ok(Request::Subscribe(params)) => {
                let window = params.window.unwrap_or(false).then(|| app.hub.window());
                replies.reply(id, Ok(Value::Bool(true))).await;
                let events = events::forward(app.clone(), replies.clone(), is_link);
                _subscription = Some((AbortOnDropHandle::new(tokio::spawn(events)), window));
                continue;
            }
            Ok(Request::SetViewing(params)) => {
                _viewing = params.run.map(|run| app.hub.view(&run));
                replies.reply(id, Ok(Value::Bool(true))).await;
                continue;
            }
            Ok(Request::CancelCall(params)) => {
                let ended = waits.extract_if(.., |(call, _)| *call == Some(params.call)).count();
                replies.reply(id, Ok(Value::Bool(ended > 0))).await;
                continue;
            }
            Ok(Request::ListRuns(_)) if routed.as_ref().is_none_or(|params| params["machine"].is_null()) => {
                let (own, replies, permit) = (app.clone(), replies.clone(), calls.clone().acquire_owned().await);
                app.spawn(async move {
                    let others = if routed.is_some() { own.machines.runs_once_tried().await } else { Vec::new() };
                    replies.with_runs(id, json!({"id": id, "result": []}), others).await;
                    drop(permit);
                });
                continue;
            }
            Ok(Request::ListRunLines(params)) if routed.is_none() => {
                let (own, replies, permit) = (app.clone(), replies.clone(), calls.clone().acquire_owned().await);
                app.spawn(async move {
                    replies.reply_with_text(id, listing::own_lines(&own, params.from).await).await;
                    drop(permit);
                });
                continue;
            }
            Ok(request) => request,
            Err(error) => {
                replies.reply(id, Err(error)).await;
                continue;
            }
        };
        is_link |= matches!(request, Request::Link(LinkCall::AttachLink(_)));
        let only_waits = matches!(
            request,
            Request::WaitForRun(_)
                | Request::ReadTerminal(_)
                | Request::TryCommand(_)
                | Request::Preview(PreviewCall::ShowPreview(_))
                | Request::Link(LinkCall::AwaitNotices(_))
        );
        waits.retain(|(_, wait)| !wait.is_finished());
        if only_waits && waits.len() >= MAX_WAITS {
            let message = format!("One connection may have {MAX_WAITS} calls waiting.");
            replies.reply(id, Err(Error::new(Code::TooMany, message, "Subscribe to events instead."))).await;
            continue;
        }
        let permit = if only_waits { None } else { calls.clone().acquire_owned().await.ok() };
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
            let result = match routed {
                Some(params) => Box::pin(machines::route(&own, &method, params)).await,
                None => api::call(&own, request).await,
            };
            replies.reply(id, result.map_err(|error| own.masked(error))).await;
            drop((permit, done));
        };
        // Any other call runs to its end though its client has gone, so that none is left half done.
        if only_waits {
            waits.push((id, AbortOnDropHandle::new(tokio::spawn(call))));
        } else if stopping {
            app.tasks.spawn(call);
        } else {
            app.spawn(call);
        }
    }
}

fn unreadable(cause: &dyn std::fmt::Display) -> Error {
    let hint = "Send one JSON object a line, with `id`, `method` and `params`.";
    Error::new(Code::BadRequest, format!("The request cannot be read: {cause}."), hint)
}
