//! What an ACP agent says and does, in Darn's terms.

use std::collections::HashMap;

use agent_client_protocol_schema::v1::{
    self as acp, ContentBlock, SessionUpdate, ToolCall, ToolCallContent, ToolCallStatus, ToolCallUpdate,
};
use darn_model::ToolKind;
use serde_json::Value;

use crate::{state::TurnState, transcript::Voice};

/// At least this much of a message's end is kept.
const MESSAGE_KEPT: usize = 1024 * 1024;

#[derive(Default)]
pub(super) struct Updates {
    /// What it has said since its last tool call.
    pub message: String,
    /// The calls that have not ended, each with whether it is in the log.
    calls: HashMap<String, (ToolCall, bool)>,
}

impl Updates {
    pub fn is_in_a_call(&self) -> bool {
        !self.calls.is_empty()
    }

    pub fn start_prompt(&mut self) {
        *self = Self::default();
    }

    /// Ends the calls that a cancelled prompt left open.
    pub fn give_up_calls(&mut self, state: &mut TurnState) {
        for (id, _) in self.calls.drain().filter(|(_, (_, logged))| *logged) {
            state.transcript.tool_result(&id, false, "Cancelled.");
        }
    }

    /// Returns whether the update came from the model.
    pub fn take(&mut self, update: SessionUpdate, state: &mut TurnState) -> bool {
        match update {
            SessionUpdate::AgentMessageChunk(chunk) => {
                let piece = words(&chunk.content);
                self.message.push_str(piece);
                if self.message.len() > 2 * MESSAGE_KEPT {
                    self.message.drain(..self.message.ceil_char_boundary(self.message.len() - MESSAGE_KEPT));
                }
                state.transcript.say(Voice::Text, piece);
            }
            SessionUpdate::AgentThoughtChunk(chunk) => state.transcript.say(Voice::Thought, words(&chunk.content)),
            SessionUpdate::ToolCall(call) => {
                self.message.clear();
                self.change(call.into(), false, state);
            }
            SessionUpdate::ToolCallUpdate(update) => _ = self.change(update, false, state),
            _ => return false,
        }
        state.model_speaks();
        true
    }

    /// The command that a request for permission is about. `None` for reads and edits.
    pub fn command(&mut self, update: ToolCallUpdate, state: &mut TurnState) -> Option<String> {
        let (kind, summary) = self.change(update, true, state);
        matches!(kind, ToolKind::Command | ToolKind::Other).then_some(summary)
    }

    /// A call may be announced before its input is known, so it is logged once it starts or asks.
    fn change(&mut self, update: ToolCallUpdate, asks: bool, state: &mut TurnState) -> (ToolKind, String) {
        let id = update.tool_call_id.to_string();
        let (mut call, mut logged) = self.calls.remove(&id).unwrap_or_else(|| (ToolCall::new(id.clone(), ""), false));
        call.update(update.fields);
        let (name, kind, summary) = describe(&call);
        if !logged && (asks || call.status != ToolCallStatus::Pending) {
            state.transcript.tool(&id, name, kind, &summary);
            logged = true;
        }
        if matches!(call.status, ToolCallStatus::Completed | ToolCallStatus::Failed) {
            let exit = call.raw_output.as_ref().and_then(|output| output["metadata"]["exit"].as_i64());
            let ok = call.status == ToolCallStatus::Completed && exit.is_none_or(|status| status == 0);
            state.transcript.tool_result(&id, ok, &output(&call));
        } else {
            self.calls.insert(id, (call, logged));
        }
        (kind, summary)
    }
}

fn words(block: &ContentBlock) -> &str {
    if let ContentBlock::Text(block) = block { &block.text } else { "" }
}

fn describe(call: &ToolCall) -> (&str, ToolKind, String) {
    let input = |field: &str| call.raw_input.as_ref().and_then(|it| it[field].as_str()).map(str::to_owned);
    let path = || call.locations.first().map(|place| place.path.to_string_lossy().into_owned());
    let (name, kind, summary) = match call.kind {
        acp::ToolKind::Execute => ("execute", ToolKind::Command, input("command")),
        acp::ToolKind::Read => ("read", ToolKind::Read, path()),
        acp::ToolKind::Edit | acp::ToolKind::Delete | acp::ToolKind::Move => ("edit", ToolKind::Edit, path()),
        acp::ToolKind::Search => ("search", ToolKind::Search, input("pattern")),
        acp::ToolKind::Fetch => ("fetch", ToolKind::Fetch, input("url")),
        _ => ("tool", ToolKind::Other, None),
    };
    (call.name.as_deref().unwrap_or(name), kind, summary.unwrap_or_else(|| call.title.clone()))
}

fn output(call: &ToolCall) -> String {
    let texts = call.content.iter().filter_map(|part| match part {
        ToolCallContent::Content(part) => Some(words(&part.content)),
        _ => None,
    });
    let texts: Vec<_> = texts.collect();
    match &call.raw_output {
        Some(Value::String(raw)) if texts.is_empty() => raw.clone(),
        _ => texts.join("\n"),
    }
}
