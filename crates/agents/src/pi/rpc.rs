//! Follows the lines that Pi prints during one turn.

use std::time::Duration;

use darn_model::{Result, agent::Usage, log::ToolKind};
use serde_json::{Value, json};

use crate::{
    decode::{content, items, sum, text},
    dialogue::{Dialogue, Next},
    failure::{self, Cause},
    setup::Setup,
    talk::{Talk, denial},
    transcript::Voice,
    turn::Decision,
};

#[derive(Default)]
pub(super) struct Rpc {
    /// The model's last reply.
    reply: Value,
    started: bool,
}

impl Dialogue for Rpc {
    fn open(&mut self, talk: &mut Talk) -> Result<Setup> {
        talk.send(json!({"type": "get_state"}));
        super::setup(talk)
    }

    fn hear(&mut self, line: &Value, talk: &mut Talk) -> Next {
        let id = text(&line["toolCallId"]);
        match text(&line["type"]) {
            "response" => return self.response(line, talk),
            "agent_start" => self.started = true,
            "message_update" => piece(&line["assistantMessageEvent"], talk),
            "message_end" if line["message"]["role"] == "user" => talk.echoed(&content(&line["message"]["content"])),
            "message_end" if line["message"]["role"] == "assistant" => {
                self.reply = line["message"].clone();
                talk.add_usage(usage(&self.reply["usage"]));
            }
            "compaction_end" => talk.add_usage(usage(&line["result"]["usage"])),
            "tool_execution_start" => {
                let name = text(&line["toolName"]);
                let (kind, summary) = describe(name, &line["args"]);
                talk.transcript.tool(id, name, kind, &summary);
            }
            "tool_execution_end" => {
                talk.transcript.tool_result(id, line["isError"] != true, &content(&line["result"]["content"]));
            }
            "extension_ui_request" if line["title"] == "darn:permission" => {
                talk.ask(text(&line["placeholder"]), line["id"].clone());
            }
            // Another extension's dialog, which nobody is there to answer.
            "extension_ui_request" => talk.send(cancellation(&line["id"])),
            "auto_retry_start" => {
                let (detail, wait) = (text(&line["errorMessage"]), Duration::from_millis(sum(line, &["delayMs"])));
                return talk.retrying(Cause::of(None, detail), detail, wait).map_or(Next::Listen, Next::GiveUp);
            }
            "agent_settled" => return self.settled(talk),
            _ => {}
        }
        Next::Listen
    }

    fn steer(&mut self, talk: &mut Talk) {
        if self.started
            && let Some(words) = talk.take_asides()
        {
            talk.send(json!({"type": "prompt", "message": words, "streamingBehavior": "steer"}));
        }
    }

    fn permit(&mut self, id: Value, decision: Decision, talk: &mut Talk) {
        let value = match decision {
            Decision::Allow => "allow".to_owned(),
            Decision::Deny { reason } => denial(&reason),
        };
        talk.send(json!({"type": "extension_ui_response", "id": id, "value": value}));
    }

    fn interrupt(&mut self, talk: &mut Talk) -> bool {
        // What is queued would start it again.
        talk.send(json!({"type": "clear_queue"}));
        talk.send(json!({"type": "abort"}));
        for id in std::mem::take(&mut talk.permissions).values() {
            talk.send(cancellation(id));
        }
        self.started
    }
}

impl Rpc {
    fn response(&mut self, line: &Value, talk: &mut Talk) -> Next {
        match text(&line["command"]) {
            "get_state" => {
                // Pi makes a conversation that it cannot find, without a word.
                if talk.resumes && line["data"]["messageCount"] == 0 {
                    talk.note_lost_conversation();
                }
                talk.send(json!({"type": "prompt", "message": talk.prompt()}));
            }
            "prompt" if line["success"] == false && !self.started => {
                let detail = text(&line["error"]);
                return Next::GiveUp(talk.model_failed(Cause::of(None, detail), detail));
            }
            _ => {}
        }
        Next::Listen
    }

    fn settled(&mut self, talk: &mut Talk) -> Next {
        let detail = text(&self.reply["errorMessage"]);
        match text(&self.reply["stopReason"]) {
            "error" => Next::Done(Err(talk.model_failed(Cause::of(None, detail), detail))),
            "aborted" => Next::Done(Err(failure::broke_off(&talk.request, detail))),
            _ => {
                let message = items(&self.reply["content"]).iter().filter_map(|block| block["text"].as_str());
                let message = message.collect::<Vec<_>>().join("\n\n");
                if talk.has_asides() { Next::Pause(message) } else { Next::Done(Ok(message)) }
            }
        }
    }
}

fn piece(event: &Value, talk: &mut Talk) {
    talk.model_speaks();
    match text(&event["type"]) {
        "text_delta" => talk.transcript.say(Voice::Text, text(&event["delta"])),
        "thinking_delta" => talk.transcript.say(Voice::Thought, text(&event["delta"])),
        "text_end" | "thinking_end" => talk.transcript.end_paragraph(),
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
