//! Follows the lines that Claude Code prints during one turn.

use std::time::Duration;

use darn_model::{Result, Usage};
use serde_json::{Value, json};
use uuid::Uuid;

use super::tools;
use crate::{
    decode::{content, items, moment, sum, text},
    failure::{self, Cause},
    protocol::{Next, Protocol},
    setup::Setup,
    state::{TurnState, denial},
    transcript::Voice,
    turn::Decision,
};

const INPUT: &[&str] = &["input_tokens", "cache_creation_input_tokens", "cache_read_input_tokens"];

#[derive(Default)]
pub(super) struct Stream {
    /// Whether the block in progress has been shown piece by piece. It comes again whole when it ends.
    streamed: bool,
    /// The CLI's name for the model's last failure.
    failure: String,
    question: Option<String>,
    /// What its results have counted. Until the next one, the turn's usage is this and the replies since.
    settled: Usage,
}

impl Protocol for Stream {
    fn open(&mut self, state: &mut TurnState) -> Result<Setup> {
        state.send(user_line(state.prompt()));
        Ok(super::setup(state))
    }

    fn receive(&mut self, line: &Value, state: &mut TurnState) -> Next {
        // A sub-agent's words are for the agent, which gets them as a tool's result.
        let own = line["parent_tool_use_id"].is_null();
        match text(&line["type"]) {
            "stream_event" if own => self.piece(&line["event"], state),
            "assistant" if line["error"].is_string() => self.failure = text(&line["error"]).to_owned(),
            "assistant" => self.blocks(&line["message"], own, state),
            "user" if line["isReplay"] == true => state.acknowledge(&content(&line["message"]["content"])),
            "user" if self.question.is_none() => {
                for block in items(&line["message"]["content"]).iter().filter(|block| block["type"] == "tool_result") {
                    let output = content(&block["content"]);
                    state.transcript.tool_result(text(&block["tool_use_id"]), block["is_error"] != true, &output);
                }
            }
            "system" if line["subtype"] == "api_retry" => return self.retry(line, state),
            "rate_limit_event" => windows(&line["rate_limit_info"], state),
            "control_request" => self.answer(line, state),
            "result" => return self.result(line, state),
            _ => {}
        }
        Next::Listen
    }

    /// Words that came before the model's first would be taken as part of the prompt.
    fn steer(&mut self, state: &mut TurnState) {
        if state.model_spoke
            && let Some(words) = state.take_unsent_messages()
        {
            state.send(user_line(&words));
        }
    }

    fn permit(&mut self, line: Value, decision: Decision, state: &mut TurnState) {
        let verdict = match decision {
            Decision::Allow => json!({"behavior": "allow", "updatedInput": line["request"]["input"]}),
            Decision::Deny { reason } => json!({"behavior": "deny", "message": denial(&reason)}),
        };
        state.send(response(&line, verdict));
    }

    fn interrupt(&mut self, state: &mut TurnState) -> bool {
        state.send(json!({"type": "control_request", "request_id": "interrupt", "request": {"subtype": "interrupt"}}));
        state.model_spoke
    }
}

impl Stream {
    fn piece(&mut self, event: &Value, state: &mut TurnState) {
        state.model_speaks();
        let delta = &event["delta"];
        let (voice, piece) = match (text(&event["type"]), text(&delta["type"])) {
            ("message_start", _) => {
                return state
                    .add_usage(Usage { input_tokens: sum(&event["message"]["usage"], INPUT), ..Usage::default() });
            }
            ("message_delta", _) => {
                return state
                    .add_usage(Usage { output_tokens: sum(&event["usage"], &["output_tokens"]), ..Usage::default() });
            }
            (_, "text_delta") => (Voice::Text, &delta["text"]),
            (_, "thinking_delta") => (Voice::Thought, &delta["thinking"]),
            _ => return,
        };
        self.streamed = true;
        state.transcript.say(voice, text(piece));
    }

    fn blocks(&mut self, message: &Value, own: bool, state: &mut TurnState) {
        if message["model"] != "<synthetic>" {
            state.model_speaks();
        }
        let whole = own && !std::mem::take(&mut self.streamed);
        for block in items(&message["content"]) {
            match text(&block["type"]) {
                "text" if whole => state.transcript.say(Voice::Text, text(&block["text"])),
                "thinking" if whole => state.transcript.say(Voice::Thought, text(&block["thinking"])),
                "tool_use" if block["name"] != tools::ASK => {
                    let name = text(&block["name"]);
                    let (kind, summary) = tools::describe(name, &block["input"]);
                    state.transcript.tool(text(&block["id"]), name, kind, &summary);
                }
                _ => {}
            }
            if own {
                state.transcript.end_paragraph();
            }
        }
    }

