//! What goes into a turn and what comes out.

use std::{path::PathBuf, time::Duration};

use darn_model::{AgentSpec, LogItem, Millis, Result, TurnKind, Usage, UsageWindow, launch::Launcher, mask::Masker};
use tokio::{sync::mpsc, time::Instant};

use crate::{
    process::{Process, ProcessEvent},
    transcript::Transcript,
};

/// How the agent reaches its model.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Auth {
    /// The agent holds a dummy key and calls `MODEL_URL`, where the proxy adds the real one.
    Proxy,
    /// The agent uses its own sign-in, in `LOGIN_DIR`.
    Login,
    None,
}

#[derive(Debug, Clone)]
pub struct TurnRequest {
    pub spec: AgentSpec,
    /// `spec.command[0]`, resolved. The launcher mounts it, `spec.read`, the worktree at `REPO_DIR`, a `HOME_DIR` that
    /// lasts for the run, and `LOGIN_DIR` when `auth` is `Login`.
    pub program: PathBuf,
    pub stage: TurnKind,
    /// Complete in itself.
    pub prompt: String,
    /// Sent in place of `prompt` when the conversation is resumed.
    pub continuation: String,
    /// The latest [`AgentEvent::Session`] or [`TurnOutcome::session`] of this same agent.
    pub session: Option<String>,
    pub auth: Auth,
    /// Edits and reads are free, and each command asks with [`AgentEvent::Permission`].
    pub safe: bool,
    /// The launcher mounts skills at `SKILLS_DIR`.
    pub skills: bool,
    /// Masks what is about to be shortened, since a part of a secret is not recognised. The caller masks the rest.
    pub masker: Masker,
}

#[derive(Debug, Clone, PartialEq)]
pub enum AgentEvent {
    Log(LogItem),
    /// The agent waits for a [`Control::Permit`] with this id. Several may be open at once.
    Permission {
        id: String,
        command: String,
    },
    /// This turn's so far.
    Usage(Usage),
    /// What resumes the conversation if the turn is cut off from here on.
    Session(String),
    Window(UsageWindow),
    /// The oldest [`Control::Steer`] that had not yet reached the agent has reached it.
    Steered,
    /// It printed something that is none of the others. At most once a second.
    Alive,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Control {
    /// Words for the agent. Without an [`AgentEvent::Steered`] by the end of the turn, it never got them.
    Steer(String),
    /// Ends the turn within seconds, as `interrupted`.
    Interrupt,
    Permit {
        id: String,
        decision: Decision,
    },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Decision {
    Allow,
    Deny { reason: String },
}

#[derive(Debug, Clone, PartialEq)]
pub struct TurnOutcome {
    /// The last message, which holds the report.
    pub message: Result<String>,
    /// What resumes the conversation. Only the adapter can read it, and it may change with every turn.
    pub session: Option<String>,
    /// This turn's alone.
    pub usage: Usage,
    /// With `usage_limit`, where the agent says.
    pub resets_at: Option<Millis>,
}

impl TurnOutcome {
    pub(crate) fn bare(message: Result<String>) -> Self {
        Self { message, session: None, usage: Usage::default(), resets_at: None }
    }
}

/// A turn as an adapter gets it.
pub(crate) struct Turn<'a> {
    pub launcher: &'a dyn Launcher,
    pub request: TurnRequest,
    /// How long the agent may take to exit once it has reported.
    pub grace: Duration,
    pub events: mpsc::Sender<AgentEvent>,
    pub controls: mpsc::Receiver<Control>,
    /// When `Alive` was last sent.
    pub alive_at: Option<Instant>,
}

pub(crate) enum Input {
    Process(ProcessEvent),
    Control(Control),
}

impl Turn<'_> {
    /// The user goes first, so that a flood of output cannot hold up an interrupt.
    pub async fn next(&mut self, process: &mut Process, deadline: Option<Instant>) -> Input {
        tokio::select! {
            biased;
            Some(control) = self.controls.recv() => Input::Control(control),
            output = process.read(deadline) => Input::Process(output),
        }
    }

    /// Waits for room, which holds the agent back. The turn goes on when nobody is listening.
    pub async fn pass_on(&mut self, transcript: &mut Transcript, printed: bool) {
        let mut events = transcript.take();
        if printed && events.is_empty() && self.alive_at.is_none_or(|at| at.elapsed() >= Duration::from_secs(1)) {
            self.alive_at = Some(Instant::now());
            events.push(AgentEvent::Alive);
        }
        for event in events {
            let _ = self.events.send(event).await;
        }
    }
}
