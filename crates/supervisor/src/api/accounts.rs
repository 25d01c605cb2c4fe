//! Signing in to GitHub.

use std::sync::Arc;

use darn_config::Secret;
use darn_github::{DeviceFlow, GitHub};
use darn_model::{Code, Error, Result};
use darn_protocol::machine::{Account, DeviceCode};
use futures_util::future::join_all;

use super::issues;
use crate::{accounts, app::App};

pub async fn list(app: &App) -> Result<Vec<Account>> {
    let hosts = accounts::hosts(app, &app.settings()?);
    Ok(join_all(hosts.iter().map(|host| account(app, host))).await)
}

async fn account(app: &App, host: &str) -> Account {
    let gh_installed = app.host().await.which("gh").is_ok();
    let mut account = Account {
        host: host.to_owned(),
        login: None,
        source: None,
        gh_installed,
        device_flow: client_id(app, host).is_some(),
        error: None,
    };
    match accounts::session(app, host).await {
        Ok(session) if session.token.is_none() => {}
        Ok(session) => {
            account.source = session.source;
            match session.github.login().await {
                Ok(login) => account.login = Some(login),
                Err(error) => account.error = Some(app.masked(error)),
            }
        }
        Err(error) => account.error = Some(error),
    }
    account
}

pub async fn sign_in(app: &Arc<App>, host: &str, token: &str) -> Result<Account> {
    let (host, token) = (host.trim().to_lowercase(), checked_secret("token", token)?);
    app.masker.learn(token);
    GitHub::new(&host, &accounts::api_url(app, &host)?, Some(token))?.login().await?;
    app.secrets.set(&Secret::GitHub(host.clone()), token).await?;
    app.accounts.forget(&host);
    for repo in app.store.repos().await? {
        if repo.project.github.as_ref().is_some_and(|github| github.host == host) {
            issues::sync_soon(app, repo.project);
        }
    }
    Ok(account(app, &host).await)
}

fn client_id(app: &App, host: &str) -> Option<String> {
    app.settings().ok()?.hosts.remove(host)?.client_id
}

pub async fn device_start(app: &App, host: &str) -> Result<DeviceCode> {
    let host = host.trim().to_lowercase();
    let api_url = accounts::api_url(app, &host)?;
    let client_id = client_id(app, &host).ok_or_else(|| {
        let hint = format!("Set `client_id` under `[hosts.\"{host}\"]` to an OAuth app's, or paste a token.");
        Error::new(Code::NoClientId, format!("A sign-in through the browser needs a client id for {host}."), hint)
    })?;
    // Without a keyring the token could not be kept, so say so before the user types a code.
    app.secrets.probe().await?;
    let flow = DeviceFlow::start(&host, &api_url, &client_id).await?;
    let code = DeviceCode { user_code: flow.user_code.clone(), verification_uri: flow.verification_uri.clone() };
    app.accounts.device_flows.lock().await.insert(host, Arc::new(flow));
    Ok(code)
}

pub async fn device_wait(app: &Arc<App>, host: &str) -> Result<Account> {
    let host = host.trim().to_lowercase();
    let flow = app.accounts.device_flows.lock().await.remove(&host);
    let flow = flow.ok_or_else(|| Error::new(Code::NoDeviceFlow, "No sign-in has begun.", "Start one first."))?;
    sign_in(app, &host, &flow.wait().await?).await
}

pub async fn sign_out(app: &App, host: &str) -> Result<Account> {
    let host = host.trim().to_lowercase();
    app.secrets.remove(&Secret::GitHub(host.clone())).await?;
    app.accounts.forget(&host);
    Ok(account(app, &host).await)
}

/// A token or key as it was pasted, without the space around it.
pub fn checked_secret<'a>(what: &str, text: &'a str) -> Result<&'a str> {
    let text = text.trim_start_matches('\u{feff}').trim();
    if text.is_empty() || text.len() > 4096 || !text.chars().all(|c| c.is_ascii_graphic()) {
        let hint = format!("Paste the {what} alone, with nothing before or after it.");
        return Err(Error::new(Code::BadToken, format!("That is not a {what}."), hint));
    }
    Ok(text)
}
