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
use darn_model::{Result, agent::Preset, launch::REPO_DIR};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{meter::Meter, opencode, updates::Updates};
use crate::{
    decode::{items, text},
    dialogue::{Dialogue, Next},
    failure::{self, Cause},
    setup::Setup,
    talk::Talk,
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

impl Dialogue for Client {
    fn open(&mut self, talk: &mut Talk) -> Result<Setup> {
        let (setup, model) = super::setup(&talk.request)?;
        self.model = model;
        let hello = InitializeRequest::new(ProtocolVersion::V1);
        let hello = hello.client_info(Implementation::new("darn", env!("CARGO_PKG_VERSION")));
        self.call(Step::Initialize, "initialize", hello, talk);
        Ok(setup)
    }

    fn hear(&mut self, line: &Value, talk: &mut Talk) -> Next {
        match (line["method"].as_str(), &line["id"]) {
            // What comes before the prompt is the conversation's past.
            (Some("session/update"), _) if self.step == Step::Prompt => {
                match SessionNotification::deserialize(&line["params"]).map(|notice| notice.update) {
                    Ok(SessionUpdate::UsageUpdate(usage)) => self.meter.update(usage, talk),
                    Ok(update) => self.prompt_taken |= self.updates.take(update, talk),
                    // A kind that is newer than this client.
                    Err(_) => {}
                }
            }
            (Some(opencode::NEWS), _) => return opencode::news(&line["params"], &mut self.meter, talk),
            (Some(_), Value::Null) => {}
            (Some("session/request_permission"), id) => match RequestPermissionRequest::deserialize(&line["params"]) {
                Ok(request) => self.asked(id, request, talk),
                Err(_) => talk.send(json!({"jsonrpc": "2.0", "id": id, "error": Error::invalid_params()})),
            },
            (Some(_), id) => talk.send(json!({"jsonrpc": "2.0", "id": id, "error": Error::method_not_found()})),
            (None, id) if *id != self.calls => {}
            (None, _) if line["error"].is_object() => return self.failed(&line["error"], talk),
            (None, _) => {
                return self.replied(&line["result"], talk).unwrap_or_else(|cause| {
                    Next::GiveUp(failure::broke_off(&talk.request, &format!("its reply is not ACP: {cause}.")))
                });
            }
        }
        Next::Listen
    }

    /// The protocol has no steering, so the prompt is cancelled and the words follow it. For most agents the one safe
    /// moment is when they ask to use a tool: Gemini CLI forgets the whole turn if a reply is cut off.
    fn steer(&mut self, talk: &mut Talk) {
        let keeps_all = talk.request.spec.preset == Some(Preset::OpenCode);
        if keeps_all && talk.has_asides() && self.prompt_taken && !self.updates.is_in_a_call() {
            self.cancel(talk);
        }
    }

    fn permit(&mut self, context: Value, decision: Decision, talk: &mut Talk) {
        let kinds: &[_] = match &decision {
            // A standing approval would let later commands through unasked.
            Decision::Allow if talk.request.safe => &[PermissionOptionKind::AllowOnce],
            Decision::Allow => &[PermissionOptionKind::AllowOnce, PermissionOptionKind::AllowAlways],
            Decision::Deny { reason } => {
                talk.explain_denial(reason);
                if talk.has_asides() {
                    self.cancel(talk);
                }
                &[PermissionOptionKind::RejectOnce, PermissionOptionKind::RejectAlways]
            }
        };
        let options = Vec::<PermissionOption>::deserialize(&context["options"]).unwrap_or_default();
        let chosen = kinds.iter().find_map(|kind| options.iter().find(|option| option.kind == *kind));
        let outcome = chosen.map_or(RequestPermissionOutcome::Cancelled, |option| {
            RequestPermissionOutcome::Selected(SelectedPermissionOutcome::new(option.option_id.clone()))
        });
        answer(&context, outcome, talk);
    }

    fn interrupt(&mut self, talk: &mut Talk) -> bool {
        self.interrupted = true;
        let winds_up = self.step == Step::Prompt && talk.request.spec.preset != Some(Preset::Gemini);
        if winds_up {
            self.cancel(talk);
        }
        winds_up
    }
}

impl Client {
    fn call(&mut self, step: Step, method: &str, params: impl Serialize, talk: &mut Talk) {
        (self.step, self.calls) = (step, self.calls + 1);
        talk.send(json!({"jsonrpc": "2.0", "id": self.calls, "method": method, "params": params}));
    }

    fn cancel(&mut self, talk: &mut Talk) {
        if std::mem::replace(&mut self.cancelled, true) {
            return;
        }
        let params = CancelNotification::new(talk.session.id.clone());
        talk.send(json!({"jsonrpc": "2.0", "method": "session/cancel", "params": params}));
        for context in std::mem::take(&mut talk.permissions).values() {
            answer(context, RequestPermissionOutcome::Cancelled, talk);
        }
    }

    fn asked(&mut self, id: &Value, request: RequestPermissionRequest, talk: &mut Talk) {
        let context = json!({"id": id, "options": request.options});
        if talk.has_asides() {
            self.cancel(talk);
        }
        match self.updates.command(request.tool_call, talk) {
            _ if self.cancelled => answer(&context, RequestPermissionOutcome::Cancelled, talk),
            Some(command) if talk.request.safe => talk.ask(&command, context),
            _ => self.permit(context, Decision::Allow, talk),
        }
    }

    fn replied(&mut self, result: &Value, talk: &mut Talk) -> serde_json::Result<Next> {
        match self.step {
            Step::Prompt => return Ok(self.prompted(PromptResponse::deserialize(result)?, talk)),
            Step::Initialize => {
                let agent = InitializeResponse::deserialize(result)?;
                if agent.protocol_version != ProtocolVersion::V1 {
                    return Ok(Next::GiveUp(failure::broke_off(&talk.request, "it does not speak version 1 of ACP.")));
                }
                let (can, id) = (agent.agent_capabilities, talk.session.id.clone());
                if talk.resumes && can.session_capabilities.resume.is_some() {
                    self.call(Step::Open, "session/resume", ResumeSessionRequest::new(id, REPO_DIR), talk);
                } else if talk.resumes && can.load_session {
                    self.call(Step::Open, "session/load", LoadSessionRequest::new(id, REPO_DIR), talk);
                } else {
                    talk.resumes = false;
                    self.call(Step::Open, "session/new", NewSessionRequest::new(REPO_DIR), talk);
                }
            }
            Step::Open => {
                if !talk.resumes {
                    talk.session.id = NewSessionResponse::deserialize(result)?.session_id.to_string();
                }
                self.choose_model(result, talk);
            }
            Step::ChooseModel => self.prompt(talk.prompt().to_owned(), talk),
        }
        Ok(Next::Listen)
    }

    fn choose_model(&mut self, session: &Value, talk: &mut Talk) {
        let option = items(&session["configOptions"]).iter().find(|option| option["category"] == "model");
        let id = talk.session.id.clone();
        match (self.model.clone(), option) {
            (Some(model), Some(option)) if option["currentValue"] != model.as_str() => {
                let choice = SetSessionConfigOptionRequest::new(id, text(&option["id"]).to_owned(), model.as_str());
                self.call(Step::ChooseModel, "session/set_config_option", choice, talk);
            }
            // The call that agents had before there were options.
            (Some(model), None) => {
                self.call(Step::ChooseModel, "session/set_model", json!({"sessionId": id, "modelId": model}), talk);
            }
            _ => self.prompt(talk.prompt().to_owned(), talk),
        }
    }

    fn prompt(&mut self, words: String, talk: &mut Talk) {
        (self.prompt_taken, self.cancelled) = (false, false);
        self.updates.start_prompt();
        let prompt = PromptRequest::new(talk.session.id.clone(), vec![ContentBlock::from(words)]);
        self.call(Step::Prompt, "session/prompt", prompt, talk);
    }

    fn prompted(&mut self, response: PromptResponse, talk: &mut Talk) -> Next {
        self.meter.settle(response.usage, talk);
        let detail = match response.stop_reason {
            _ if self.interrupted => return Next::Done(Err(failure::interrupted(&talk.request))),
            _ if talk.has_asides() => return self.follow_up(talk),
            StopReason::EndTurn => return Next::Done(Ok(std::mem::take(&mut self.updates.message))),
            StopReason::Refusal => {
                return Next::Done(Err(talk.model_failed(Cause::Other, "The model refused the request.")));
            }
            StopReason::MaxTokens => "it ran out of tokens.",
            StopReason::MaxTurnRequests => "it reached its limit of steps.",
            _ => "it was cancelled.",
        };
        Next::Done(Err(failure::broke_off(&talk.request, detail)))
    }

    fn follow_up(&mut self, talk: &mut Talk) -> Next {
        self.updates.give_up_calls(talk);
        let words = talk.take_asides().unwrap_or_default();
        talk.echoed(&words);
        self.prompt(words, talk);
        Next::Listen
    }

    fn failed(&mut self, error: &Value, talk: &mut Talk) -> Next {
        // Some agents answer a cancelled prompt with an error.
        if self.cancelled && !self.interrupted {
            return self.follow_up(talk);
        }
        let detail = format!("{} {}", text(&error["message"]), text(&error["data"]["details"]));
        let code = error["code"].as_i64().unwrap_or(0);
        Next::Done(Err(match self.step {
            _ if code == i64::from(i32::from(ErrorCode::AuthRequired)) => talk.model_failed(Cause::Auth, &detail),
            Step::Initialize | Step::Open => failure::broke_off(&talk.request, &detail),
            Step::ChooseModel => {
                let model = self.model.as_deref().unwrap_or_default();
                talk.model_failed(Cause::Other, &format!("It did not take the model `{model}`: {detail}"))
            }
            // Gemini CLI gives the HTTP status as the code.
            Step::Prompt => talk.model_failed(Cause::of(u64::try_from(code).ok(), &detail), &detail),
        }))
    }
}

fn answer(context: &Value, outcome: RequestPermissionOutcome, talk: &mut Talk) {
    talk.send(json!({"jsonrpc": "2.0", "id": context["id"], "result": RequestPermissionResponse::new(outcome)}));
}
