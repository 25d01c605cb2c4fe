//! Signing in to a forge.

use darn_config::Secret;

use darn_model::{Code, Error, Result, text::decode};
use darn_protocol::{Account, DeviceCode, JobKind};
use futures_util::future::join_all;

use super::Api;
use crate::{
    base::{Base, Job, accounts},
    services::repos::issues,
};

pub async fn list(cx: &Base) -> Result<Vec<Account>> {
    let hosts = accounts::hosts(cx, &cx.settings()?);
    Ok(join_all(hosts.iter().map(|host| account(cx, host))).await)
}

async fn account(cx: &Base, host: &str) -> Account {
    let gh_installed = cx.host().await.which("gh").is_ok();
    let mut account = Account {
        host: host.to_owned(),
        login: None,
        source: None,
        gh_installed,
        device_flow: client_id(cx, host).is_some(),
        error: None,
    };
    match accounts::session(cx, host).await {
        Ok(session) if session.token.is_none() => {}
        Ok(session) => {
            account.source = session.source;
            match session.forge.login().await {
                Ok(login) => account.login = Some(login),
                Err(error) => account.error = Some(cx.masked(error)),
            }
        }
        Err(error) => account.error = Some(error),
    }
    account
}

pub async fn sign_in(cx: &Api, host: &str, token: &str) -> Result<Account> {
    let (host, token) = (host.trim().to_lowercase(), &checked_secret("token", token)?);
    cx.masker.learn(token);
    darn_forge::connect(&accounts::host(cx, &host)?, Some(token))?.forge.login().await?;
    cx.secrets.set(&Secret::GitHub(host.clone()), token).await?;
    cx.accounts.forget(&host);
    for repo in cx.store.repos().await? {
        if repo.project.repo.as_ref().is_some_and(|forge| forge.host == host) {
            issues::sync_soon(&cx.repos, repo.project);
        }
    }
    Ok(account(cx, &host).await)
}

fn client_id(cx: &Base, host: &str) -> Option<String> {
    cx.settings().ok()?.hosts.remove(host)?.client_id
}

pub async fn device_start(cx: &Base, host: &str) -> Result<DeviceCode> {
    let host = host.trim().to_lowercase();
    let forge = darn_forge::connect(&accounts::host(cx, &host)?, None)?.forge;
    let client_id = client_id(cx, &host).ok_or_else(|| {
        let hint = format!("Set `client_id` under `[hosts.\"{host}\"]` to an OAuth app's, or paste a token.");
        Error::new(Code::NoClientId, format!("A sign-in through the browser needs a client id for {host}."), hint)
    })?;
    // Without a keyring the token could not be kept, so say so before the user types a code.
    cx.secrets.probe().await?;
    let flow = forge.start_sign_in(&client_id).await?;
    let code = DeviceCode { user_code: flow.user_code.clone(), verification_uri: flow.verification_uri.clone() };
    cx.accounts.device_flows.lock().insert(host, flow);
    Ok(code)
}

pub async fn device_wait(cx: &Api, host: &str) -> Result<Account> {
    let host = host.trim().to_lowercase();
    let flow = cx.accounts.device_flows.lock().remove(&host);
    let flow = flow.ok_or_else(|| Error::new(Code::NoDeviceFlow, "No sign-in has begun.", "Start one first."))?;
    let job = Job::begin(cx, JobKind::SignIn, &host, &format!("Signing in to {host}"));
    job.run(async { sign_in(cx, &host, &flow.token.await?).await }).await
}

pub async fn sign_out(cx: &Base, host: &str) -> Result<Account> {
    let host = host.trim().to_lowercase();
    cx.secrets.remove(&Secret::GitHub(host.clone())).await?;
    cx.accounts.forget(&host);
    Ok(account(cx, &host).await)
}

/// A token or key as it was pasted, without the space around it.
pub fn checked_secret(what: &str, text: &str) -> Result<String> {
    let text = decode(text.as_bytes()).trim().to_owned();
    if text.is_empty() || text.len() > 4096 || !text.chars().all(|c| c.is_ascii_graphic()) {
        let hint = format!("Paste the {what} alone, with nothing before or after it.");
        return Err(Error::new(Code::BadToken, format!("That is not a {what}."), hint));
    }
    Ok(text)
}
