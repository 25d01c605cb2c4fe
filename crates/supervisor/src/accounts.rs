//! GitHub hosts, and the token for each.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use darn_config::{Secret, Settings};
use darn_git::Source;
use darn_github::{DeviceFlow, GitHub};
use darn_model::{Error, Result, repo::GITHUB_COM};
use darn_protocol::machine::TokenSource;

use crate::app::App;

/// How long a token is used before the keyring or `gh` is asked again.
const FRESH: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub struct Session {
    pub github: GitHub,
    pub token: Option<String>,
    pub source: Option<TokenSource>,
    api_url: String,
    found_at: Instant,
}

impl Session {
    pub fn source(&self, url: &str) -> Source {
        Source { url: url.to_owned(), token: self.token.clone() }
    }
}

#[derive(Default)]
pub struct Accounts {
    sessions: Mutex<HashMap<String, Session>>,
    /// The sign-ins through a browser that have begun, by host.
    pub device_flows: tokio::sync::Mutex<HashMap<String, Arc<DeviceFlow>>>,
}

impl Accounts {
    fn sessions(&self) -> MutexGuard<'_, HashMap<String, Session>> {
        self.sessions.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn forget(&self, host: &str) {
        self.sessions().remove(host);
    }
}

/// The hosts in the settings, then github.com. The demo never reaches past its stand-in.
pub fn hosts(app: &App, settings: &Settings) -> Vec<String> {
    let named = settings.hosts.keys().filter(|host| *host != GITHUB_COM).cloned();
    named.chain((!app.places.is_demo()).then(|| GITHUB_COM.to_owned())).collect()
}

/// A token goes only to a host that the user has named, so a pasted link cannot send it elsewhere.
pub fn api_url(app: &App, host: &str) -> Result<String> {
    let settings = app.settings()?;
    if !hosts(app, &settings).iter().any(|known| known == host) {
        let file = app.places.config_file.display();
        let hint = if app.places.is_demo() {
            "The demo works offline, on its sample project. Leave it to use your own repositories.".to_owned()
        } else {
            format!("If it is a GitHub Enterprise Server, add `[hosts.\"{host}\"]` to {file}.")
        };
        return Err(Error::new("unknown_host", format!("Darn does not know {host} as a GitHub host."), hint));
    }
    let named = settings.hosts.get(host).and_then(|host| host.api_url.clone());
    Ok(named.unwrap_or_else(|| darn_github::default_api_url(host)))
}

pub async fn session(app: &App, host: &str) -> Result<Session> {
    let api_url = api_url(app, host)?;
    let last = app.accounts.sessions().get(host).filter(|last| last.api_url == api_url).cloned();
    if let Some(last) = last.as_ref().filter(|last| last.token.is_some() && last.found_at.elapsed() < FRESH) {
        return Ok(last.clone());
    }
    let (token, source) = find_token(app, host).await.unzip();
    token.iter().for_each(|token| app.masker.learn(token));
    // A client remembers a rate limit, so it is kept for as long as its token is.
    let github = match last.filter(|last| last.token == token) {
        Some(last) => last.github,
        None => crate::fault::impatient(app, GitHub::new(host, &api_url, token.as_deref())?),
    };
    let session = Session { github, token, source, api_url, found_at: Instant::now() };
    app.accounts.sessions().insert(host.to_owned(), session.clone());
    Ok(session)
}

async fn find_token(app: &App, host: &str) -> Option<(String, TokenSource)> {
    if let Some(token) = app.var("GH_TOKEN").or_else(|| app.var("GITHUB_TOKEN")) {
        return Some((token.to_owned(), TokenSource::Environment));
    }
    if let Ok(Some(token)) = app.secrets.get(&Secret::GitHub(host.to_owned())).await {
        return Some((token, TokenSource::Keyring));
    }
    let gh = app.host().await.which("gh").ok()?;
    Some((darn_github::gh_token(&gh, host, &app.env).await?, TokenSource::Gh))
}

pub fn not_signed_in(host: &str) -> Error {
    Error::new(
        "not_signed_in",
        format!("You are not signed in to {host}."),
        "Sign in from the window's settings, with `darn auth login`, or with `gh auth login`.",
    )
}
