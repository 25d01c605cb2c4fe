//! The Anthropic Messages dialect, with Claude Code's names for tools.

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
    INPUT_TOKENS, OUTPUT_TOKENS,
    play::{Event, Part, Refusal},
    script::Call,
};

const ASK: &str = "AskUserQuestion";
/// Text is streamed in pieces of this many characters.
const PIECE: usize = 24;

pub(super) fn events(body: &Value) -> Vec<Event> {
    let mut events = Vec::new();
    for message in body["messages"].as_array().into_iter().flatten() {
        let spoken = match message["role"].as_str() {
            Some("user") => Event::User,
            Some("assistant") => Event::Said,
            _ => continue,
        };
        events.extend(message["content"].as_str().map(|text| spoken(text.to_owned())));
        for block in message["content"].as_array().into_iter().flatten() {
            if block["type"] == "tool_use" {
                events.push(if block["name"] == ASK { Event::Asked } else { Event::Called });
            }
            events.extend(block["text"].as_str().map(|text| spoken(text.to_owned())));
        }
    }
    events
}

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
    let status = StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    (status, Json(json!({"type": "error", "error": {"type": kind, "message": message}}))).into_response()
}

pub(super) async fn reply(request: &Value, parts: Vec<Part>) -> Response {
    let stop = if matches!(parts.last(), Some(Part::Call(_))) { "tool_use" } else { "end_turn" };
    let usage = json!({"input_tokens": INPUT_TOKENS, "output_tokens": OUTPUT_TOKENS});
    let mut message = json!({
        "id": new_id("msg"), "type": "message", "role": "assistant", "model": request["model"], "content": [],
        "stop_reason": null, "stop_sequence": null, "usage": {"input_tokens": INPUT_TOKENS, "output_tokens": 0},
    });
    let blocks = stream::iter(parts).filter_map(block);
    if request["stream"] != true {
        message["content"] = blocks.collect::<Vec<_>>().await.into();
        message["stop_reason"] = stop.into();
        message["usage"] = usage;
        return Json(message).into_response();
    }
    let opening = [json!({"type": "message_start", "message": message})];
    let closing = [
        json!({"type": "message_delta", "delta": {"stop_reason": stop, "stop_sequence": null}, "usage": usage}),
        json!({"type": "message_stop"}),
    ];
    let content = blocks.enumerate().flat_map(|(index, block)| stream::iter(block_events(index, block)));
    let frames = stream::iter(opening).chain(content).chain(stream::iter(closing)).map(|event| {
        Ok::<_, Infallible>(format!("event: {}\ndata: {event}\n\n", event["type"].as_str().unwrap_or_default()))
    });
    ([(CONTENT_TYPE, "text/event-stream")], Body::from_stream(frames)).into_response()
}

async fn block(part: Part) -> Option<Value> {
    let (name, input) = match part {
        Part::Wait(gate) => {
            gate.pass().await;
            return None;
        }
        Part::Say(text) => return Some(json!({"type": "text", "text": text})),
        Part::Think(text) => return Some(json!({"type": "thinking", "thinking": text, "signature": "scripted"})),
        Part::Call(Call::Shell(command)) => ("Bash", json!({"command": command})),
        Part::Call(Call::Read(path)) => ("Read", json!({"file_path": path})),
        Part::Call(Call::Write { path, content }) => ("Write", json!({"file_path": path, "content": content})),
        Part::Call(Call::Ask { question, options }) => {
            let options: Vec<_> = options.iter().map(|label| json!({"label": label, "description": label})).collect();
            let question =
                json!({"question": question, "header": "Question", "multiSelect": false, "options": options});
            (ASK, json!({"questions": [question]}))
        }
    };
    Some(json!({"type": "tool_use", "id": new_id("toolu"), "name": name, "input": input}))
}

fn block_events(index: usize, mut block: Value) -> Vec<Value> {
    let (field, empty, kind, key) = match block["type"].as_str() {
        Some("text") => ("text", json!(""), "text_delta", "text"),
        Some("thinking") => ("thinking", json!(""), "thinking_delta", "thinking"),
        _ => ("input", json!({}), "input_json_delta", "partial_json"),
    };
    let whole: Vec<char> = match std::mem::replace(&mut block[field], empty) {
        Value::String(text) => text.chars().collect(),
        input => input.to_string().chars().collect(),
    };
    let pieces = whole.chunks(PIECE).map(|piece| json!({"type": kind, key: String::from_iter(piece)}));
    let signature = block.get("signature").map(|signature| json!({"type": "signature_delta", "signature": signature}));
    let mut events = vec![json!({"type": "content_block_start", "index": index, "content_block": block})];
    events.extend(
        pieces.chain(signature).map(|delta| json!({"type": "content_block_delta", "index": index, "delta": delta})),
    );
    events.push(json!({"type": "content_block_stop", "index": index}));
    events
}

fn new_id(prefix: &str) -> String {
    format!("{prefix}_{:024x}", fastrand::u128(..) >> 32)
}
