//! Follows the lines that Claude Code prints during one turn.

use std::time::Duration;

use darn_model::{Error, Result, agent::Usage};
use serde_json::{Value, json};
use tokio::time::Instant;

use super::{failure, tools};
use crate::{transcript::Voice, turn::Turn};

/// How long the model may go on failing, waits between tries included.
const PATIENCE: Duration = Duration::from_secs(120);

pub(super) enum Next {
    Listen,
    Reply(Value),
    Done(Result<String>),
    /// The CLI would go on trying.
    GiveUp(Error),
}

#[derive(Default)]
pub(super) struct Stream {
    /// Tokens only.
    pub usage: Usage,
    pub total_cost_usd: Option<f64>,
    pub model_spoke: bool,
    /// The model found fault with the request itself.
    pub request_refused: bool,
    /// Whether the block in progress has been shown piece by piece. It comes again whole when it ends.
    streamed: bool,
    /// The CLI's name for the model's last failure.
    failure: String,
    failing_since: Option<Instant>,
    question: Option<String>,
}

pub(super) fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

pub(super) fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

impl Stream {
    pub async fn take(&mut self, line: &Value, turn: &mut Turn<'_>) -> Next {
        // A sub-agent's words are for the agent, which gets them as a tool's result.
        let own = line["parent_tool_use_id"].is_null();
        match text(&line["type"]) {
            "stream_event" if own => self.piece(&line["event"]["delta"], turn).await,
            "assistant" if line["error"].is_string() => self.failure = text(&line["error"]).to_owned(),
            "assistant" => self.blocks(&line["message"], own, turn).await,
            "user" if self.question.is_none() => {
                for block in items(&line["message"]["content"]).iter().filter(|block| block["type"] == "tool_result") {
                    let output = tools::output(&block["content"]);
                    turn.transcript.tool_result(text(&block["tool_use_id"]), block["is_error"] != true, &output).await;
                }
            }
            "system" if line["subtype"] == "api_retry" => return self.retry(line, turn).await,
            "control_request" => return Next::Reply(self.answer(line)),
            "result" => return Next::Done(self.result(line, turn).await),
            _ => {}
        }
        Next::Listen
    }

    async fn piece(&mut self, delta: &Value, turn: &mut Turn<'_>) {
        let (voice, piece) = match text(&delta["type"]) {
            "text_delta" => (Voice::Text, &delta["text"]),
            "thinking_delta" => (Voice::Thought, &delta["thinking"]),
            _ => return,
        };
        self.streamed = true;
        turn.transcript.say(voice, text(piece)).await;
    }

    async fn blocks(&mut self, message: &Value, own: bool, turn: &mut Turn<'_>) {
        self.model_spoke |= message["model"] != "<synthetic>";
        self.failing_since = None;
        let whole = own && !std::mem::take(&mut self.streamed);
        for block in items(&message["content"]) {
            match text(&block["type"]) {
                "text" if whole => turn.transcript.say(Voice::Text, text(&block["text"])).await,
                "thinking" if whole => turn.transcript.say(Voice::Thought, text(&block["thinking"])).await,
                "tool_use" if block["name"] != tools::ASK => {
                    let name = text(&block["name"]);
                    let (kind, summary) = tools::describe(name, &block["input"]);
                    turn.transcript.tool(text(&block["id"]), name, kind, &summary).await;
                }
                _ => {}
            }
            if own {
                turn.transcript.end_paragraph().await;
            }
        }
    }

    async fn retry(&mut self, line: &Value, turn: &mut Turn<'_>) -> Next {
        self.streamed = false;
        let status = line["error_status"].as_u64();
        let wait = Duration::from_secs_f64(line["retry_delay_ms"].as_f64().unwrap_or(0.0).clamp(0.0, 1e12) / 1000.0);
        let first = self.failing_since.is_none();
        let failing_for = self.failing_since.get_or_insert_with(Instant::now).elapsed();
        let cause = status.map_or("There was no answer.".to_owned(), |status| format!("The answer was HTTP {status}."));
        let error = failure::explain(&turn.request, text(&line["error"]), status, &cause);
        // One more try lets the CLI renew a sign-in that has expired.
        if (error.is("agent_auth") && !first) || failing_for + wait > PATIENCE {
            return Next::GiveUp(error);
        }
        if first {
            turn.transcript.note(format!("A request to the model failed and will be tried again. {cause}")).await;
        }
        Next::Listen
    }

    /// The sandbox is the limit, so every tool is allowed. A question ends the turn, and its answer starts the next.
    fn answer(&mut self, line: &Value) -> Value {
        let (id, request) = (&line["request_id"], &line["request"]);
        let response = if request["subtype"] != "can_use_tool" {
            json!({"subtype": "error", "request_id": id, "error": "Darn does not answer this kind of request."})
        } else if request["tool_name"] == tools::ASK {
            self.question = Some(tools::question(&request["input"]));
            let verdict = json!({"behavior": "deny", "message": "The answer will follow.", "interrupt": true});
            json!({"subtype": "success", "request_id": id, "response": verdict})
        } else {
            let verdict = json!({"behavior": "allow", "updatedInput": request["input"]});
            json!({"subtype": "success", "request_id": id, "response": verdict})
        };
        json!({"type": "control_response", "response": response})
    }

    async fn result(&mut self, line: &Value, turn: &mut Turn<'_>) -> Result<String> {
        let count = |name: &str| line["usage"][name].as_u64().unwrap_or(0);
        let input = ["input_tokens", "cache_creation_input_tokens", "cache_read_input_tokens"];
        self.usage.input_tokens = input.into_iter().map(count).fold(0, u64::saturating_add);
        self.usage.output_tokens = count("output_tokens");
        self.total_cost_usd = line["total_cost_usd"].as_f64();

        if let Some(question) = self.question.take() {
            turn.transcript.say(Voice::Text, &question).await;
            return Ok(question);
        }
        // A failure of the model still has the subtype `success`.
        if line["is_error"] != true && line["subtype"] == "success" {
            return Ok(text(&line["result"]).to_owned());
        }
        let status = line["api_error_status"].as_u64();
        if line["subtype"] != "success" && status.is_none() && self.failure.is_empty() {
            return Err(failure::broke_off(&turn.request, line));
        }
        let error = failure::explain(&turn.request, &self.failure, status, text(&line["result"]));
        self.request_refused = error.is("model_error") && matches!(status, Some(400 | 413));
        Err(error)
    }
}
