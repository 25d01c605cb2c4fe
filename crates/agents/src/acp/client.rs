//! The client's side of one turn.

use agent_client_protocol_schema::{
    ProtocolVersion,
    v1::{
        CancelNotification, ContentBlock, Error, ErrorCode, Implementation, InitializeRequest, InitializeResponse,
        LoadSessionRequest, NewSessionRequest, NewSessionResponse, PermissionOption, PermissionOptionKind,
        PromptRequest, PromptResponse, RequestPermissionOutcome, RequestPermissionRequest, RequestPermissionResponse,
        ResumeSessionRequest, SelectedPermissionOutcome, SessionNotification, SessionUpdate,
        SetSessionConfigOptionRequest, StopReason,
    },
};
use darn_model::{Preset, Result, launch::REPO_DIR};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{meter::Meter, opencode, updates::Updates};
use crate::{
    decode::{items, text},
    failure::{self, Cause},
    protocol::{Next, Protocol},
    setup::Setup,
    state::TurnState,
    turn::Decision,
};

/// The call whose reply is awaited. There is one at a time.
#[derive(Default, Clone, Copy, PartialEq, Eq)]
enum Step {
    #[default]
    Initialize,
    Open,
    ChooseModel,
    Prompt,
}

#[derive(Default)]
pub(super) struct Client {
    step: Step,
    calls: u64,
    model: Option<String>,
    updates: Updates,
    meter: Meter,
    /// The model has answered the prompt in progress, so the agent has stored it.
    prompt_taken: bool,
    cancelled: bool,
    interrupted: bool,
}

impl Protocol for Client {
    fn open(&mut self, state: &mut TurnState) -> Result<Setup> {
        let (setup, model) = super::setup(&state.request)?;
        self.model = model;
        let hello = InitializeRequest::new(ProtocolVersion::V1);
        let hello = hello.client_info(Implementation::new("darn", env!("CARGO_PKG_VERSION")));
        self.call(Step::Initialize, "initialize", hello, state);
        Ok(setup)
    }

    fn receive(&mut self, line: &Value, state: &mut TurnState) -> Next {
        match (line["method"].as_str(), &line["id"]) {
            // What comes before the prompt is the conversation's past.
            (Some("session/update"), _) if self.step == Step::Prompt => {
                match SessionNotification::deserialize(&line["params"]).map(|notice| notice.update) {
                    Ok(SessionUpdate::UsageUpdate(usage)) => self.meter.update(usage, state),
                    Ok(update) => self.prompt_taken |= self.updates.take(update, state),
                    // A kind that is newer than this client.
                    Err(_) => {}
                }
            }
            (Some(opencode::NEWS), _) => return opencode::news(&line["params"], &mut self.meter, state),
            (Some(_), Value::Null) => {}
            (Some("session/request_permission"), id) => match RequestPermissionRequest::deserialize(&line["params"]) {
                Ok(request) => self.asked(id, request, state),
                Err(_) => state.send(json!({"jsonrpc": "2.0", "id": id, "error": Error::invalid_params()})),
            },
            (Some(_), id) => state.send(json!({"jsonrpc": "2.0", "id": id, "error": Error::method_not_found()})),
            (None, id) if *id != self.calls => {}
            (None, _) if line["error"].is_object() => return self.failed(&line["error"], state),
            (None, _) => {
                return self.replied(&line["result"], state).unwrap_or_else(|cause| {
                    Next::GiveUp(failure::broke_off(&state.request, &format!("its reply is not ACP: {cause}.")))
                });
            }
        }
        Next::Listen
    }

    /// The protocol has no steering, so the prompt is cancelled and the words follow it. For most agents the one safe
    /// moment is when they ask to use a tool: Gemini CLI forgets the whole turn if a reply is cut off.
    fn steer(&mut self, state: &mut TurnState) {
        let keeps_all = state.request.spec.preset == Some(Preset::OpenCode);
        if keeps_all && state.has_queued() && self.prompt_taken && !self.updates.is_in_a_call() {
            self.cancel(state);
        }
    }

    fn permit(&mut self, context: Value, decision: Decision, state: &mut TurnState) {
        let kinds: &[_] = match &decision {
            // A standing approval would let later commands through unasked.
            Decision::Allow if state.request.safe => &[PermissionOptionKind::AllowOnce],
            Decision::Allow => &[PermissionOptionKind::AllowOnce, PermissionOptionKind::AllowAlways],
            Decision::Deny { reason } => {
                state.explain_denial(reason);
                if state.has_queued() {
                    self.cancel(state);
                }
                &[PermissionOptionKind::RejectOnce, PermissionOptionKind::RejectAlways]
            }
        };
        let options = Vec::<PermissionOption>::deserialize(&context["options"]).unwrap_or_default();
        let chosen = kinds.iter().find_map(|kind| options.iter().find(|option| option.kind == *kind));
        let outcome = chosen.map_or(RequestPermissionOutcome::Cancelled, |option| {
            RequestPermissionOutcome::Selected(SelectedPermissionOutcome::new(option.option_id.clone()))
        });
        answer(&context, outcome, state);
    }

    fn interrupt(&mut self, state: &mut TurnState) -> bool {
        self.interrupted = true;
        let winds_up = self.step == Step::Prompt && state.request.spec.preset != Some(Preset::Gemini);
        if winds_up {
            self.cancel(state);
        }
        winds_up
    }
}

impl Client {
    fn call(&mut self, step: Step, method: &str, params: impl Serialize, state: &mut TurnState) {
        (self.step, self.calls) = (step, self.calls + 1);
        state.send(json!({"jsonrpc": "2.0", "id": self.calls, "method": method, "params": params}));
    }

