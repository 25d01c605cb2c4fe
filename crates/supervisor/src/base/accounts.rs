//! Forge hosts, and the token for each.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
    time::{Duration, Instant},
};

use darn_config::{Secret, Settings, usual_token_variables};
use darn_forge::{Client, Forge, GitLogin, Host, SignIn, Tracker};
use darn_git::{Auth, Source};
use darn_model::{Code, Error, GITHUB_COM, Remedy, RepoRef, Result};
use darn_protocol::TokenSource;
use parking_lot::Mutex;

use super::{Base, fault};

/// How long a token is used before the keyring or `gh` is asked again.
const FRESH: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub struct Session {
    pub forge: Arc<dyn Forge>,
    pub tracker: Arc<dyn Tracker>,
    pub token: Option<String>,
    pub source: Option<TokenSource>,
    api_url: Option<String>,
    /// What the host's variable held. The settings can name another at any time.
    from_variable: Option<String>,
    found_at: Instant,
}

impl Session {
    /// A URL on any other host gets no token.
    pub fn source(&self, url: &str) -> Source {
        let auth = self.forge.git_login(url).map_or(Auth::User, |GitLogin { user, token }| Auth::Token { user, token });
        Source { url: url.to_owned(), auth }
    }

    /// Who is signed in. An app's token has no user, yet it can push.
    pub async fn login(&self) -> Option<String> {
        self.token.as_ref()?;
        self.forge.login().await.ok()
    }
}

#[derive(Default)]
pub struct Accounts {
    sessions: Mutex<HashMap<String, Session>>,
    /// The sign-ins through a browser that have begun, by host.
    pub device_flows: Mutex<HashMap<String, SignIn>>,
}

impl Accounts {
    pub fn forget(&self, host: &str) {
        self.sessions.lock().remove(host);
    }
}

/// The hosts in the settings, then github.com. The demo never reaches past its stand-in.
pub fn hosts(cx: &Base, settings: &Settings) -> Vec<String> {
    let named = settings.hosts.keys().filter(|host| *host != GITHUB_COM).cloned();
    named.chain((!cx.places.is_demo()).then(|| GITHUB_COM.to_owned())).collect()
}

/// A token goes only to a host that the user has named, so a pasted link cannot send it elsewhere.
pub fn host(cx: &Base, host: &str) -> Result<Host> {
    let settings = cx.settings()?;
    if !hosts(cx, &settings).iter().any(|known| known == host) {
        let file = cx.places.config_file.display();
        let hint = if cx.places.is_demo() {
            "The demo works offline, on its sample project. Leave it to use your own repositories.".to_owned()
        } else {
            format!("If it is a GitHub Enterprise Server, add `[hosts.\"{host}\"]` to {file}.")
        };
        return Err(Error::new(Code::UnknownHost, format!("Darn does not know {host} as a GitHub host."), hint)
            .with(Remedy::EditSettings));
    }
    let api_url = settings.hosts.get(host).and_then(|host| host.api_url.clone());
    Ok(Host { name: host.to_owned(), api_url, time_limit: fault::time_limit(cx) })
}

pub async fn session(cx: &Base, host: &str) -> Result<Session> {
    let known = self::host(cx, host)?;
    let from_variable = cx.settings()?.token_variables(host).iter().find_map(|name| cx.var(name)).map(str::to_owned);
    let is_current = |last: &&Session| last.api_url == known.api_url && last.from_variable == from_variable;
    let last = cx.accounts.sessions.lock().get(host).filter(is_current).cloned();
    if let Some(last) = last.as_ref().filter(|last| last.token.is_some() && last.found_at.elapsed() < FRESH) {
        return Ok(last.clone());
    }
    let (token, source) = match &from_variable {
        Some(token) => (Some(token.clone()), Some(TokenSource::Environment)),
        None => saved_token(cx, &known).await.unzip(),
    };
    token.iter().for_each(|token| cx.masker.learn(token));
    // A client remembers a rate limit, so it is kept for as long as its token is.
    let Client { forge, tracker } = match last.filter(|last| last.token == token) {
        Some(last) => Client { forge: last.forge, tracker: last.tracker },
        None => darn_forge::connect(&known, token.as_deref())?,
    };
    let session =
        Session { forge, tracker, token, source, api_url: known.api_url, from_variable, found_at: Instant::now() };
    cx.accounts.sessions.lock().insert(host.to_owned(), session.clone());
    Ok(session)
}

pub async fn signed_in(cx: &Base, repo: &RepoRef) -> Result<Session> {
    let session = session(cx, &repo.host).await?;
    if session.token.is_some() { Ok(session) } else { Err(not_signed_in(&repo.host)) }
}

async fn saved_token(cx: &Base, host: &Host) -> Option<(String, TokenSource)> {
    if let Ok(Some(token)) = cx.secrets.get(&Secret::GitHub(host.name.clone())).await {
        return Some((token, TokenSource::Keyring));
    }
    let forge = darn_forge::connect(host, None).ok()?.forge;
    let program = cx.host().await.which(forge.cli_name()).ok()?;
    Some((forge.cli_token(&program, &env_without_tokens(cx)).await?, TokenSource::Gh))
}

/// For `gh` and git. Either would otherwise answer for one host with a variable that belongs to another, git through
/// the user's credential helpers.
pub fn env_without_tokens(cx: &Base) -> BTreeMap<String, String> {
    let (settings, mut env) = (cx.settings().unwrap_or_default(), cx.env.clone());
    for name in settings.all_token_variables() {
        env.remove(name);
    }
    env
}

/// Every host's token that Darn has: those in variables, and those that it has taken from the keyring or `gh`.
pub fn tokens(cx: &Base) -> Vec<String> {
    let settings = cx.settings().unwrap_or_default();
    let in_variables = settings.all_token_variables().into_iter().filter_map(|name| cx.var(name)).map(str::to_owned);
    in_variables.chain(cx.accounts.sessions.lock().values().filter_map(|session| session.token.clone())).collect()
}

/// Refuses a value that is meant for a sandbox if it holds a host's token, under whatever name.
pub fn refuse_token(cx: &Base, value: &str) -> Result<()> {
    if tokens(cx).iter().any(|token| value.contains(token)) { Err(token_stays_outside()) } else { Ok(()) }
}

pub fn token_stays_outside() -> Error {
    let hint = "Give the skill a token of its own, with only the rights that it needs.";
    Error::new(Code::BadInput, "Darn's own GitHub token never enters a sandbox.", hint)
}

pub fn not_signed_in(host: &str) -> Error {
    let [usual, _] = usual_token_variables(host);
    let hint = format!(
        "Sign in from the window's settings, with `darn auth login`, or with `gh auth login`. Or set {usual} (or the \
         host's `token_env`) and run `darn shutdown`."
    );
    Error::new(Code::NotSignedIn, format!("You are not signed in to {host}."), hint)
        .with(Remedy::SignIn { host: host.to_owned() })
}
