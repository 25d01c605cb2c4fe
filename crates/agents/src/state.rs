//! What a turn keeps track of, whatever its protocol.

use std::{
    collections::{BTreeMap, VecDeque},
    time::Duration,
};

use darn_model::{Error, Millis, Usage, UsageWindow};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tokio::time::Instant;
use uuid::Uuid;

use crate::{
    failure::{self, Cause},
    transcript::Transcript,
    turn::{AgentEvent, TurnRequest},
};

/// How long the model may go on failing, waits between tries included.
const RETRY_LIMIT: Duration = Duration::from_secs(120);

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Session {
    pub id: String,
    /// Some agents report the cost of the whole conversation, so a turn's own is the rise in it.
    cost_usd: f64,
}

/// A message for the agent in the middle of its turn. It stays queued until the agent acknowledges it.
struct QueuedMessage {
    text: String,
    from_steer: bool,
    sent: bool,
}

pub(crate) struct TurnState {
    pub request: TurnRequest,
    pub transcript: Transcript,
    /// A new session gets a fresh id. An agent that picks its own id replaces it.
    pub session: Session,
    pub resumes: bool,
    pub model_spoke: bool,
    /// The model found fault with the request, which may be with the saved conversation.
    pub refused: bool,
    pub usage: Usage,
    pub resets_at: Option<Millis>,
    /// The lines to write to the agent.
    pub unsent: Vec<Value>,
    /// What the protocol needs in order to answer each open permission.
    pub permissions: BTreeMap<String, Value>,
    queue: VecDeque<QueuedMessage>,
    failing_since: Option<Instant>,
}

impl TurnState {
    pub fn new(request: TurnRequest, session: Option<Session>) -> Self {
        Self {
            transcript: Transcript::new(&request.masker),
            request,
            resumes: session.is_some(),
            session: session.unwrap_or_else(|| Session { id: Uuid::new_v4().to_string(), cost_usd: 0.0 }),
            model_spoke: false,
            refused: false,
            usage: Usage::default(),
            resets_at: None,
            unsent: Vec::new(),
            permissions: BTreeMap::new(),
            queue: VecDeque::new(),
            failing_since: None,
        }
    }

    /// The same turn in a new conversation.
    pub fn start_over(self) -> Self {
        let mut state = Self { queue: self.queue, ..Self::new(self.request, None) };
        state.mark_all_unsent();
        state.note_lost_conversation();
        state
    }

    pub fn note_lost_conversation(&mut self) {
        self.resumes = false;
        let label = &self.request.spec.label;
        self.transcript.note(format!("{label} could not resume its conversation, so it starts a new one."));
    }

    pub fn prompt(&self) -> &str {
        if self.resumes { &self.request.continuation } else { &self.request.prompt }
    }

    pub fn send(&mut self, line: Value) {
        self.unsent.push(line);
    }

    /// A conversation that the model never joined has nothing worth resuming.
    pub fn saved_session(&self) -> Option<String> {
        (self.resumes || self.model_spoke).then(|| json!(self.session).to_string())
    }

    /// Call this for anything that comes from the model.
    pub fn model_speaks(&mut self) {
        self.failing_since = None;
        if !std::mem::replace(&mut self.model_spoke, true) {
            self.transcript.event(AgentEvent::Session(json!(self.session).to_string()));
        }
    }

    pub fn set_usage(&mut self, usage: Usage) {
        if std::mem::replace(&mut self.usage, usage) != usage {
            self.transcript.event(AgentEvent::Usage(usage));
        }
    }

    pub fn add_usage(&mut self, more: Usage) {
        let mut usage = self.usage;
        usage += more;
        self.set_usage(usage);
    }

    /// What the conversation's cost has risen by. A total of zero means that the model has no known price.
    pub fn cost_rise(&mut self, total: Option<f64>) -> Option<f64> {
        let total = total.filter(|total| *total > 0.0)?;
        let before = std::mem::replace(&mut self.session.cost_usd, total);
        // A lower total means that the agent was killed before it saved the last one, and has counted from nothing.
        Some(if total >= before { total - before } else { total })
    }

    pub fn window(&mut self, name: &str, used_percent: f64, resets_at: Option<Millis>) {
        if used_percent >= 100.0 {
            self.resets_at = self.resets_at.max(resets_at);
        }
        self.transcript.event(AgentEvent::Window(UsageWindow { used_percent, resets_at, name: name.to_owned() }));
    }

    /// Asks the user. `context` comes back with the decision.
    pub fn ask(&mut self, command: &str, context: Value) {
        let id = Uuid::new_v4().to_string();
        self.permissions.insert(id.clone(), context);
        self.transcript.event(AgentEvent::Permission { id, command: command.to_owned() });
    }

    pub fn steer(&mut self, words: &str) {
        let text =
            format!("A message from the user:\n\n{words}\n\nTake it into account, and end with the report as before.");
        self.queue.push_back(QueuedMessage { text, from_steer: true, sent: false });
    }

    /// For a protocol whose refusal has no room for a reason.
    pub fn explain_denial(&mut self, reason: &str) {
        if !reason.trim().is_empty() {
            let text = format!("{}\n\nGo on, and end with the report as before.", denial(reason));
            self.queue.push_back(QueuedMessage { text, from_steer: false, sent: false });
        }
    }

    /// Whether any message has yet to be acknowledged, sent or not.
    pub fn has_queued(&self) -> bool {
        !self.queue.is_empty()
    }

    /// Whether the agent was sent a message that it has not put into its conversation.
    pub fn has_unacknowledged(&self) -> bool {
        self.queue.front().is_some_and(|queued| queued.sent)
    }

    /// Marks the unsent messages as sent, and joins them.
    pub fn take_unsent_messages(&mut self) -> Option<String> {
        let mut texts = Vec::new();
        for queued in self.queue.iter_mut().filter(|queued| !queued.sent) {
            queued.sent = true;
            texts.push(queued.text.as_str());
        }
        (!texts.is_empty()).then(|| texts.join("\n\n"))
    }

    pub fn mark_all_unsent(&mut self) {
        for queued in &mut self.queue {
            queued.sent = false;
        }
    }

    /// The agent has put `message` into its conversation, so the queued messages in it have arrived.
    pub fn acknowledge(&mut self, mut message: &str) {
        while let Some(queued) = self.queue.front().filter(|queued| queued.sent)
            && let Some((_, rest)) = message.split_once(&queued.text)
        {
            message = rest;
            if self.queue.pop_front().is_some_and(|queued| queued.from_steer) {
                self.transcript.end_paragraph();
                self.transcript.event(AgentEvent::Steered);
            }
        }
    }

    /// The agent will try the model again after `wait`. An error means that it is not worth waiting for.
    pub fn retrying(&mut self, cause: Cause, detail: &str, wait: Duration) -> Option<Error> {
        let first = self.failing_since.is_none();
        let failing_for = self.failing_since.get_or_insert_with(Instant::now).elapsed();
        // One more try lets the agent renew a sign-in that has expired.
        if (cause == Cause::Auth && !first) || failing_for + wait > RETRY_LIMIT {
            return Some(self.model_failed(cause, detail));
        }
        if first {
            self.transcript.note(format!("A request to the model failed and will be tried again. {detail}"));
        }
        None
    }

    pub fn model_failed(&mut self, cause: Cause, detail: &str) -> Error {
        self.refused = cause == Cause::Request;
        failure::explain(&self.request, cause, detail)
    }
}

pub(crate) fn denial(reason: &str) -> String {
    match reason.trim() {
        "" => "The user denied this command.".to_owned(),
        reason => format!("The user denied this command, saying: {reason}"),
    }
}
