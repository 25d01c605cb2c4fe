//! Anthropic's Messages API.

use serde_json::{Value, json};

use super::{
    INPUT_TOKENS, OUTPUT_TOKENS,
    dialect::{Block, Dialect, items, new_id, pieces, texts, voice},
    play::Event,
    tools::{ASK, Tools},
};

pub(super) struct Anthropic;

impl Dialect for Anthropic {
    fn events(&self, request: &Value) -> Vec<Event> {
        let mut events = Vec::new();
        for message in items(&request["messages"]) {
            let Some(spoken) = voice(&message["role"]) else { continue };
            events.extend(texts(&message["content"]).map(spoken));
            let calls = items(&message["content"]).iter().filter(|block| block["type"] == "tool_use");
            events.extend(calls.map(|call| if call["name"] == ASK { Event::Asked } else { Event::Called }));
        }
        events
    }

    fn tools(&self, request: &Value) -> Tools {
        Tools::offered(items(&request["tools"]))
    }

    fn opening(&self, model: &Value) -> Vec<Value> {
        vec![json!({"type": "message_start", "message": message(model, Vec::new(), None, 0)})]
    }

    fn frames(&self, index: usize, block: Block) -> Vec<Value> {
        let (field, empty, kind, key, whole) = match &block {
            Block::Say(text) => ("text", json!(""), "text_delta", "text", text.clone()),
            Block::Think(text) => ("thinking", json!(""), "thinking_delta", "thinking", text.clone()),
            Block::Use(call) => ("input", json!({}), "input_json_delta", "partial_json", call.input.to_string()),
        };
        let mut block = content(block);
        block[field] = empty;
        let signature = block.get("signature").map(|it| json!({"type": "signature_delta", "signature": it}));
        let deltas = pieces(&whole).into_iter().map(|piece| json!({"type": kind, key: piece})).chain(signature);
        let mut frames = vec![json!({"type": "content_block_start", "index": index, "content_block": block})];
        frames.extend(deltas.map(|delta| json!({"type": "content_block_delta", "index": index, "delta": delta})));
        frames.push(json!({"type": "content_block_stop", "index": index}));
        frames
    }

    fn closing(&self, calls: bool) -> Vec<Value> {
        let delta = json!({"stop_reason": stop_reason(calls), "stop_sequence": null});
        let usage = json!({"input_tokens": INPUT_TOKENS, "output_tokens": OUTPUT_TOKENS});
        vec![json!({"type": "message_delta", "delta": delta, "usage": usage}), json!({"type": "message_stop"})]
    }

    fn whole(&self, model: &Value, blocks: Vec<Block>, calls: bool) -> Value {
        message(model, blocks.into_iter().map(content).collect(), Some(stop_reason(calls)), OUTPUT_TOKENS)
    }
}

fn stop_reason(calls: bool) -> &'static str {
    if calls { "tool_use" } else { "end_turn" }
}

fn message(model: &Value, content: Vec<Value>, stop: Option<&str>, output_tokens: u64) -> Value {
    json!({
        "id": new_id("msg"), "type": "message", "role": "assistant", "model": model, "content": content,
        "stop_reason": stop, "stop_sequence": null,
        "usage": {"input_tokens": INPUT_TOKENS, "output_tokens": output_tokens},
    })
}

fn content(block: Block) -> Value {
    match block {
        Block::Say(text) => json!({"type": "text", "text": text}),
        Block::Think(text) => json!({"type": "thinking", "thinking": text, "signature": "scripted"}),
        Block::Use(call) => json!({"type": "tool_use", "id": new_id("toolu"), "name": call.name, "input": call.input}),
    }
}
