//! What goes into a turn and what comes out.

use std::{ffi::OsString, path::PathBuf, time::Duration};

use darn_model::{
    Error, Millis, Result,
    agent::{AgentSpec, Usage, UsageWindow},
    launch::{Launch, Launcher},
    log::LogItem,
    run::TurnKind,
};

use crate::transcript::Transcript;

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
    /// The latest [`TurnOutcome::session`].
    pub session: Option<String>,
    pub auth: Auth,
    /// Edits and reads are free, and each command asks with [`AgentEvent::Permission`].
    pub safe: bool,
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
    /// What resumes the conversation. Only the adapter can read it, and it changes with every turn.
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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits {
    /// How long an agent may take to exit once it has reported.
    pub grace: Duration,
    /// How long it may print nothing before it has reported.
    pub silence: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self { grace: Duration::from_secs(10), silence: Duration::from_secs(30 * 60) }
    }
}

/// A turn as an adapter gets it.
pub(crate) struct Turn<'a> {
    pub launcher: &'a dyn Launcher,
    pub request: TurnRequest,
    pub limits: Limits,
    pub transcript: Transcript,
}

impl Turn<'_> {
    /// The user's command with the protocol's arguments after it. The user's variables win over the protocol's.
    pub fn launch(&self, args: &[&str], env: &[(&str, &str)]) -> Launch {
        let TurnRequest { spec, program, stage, .. } = &self.request;
        let mut launch = launch(spec, program.into(), args, env);
        launch.env.retain(|(name, _)| name != "DARN_STAGE");
        launch.env.push(("DARN_STAGE".to_owned(), stage.name().to_owned()));
        launch
    }

    pub fn stalled(&self) -> Error {
        let seconds = self.limits.silence.as_secs();
        let span = if seconds < 120 { format!("{seconds} seconds") } else { format!("{} minutes", seconds / 60) };
        Error::new(
            "agent_stalled",
            format!("{} printed nothing for {span}, so Darn stopped it.", self.request.spec.label),
            "Its work so far is kept. Try again to let it go on.",
        )
    }
}

pub(crate) fn launch(spec: &AgentSpec, program: OsString, args: &[&str], env: &[(&str, &str)]) -> Launch {
    let args = spec.command.iter().skip(1).map(String::as_str).chain(args.iter().copied());
    let defaults = env.iter().filter(|(name, _)| !spec.env.contains_key(*name));
    Launch {
        argv: std::iter::once(program).chain(args.map(OsString::from)).collect(),
        env: defaults.map(|(name, value)| ((*name).to_owned(), (*value).to_owned())).chain(spec.env.clone()).collect(),
        mounts: Vec::new(),
    }
}