    fn cancel(&mut self, state: &mut TurnState) {
        if std::mem::replace(&mut self.cancelled, true) {
            return;
        }
        let params = CancelNotification::new(state.session.id.clone());
        state.send(json!({"jsonrpc": "2.0", "method": "session/cancel", "params": params}));
        for context in std::mem::take(&mut state.permissions).values() {
            answer(context, RequestPermissionOutcome::Cancelled, state);
        }
    }

    fn asked(&mut self, id: &Value, request: RequestPermissionRequest, state: &mut TurnState) {
        let context = json!({"id": id, "options": request.options});
        if state.has_queued() {
            self.cancel(state);
        }
        match self.updates.command(request.tool_call, state) {
            _ if self.cancelled => answer(&context, RequestPermissionOutcome::Cancelled, state),
            Some(command) if state.request.safe => state.ask(&command, context),
            _ => self.permit(context, Decision::Allow, state),
        }
    }

    fn replied(&mut self, result: &Value, state: &mut TurnState) -> serde_json::Result<Next> {
        match self.step {
            Step::Prompt => return Ok(self.prompted(PromptResponse::deserialize(result)?, state)),
            Step::Initialize => {
                let agent = InitializeResponse::deserialize(result)?;
                if agent.protocol_version != ProtocolVersion::V1 {
                    return Ok(Next::GiveUp(failure::broke_off(&state.request, "it does not speak version 1 of ACP.")));
                }
                let (can, id) = (agent.agent_capabilities, state.session.id.clone());
                if state.resumes && can.session_capabilities.resume.is_some() {
                    self.call(Step::Open, "session/resume", ResumeSessionRequest::new(id, REPO_DIR), state);
                } else if state.resumes && can.load_session {
                    self.call(Step::Open, "session/load", LoadSessionRequest::new(id, REPO_DIR), state);
                } else {
                    state.resumes = false;
                    self.call(Step::Open, "session/new", NewSessionRequest::new(REPO_DIR), state);
                }
            }
            Step::Open => {
                if !state.resumes {
                    state.session.id = NewSessionResponse::deserialize(result)?.session_id.to_string();
                }
                self.choose_model(result, state);
            }
            Step::ChooseModel => self.prompt(state.prompt().to_owned(), state),
        }
        Ok(Next::Listen)
    }

    fn choose_model(&mut self, session: &Value, state: &mut TurnState) {
        let option = items(&session["configOptions"]).iter().find(|option| option["category"] == "model");
        let id = state.session.id.clone();
        match (self.model.clone(), option) {
            (Some(model), Some(option)) if option["currentValue"] != model.as_str() => {
                let choice = SetSessionConfigOptionRequest::new(id, text(&option["id"]).to_owned(), model.as_str());
                self.call(Step::ChooseModel, "session/set_config_option", choice, state);
            }
            // The call that agents had before there were options.
            (Some(model), None) => {
                self.call(Step::ChooseModel, "session/set_model", json!({"sessionId": id, "modelId": model}), state);
            }
            _ => self.prompt(state.prompt().to_owned(), state),
        }
    }

    fn prompt(&mut self, words: String, state: &mut TurnState) {
        (self.prompt_taken, self.cancelled) = (false, false);
        self.updates.start_prompt();
        let prompt = PromptRequest::new(state.session.id.clone(), vec![ContentBlock::from(words)]);
        self.call(Step::Prompt, "session/prompt", prompt, state);
    }

    fn prompted(&mut self, response: PromptResponse, state: &mut TurnState) -> Next {
        self.meter.settle(response.usage, state);
        let detail = match response.stop_reason {
            _ if self.interrupted => return Next::Done(Err(failure::interrupted(&state.request))),
            _ if state.has_queued() => return self.follow_up(state),
            StopReason::EndTurn => return Next::Done(Ok(std::mem::take(&mut self.updates.message))),
            StopReason::Refusal => {
                return Next::Done(Err(state.model_failed(Cause::Other, "The model refused the request.")));
            }
            StopReason::MaxTokens => "it ran out of tokens.",
            StopReason::MaxTurnRequests => "it reached its limit of steps.",
            _ => "it was cancelled.",
        };
        Next::Done(Err(failure::broke_off(&state.request, detail)))
    }

    fn follow_up(&mut self, state: &mut TurnState) -> Next {
        self.updates.give_up_calls(state);
        let words = state.take_unsent_messages().unwrap_or_default();
        state.acknowledge(&words);
        self.prompt(words, state);
        Next::Listen
    }

    fn failed(&mut self, error: &Value, state: &mut TurnState) -> Next {
        // Some agents answer a cancelled prompt with an error.
        if self.cancelled && !self.interrupted {
            return self.follow_up(state);
        }
        let detail = format!("{} {}", text(&error["message"]), text(&error["data"]["details"]));
        let code = error["code"].as_i64().unwrap_or(0);
        Next::Done(Err(match self.step {
            _ if code == i64::from(i32::from(ErrorCode::AuthRequired)) => state.model_failed(Cause::Auth, &detail),
            Step::Initialize | Step::Open => failure::broke_off(&state.request, &detail),
            Step::ChooseModel => {
                let model = self.model.as_deref().unwrap_or_default();
                state.model_failed(Cause::Other, &format!("It did not take the model `{model}`: {detail}"))
            }
            // Gemini CLI gives the HTTP status as the code.
            Step::Prompt => state.model_failed(Cause::of(u64::try_from(code).ok(), &detail), &detail),
        }))
    }
}

fn answer(context: &Value, outcome: RequestPermissionOutcome, state: &mut TurnState) {
    state.send(json!({"jsonrpc": "2.0", "id": context["id"], "result": RequestPermissionResponse::new(outcome)}));
}