    fn retry(&mut self, line: &Value, state: &mut TurnState) -> Next {
        self.streamed = false;
        let status = line["error_status"].as_u64();
        let wait = Duration::from_secs_f64(line["retry_delay_ms"].as_f64().unwrap_or(0.0).clamp(0.0, 1e12) / 1000.0);
        let detail =
            status.map_or("There was no answer.".to_owned(), |status| format!("The answer was HTTP {status}."));
        state.retrying(cause(text(&line["error"]), status, ""), &detail, wait).map_or(Next::Listen, Next::GiveUp)
    }

    /// A question ends the turn, and its answer starts the next.
    fn answer(&mut self, line: &Value, state: &mut TurnState) {
        let request = &line["request"];
        if request["subtype"] != "can_use_tool" {
            let error = "Darn does not answer this kind of request.";
            let refusal = json!({"subtype": "error", "request_id": line["request_id"], "error": error});
            state.send(json!({"type": "control_response", "response": refusal}));
        } else if request["tool_name"] == tools::ASK {
            self.question = Some(tools::question(&request["input"]));
            state.send(response(
                line,
                json!({"behavior": "deny", "message": "The answer will follow.", "interrupt": true}),
            ));
        } else if state.request.safe && request["tool_name"] == "Bash" {
            state.ask(text(&request["input"]["command"]), line.clone());
        } else {
            self.permit(line.clone(), Decision::Allow, state);
        }
    }

    fn result(&mut self, line: &Value, state: &mut TurnState) -> Next {
        self.settled += Usage {
            input_tokens: sum(&line["usage"], INPUT),
            output_tokens: sum(&line["usage"], &["output_tokens"]),
            cost_usd: state.cost_rise(line["total_cost_usd"].as_f64()),
        };
        // A result leaves out a reply that was cut off.
        self.settled.input_tokens = self.settled.input_tokens.max(state.usage.input_tokens);
        self.settled.output_tokens = self.settled.output_tokens.max(state.usage.output_tokens);
        state.set_usage(self.settled);

        if let Some(question) = self.question.take() {
            state.transcript.say(Voice::Text, &question);
            return Next::Done(Ok(question));
        }
        // A failure of the model still has the subtype `success`.
        if line["is_error"] != true && line["subtype"] == "success" {
            let message = text(&line["result"]).to_owned();
            return if state.has_queued() { Next::Pause(message) } else { Next::Done(Ok(message)) };
        }
        let status = line["api_error_status"].as_u64();
        if line["subtype"] != "success" && status.is_none() && self.failure.is_empty() {
            let errors: Vec<_> = items(&line["errors"]).iter().map(text).collect();
            let detail = if errors.is_empty() { text(&line["subtype"]).to_owned() } else { errors.join("\n") };
            return Next::Done(Err(failure::broke_off(&state.request, &detail)));
        }
        let detail = text(&line["result"]);
        Next::Done(Err(state.model_failed(cause(&self.failure, status, detail), detail)))
    }
}

/// `client_composed` keeps the words as text: no `/command` is run and no `@file` is attached.
fn user_line(words: &str) -> Value {
    let message = json!({"role": "user", "content": words});
    json!({"type": "user", "uuid": Uuid::new_v4().to_string(), "client_composed": true, "message": message})
}

fn response(request: &Value, verdict: Value) -> Value {
    let response = json!({"subtype": "success", "request_id": request["request_id"], "response": verdict});
    json!({"type": "control_response", "response": response})
}

/// `kind` is the CLI's name for the model's failure.
fn cause(kind: &str, status: Option<u64>, words: &str) -> Cause {
    match kind {
        "rate_limit" | "billing_error" => Cause::Limit,
        "authentication_failed" => Cause::Auth,
        _ => Cause::of(status, words),
    }
}

fn windows(info: &Value, state: &mut TurnState) {
    let named = info["unifiedWindows"].as_object().into_iter().flatten().map(|(kind, window)| (kind.as_str(), window));
    let nearest = text(&info["rateLimitType"]);
    let nearest = (!nearest.is_empty() && info["unifiedWindows"][nearest].is_null()).then_some((nearest, info));
    for (kind, window) in named.chain(nearest) {
        if let Some(used) = window["utilization"].as_f64().or((window["status"] == "rejected").then_some(1.0)) {
            let name = kind.replace("five_hour", "5 hours").replace("seven_day", "7 days").replace('_', ", ");
            state.window(&name, used * 100.0, moment(&window["resetsAt"]));
        }
    }
    if info["status"] == "rejected" {
        state.resets_at = moment(&info["resetsAt"]).or(state.resets_at);
    }
}
