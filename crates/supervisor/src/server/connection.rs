//! One connection: reads its requests, schedules each call, and writes the replies and events.

use std::{io, sync::Arc};

use darn_model::{Code, Error, Result};
use darn_protocol::{
    methods::{Mode, Request},
    wire::{MAX_REQUEST_BYTES, RequestLine, ServerLine},
};
use futures_util::{StreamExt, future::OptionFuture};
use serde_json::value::RawValue;
use tokio::{
    io::{AsyncRead, AsyncWrite, AsyncWriteExt},
    sync::{Semaphore, mpsc, oneshot},
};
use tokio_util::{
    bytes::BytesMut,
    codec::{Decoder, FramedRead, LinesCodec, LinesCodecError},
    task::AbortOnDropHandle,
};
use tracing::Instrument;

use crate::api::{Api, Session, dispatch, events::Subscription};

/// How many calls one connection may have under way. Later ones wait to be read.
const MAX_CALLS: usize = 64;
/// Calls that only wait are counted apart, or they could keep out the one that ends their wait.
const MAX_WAITS: usize = 1024;

pub async fn serve(api: Arc<Api>, reader: impl AsyncRead + Unpin, writer: impl AsyncWrite + Unpin + Send + 'static) {
    let mut lines = FramedRead::new(reader, RequestLines(LinesCodec::new_with_max_length(MAX_REQUEST_BYTES)));
    let mut connection = Connection {
        output: Output::start(&api, writer),
        session: Arc::default(),
        calls: Arc::new(Semaphore::new(MAX_CALLS)),
        last_typing: None,
        subscription: None,
        api,
    };
    while let Some(Ok(line)) = lines.next().await {
        if line.as_ref().is_ok_and(|line| line.trim().is_empty()) {
            continue;
        }
        match line.and_then(|line| serde_json::from_str(&line).map_err(|cause| unreadable(&cause))) {
            Ok(request) => connection.schedule(request).await,
            Err(error) => connection.output.reply(None, Err(error)).await,
        }
    }
}

struct Connection {
    api: Arc<Api>,
    session: Arc<Session>,
    output: Output,
    calls: Arc<Semaphore>,
    /// Ends with the last call that typed into a terminal.
    last_typing: Option<oneshot::Receiver<()>>,
    subscription: Option<AbortOnDropHandle<()>>,
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.session.close();
    }
}

impl Connection {
    async fn schedule(&mut self, RequestLine { id, method, params }: RequestLine) {
        let machine = params["machine"].clone();
        let request = match Request::parse(&method, params) {
            Ok(request) => request,
            Err(error) => return self.output.reply(Some(id), Err(error)).await,
        };
        let mode = request.mode();
        let (api, session, output) = (self.api.clone(), self.session.clone(), self.output.clone());
        let call = async move {
            let result = dispatch(&api, &session, request, machine).await;
            output.reply(Some(id), result.map_err(|error| api.masked(error))).await;
            api.calls.notify_one();
        };
        let call = call.instrument(tracing::info_span!("request", id, method));
        match mode {
            Mode::Normal => self.spawn(call).await,
            Mode::Typing => {
                let (done, next) = oneshot::channel();
                let earlier = self.last_typing.replace(next);
                let in_order = async move {
                    OptionFuture::from(earlier).await;
                    call.await;
                    drop(done);
                };
                self.spawn(in_order).await;
            }
            Mode::Wait if self.session.count_waits() >= MAX_WAITS => {
                let message = format!("One connection may have {MAX_WAITS} calls waiting.");
                self.output
                    .reply(Some(id), Err(Error::new(Code::TooMany, message, "Subscribe to events instead.")))
                    .await;
            }
            Mode::Wait => self.session.add_wait(id, tokio::spawn(call)),
            Mode::Inline => call.await,
            Mode::Subscribe => {
                call.await;
                let events = send_events(self.api.clone(), self.output.clone(), self.session.is_link());
                self.subscription = Some(AbortOnDropHandle::new(tokio::spawn(events)));
            }
            Mode::Stop => drop(self.api.tasks.spawn(call)),
        }
    }

    /// Starts the call once the connection has room for it.
    async fn spawn(&self, call: impl Future<Output = ()> + Send + 'static) {
        let permit = self.calls.clone().acquire_owned().await;
        self.api.spawn(async move {
            call.await;
            drop(permit);
        });
    }
}

async fn send_events(api: Arc<Api>, output: Output, is_link: bool) {
    let mut subscription = Subscription::default();
    loop {
        match subscription.next(&api, is_link).await {
            Ok(event) => output.send(ServerLine { event: Some(event), ..ServerLine::default() }).await,
            Err(error) => return output.reply(None, Err(error)).await,
        }
    }
}

/// The queue of a connection's outgoing lines.
#[derive(Clone)]
struct Output(mpsc::Sender<Vec<u8>>);

impl Output {
    fn start(api: &Api, mut writer: impl AsyncWrite + Unpin + Send + 'static) -> Self {
        let (queue, mut lines) = mpsc::channel::<Vec<u8>>(16);
        // The writer outlives a stop, so that the reply to `shutdown` is sent.
        api.tasks.spawn(async move {
            while let Some(line) = lines.recv().await
                && writer.write_all(&line).await.is_ok()
            {}
        });
        Self(queue)
    }

    async fn reply(&self, id: Option<u64>, result: Result<Box<RawValue>>) {
        let error = result.as_ref().err().cloned();
        self.send(ServerLine { id, result: result.ok(), error, event: None }).await;
    }

    async fn send(&self, line: ServerLine<Box<RawValue>>) {
        let Ok(place) = self.0.reserve().await else { return };
        match serde_json::to_string(&line) {
            Ok(json) => place.send((json + "\n").into()),
            Err(cause) => tracing::error!(%cause, "a line could not be encoded"),
        }
    }
}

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

fn unreadable(cause: &dyn std::fmt::Display) -> Error {
    let hint = "Send one JSON object a line, with `id`, `method` and `params`.";
    Error::new(Code::BadRequest, format!("The request cannot be read: {cause}."), hint)
}
