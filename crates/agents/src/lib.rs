//! Coding agents behind one interface.
//!
//! A new kind of agent is a module that implements `Adapter`, and its line in `adapter::of`.

mod acp;
mod adapter;
mod claude;
mod codex;
mod command;
mod decode;
mod failure;
mod pace;
mod pi;
mod process;
mod protocol;
mod provider;
mod setup;
mod state;
mod transcript;
mod turn;

use std::{collections::BTreeMap, path::Path, time::Duration};

use darn_model::{Abilities, AgentSpec, Code, Error, Remedy, Result, launch::Launcher};
use tokio::sync::mpsc;

pub use self::turn::{AgentEvent, Auth, Control, Decision, TurnOutcome, TurnRequest};
use self::{process::Process, setup::Setup, turn::Turn};

/// Gives the agent one turn, sending what it says and does to `events` as it happens. A full channel holds the agent
/// back, so read it meanwhile. Closing `controls` means nothing. Dropping the future kills the sandbox.
///
/// A turn fails as `agent_auth`, `usage_limit`, `model_error`, `agent_crashed` or `interrupted`; as `no_agent` if the
/// agent's settings cannot work; or with the launcher's error. It has no time limit.
pub async fn run_turn(
    launcher: &dyn Launcher,
    request: TurnRequest,
    events: mpsc::Sender<AgentEvent>,
    controls: mpsc::Receiver<Control>,
) -> TurnOutcome {
    run_turn_within(launcher, request, events, controls, Duration::from_secs(10)).await
}

/// [`run_turn`] with another time for the agent to exit in, once it has reported.
pub async fn run_turn_within(
    launcher: &dyn Launcher,
    request: TurnRequest,
    events: mpsc::Sender<AgentEvent>,
    controls: mpsc::Receiver<Control>,
    grace: Duration,
) -> TurnOutcome {
    adapter::of(&request.spec).turn(Turn { launcher, request, grace, events, controls, alive_at: None }).await
}

pub fn abilities(spec: &AgentSpec) -> Abilities {
    let adapter = adapter::of(spec);
    Abilities { login: adapter.login().is_some(), ..adapter.abilities(spec) }
}

/// Whether the agent needs an API key or a sign-in.
pub fn needs_model(spec: &AgentSpec) -> bool {
    adapter::of(spec).needs_model(spec)
}

/// Whether the agent lists the mounted skills to its model by itself.
pub fn takes_plugin(spec: &AgentSpec) -> bool {
    adapter::of(spec).takes_plugin()
}

/// The route for [`Auth::Proxy`]. An empty key is for an endpoint that takes none. There is no route if the settings
/// name no endpoint; a turn that needs one then says so.
pub fn model_route(spec: &AgentSpec, key: &str) -> Option<darn_model::launch::ModelRoute> {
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
    let mut setup = Setup::default();
    setup.args(login.args);
    let argv = setup.launch(spec, program).argv;
    let mut env = spec.env.clone();
    env.extend(login.env(login_dir));
    Some((argv.iter().map(|arg| arg.to_string_lossy().into_owned()).collect(), env))
}

/// Whether a sign-in has left its file in `login_dir`. The file is not opened; Pi leaves `{}` after a sign-in
/// that was given up.
pub fn is_signed_in(spec: &AgentSpec, login_dir: &Path) -> bool {
    adapter::of(spec)
        .login()
        .and_then(|login| login_dir.join(login.file).metadata().ok())
        .is_some_and(|file| file.is_file() && file.len() > 3)
}

/// Starts the agent in the sandbox and asks for its version. `None` where the protocol has no way to ask.
pub async fn version(launcher: &dyn Launcher, spec: &AgentSpec, program: &Path) -> Result<Option<String>> {
    if !adapter::of(spec).tells_version(spec) {
        return Ok(None);
    }
    let mut setup = Setup::default();
    setup.args(&["--version"]);
    let printed = Process::start(launcher, setup.launch(spec, program), &spec.label)?.output(&spec.label).await?;
    let number = |word: &&str| word.starts_with(|c: char| c.is_ascii_digit()) && word.contains('.');
    printed.split_whitespace().find(number).map(|word| Some(word.to_owned())).ok_or_else(|| {
        let message = format!("{} did not print a version, so it may not be {}.", program.display(), spec.label);
        Error::new(Code::AgentCrashed, message, "Check the agent's command and protocol in config.toml.")
            .with(Remedy::EditSettings)
    })
}
