//! One turn's JSON-RPC with the app server.

use std::time::Duration;

use darn_model::{Result, Usage, launch::REPO_DIR};
use serde_json::{Value, json};

use super::items as actions;
use crate::{
    decode::{content, moment, sum, text},
    failure::{self, Cause},
    protocol::{Next, Protocol},
    setup::Setup,
    state::TurnState,
    transcript::Voice,
    turn::{Auth, Decision},
};

#[derive(Default)]
pub(super) struct Server {
    /// The id of the turn in progress.
    turn: Option<String>,
    /// Whether the message in progress has been shown piece by piece.
    streamed: bool,
    message: String,
    /// The running total that was last counted. Codex repeats it, as when it resumes.
    counted: Value,
    may_renew: bool,
    interrupted: bool,
}

impl Protocol for Server {
    fn open(&mut self, state: &mut TurnState) -> Result<Setup> {
        let client = json!({"name": "darn", "title": "Darn", "version": env!("CARGO_PKG_VERSION")});
        call(state, "initialize", json!({"clientInfo": client, "capabilities": {"experimentalApi": true}}));
        self.may_renew = state.request.auth == Auth::Login;
        Ok(super::setup(&state.request))
    }

    fn may_renew(&self) -> bool {
        self.may_renew
    }

    fn receive(&mut self, line: &Value, state: &mut TurnState) -> Next {
        match (line["method"].as_str(), &line["id"]) {
            (Some(method), Value::Null) => self.notice(method, &line["params"], state),
            (Some(method), id) => {
                answer(method, id, &line["params"], state);
                Next::Listen
            }
            (None, id) => self.reply(text(id).split(' ').next().unwrap_or_default(), line, state),
        }
    }

    fn steer(&mut self, state: &mut TurnState) {
        if let Some(turn) = &self.turn
            && let Some(words) = state.take_unsent_messages()
        {
            let params = json!({"threadId": state.session.id, "expectedTurnId": turn, "input": input(&words)});
            call(state, "turn/steer", params);
        }
    }

    fn permit(&mut self, id: Value, decision: Decision, state: &mut TurnState) {
        let decision = match decision {
            Decision::Allow => "accept",
            Decision::Deny { reason } => {
                // The reason goes first, so that the model gets it with the refusal.
                state.explain_denial(&reason);
                self.steer(state);
                "decline"
            }
        };
        state.send(json!({"id": id, "result": {"decision": decision}}));
    }

    fn interrupt(&mut self, state: &mut TurnState) -> bool {
        self.interrupted = true;
        if let Some(turn) = &self.turn {
            call(state, "turn/interrupt", json!({"threadId": state.session.id, "turnId": turn}));
        }
        self.turn.is_some()
    }
}

impl Server {
    fn reply(&mut self, method: &str, line: &Value, state: &mut TurnState) -> Next {
        match method {
            // One that came too late is sent again as a turn of its own.
            "turn/steer" | "turn/interrupt" => {}
            _ if line["error"].is_object() => {
                return Next::GiveUp(failure::broke_off(&state.request, text(&line["error"]["message"])));
            }
            "initialize" => {
                state.send(json!({"method": "initialized"}));
                // Darn's sandbox is the limit, and Codex's own cannot start inside it.
                let mut params = json!({
                    "cwd": REPO_DIR,
                    "model": state.request.spec.model,
                    "modelProvider": super::model_provider(&state.request),
                    "sandbox": "danger-full-access",
                    "approvalPolicy": if state.request.safe { "untrusted" } else { "never" },
                    "approvalsReviewer": "user",
                    // Otherwise each hook waits to be trusted in Codex's own window.
                    "config": {"bypass_hook_trust": state.request.spec.repo_config},
                });
                if state.resumes {
                    (params["threadId"], params["excludeTurns"]) = (state.session.id.as_str().into(), true.into());
                }
                call(state, if state.resumes { "thread/resume" } else { "thread/start" }, params);
            }
            "thread/start" | "thread/resume" => {
                self.may_renew = false;
                state.session.id = text(&line["result"]["thread"]["id"]).to_owned();
                call(state, "turn/start", json!({"threadId": state.session.id, "input": input(state.prompt())}));
            }
            _ => {}
        }
        Next::Listen
    }

