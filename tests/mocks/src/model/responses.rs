//! OpenAI's Responses API.

use serde_json::{Value, json};

use super::{
    INPUT_TOKENS, OUTPUT_TOKENS,
    dialect::{Block, Dialect, items, new_id, pieces, texts, voice},
    play::Event,
    tools::{Tools, Use},
};

pub(super) struct Responses;

impl Dialect for Responses {
    fn events(&self, request: &Value) -> Vec<Event> {
        let mut events = Vec::new();
        for item in items(&request["input"]) {
            if let Some(spoken) = voice(&item["role"]) {
                events.extend(texts(&item["content"]).map(spoken));
            } else if item["type"] == "function_call" || item["type"] == "custom_tool_call" {
                events.push(Event::Called);
            }
        }
        events
    }

    /// Codex offers tools in the course of the input as well.
    fn tools(&self, request: &Value) -> Tools {
        Tools::offered(items(&request["input"]).iter().chain([request]).flat_map(|holder| items(&holder["tools"])))
    }

    fn opening(&self, model: &Value) -> Vec<Value> {
        let response = json!({"id": new_id("resp"), "created_at": 0, "model": model, "status": "in_progress"});
        vec![json!({"type": "response.created", "response": response})]
    }

    fn frames(&self, index: usize, block: Block) -> Vec<Value> {
        let (field, empty, kind, text) = match &block {
            Block::Say(text) => ("content", json!([]), "output_text", text.clone()),
            Block::Think(text) => ("summary", json!([]), "reasoning_summary_text", text.clone()),
            Block::Use(Use { input: Value::String(text), .. }) => {
                ("input", json!(""), "custom_tool_call_input", text.clone())
            }
            Block::Use(call) => ("arguments", json!(""), "function_call_arguments", call.input.to_string()),
        };
        let item = item(block);
        let mut begun = item.clone();
        (begun[field], begun["status"]) = (empty, "in_progress".into());
        let delta = |piece| {
            json!({
                "type": format!("response.{kind}.delta"), "delta": piece, "item_id": item["id"],
                "output_index": index, "content_index": 0, "summary_index": 0,
            })
        };
        let mut frames = vec![json!({"type": "response.output_item.added", "output_index": index, "item": begun})];
        frames.extend(pieces(&text).into_iter().map(delta));
        frames.push(json!({"type": "response.output_item.done", "output_index": index, "item": item}));
        frames
    }

    fn closing(&self, calls: bool) -> Vec<Value> {
        vec![json!({"type": "response.completed", "response": self.whole(&"scripted".into(), Vec::new(), calls)})]
    }

    fn whole(&self, model: &Value, blocks: Vec<Block>, _: bool) -> Value {
        let total = INPUT_TOKENS + OUTPUT_TOKENS;
        json!({
            "id": new_id("resp"), "object": "response", "created_at": 0, "model": model, "status": "completed",
            "output": blocks.into_iter().map(item).collect::<Vec<_>>(),
            "usage": {"input_tokens": INPUT_TOKENS, "output_tokens": OUTPUT_TOKENS, "total_tokens": total},
        })
    }
}

fn item(block: Block) -> Value {
    match block {
        Block::Say(text) => json!({
            "type": "message", "id": new_id("msg"), "role": "assistant", "status": "completed",
            "content": [{"type": "output_text", "text": text, "annotations": []}],
        }),
        Block::Think(text) => {
            json!({"type": "reasoning", "id": new_id("rs"), "summary": [{"type": "summary_text", "text": text}]})
        }
        Block::Use(Use { name, namespace, input }) => {
            let (kind, field, input) = match input {
                Value::String(text) => ("custom_tool_call", "input", text),
                input => ("function_call", "arguments", input.to_string()),
            };
            let mut item = json!({
                "type": kind, "id": new_id("fc"), "call_id": new_id("call"), "name": name, field: input,
                "status": "completed",
            });
            if let Some(namespace) = namespace {
                item["namespace"] = namespace.into();
            }
            item
        }
    }
}
