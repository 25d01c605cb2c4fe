//! The supervisor, the checks, accounts and agents.

use darn_model::GITHUB_COM;
use darn_protocol::{
    Account, AgentAuth, AgentView, Check, CheckStatus, DeviceCode, RouteView, SupervisorStatus, TokenSource,
};

use super::{headed, indent, one_line, quote, section, spending, table};
use crate::style::{self, Style};

pub fn status(status: &SupervisorStatus) -> String {
    let demo = if status.demo { " (demo)" } else { "" };
    let facts = [
        ("Version", format!("{}{demo}", status.version)),
        ("Process", status.pid.to_string()),
        ("Data", status.home.clone()),
        ("Settings", status.config_file.clone()),
        ("Busy runs", status.busy_runs.to_string()),
    ];
    format!("{}\nNext: darn list", table(facts.map(|(name, value)| [name.to_owned(), value])))
}

pub fn demo(status: &SupervisorStatus, repo: &str) -> String {
    let commands = format!("export DARN_HOME={}\ndarn issues --repo {repo}", quote(&status.home));
    format!(
        "The demo is running (process {}). GitHub is a stand-in and the agent is scripted; the rest is real.\n{}",
        status.pid,
        section("To use it from this shell", &commands),
    )
}

pub fn checks(checks: &[Check]) -> String {
    let width = checks.iter().map(|check| check.name.len()).max().unwrap_or(0);
    let lines = |check: &Check| {
        let status = match check.status {
            CheckStatus::Ok => Style::Good.on("ok       "),
            CheckStatus::Warning => Style::Waiting.on("warning  "),
            CheckStatus::Error => Style::Bad.on("ERROR    "),
        };
        let lead = format!("{status}{:width$}  ", check.name);
        let words = format!("{}\n{}", check.message, check.hint.as_deref().unwrap_or_default());
        format!("{lead}{}", indent(&words, style::width(&lead)).trim_start())
    };
    checks.iter().map(lines).collect()
}

pub fn accounts(accounts: &[Account]) -> String {
    let mut text = String::new();
    for account in accounts {
        let source = match account.source {
            Some(TokenSource::Environment) => ", with the token in your environment",
            Some(TokenSource::Keyring) => ", with the token in the keyring",
            Some(TokenSource::Gh) => ", through gh",
            None => "",
        };
        let who = account.login.as_ref().map_or("not signed in".to_owned(), |login| format!("signed in as {login}"));
        text += &one_line(&format!("{}: {who}{source}", account.host));
        text += "\n";
        text.extend(account.error.iter().map(|error| indent(&error.to_string(), 2)));
    }
    let next = match accounts {
        _ if accounts.iter().any(|account| account.login.is_some()) => "darn repo list".to_owned(),
        [only] => login_command(only),
        _ => "darn auth login".to_owned(),
    };
    format!("{text}\nNext: {next}")
}

fn login_command(account: &Account) -> String {
    let host = if account.host == GITHUB_COM { String::new() } else { format!(" --hostname {}", quote(&account.host)) };
    format!("darn auth login{host}{}", if account.device_flow { " --device" } else { "" })
}

pub fn device_code(code: &DeviceCode) -> String {
    let (page, code) = (one_line(&code.verification_uri), one_line(&code.user_code));
    format!("Open {page} and type the code {code}\nWaiting for you to do so.\n")
}

pub fn routes(routes: &[RouteView]) -> String {
    let row = |route: &RouteView| {
        let used = if route.default { "by default" } else { "with --notify" };
        [route.name.clone(), route.kind.clone(), used.to_owned()]
    };
    let mut text = headed(["ROUTE", "KIND", "USED"], routes.iter().map(row));
    for (route, error) in routes.iter().filter_map(|route| Some((route, route.error.as_ref()?))) {
        text += &section(&format!("{} does not work", one_line(&route.name)), &error.to_string());
    }
    format!("{text}\nNext: darn notify test ROUTE")
}

pub fn agents(agents: &[AgentView]) -> String {
    let Some(main) = agents.iter().find(|agent| agent.default).or(agents.first()) else {
        return "No agent is enabled. Add one under `[agents]` in config.toml.\n\nNext: darn doctor".to_owned();
    };
    let row = |agent: &AgentView| {
        let auth = match agent.auth {
            AgentAuth::ApiKey => "API key, kept outside the sandbox",
            AgentAuth::Login => "its own sign-in, which goes into the sandbox",
            AgentAuth::NotNeeded => "not needed",
            AgentAuth::Missing => "missing",
        };
        let name = format!("{}{}", agent.name, if agent.default { " (default)" } else { "" });
        let (version, auth) =
            if agent.installed { (agent.version.as_deref().unwrap_or_default(), auth) } else { ("not installed", "") };
        [name, agent.label.clone(), version.to_owned(), agent.model.clone().unwrap_or_default(), auth.to_owned()]
    };
    let mut text = headed(["AGENT", "LABEL", "VERSION", "MODEL", "SIGN-IN"], agents.iter().map(row));
    let windows =
        agents.iter().filter_map(|agent| Some([agent.name.clone(), spending::window(agent.window.as_ref()?)]));
    text += &section("Subscriptions", &table(windows));
    // Few people install every agent, so a missing one is explained only where it is the one that counts.
    let explained = agents.iter().filter(|agent| agent.installed || agent.name == main.name);
    for (agent, error) in explained.filter_map(|agent| Some((agent, agent.error.as_ref()?))) {
        text += &section(&format!("{} cannot take a run", agent.name), &error.to_string());
    }
    let name = quote(&main.name);
    let next = match (main.auth, &main.error) {
        _ if !main.installed => "darn doctor".to_owned(),
        (AgentAuth::Missing, _) if main.abilities.login => format!("darn agent key {name}, or darn agent login {name}"),
        (AgentAuth::Missing, _) => format!("darn agent key {name}"),
        (_, Some(_)) => "darn doctor".to_owned(),
        _ => format!("darn fix ISSUE --agent {name}"),
    };
    format!("{text}\nNext: {next}")
}
