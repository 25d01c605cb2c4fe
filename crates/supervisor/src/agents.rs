//! Finds an agent's program and the way that it reaches its model.

use std::{
    collections::BTreeMap,
    path::PathBuf,
    sync::{Mutex, PoisonError},
};

use darn_config::{Secret, Settings};
use darn_model::{
    Code, Error, Result,
    agent::{AgentSpec, UsageWindow},
    launch::Mount,
};

use crate::{
    app::{App, now},
    sign_in,
};

pub struct Agent {
    pub spec: AgentSpec,
    pub program: PathBuf,
    /// Read-only: the program's own files, and the paths that its settings name.
    pub mounts: Vec<Mount>,
}

pub enum Credential {
    /// Stays in the supervisor. Empty for an endpoint that takes none.
    Key(String),
    /// The folder that holds the agent's own sign-in.
    Login(PathBuf),
    NotNeeded,
}

/// What each agent last said of its subscription. It is kept in a file, so that a restart does not spend the reserve.
pub struct UsageWindows {
    file: PathBuf,
    by_agent: Mutex<BTreeMap<String, Vec<UsageWindow>>>,
}

impl UsageWindows {
    pub fn load(file: PathBuf) -> Self {
        let saved = std::fs::read(&file).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        Self { file, by_agent: Mutex::new(saved.unwrap_or_default()) }
    }

    pub fn note(&self, agent: &str, window: UsageWindow) {
        let mut by_agent = self.by_agent.lock().unwrap_or_else(PoisonError::into_inner);
        let windows = by_agent.entry(agent.to_owned()).or_default();
        windows.retain(|other| other.name != window.name);
        windows.push(window);
        if let Err(cause) = std::fs::write(&self.file, serde_json::to_vec(&*by_agent).unwrap_or_default()) {
            tracing::warn!(%cause, "a usage window was not saved");
        }
    }

    /// The fullest window that has not been reset since.
    pub fn fullest(&self, agent: &str) -> Option<UsageWindow> {
        let by_agent = self.by_agent.lock().unwrap_or_else(PoisonError::into_inner);
        let open = by_agent.get(agent)?.iter().filter(|window| window.resets_at.is_none_or(|at| at > now()));
        open.max_by(|one, other| one.used_percent.total_cmp(&other.used_percent)).cloned()
    }
}

/// Refuses an agent that cannot do what `--safe` promises.
pub fn check_safe(spec: &AgentSpec, safe: bool) -> Result<()> {
    if safe && !darn_agents::abilities(spec).permissions {
        let message = format!("{} cannot ask before a command, so it cannot work with `--safe`.", spec.label);
        return Err(Error::new(Code::CannotAsk, message, "Choose another agent, or leave `--safe` out."));
    }
    Ok(())
}

pub async fn find(app: &App, spec: &AgentSpec) -> Result<Agent> {
    let file = app.places.config_file.display();
    let name = spec.command.first().map(String::as_str).unwrap_or_default();
    let mut mounts = Vec::new();
    // Darn's own program is in every sandbox.
    let program = if name == darn_model::launch::DARN_BIN {
        PathBuf::from(name)
    } else {
        let host = app.host().await;
        let program = host.which(name).map_err(|cause| {
            let hint = format!("Install it, or set `command` under `[agents.{}]` in {file}.", spec.name);
            Error::new(Code::NoAgent, format!("{} is not installed. {}", spec.label, cause.message), hint)
        })?;
        mounts = host.program_roots(&program);
        program
    };
    for path in &spec.read {
        if !path.exists() {
            let message =
                format!("{}, which `[agents.{}]` lists under `read`, does not exist.", path.display(), spec.name);
            return Err(Error::new(Code::NoAgent, message, format!("Correct the path in {file}.")));
        }
        mounts.push(Mount::read(path, path));
    }
    Ok(Agent { spec: spec.clone(), program, mounts })
}

pub async fn credential(app: &App, spec: &AgentSpec) -> Result<Credential> {
    let needed = darn_agents::needs_model(spec);
    if !needed && spec.base_url.is_none() {
        return Ok(Credential::NotNeeded);
    }
    let key = match &spec.api_key_env {
        Some(name) => Some(app.var(name).map(str::to_owned).ok_or_else(|| {
            let message = format!("`{name}`, which should hold the API key of {}, is not set.", spec.label);
            Error::new(Code::AgentAuth, message, "Run `darn shutdown`, then start Darn from a shell where it is set.")
        })?),
        None => app.secrets.get_if_running(&Secret::Agent(spec.name.clone())).await.map_err(|cause| {
            let message = format!("The API key of {} cannot be read. {}", spec.label, cause.message);
            let hint = "Unlock the keyring, then try again. Or name a variable with `api_key_env` in config.toml.";
            Error::new(Code::NoKeyring, message, hint)
        })?,
    };
    match key {
        Some(key) => {
            app.masker.learn(&key);
            Ok(Credential::Key(key))
        }
        None if spec.base_url.is_some() => Ok(Credential::Key(String::new())),
        None => sign_in::current(app, spec).await?.map(Credential::Login).ok_or_else(|| {
            Error::new(
                Code::AgentAuth,
                format!("{} has no API key and is not signed in.", spec.label),
                format!(
                    "Give it one in the window's settings, or run `darn agent key {0}` or `darn agent login {0}`.",
                    spec.name
                ),
            )
        }),
    }
}

/// The settings. Where they name no default and the usual agent is not installed, the first that is becomes the default.
pub async fn settings(app: &App) -> Result<Settings> {
    let mut settings = app.settings()?;
    if settings.default_agent.is_none() && settings.agent(None).is_ok_and(|usual| usual.builtin) {
        let host = app.host().await;
        let installed =
            |spec: &&AgentSpec| spec.builtin && spec.command.first().is_some_and(|name| host.which(name).is_ok());
        let mut candidates = settings.agent(None).into_iter().chain(&settings.agents);
        settings.default_agent = candidates.find(installed).map(|spec| spec.name.clone());
    }
    Ok(settings)
}

/// The agent with this name, ready for a turn. Never another in its place.
pub async fn ready(app: &App, name: Option<&str>) -> Result<(Agent, Credential)> {
    let settings = settings(app).await?;
    let spec = settings.agent(name)?;
    Ok((find(app, spec).await?, credential(app, spec).await?))
}
