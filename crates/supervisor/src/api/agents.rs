//! The agents, and how each reaches its model.

use darn_config::{Secret, Settings};
use darn_model::{Code, Error, Result, agent::AgentSpec};
use darn_protocol::machine::{AgentAuth, AgentView, LoginCommand};
use darn_sandbox::Policy;
use futures_util::future::join_all;

use super::accounts::checked_secret;
use crate::{
    agents::{self, Credential},
    app::App,
    sign_in,
};

pub async fn list(app: &App) -> Result<Vec<AgentView>> {
    let settings = agents::settings(app).await?;
    Ok(join_all(settings.agents.iter().map(|spec| view(app, &settings, spec))).await)
}

async fn view(app: &App, settings: &Settings, spec: &AgentSpec) -> AgentView {
    let (version, credential) = tokio::join!(version(app, spec), agents::credential(app, spec));
    AgentView {
        name: spec.name.clone(),
        label: spec.label.clone(),
        protocol: spec.protocol,
        default: settings.agent(None).is_ok_and(|default| default.name == spec.name),
        auth: match &credential {
            Ok(Credential::Key(key)) if !key.is_empty() => AgentAuth::ApiKey,
            Ok(Credential::Login(_)) => AgentAuth::Login,
            Ok(_) => AgentAuth::NotNeeded,
            Err(_) => AgentAuth::Missing,
        },
        installed: agents::find(app, spec).await.is_ok(),
        model: spec.model.clone(),
        abilities: darn_agents::abilities(spec),
        window: app.windows.fullest(&spec.name),
        version: version.clone().ok().flatten(),
        error: version.err().or(credential.err()),
    }
}

async fn version(app: &App, spec: &AgentSpec) -> Result<Option<String>> {
    let agent = agents::find(app, spec).await?;
    let launcher = app.sandbox().await?.launcher(Policy { mounts: agent.mounts, ..Policy::default() });
    darn_agents::version(&*launcher, spec, &agent.program).await
}

pub async fn set_key(app: &App, name: &str, key: Option<String>) -> Result<AgentView> {
    let settings = agents::settings(app).await?;
    let spec = settings.agent(Some(name))?;
    let secret = Secret::Agent(spec.name.clone());
    match key {
        Some(key) => app.secrets.set(&secret, checked_secret("key", &key)?).await?,
        None => app.secrets.remove(&secret).await?,
    }
    Ok(view(app, &settings, spec).await)
}

pub async fn login_command(app: &App, name: &str) -> Result<LoginCommand> {
    let settings = app.settings()?;
    let agent = agents::find(app, settings.agent(Some(name))?).await?;
    let folder = sign_in::draft(app, &agent.spec);
    let (argv, mut env) = darn_agents::login_command(&agent.spec, &agent.program, &folder).ok_or_else(|| {
        Error::new(
            Code::NoLogin,
            format!("{} has no sign-in of its own.", agent.spec.label),
            "Give it an API key, if it needs one.",
        )
    })?;
    sign_in::begin(app, &agent.spec).await?;
    // A desktop session's own PATH may lack the interpreter that the agent needs.
    let path = app.host().await.path();
    env.entry("PATH".to_owned()).or_insert_with(|| path.to_owned());
    Ok(LoginCommand { argv, env })
}
