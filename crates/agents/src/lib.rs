//! Coding agents behind one interface.
//!
//! A new kind of agent is a module that implements `Adapter`, and its line in `adapter::of`.

mod adapter;
mod claude;
mod command;
mod decode;
mod process;
mod transcript;
mod turn;

use std::{collections::BTreeMap, path::Path, time::Duration};

use darn_model::{
    Error, Result,
    agent::{Abilities, AgentSpec},
    launch::Launcher,
};
use tokio::{sync::mpsc, time::Instant};

pub use self::{
    adapter::Route,
    turn::{AgentEvent, Auth, Control, Decision, Limits, TurnOutcome, TurnRequest},
};
use self::{
    process::{Output, Process},
    transcript::Transcript,
    turn::Turn,
};

/// Gives the agent one turn, sending what it says and does to `events` as it happens. A full channel holds the agent
/// back, so read it meanwhile. Dropping the future kills the sandbox.
///
/// A turn fails as `agent_auth`, `usage_limit`, `model_error`, `agent_crashed` or `agent_stalled`, or with the
/// launcher's error.
pub async fn run_turn(
    launcher: &dyn Launcher,
    request: TurnRequest,
    events: mpsc::Sender<AgentEvent>,
    controls: mpsc::Receiver<Control>,
) -> TurnOutcome {
    run_turn_within(launcher, request, events, controls, Limits::default()).await
}

/// [`run_turn`] with other limits.
pub async fn run_turn_within(
    launcher: &dyn Launcher,
    request: TurnRequest,
    events: mpsc::Sender<AgentEvent>,
    _controls: mpsc::Receiver<Control>,
    limits: Limits,
) -> TurnOutcome {
    adapter::of(&request.spec).turn(Turn { launcher, request, limits, transcript: Transcript::new(events) }).await
}

pub fn abilities(spec: &AgentSpec) -> Abilities {
    Abilities { login: adapter::of(spec).login().is_some(), ..Abilities::default() }
}

/// Whether the agent needs an API key or a sign-in.
pub fn needs_model(spec: &AgentSpec) -> bool {
    adapter::of(spec).needs_model(spec)
}

/// The route for [`Auth::Proxy`]. A `command` agent has one only with a `base_url`; it then gets `DARN_MODEL_URL`, and
/// the key, unless empty, goes as a bearer token.
pub fn model_route(spec: &AgentSpec, key: &str) -> Option<Route> {
    adapter::of(spec).model_route(spec, key)
}

/// The hosts that the agent must reach with [`Auth::Login`].
pub fn login_hosts(spec: &AgentSpec) -> Vec<String> {
    adapter::of(spec).login().iter().flat_map(|login| login.hosts).map(|host| (*host).to_owned()).collect()
}

/// The arguments and extra variables that run the agent's own sign-in, into `login_dir`. Darn never reads, copies or
/// relays what it leaves there.
pub fn login_command(
    spec: &AgentSpec,
    program: &Path,
    login_dir: &Path,
) -> Option<(Vec<String>, BTreeMap<String, String>)> {
    let login = adapter::of(spec).login()?;
    let argv = turn::launch(spec, program.into(), login.args, &[]).argv;
    let mut env = spec.env.clone();
    env.extend(login.env(login_dir));
    Some((argv.iter().map(|arg| arg.to_string_lossy().into_owned()).collect(), env))
}

/// Whether a sign-in has left its file in `login_dir`. The file is not opened.
pub fn is_signed_in(spec: &AgentSpec, login_dir: &Path) -> bool {
    adapter::of(spec).login().is_some_and(|login| login_dir.join(login.file).is_file())
}

/// Starts the agent in the sandbox and asks for its version. `None` where the protocol has no way to ask.
pub async fn version(launcher: &dyn Launcher, spec: &AgentSpec, program: &Path) -> Result<Option<String>> {
    const WAIT: Duration = Duration::from_secs(60);
    const ENOUGH: usize = 4096;

    let Some(args) = adapter::of(spec).version_args() else { return Ok(None) };
    let mut process = Process::start(launcher, turn::launch(spec, program.into(), args, &[]), &spec.label, WAIT)?;
    process.close_input();
    let deadline = Instant::now() + WAIT;
    let mut printed = Vec::new();
    while printed.len() < ENOUGH {
        match process.read(Some(deadline)).await {
            Output::Data(chunk) => printed.extend(chunk),
            Output::Ended if !process.succeeded() => return Err(process.crashed(&spec.label)),
            _ => break,
        }
    }
    let printed = String::from_utf8_lossy(&printed);
    let number = |word: &&str| word.starts_with(|c: char| c.is_ascii_digit()) && word.contains('.');
    printed.split_whitespace().find(number).map(|word| Some(word.to_owned())).ok_or_else(|| {
        Error::new(
            "agent_crashed",
            format!("{} did not print a version, so it may not be {}.", program.display(), spec.label),
            "Check the agent's command and protocol in config.toml.",
        )
    })
}
