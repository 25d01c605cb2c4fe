//! Checks of the machine.

use std::{fs::File, os::unix::fs::FileExt, path::Path};

use darn_model::{Code, Error, Remedy, Result};
use darn_protocol::{Check, CheckStatus};

use super::Api;
use crate::{
    base::{Base, accounts},
    services::{machines::manage, notify},
};

pub async fn examine(cx: &Api) -> Result<Vec<Check>> {
    let keyring = async { cx.secrets.probe().await.map(|()| "The keyring answers.".to_owned()) };
    let notifications = async { notify::service().await.map(|name| format!("Notifications go to `{name}`.")) };
    let (git, sandbox, agents, keyring, notifications, github, machines) = tokio::join!(
        git(cx),
        sandbox(cx),
        agents(cx),
        keyring,
        notifications,
        github(cx),
        manage::checks(&cx.machines)
    );
    let own = [
        settings(cx),
        git,
        sandbox,
        Check::new("layers", CheckStatus::Warning, layers(cx).await),
        Check::new("agents", CheckStatus::Error, agents),
        Check::new("keyring", CheckStatus::Warning, keyring),
        Check::new("notifications", CheckStatus::Warning, notifications),
        Check::new("github", CheckStatus::Warning, github.map_err(|error| cx.masked(error))),
    ];
    Ok(own.into_iter().chain(machines).collect())
}

/// The whole lines in the last 64 KiB of a log, if there is one.
pub fn last_lines(log: &Path) -> String {
    let mut bytes = vec![0; 64 << 10];
    let from = log.metadata().map_or(0, |file| file.len().saturating_sub(bytes.len() as u64));
    let count = File::open(log).and_then(|file| file.read_at(&mut bytes, from)).unwrap_or(0);
    String::from_utf8_lossy(&bytes[..count]).split_inclusive('\n').skip(usize::from(from > 0)).collect()
}

fn settings(cx: &Base) -> Check {
    let file = &cx.places.config_file;
    match cx.settings() {
        Ok(settings) if !settings.warnings.is_empty() => {
            let error = Error::new(Code::BadSettings, settings.warnings.join(" "), format!("Edit {}.", file.display()));
            Check::new("settings", CheckStatus::Warning, Err(error.with(Remedy::EditSettings)))
        }
        Ok(_) if !file.exists() => Check::new("settings", CheckStatus::Error, Ok("Darn uses its defaults.".to_owned())),
        loaded => {
            Check::new("settings", CheckStatus::Error, loaded.map(|_| format!("Read from `{}`.", file.display())))
        }
    }
}

async fn git(cx: &Base) -> Check {
    let git = cx.git();
    match git.version().await {
        Err(error) => Check::new("git", CheckStatus::Error, Err(error)),
        // The demo's clone has an identity of its own.
        Ok(version) if cx.places.is_demo() => Check::new("git", CheckStatus::Error, Ok(format!("git {version}."))),
        Ok(version) => {
            let identity = git.identity(None).await;
            Check::new(
                "git",
                CheckStatus::Warning,
                identity.map(|who| format!("git {version}, committing as {}.", who.name)),
            )
        }
    }
}

async fn sandbox(cx: &Base) -> Check {
    let version = cx.probed_sandbox().await.map(|(_, version)| version.trim_start_matches("bubblewrap").trim());
    Check::new("sandbox", CheckStatus::Error, version.map(|version| format!("bubblewrap {version} starts a sandbox.")))
}

/// How a set-up gets to the commands that use it.
async fn layers(cx: &Base) -> Result<String> {
    let copies = if darn_sandbox::can_reflink(&cx.places.data) { "copied with reflinks" } else { "copied in full" };
    if !cx.settings()?.sandbox.layers {
        return Ok(format!("Set-ups are {copies}, as `layers` is off."));
    }
    let refused = |error: Error| Error { message: format!("Set-ups are {copies}. {}", error.message), ..error };
    cx.overlays().await?.clone().map(|()| "Set-ups are mounted with overlayfs.".to_owned()).map_err(refused)
}

async fn agents(cx: &Api) -> Result<String> {
    cx.settings()?.agent(None)?;
    let mut ready = Vec::new();
    for agent in super::agents::list(cx).await? {
        match agent.error {
            Some(error) if agent.default => return Err(error),
            Some(_) => {}
            None => ready.push(format!("{} {}", agent.label, agent.version.unwrap_or_default()).trim_end().to_owned()),
        }
    }
    Ok(format!("Ready: {}.", ready.join(", ")))
}

async fn github(cx: &Base) -> Result<String> {
    let accounts = super::accounts::list(cx).await?;
    let signed_in =
        accounts.iter().filter_map(|account| Some(format!("{} as {}", account.host, account.login.as_ref()?)));
    let signed_in: Vec<_> = signed_in.collect();
    if !signed_in.is_empty() {
        return Ok(format!("Signed in to {}.", signed_in.join(", and to ")));
    }
    let host = accounts.first().map_or("GitHub", |account| &account.host);
    Err(accounts.iter().find_map(|account| account.error.clone()).unwrap_or_else(|| accounts::not_signed_in(host)))
}
