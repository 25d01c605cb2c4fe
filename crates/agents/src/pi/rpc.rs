//! Follows the lines that Pi prints during one turn.

use std::time::Duration;

use darn_model::{Result, ToolKind, Usage};
use serde_json::{Value, json};

use crate::{
    decode::{content, items, sum, text},
    failure::{self, Cause},
    protocol::{Next, Protocol},
    setup::Setup,
    state::{TurnState, denial},
    transcript::Voice,
    turn::Decision,
};

#[derive(Default)]
pub(super) struct Rpc {
    /// The model's last reply.
    reply: Value,
    started: bool,
}

impl Protocol for Rpc {
    fn open(&mut self, state: &mut TurnState) -> Result<Setup> {
        state.send(json!({"type": "get_state"}));
        super::setup(state)
    }

    fn receive(&mut self, line: &Value, state: &mut TurnState) -> Next {
        let id = text(&line["toolCallId"]);
        match text(&line["type"]) {
            "response" => return self.response(line, state),
            "agent_start" => self.started = true,
            "message_update" => piece(&line["assistantMessageEvent"], state),
            "message_end" if line["message"]["role"] == "user" => {
                state.acknowledge(&content(&line["message"]["content"]))
            }
            "message_end" if line["message"]["role"] == "assistant" => {
                self.reply = line["message"].clone();
                state.add_usage(usage(&self.reply["usage"]));
            }
            "compaction_end" => state.add_usage(usage(&line["result"]["usage"])),
            "tool_execution_start" => {
                let name = text(&line["toolName"]);
                let (kind, summary) = describe(name, &line["args"]);
                state.transcript.tool(id, name, kind, &summary);
            }
            "tool_execution_end" => {
                state.transcript.tool_result(id, line["isError"] != true, &content(&line["result"]["content"]));
            }
            "extension_ui_request" if line["title"] == "darn:permission" => {
                state.ask(text(&line["placeholder"]), line["id"].clone());
            }
            // Another extension's dialog, which nobody is there to answer.
            "extension_ui_request" => state.send(cancellation(&line["id"])),
            "auto_retry_start" => {
                let (detail, wait) = (text(&line["errorMessage"]), Duration::from_millis(sum(line, &["delayMs"])));
                return state.retrying(Cause::of(None, detail), detail, wait).map_or(Next::Listen, Next::GiveUp);
            }
            "agent_settled" => return self.settled(state),
            _ => {}
        }
        Next::Listen
    }

    fn steer(&mut self, state: &mut TurnState) {
        if self.started
            && let Some(words) = state.take_unsent_messages()
        {
            state.send(json!({"type": "prompt", "message": words, "streamingBehavior": "steer"}));
        }
    }

    fn permit(&mut self, id: Value, decision: Decision, state: &mut TurnState) {
        let value = match decision {
            Decision::Allow => "allow".to_owned(),
            Decision::Deny { reason } => denial(&reason),
        };
        state.send(json!({"type": "extension_ui_response", "id": id, "value": value}));
    }

    fn interrupt(&mut self, state: &mut TurnState) -> bool {
        // What is queued would start it again.
        state.send(json!({"type": "clear_queue"}));
        state.send(json!({"type": "abort"}));
        for id in std::mem::take(&mut state.permissions).values() {
            state.send(cancellation(id));
        }
        self.started
    }
}

impl Rpc {
    fn response(&mut self, line: &Value, state: &mut TurnState) -> Next {
        match text(&line["command"]) {
            "get_state" => {
                // Pi makes a conversation that it cannot find, without a word.
                if state.resumes && line["data"]["messageCount"] == 0 {
                    state.note_lost_conversation();
                }
                state.send(json!({"type": "prompt", "message": state.prompt()}));
            }
            "prompt" if line["success"] == false && !self.started => {
                let detail = text(&line["error"]);
                return Next::GiveUp(state.model_failed(Cause::of(None, detail), detail));
            }
            _ => {}
        }
        Next::Listen
    }

    fn settled(&mut self, state: &mut TurnState) -> Next {
        let detail = text(&self.reply["errorMessage"]);
        match text(&self.reply["stopReason"]) {
            "error" => Next::Done(Err(state.model_failed(Cause::of(None, detail), detail))),
            "aborted" => Next::Done(Err(failure::broke_off(&state.request, detail))),
            _ => {
                let message = items(&self.reply["content"]).iter().filter_map(|block| block["text"].as_str());
                let message = message.collect::<Vec<_>>().join("\n\n");
                if state.has_queued() { Next::Pause(message) } else { Next::Done(Ok(message)) }
            }
        }
    }
}

fn piece(event: &Value, state: &mut TurnState) {
    state.model_speaks();
    match text(&event["type"]) {
        "text_delta" => state.transcript.say(Voice::Text, text(&event["delta"])),
        "thinking_delta" => state.transcript.say(Voice::Thought, text(&event["delta"])),
        "text_end" | "thinking_end" => state.transcript.end_paragraph(),
        _ => {}
    }
}

fn usage(usage: &Value) -> Usage {
    Usage {
        input_tokens: sum(usage, &["input", "cacheRead", "cacheWrite"]),
        output_tokens: sum(usage, &["output"]),
        // Nothing means that the model has no known price.
        cost_usd: usage["cost"]["total"].as_f64().filter(|cost| *cost > 0.0),
    }
}

fn describe(name: &str, args: &Value) -> (ToolKind, String) {
    let (kind, field) = match name {
        "bash" => (ToolKind::Command, "command"),
        "read" | "ls" => (ToolKind::Read, "path"),
        "edit" | "write" => (ToolKind::Edit, "path"),
        "grep" | "find" => (ToolKind::Search, "pattern"),
        _ => (ToolKind::Other, "description"),
    };
    (kind, args[field].as_str().map_or_else(|| args.to_string(), str::to_owned))
}

fn cancellation(id: &Value) -> Value {
    json!({"type": "extension_ui_response", "id": id, "cancelled": true})
}
