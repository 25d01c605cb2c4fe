//! OpenAI's Chat Completions API, which local model servers speak too.

use serde_json::{Value, json};

use super::{
    INPUT_TOKENS, OUTPUT_TOKENS,
    dialect::{Block, Dialect, items, new_id, pieces, texts, voice},
    play::Event,
    tools::{Tools, Use},
};

pub(super) struct Chat;

impl Dialect for Chat {
    fn events(&self, request: &Value) -> Vec<Event> {
        let mut events = Vec::new();
        for message in items(&request["messages"]) {
            let Some(spoken) = voice(&message["role"]) else { continue };
            events.extend(texts(&message["content"]).map(spoken));
            events.extend(items(&message["tool_calls"]).iter().map(|_| Event::Called));
        }
        events
    }

    fn tools(&self, request: &Value) -> Tools {
        Tools::offered(items(&request["tools"]).iter().map(|tool| &tool["function"]))
    }

    fn opening(&self, _: &Value) -> Vec<Value> {
        vec![chunk(json!({"role": "assistant"}), None)]
    }

    fn frames(&self, _: usize, block: Block) -> Vec<Value> {
        let (field, text) = match block {
            Block::Say(text) => ("content", text),
            Block::Think(text) => ("reasoning_content", text),
            Block::Use(call) => return vec![chunk(json!({"tool_calls": [tool_call(&call)]}), None)],
        };
        pieces(&text).into_iter().map(|piece| chunk(json!({field: piece}), None)).collect()
    }

    fn closing(&self, calls: bool) -> Vec<Value> {
        let mut last = chunk(json!({}), Some(finish_reason(calls)));
        last["usage"] = usage();
        vec![last, "[DONE]".into()]
    }

    fn whole(&self, model: &Value, blocks: Vec<Block>, calls: bool) -> Value {
        let mut message = json!({"role": "assistant", "content": null});
        for block in blocks {
            match block {
                Block::Say(text) => message["content"] = text.into(),
                Block::Think(text) => message["reasoning_content"] = text.into(),
                Block::Use(call) => message["tool_calls"] = json!([tool_call(&call)]),
            }
        }
        json!({
            "id": new_id("chat"), "object": "chat.completion", "created": 0, "model": model, "usage": usage(),
            "choices": [{"index": 0, "message": message, "finish_reason": finish_reason(calls)}],
        })
    }
}

fn chunk(delta: Value, finish_reason: Option<&str>) -> Value {
    let choice = json!({"index": 0, "delta": delta, "finish_reason": finish_reason});
    json!({"id": "chat_scripted", "object": "chat.completion.chunk", "created": 0, "choices": [choice]})
}

fn tool_call(call: &Use) -> Value {
    let function = json!({"name": call.name, "arguments": call.input.to_string()});
    json!({"index": 0, "id": new_id("call"), "type": "function", "function": function})
}

fn finish_reason(calls: bool) -> &'static str {
    if calls { "tool_calls" } else { "stop" }
}

fn usage() -> Value {
    let total = INPUT_TOKENS + OUTPUT_TOKENS;
    json!({"prompt_tokens": INPUT_TOKENS, "completion_tokens": OUTPUT_TOKENS, "total_tokens": total})
}
