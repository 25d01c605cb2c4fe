//! Signing in to GitHub, and signing agents in.

use std::io::{self, IsTerminal};

use darn_model::{Code, Error, IoContext, Result};
use darn_protocol::{AgentView, methods as api};
use tokio::process::Command;

use super::Context;
use crate::{
    args::{Agent, Auth, Hostname},
    input, output,
    render::machine as render,
};

pub async fn auth(cx: &Context, command: Auth) -> Result<()> {
    let one = |account: &_| render::accounts(std::slice::from_ref(account));
    match command {
        Auth::Status => cx.show(api::ListAccounts {}, |accounts| render::accounts(accounts)).await,
        Auth::Login { host: Hostname { hostname }, device: true } => {
            let (client, host) = (cx.connect().await?, hostname.to_lowercase());
            let code = client.call(api::StartDeviceFlow { host: host.clone() }).await?;
            // With --json too, since nobody can sign in without it.
            output::to_stderr(&render::device_code(&code));
            cx.out.show(&client.call(api::WaitForDeviceFlow { host }).await?, one)
        }
        Auth::Login { host: Hostname { hostname }, device: false } => {
            cx.show(api::SignIn { host: hostname.to_lowercase(), token: input::secret("GitHub token")? }, one).await
        }
        Auth::Logout(Hostname { hostname }) => cx.show(api::SignOut { host: hostname.to_lowercase() }, one).await,
    }
}

pub async fn agent(cx: &Context, command: Agent) -> Result<()> {
    let one = |agent: &_| render::agents(std::slice::from_ref(agent));
    match command {
        Agent::List => cx.show(api::ListAgents {}, |agents| render::agents(agents)).await,
        Agent::Key { name, remove } => {
            let agent = find(cx, name.as_deref()).await?.name;
            let key = if remove { None } else { Some(input::secret("API key")?) };
            cx.show(api::SetAgentKey { agent, key }, one).await
        }
        Agent::Login { name } => {
            let agent = find(cx, name.as_deref()).await?.name;
            login(cx, &agent).await?;
            cx.out.show(&find(cx, Some(&agent)).await?, one)
        }
    }
}

/// An unknown name is not quoted back: it may be a key that was given as an argument.
async fn find(cx: &Context, name: Option<&str>) -> Result<AgentView> {
    let agents = cx.call(api::ListAgents {}).await?;
    agents.into_iter().find(|agent| name.map_or(agent.default, |name| agent.name == name)).ok_or_else(|| {
        let message = if name.is_some() { "No agent has that name." } else { "No agent is the default." };
        Error::new(Code::NoAgent, message, "Name one from `darn agent list`.")
    })
}

async fn login(cx: &Context, agent: &str) -> Result<()> {
    let other_route = format!("save an API key with `darn agent key {agent}`");
    let login = cx.call(api::GetLoginCommand { agent: agent.to_owned() }).await?;
    if !io::stdin().is_terminal() {
        let hint = format!("Run this on a terminal, or {other_route}.");
        let message = "An agent's own sign-in asks questions, and there is no terminal.";
        return Err(Error::new(Code::NoTerminal, message, hint));
    }
    let (program, args) = login.argv.split_first().ok_or_else(|| Error::internal("The sign-in names no program."))?;
    let mut command = Command::new(program);
    if cx.out.json {
        command.stdout(io::stderr());
    }
    let status = command.args(args).envs(&login.env).status().await.or_io("start", program)?;
    if !status.success() {
        let hint = format!("Try again, or {other_route}.");
        return Err(Error::new(Code::LoginFailed, format!("The agent's sign-in failed ({status})."), hint));
    }
    Ok(())
}
