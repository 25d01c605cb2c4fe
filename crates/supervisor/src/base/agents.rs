//! Finds an agent's program and the way that it reaches its model.

use std::path::PathBuf;

use darn_config::{Secret, Settings};
use darn_model::{AgentSpec, Code, Error, Remedy, Result, launch::Mount};

use super::{Base, sign_in};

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

/// Refuses an agent that cannot do what `--safe` promises.
pub fn check_safe(spec: &AgentSpec, safe: bool) -> Result<()> {
    if safe && !darn_agents::abilities(spec).permissions {
        let message = format!("{} cannot ask before a command, so it cannot work with `--safe`.", spec.label);
        return Err(Error::new(Code::CannotAsk, message, "Choose another agent, or leave `--safe` out."));
    }
    Ok(())
}

pub async fn find(cx: &Base, spec: &AgentSpec) -> Result<Agent> {
    let file = cx.places.config_file.display();
    let name = spec.command.first().map(String::as_str).unwrap_or_default();
    let mut mounts = Vec::new();
    // Darn's own program is in every sandbox.
    let program = if name == darn_model::launch::DARN_BIN {
        PathBuf::from(name)
    } else {
        let host = cx.host().await;
        let program = host.which(name).map_err(|cause| {
            let hint = format!("Install it, or set `command` under `[agents.{}]` in {file}.", spec.name);
            Error::new(Code::NoAgent, format!("{} is not installed. {}", spec.label, cause.message), hint)
                .with(Remedy::EditSettings)
        })?;
        mounts = host.program_roots(&program);
        program
    };
    for path in &spec.read {
        if !path.exists() {
            let message =
                format!("{}, which `[agents.{}]` lists under `read`, does not exist.", path.display(), spec.name);
            return Err(
                Error::new(Code::NoAgent, message, format!("Correct the path in {file}.")).with(Remedy::EditSettings)
            );
        }
        mounts.push(Mount::read(path, path));
    }
    Ok(Agent { spec: spec.clone(), program, mounts })
}

pub async fn credential(cx: &Base, spec: &AgentSpec) -> Result<Credential> {
    let needed = darn_agents::needs_model(spec);
    if !needed && spec.base_url.is_none() {
        return Ok(Credential::NotNeeded);
    }
    let key = match &spec.api_key_env {
        Some(name) => Some(cx.var(name).map(str::to_owned).ok_or_else(|| {
            let message = format!("`{name}`, which should hold the API key of {}, is not set.", spec.label);
            unset_variable(Code::AgentAuth, message)
        })?),
        None => cx.secrets.get_if_running(&Secret::Agent(spec.name.clone())).await.map_err(|cause| {
            let message = format!("The API key of {} cannot be read. {}", spec.label, cause.message);
            let hint = "Unlock the keyring, then try again. Or name a variable with `api_key_env` in config.toml.";
            Error::new(Code::NoKeyring, message, hint).with(Remedy::EditSettings)
        })?,
    };
    match key {
        Some(key) => {
            cx.masker.learn(&key);
            Ok(Credential::Key(key))
        }
        None if spec.base_url.is_some() => Ok(Credential::Key(String::new())),
        None => sign_in::current(cx, spec).await?.map(Credential::Login).ok_or_else(|| {
            let AgentSpec { name, label, .. } = spec;
            let message = format!("{label} has no API key and is not signed in.");
            let hint = format!(
                "Give it one in the window's settings, or run `darn agent key {name}` or `darn agent login {name}`."
            );
            Error::new(Code::AgentAuth, message, hint).with_darn(format!("agent key {name}"))
        }),
    }
}

pub fn unset_variable(code: Code, message: String) -> Error {
    let hint = "Run `darn shutdown`, then start Darn from a shell where it is set.";
    Error::new(code, message, hint).with_darn("shutdown")
}

/// The settings. Where they name no default and the usual agent is not installed, the first that is becomes the default.
pub async fn settings(cx: &Base) -> Result<Settings> {
    let mut settings = cx.settings()?;
    if settings.default_agent.is_none() && settings.agent(None).is_ok_and(|usual| usual.builtin) {
        let host = cx.host().await;
        let installed =
            |spec: &&AgentSpec| spec.builtin && spec.command.first().is_some_and(|name| host.which(name).is_ok());
        let mut candidates = settings.agent(None).into_iter().chain(&settings.agents);
        settings.default_agent = candidates.find(installed).map(|spec| spec.name.clone());
    }
    Ok(settings)
}

/// The agent with this name, ready for a turn. Never another in its place.
pub async fn ready(cx: &Base, name: Option<&str>) -> Result<(Agent, Credential)> {
    let settings = settings(cx).await?;
    let spec = settings.agent(name)?;
    Ok((find(cx, spec).await?, credential(cx, spec).await?))
}
