//! The agents, and how each reaches its model.

use darn_config::{Secret, Settings};
use darn_model::{AgentSpec, Code, Error, Result};
use darn_protocol::{AgentAuth, AgentView, LoginCommand, methods::GetLoginCommand};
use darn_sandbox::Policy;
use futures_util::future::join_all;

use super::{Api, accounts::checked_secret};
use crate::{
    base::{
        Base,
        agents::{self, Credential},
        sign_in,
    },
    services::machines::Route,
};

pub async fn list(cx: &Api) -> Result<Vec<AgentView>> {
    let settings = agents::settings(cx).await?;
    Ok(join_all(settings.agents.iter().map(|spec| view(cx, &settings, spec))).await)
}

async fn view(cx: &Api, settings: &Settings, spec: &AgentSpec) -> AgentView {
    let (version, credential) = tokio::join!(version(cx, spec), agents::credential(cx, spec));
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
        installed: agents::find(cx, spec).await.is_ok(),
        model: spec.model.clone(),
        abilities: darn_agents::abilities(spec),
        window: cx.effects.usage_windows.fullest(&spec.name),
        version: version.clone().ok().flatten(),
        error: version.err().or(credential.err()),
    }
}

async fn version(cx: &Base, spec: &AgentSpec) -> Result<Option<String>> {
    let agent = agents::find(cx, spec).await?;
    let launcher = cx.sandbox().await?.launcher(Policy { mounts: agent.mounts, ..Policy::default() });
    darn_agents::version(&*launcher, spec, &agent.program).await
}

pub async fn set_key(cx: &Api, name: &str, key: Option<String>) -> Result<AgentView> {
    let settings = agents::settings(cx).await?;
    let spec = settings.agent(Some(name))?;
    let secret = Secret::Agent(spec.name.clone());
    match key {
        Some(key) => cx.secrets.set(&secret, &checked_secret("key", &key)?).await?,
        None => cx.secrets.remove(&secret).await?,
    }
    Ok(view(cx, &settings, spec).await)
}

pub async fn login_command(cx: &Base, route: Route, params: GetLoginCommand) -> Result<LoginCommand> {
    // The caller would run whatever the other machine told it to.
    if let Route::Remote(machine) = route {
        let hint = format!("Run `ssh -t {} darn agent login`.", machine.settings().ssh);
        return Err(Error::new(Code::NotRemote, "An agent's own sign-in needs a terminal on its machine.", hint));
    }
    let settings = cx.settings()?;
    let agent = agents::find(cx, settings.agent(Some(&params.agent))?).await?;
    let folder = sign_in::draft(cx, &agent.spec);
    let (argv, mut env) = darn_agents::login_command(&agent.spec, &agent.program, &folder).ok_or_else(|| {
        let message = format!("{} has no sign-in of its own.", agent.spec.label);
        Error::new(Code::NoLogin, message, "Give it an API key, if it needs one.")
    })?;
    sign_in::begin(cx, &agent.spec).await?;
    // A desktop session's own PATH may lack the interpreter that the agent needs.
    let path = cx.host().await.path();
    env.entry("PATH".to_owned()).or_insert_with(|| path.to_owned());
    Ok(LoginCommand { argv, env })
}
