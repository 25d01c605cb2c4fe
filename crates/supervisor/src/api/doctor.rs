//! Checks of the machine, and of an issue before it is fixed.

use std::{fs::File, os::unix::fs::FileExt, path::Path};

use darn_model::{Code, Error, Result, run::GitHubTarget};
use darn_protocol::{
    machine::{Check, CheckStatus},
    methods::Preflight,
};

use crate::{accounts, agents, app::App, effects, notify, projects};

pub async fn examine(app: &App) -> Vec<Check> {
    let keyring = async { app.secrets.probe().await.map(|()| "The keyring answers.".to_owned()) };
    let notifications = async { notify::service().await.map(|name| format!("Notifications go to `{name}`.")) };
    let (git, sandbox, agents, keyring, notifications, github) =
        tokio::join!(git(app), sandbox(app), agents(app), keyring, notifications, github(app));
    vec![
        settings(app),
        git,
        sandbox,
        check("agents", CheckStatus::Error, agents),
        check("keyring", CheckStatus::Warning, keyring),
        check("notifications", CheckStatus::Warning, notifications),
        check("github", CheckStatus::Warning, github.map_err(|error| app.masked(error))),
    ]
}

/// The whole lines in the last 64 KiB of a log, if there is one.
pub fn last_lines(log: &Path) -> String {
    let mut bytes = vec![0; 64 << 10];
    let from = log.metadata().map_or(0, |file| file.len().saturating_sub(bytes.len() as u64));
    let count = File::open(log).and_then(|file| file.read_at(&mut bytes, from)).unwrap_or(0);
    String::from_utf8_lossy(&bytes[..count]).split_inclusive('\n').skip(usize::from(from > 0)).collect()
}

/// `failure` is how much an error matters.
fn check(name: &str, failure: CheckStatus, result: Result<String>) -> Check {
    let (status, message, hint) = match result {
        Ok(message) => (CheckStatus::Ok, message, None),
        Err(error) => (failure, error.message, Some(error.hint)),
    };
    Check { name: name.to_owned(), status, message, hint }
}

fn settings(app: &App) -> Check {
    let file = &app.places.config_file;
    match app.settings() {
        Ok(settings) if !settings.warnings.is_empty() => {
            let error = Error::new(Code::BadSettings, settings.warnings.join(" "), format!("Edit {}.", file.display()));
            check("settings", CheckStatus::Warning, Err(error))
        }
        Ok(_) if !file.exists() => check("settings", CheckStatus::Error, Ok("Darn uses its defaults.".to_owned())),
        loaded => check("settings", CheckStatus::Error, loaded.map(|_| format!("Read from `{}`.", file.display()))),
    }
}

async fn git(app: &App) -> Check {
    let git = app.git();
    match git.version().await {
        Err(error) => check("git", CheckStatus::Error, Err(error)),
        // The demo's clone has an identity of its own.
        Ok(version) if app.places.is_demo() => check("git", CheckStatus::Error, Ok(format!("git {version}."))),
        Ok(version) => {
            let identity = git.identity(None).await;
            check(
                "git",
                CheckStatus::Warning,
                identity.map(|who| format!("git {version}, committing as {}.", who.name)),
            )
        }
    }
}

async fn sandbox(app: &App) -> Check {
    let version = app.probed_sandbox().await.map(|(_, version)| version.trim_start_matches("bubblewrap").trim());
    check("sandbox", CheckStatus::Error, version.map(|version| format!("bubblewrap {version} starts a sandbox.")))
}

async fn agents(app: &App) -> Result<String> {
    app.settings()?.agent(None)?;
    let mut ready = Vec::new();
    for agent in super::agents::list(app).await? {
        match agent.error {
            Some(error) if agent.default => return Err(error),
            Some(_) => {}
            None => ready.push(format!("{} {}", agent.label, agent.version.unwrap_or_default()).trim_end().to_owned()),
        }
    }
    Ok(format!("Ready: {}.", ready.join(", ")))
}

async fn github(app: &App) -> Result<String> {
    let accounts = super::accounts::list(app).await?;
    let signed_in =
        accounts.iter().filter_map(|account| Some(format!("{} as {}", account.host, account.login.as_ref()?)));
    let signed_in: Vec<_> = signed_in.collect();
    if !signed_in.is_empty() {
        return Ok(format!("Signed in to {}.", signed_in.join(", and to ")));
    }
    let host = accounts.first().map_or("GitHub", |account| &account.host);
    Err(accounts.iter().find_map(|account| account.error.clone()).unwrap_or_else(|| accounts::not_signed_in(host)))
}

pub async fn preflight(app: &App, params: Preflight) -> Result<Vec<Check>> {
    let project = projects::resolve(app, &params.repo).await?;
    let repo = projects::on_github(&project)?;
    let issue = async {
        let session = accounts::session(app, &repo.host).await?;
        let github = &session.github;
        let (info, issue, pulls) = tokio::try_join!(
            github.repo(repo),
            github.issue(repo, params.number),
            github.open_pulls_for_issue(repo, params.number),
        )?;
        let login = if session.token.is_some() { github.login().await.ok() } else { None };
        let (branch, fork) = (info.default_branch.clone(), info.can_push == Some(false));
        let (comments, linked, earlier_fixes) = Default::default();
        let found = GitHubTarget { info, issue, comments, linked, open_pulls: pulls, earlier_fixes, login };
        let others = effects::other_runs(app, &project, params.number, "").await?;
        // The run itself reads these from the freshly fetched base.
        let read =
            |name: &&str| Some(((*name).to_owned(), std::fs::read_to_string(project.path.as_ref()?.join(name)).ok()?));
        let guidance: Vec<_> = effects::GUIDANCE_FILES.iter().filter_map(read).collect();
        let mut concerns = Vec::from_iter(darn_workflow::security_concern(&found.issue));
        concerns.extend(darn_workflow::concerns(&found, &others, &guidance));
        if !concerns.is_empty() {
            return Err(Error::new(Code::Concerns, concerns.join(" "), "Darn asks you before it starts the agent."));
        }
        session.token.ok_or_else(|| accounts::not_signed_in(&repo.host))?;
        let route = if fork { ", and goes through your fork" } else { "" };
        Ok(format!("No open pull request closes it. The fix starts from `{branch}`{route}."))
    };
    let preferred = app.store.preferences(&project).await?.agent;
    let agent = async {
        let (agent, _) = agents::ready(app, params.agent.as_deref().or(preferred.as_deref())).await?;
        Ok(format!("{} is ready.", agent.spec.label))
    };
    let (issue, agent, sandbox) = tokio::join!(issue, agent, app.sandbox());
    Ok(vec![
        check("issue", CheckStatus::Warning, issue.map_err(|error| app.masked(error))),
        check("agent", CheckStatus::Error, agent),
        check("sandbox", CheckStatus::Error, sandbox.map(|_| "The agent works in a sandbox.".to_owned())),
    ])
}
