//! What the model APIs have in common.

use std::convert::Infallible;

use axum::{
    Json,
    body::Body,
    http::{StatusCode, header::CONTENT_TYPE},
    response::{IntoResponse, Response},
};
use futures_util::{StreamExt, stream};
use serde_json::{Value, json};

use super::{
    anthropic::Anthropic,
    chat::Chat,
    gemini::Gemini,
    play::{Event, Part, Refusal},
    responses::Responses,
    tools::{Tools, Use},
};

/// Text is streamed in pieces of this many characters.
const PIECE: usize = 24;

/// One part of a reply, in the agent's own terms.
pub(super) enum Block {
    Say(String),
    Think(String),
    Use(Use),
}

pub(super) trait Dialect: Sync {
    fn events(&self, request: &Value) -> Vec<Event>;

    fn tools(&self, request: &Value) -> Tools;

    fn opening(&self, _model: &Value) -> Vec<Value> {
        Vec::new()
    }

    fn frames(&self, index: usize, block: Block) -> Vec<Value>;

    /// `calls` is whether the reply ends in a tool call.
    fn closing(&self, calls: bool) -> Vec<Value>;

    /// The reply for a request that asks for no stream.
    fn whole(&self, model: &Value, blocks: Vec<Block>, calls: bool) -> Value;
}

pub(super) fn at(path: &str) -> Option<&'static dyn Dialect> {
    match path.rsplit(['/', ':']).next()? {
        "messages" => Some(&Anthropic),
        "responses" => Some(&Responses),
        "completions" => Some(&Chat),
        "streamGenerateContent" | "generateContent" => Some(&Gemini),
        _ => None,
    }
}

pub(super) async fn reply(dialect: &'static dyn Dialect, path: &str, request: &Value, parts: Vec<Part>) -> Response {
    let calls = matches!(parts.last(), Some(Part::Call(_)));
    let tools = dialect.tools(request);
    let blocks = stream::iter(parts).filter_map(move |part| block(part, tools.clone()));
    if request["stream"] != true && !path.ends_with(":streamGenerateContent") {
        return Json(dialect.whole(&request["model"], blocks.collect().await, calls)).into_response();
    }
    let content = blocks.enumerate().flat_map(|(index, block)| stream::iter(dialect.frames(index, block)));
    let frames = stream::iter(dialect.opening(&request["model"])).chain(content);
    let frames = frames.chain(stream::iter(dialect.closing(calls))).map(|frame| {
        let name = frame["type"].as_str().map(|name| format!("event: {name}\n")).unwrap_or_default();
        let data = frame.as_str().map_or_else(|| frame.to_string(), str::to_owned);
        Ok::<_, Infallible>(format!("{name}data: {data}\n\n"))
    });
    ([(CONTENT_TYPE, "text/event-stream")], Body::from_stream(frames)).into_response()
}

async fn block(part: Part, tools: Tools) -> Option<Block> {
    match part {
        Part::Wait(gate) => {
            gate.pass().await;
            None
        }
        Part::Say(text) => Some(Block::Say(text)),
        Part::Think(text) => Some(Block::Think(text)),
        Part::Call(call) => Some(Block::Use(tools.make(call))),
    }
}

/// One body that every dialect's client reads.
pub(super) fn refuse(Refusal { status, message }: Refusal) -> Response {
    let kind = match status {
        400 => "invalid_request_error",
        401 => "authentication_error",
        403 => "permission_error",
        404 => "not_found_error",
        429 => "rate_limit_error",
        529 => "overloaded_error",
        _ => "api_error",
    };
    let body = json!({"type": "error", "error": {"type": kind, "message": message}});
    (StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR), Json(body)).into_response()
}

pub(super) fn pieces(text: &str) -> Vec<String> {
    text.chars().collect::<Vec<_>>().chunks(PIECE).map(String::from_iter).collect()
}

pub(super) fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// The texts of a message's content, which is a string or a list of blocks.
pub(super) fn texts(content: &Value) -> impl Iterator<Item = String> {
    let blocks = items(content).iter().filter(|block| block["thought"] != true);
    content.as_str().into_iter().chain(blocks.filter_map(|block| block["text"].as_str())).map(str::to_owned)
}

/// What a role's words count as.
pub(super) fn voice(role: &Value) -> Option<fn(String) -> Event> {
    match role.as_str()? {
        "user" => Some(Event::User),
        "assistant" | "model" => Some(Event::Said),
        _ => None,
    }
}

pub(super) fn new_id(prefix: &str) -> String {
    format!("{prefix}_{:024x}", fastrand::u128(..) >> 32)
}