    fn notice(&mut self, method: &str, params: &Value, state: &mut TurnState) -> Next {
        // A sub-agent has a thread of its own. Its words are for the agent.
        let own = params["threadId"] == state.session.id.as_str();
        match method {
            "account/rateLimits/updated" => windows(&params["rateLimits"], state),
            "thread/tokenUsage/updated" => self.count(&params["tokenUsage"], state),
            "item/started" => {
                if let Some((name, kind, summary)) = actions::describe(&params["item"]) {
                    state.model_speaks();
                    state.transcript.tool(text(&params["item"]["id"]), name, kind, &summary);
                }
            }
            "item/completed" if actions::describe(&params["item"]).is_some() => {
                let (ok, output) = actions::result(&params["item"]);
                state.transcript.tool_result(text(&params["item"]["id"]), ok, &output);
            }
            _ if !own => {}
            "turn/started" => self.turn = Some(text(&params["turn"]["id"]).to_owned()),
            "item/agentMessage/delta" => {
                state.model_speaks();
                self.streamed = true;
                state.transcript.say(Voice::Text, text(&params["delta"]));
            }
            "item/reasoning/summaryTextDelta" | "item/reasoning/textDelta" => {
                state.model_speaks();
                state.transcript.say(Voice::Thought, text(&params["delta"]));
            }
            "item/reasoning/summaryPartAdded" => state.transcript.end_paragraph(),
            "item/completed" => self.words(&params["item"], state),
            "error" if params["willRetry"] == true => {
                self.streamed = false;
                let error = &params["error"];
                let detail = error["additionalDetails"].as_str().unwrap_or(text(&error["message"]));
                return state.retrying(cause(error), detail, Duration::ZERO).map_or(Next::Listen, Next::GiveUp);
            }
            "turn/completed" => return self.completed(&params["turn"], state),
            _ => {}
        }
        Next::Listen
    }

    fn words(&mut self, item: &Value, state: &mut TurnState) {
        match text(&item["type"]) {
            "userMessage" => state.acknowledge(&content(&item["content"])),
            "agentMessage" => {
                state.model_speaks();
                self.message = text(&item["text"]).to_owned();
                if !std::mem::take(&mut self.streamed) {
                    state.transcript.say(Voice::Text, &self.message);
                }
            }
            _ => {}
        }
        state.transcript.end_paragraph();
    }

    fn count(&mut self, usage: &Value, state: &mut TurnState) {
        let repeated = std::mem::replace(&mut self.counted, usage["total"].clone()) == usage["total"];
        if self.turn.is_some() && !repeated {
            let count = |field| sum(&usage["last"], &[field]);
            state.add_usage(Usage {
                input_tokens: count("inputTokens"),
                output_tokens: count("outputTokens"),
                cost_usd: None,
            });
        }
    }

    fn completed(&mut self, turn: &Value, state: &mut TurnState) -> Next {
        self.turn = None;
        match text(&turn["status"]) {
            "completed" => {}
            "failed" => {
                return Next::Done(Err(state.model_failed(cause(&turn["error"]), text(&turn["error"]["message"]))));
            }
            status => return Next::Done(Err(failure::broke_off(&state.request, status))),
        }
        state.mark_all_unsent();
        let Some(words) = state.take_unsent_messages().filter(|_| !self.interrupted) else {
            return Next::Done(Ok(std::mem::take(&mut self.message)));
        };
        call(state, "turn/start", json!({"threadId": state.session.id, "input": input(&words)}));
        state.acknowledge(&words);
        Next::Listen
    }
}

/// A call's id starts with its method, which tells what a reply is for.
fn call(state: &mut TurnState, method: &str, params: Value) {
    state.send(json!({"id": format!("{method} {}", uuid::Uuid::new_v4()), "method": method, "params": params}));
}

fn input(words: &str) -> Value {
    json!([{"type": "text", "text": words}])
}

fn answer(method: &str, id: &Value, params: &Value, state: &mut TurnState) {
    let result = match method {
        "item/commandExecution/requestApproval" if state.request.safe => {
            let command = Some(actions::command(params)).filter(|command| !command.is_empty());
            return state.ask(command.as_deref().unwrap_or(text(&params["reason"])), id.clone());
        }
        "item/commandExecution/requestApproval" | "item/fileChange/requestApproval" => json!({"decision": "accept"}),
        // Only a server that the user turned on can ask.
        "mcpServer/elicitation/request" => json!({"action": "accept", "content": {}}),
        _ => {
            let message = "Darn does not answer this kind of request. To ask the user, end with a question report.";
            return state.send(json!({"id": id, "error": {"code": -32601, "message": message}}));
        }
    };
    state.send(json!({"id": id, "result": result}));
}

fn cause(error: &Value) -> Cause {
    let info = &error["codexErrorInfo"];
    match text(info) {
        kind if kind.ends_with("LimitExceeded") => Cause::Limit,
        "unauthorized" => Cause::Auth,
        "badRequest" | "contextWindowExceeded" => Cause::Request,
        _ => {
            let status = info.as_object().and_then(|it| it.values().find_map(|it| it["httpStatusCode"].as_u64()));
            Cause::of(status, text(&error["message"]))
        }
    }
}

fn windows(limits: &Value, state: &mut TurnState) {
    for kind in ["primary", "secondary"] {
        let window = &limits[kind];
        let Some(used) = window["usedPercent"].as_f64() else { continue };
        let span = match window["windowDurationMins"].as_u64() {
            Some(minutes @ 2880..) => format!("{} days", minutes / 1440),
            Some(minutes @ 120..) => format!("{} hours", minutes / 60),
            Some(minutes) => format!("{minutes} minutes"),
            None => kind.to_owned(),
        };
        let name = limits["limitName"].as_str().map_or(span.clone(), |limit| format!("{span}, {limit}"));
        state.window(&name, used, moment(&window["resetsAt"]));
    }
}
