//! Signing in by typing a short code into a browser.

use std::{fmt, time::Duration};

use darn_model::{Code, Error, Result};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::time::{Instant, sleep_until};
use url::Url;

use crate::{
    endpoint,
    transport::{Request, Transport, is_token},
};

/// `workflow` lets a push change files under `.github/workflows`.
const SCOPES: &str = "repo workflow";
const GRANT: &str = "urn:ietf:params:oauth:grant-type:device_code";
/// The interval when none is named, and what `slow_down` adds to it.
const USUAL_SECONDS: u64 = 5;
const LONGEST_SECONDS: u64 = 3600;

#[derive(Clone)]
pub struct DeviceFlow {
    /// What the user types at `verification_uri`.
    pub user_code: String,
    /// A page of the host's own.
    pub verification_uri: String,
    /// Seconds from the start.
    pub expires_in: u64,
    end: Instant,
    interval: u64,
    device_code: String,
    client_id: String,
    transport: Transport,
}

#[derive(Deserialize)]
struct Codes {
    device_code: String,
    user_code: String,
    verification_uri: String,
    expires_in: u64,
    interval: Option<u64>,
}

impl DeviceFlow {
    /// `client_id` is that of an OAuth app with the device flow turned on; otherwise this fails with `bad_client_id`.
    pub async fn start(host: &str, api_url: &str, client_id: &str) -> Result<Self> {
        let web = endpoint::web(host, &endpoint::parse(host, api_url)?)?;
        let (transport, client_id) = (Transport::new(host, web.as_str(), None)?, client_id.trim().to_owned());
        let answer = ask(&transport, "/login/device/code", json!({"client_id": client_id, "scope": SCOPES})).await?;
        if !answer["error"].is_null() {
            return Err(refusal(host, &answer));
        }
        let codes = Codes::deserialize(&answer).map_err(|_| transport.unexpected("sent no code to sign in with"))?;
        let page = Url::parse(&codes.verification_uri).ok().filter(|page| page.origin() == web.origin());
        let expires_in = codes.expires_in.min(LONGEST_SECONDS);
        Ok(Self {
            user_code: codes.user_code,
            verification_uri: page.ok_or_else(|| transport.unexpected("named a sign-in page on another host"))?.into(),
            expires_in,
            end: Instant::now() + Duration::from_secs(expires_in),
            interval: codes.interval.unwrap_or(USUAL_SECONDS),
            device_code: codes.device_code,
            client_id,
            transport,
        })
    }

    /// The token, once the user has agreed. Fails with `sign_in_denied` or `sign_in_expired`. Drop it to give up.
    pub async fn wait(&self) -> Result<String> {
        let (host, mut interval, mut outage) = (&self.transport.host, self.interval, None);
        let fields = json!({"client_id": self.client_id, "device_code": self.device_code, "grant_type": GRANT});
        loop {
            sleep_until(self.end.min(Instant::now() + Duration::from_secs(interval.clamp(1, LONGEST_SECONDS)))).await;
            if Instant::now() >= self.end {
                return Err(outage.unwrap_or_else(expired));
            }
            let answer = match ask(&self.transport, "/login/oauth/access_token", fields.clone()).await {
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
                    interval = answer["interval"].as_u64().unwrap_or(interval.saturating_add(USUAL_SECONDS));
                }
                _ => return Err(refusal(host, &answer)),
            }
        }
    }
}

async fn ask(transport: &Transport, path: &str, fields: Value) -> Result<Value> {
    let request = Request::post(endpoint::rest(&transport.api, path), &fields, "a sign-in");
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
        ),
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

/// Leaves out the device code, which can be traded for the token.
impl fmt::Debug for DeviceFlow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DeviceFlow").field("user_code", &self.user_code).finish_non_exhaustive()
    }
}
