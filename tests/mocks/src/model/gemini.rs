//! Google's Gemini API.

use serde_json::{Value, json};

use super::{
    INPUT_TOKENS, OUTPUT_TOKENS,
    dialect::{Block, Dialect, items, pieces, texts, voice},
    play::Event,
    tools::Tools,
};

pub(super) struct Gemini;

impl Dialect for Gemini {
    fn events(&self, request: &Value) -> Vec<Event> {
        let mut events = Vec::new();
        for message in items(&request["contents"]) {
            let Some(spoken) = voice(&message["role"]) else { continue };
            let parts = &message["parts"];
            if message["role"] == "model" {
                // A streamed text may come back in its pieces.
                events.push(spoken(texts(parts).collect()));
            } else {
                events.extend(texts(parts).map(spoken));
            }
            events.extend(items(parts).iter().filter(|part| part["functionCall"].is_object()).map(|_| Event::Called));
        }
        events
    }

    fn tools(&self, request: &Value) -> Tools {
        Tools::offered(items(&request["tools"]).iter().flat_map(|tool| items(&tool["functionDeclarations"])))
    }

    fn frames(&self, _: usize, block: Block) -> Vec<Value> {
        let blocks = match block {
            Block::Say(text) => pieces(&text).into_iter().map(Block::Say).collect(),
            block => vec![block],
        };
        blocks.into_iter().map(|block| candidate(vec![block])).collect()
    }

    fn closing(&self, calls: bool) -> Vec<Value> {
        vec![self.whole(&Value::Null, vec![Block::Say(String::new())], calls)]
    }

    fn whole(&self, _: &Value, blocks: Vec<Block>, _: bool) -> Value {
        let mut reply = candidate(blocks);
        reply["candidates"][0]["finishReason"] = "STOP".into();
        reply["usageMetadata"] = json!({
            "promptTokenCount": INPUT_TOKENS, "candidatesTokenCount": OUTPUT_TOKENS,
            "totalTokenCount": INPUT_TOKENS + OUTPUT_TOKENS,
        });
        reply
    }
}

fn candidate(blocks: Vec<Block>) -> Value {
    let part = |block| match block {
        Block::Say(text) => json!({"text": text}),
        Block::Think(text) => json!({"text": text, "thought": true}),
        Block::Use(call) => json!({"functionCall": {"name": call.name, "args": call.input}}),
    };
    let parts: Vec<_> = blocks.into_iter().map(part).collect();
    json!({"candidates": [{"index": 0, "content": {"role": "model", "parts": parts}}]})
}
