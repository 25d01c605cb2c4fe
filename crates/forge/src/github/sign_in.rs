//! Gets a token: by OAuth's device flow, in which the user types a code into a browser, or from `gh`.

use std::{collections::BTreeMap, path::Path, process::Stdio, time::Duration};

use darn_model::{Code, Error, Remedy, Result};
use octocrab::auth::DeviceCodes;
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::{
    process::Command,
    time::{Instant, sleep_until, timeout},
};
use url::Url;

use super::{
    endpoint,
    transport::{Request, Transport, is_token},
};
use crate::SignIn;

/// `workflow` lets a push change files under `.github/workflows`.
const SCOPES: &str = "repo workflow";
const GRANT: &str = "urn:ietf:params:oauth:grant-type:device_code";
/// What `slow_down` adds to the interval, unless it names a new one.
const SLOW_DOWN_SECONDS: u64 = 5;
const LONGEST_SECONDS: u64 = 3600;
/// `gh` can wait for ever on a locked keyring.
const GH_TIME_LIMIT: Duration = Duration::from_secs(10);

pub async fn start(host: &str, web: &Url, client_id: &str) -> Result<SignIn> {
    let transport = Transport::new(host, web.as_str(), None)?;
    let answer = ask(&transport, "/login/device/code", &json!({"client_id": client_id, "scope": SCOPES})).await?;
    if !answer["error"].is_null() {
        return Err(refusal(host, &answer));
    }
    let codes = DeviceCodes::deserialize(&answer).map_err(|_| transport.unexpected("sent no code to sign in with"))?;
    let page = Url::parse(&codes.verification_uri).ok().filter(|page| page.origin() == web.origin());
    let end = Instant::now() + Duration::from_secs(codes.expires_in.min(LONGEST_SECONDS));
    let fields = json!({"client_id": client_id, "device_code": codes.device_code, "grant_type": GRANT});
    Ok(SignIn {
        user_code: codes.user_code,
        verification_uri: page.ok_or_else(|| transport.unexpected("named a sign-in page on another host"))?.into(),
        token: Box::pin(poll_for_token(transport, fields, codes.interval, end)),
    })
}

async fn poll_for_token(transport: Transport, fields: Value, mut interval: u64, end: Instant) -> Result<String> {
    let mut outage = None;
    loop {
        sleep_until(end.min(Instant::now() + Duration::from_secs(interval.clamp(1, LONGEST_SECONDS)))).await;
        if Instant::now() >= end {
            return Err(outage.unwrap_or_else(expired));
        }
        let answer = match ask(&transport, "/login/oauth/access_token", &fields).await {
            Ok(answer) => answer,
            // The user may be half-way through, so an outage does not end the wait.
            Err(error) if matches!(error.code, Code::Network | Code::Github | Code::RateLimited) => {
                outage = Some(error);
                continue;
            }
            Err(error) => return Err(error),
        };
        outage = None;
        if let Some(token) = answer["access_token"].as_str().filter(|token| is_token(token)) {
            return Ok(token.to_owned());
        }
        match answer["error"].as_str() {
            Some("authorization_pending") => {}
            Some("slow_down") => {
                interval = answer["interval"].as_u64().unwrap_or(interval.saturating_add(SLOW_DOWN_SECONDS));
            }
            _ => return Err(refusal(&transport.host, &answer)),
        }
    }
}

async fn ask(transport: &Transport, path: &str, fields: &Value) -> Result<Value> {
    let request = Request::post(endpoint::rest(&transport.api, path), fields, "a sign-in");
    transport.json(request.for_oauth()).await
}

fn refusal(host: &str, answer: &Value) -> Error {
    let code = answer["error"].as_str().unwrap_or_default();
    match code {
        "expired_token" | "token_expired" => expired(),
        "access_denied" => {
            Error::new(Code::SignInDenied, "The sign-in was refused in the browser.", "Start again, or paste a token.")
        }
        "Not Found" | "incorrect_client_credentials" | "device_flow_disabled" | "unauthorized_client" => Error::new(
            Code::BadClientId,
            format!("{host} knows no app with this client id that has the device flow turned on."),
            "Correct this host's client id in config.toml, or paste a token.",
        )
        .with(Remedy::EditSettings),
        _ => Error::new(
            Code::Github,
            format!("{host} ended the sign-in with {:?}.", code.chars().take(80).collect::<String>()),
            "Start again, or paste a token.",
        ),
    }
}

fn expired() -> Error {
    Error::new(Code::SignInExpired, "The sign-in code expired before it was entered.", "Start again for a new code.")
}

/// The token that `gh` holds for `host`. `env` is the whole of its environment.
pub async fn gh_token(gh: &Path, host: &str, env: &BTreeMap<String, String>) -> Option<String> {
    let mut command = Command::new(gh);
    command.args(["auth", "token", "--hostname", host]).env_clear().envs(env).env("GH_PROMPT_DISABLED", "1");
    command.stdin(Stdio::null()).kill_on_drop(true);
    let output = timeout(GH_TIME_LIMIT, command.output()).await.ok()?.ok()?;
    let token = str::from_utf8(&output.stdout).ok()?.trim();
    (output.status.success() && is_token(token)).then(|| token.to_owned())
}
