//! What all webhooks share: one POST of JSON. The URL is a secret, so no error repeats any part of it.

use std::time::Duration;

use darn_config::WebhookFormat;
use darn_model::{Error, Result};
use reqwest::{Client, Response, StatusCode, Url, header::RETRY_AFTER, redirect};
use serde_json::Value;

use super::{Failure, Retry, TIME_LIMIT, failed};
use crate::{
    base::Base,
    services::notify::message::{Address, Message},
};

const LONGEST_REPLY: usize = 64 * 1024;
const LONGEST_REASON: usize = 120;

/// How one service wants its messages.
pub trait Dialect: Sync {
    /// Where to post. Refuses a target or thread that the service cannot honour.
    fn endpoint(&self, url: &Url, _address: &Address) -> Result<Url> {
        Ok(url.clone())
    }

    fn payload(&self, url: &Url, message: &Message) -> Result<Value>;

    /// Whether a reply with a good status is a refusal all the same.
    fn refuses(&self, _reply: &Value) -> bool {
        false
    }
}

pub struct Webhook {
    pub name: String,
    pub dialect: &'static dyn Dialect,
    pub access: Result<Access>,
}

pub struct Access {
    url: Url,
    token: Option<String>,
}

impl Access {
    pub fn read(
        cx: &Base,
        name: &str,
        format: WebhookFormat,
        url: Option<&str>,
        url_env: Option<&str>,
        token_env: Option<&str>,
    ) -> Result<Self> {
        let unusable = |variable: &str, cause: &str| {
            let cause = format!("reads `{variable}`, which {}", cause.trim_end_matches('.'));
            failed(name, &cause, "Set it where Darn starts, run `darn shutdown`")
        };
        let var = |variable| cx.var(variable).ok_or_else(|| unusable(variable, "is not set"));
        let url = match url_env {
            Some(variable) => format.check_url(var(variable)?).map_err(|cause| unusable(variable, cause))?,
            None => url.unwrap_or_default().to_owned(),
        };
        let token = token_env.map(|variable| match var(variable)? {
            token if token.chars().all(|c| c.is_ascii_graphic()) => Ok(token.to_owned()),
            _ => Err(unusable(variable, "has a character that no token has")),
        });
        let token = token.transpose()?;
        token.iter().chain([&url]).for_each(|secret| cx.masker.learn(secret));
        Ok(Self { url: url.parse().map_err(Error::internal)?, token })
    }

    /// Whether words from elsewhere repeat a part of the URL or the token, as error pages do.
    fn shows_in(&self, text: &str) -> bool {
        let (url, text) = (&self.url, text.to_lowercase());
        let parts = url.path().split('/').chain(url.query().unwrap_or_default().split(['&', '=']));
        let last = url.path().rsplit('/').find(|part| !part.is_empty());
        let secrets = parts.filter(|part| part.len() >= 12).chain(last).chain(url.host_str()).chain(url.password());
        secrets.chain(self.token.as_deref()).any(|secret| text.contains(&secret.to_lowercase()))
    }

    /// To follow a cause, if they are a few plain words that give nothing away.
    fn quote(&self, words: &str) -> String {
        let words = words.trim().trim_end_matches('.');
        let plain = (1..=LONGEST_REASON).contains(&words.len())
            && !words.contains(|c: char| c.is_control() || "<{/%".contains(c));
        if plain && !self.shows_in(words) { format!(": {words}") } else { String::new() }
    }
}

impl Webhook {
    pub fn access(&self) -> Result<&Access> {
        self.access.as_ref().map_err(Clone::clone)
    }

    pub async fn post(&self, message: &Message) -> Result<(), Failure> {
        let access = self.access()?;
        let endpoint = self.dialect.endpoint(&access.url, &message.address)?;
        let payload = self.dialect.payload(&access.url, message)?;
        let unreached = |cause| self.unreached(access, cause);
        let mut request = client(&endpoint).map_err(unreached)?.post(endpoint).json(&payload);
        if let Some(token) = &access.token {
            request = request.bearer_auth(token);
        }
        let response = request.send().await.map_err(unreached)?;
        let status = response.status();
        let wait = response.headers().get(RETRY_AFTER).and_then(|value| value.to_str().ok()?.parse().ok());
        let text = read(response).await;
        let reply: Value = serde_json::from_str(&text).unwrap_or_default();
        if status.is_success() && !self.dialect.refuses(&reply) {
            return Ok(());
        }
        let reason = access.quote(reply["error"].as_str().or(reply["message"].as_str()).unwrap_or(&text));
        let passing =
            status.is_server_error() || matches!(status, StatusCode::REQUEST_TIMEOUT | StatusCode::TOO_MANY_REQUESTS);
        let (retry, hint) = if passing {
            let wait = wait.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
            (wait.map_or(Retry::Soon, Retry::After), "Wait until its server is well")
        } else if status.is_redirection() {
            (Retry::Never, "Darn follows no redirect, so put the final URL in the settings")
        } else {
            (Retry::Never, "Check its URL and token, and the run's target and thread")
        };
        let cause = format!("was refused with status {}{reason}", status.as_u16());
        Err(Failure { error: failed(&self.name, &cause, hint), retry })
    }

    fn unreached(&self, access: &Access, error: reqwest::Error) -> Error {
        let error = error.without_url();
        let root = std::iter::successors(Some(&error as &dyn std::error::Error), |cause| cause.source()).last();
        let cause = if error.is_timeout() {
            format!("got no answer in {} seconds", TIME_LIMIT.as_secs())
        } else {
            format!("could not reach its server{}", access.quote(&root.map(ToString::to_string).unwrap_or_default()))
        };
        failed(&self.name, &cause, "Check its URL and the network")
    }

    pub fn accepts(&self, address: &Address) -> Result<()> {
        // A run may start while the URL is missing, and is warned of that.
        self.access.iter().try_for_each(|access| self.dialect.endpoint(&access.url, address).map(drop))
    }

    pub fn setup(&self) -> Option<String> {
        self.access.as_ref().ok().map(|access| format!("{} {:?}", access.url, access.token))
    }
}

fn client(url: &Url) -> reqwest::Result<Client> {
    // Fails only if one is installed already.
    #[allow(deprecated, reason = "ring is the workspace's provider")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let agent = format!("darn/{}", darn_protocol::VERSION);
    let builder = Client::builder().redirect(redirect::Policy::none()).timeout(TIME_LIMIT).user_agent(agent);
    // A proxy would see a plain URL. With no TLS, the machine needs no certificates either.
    if url.scheme() == "http" { builder.no_proxy().tls_certs_only([]) } else { builder }.build()
}

/// As much of the reply as comes, up to a limit.
async fn read(mut response: Response) -> String {
    let mut bytes = Vec::new();
    while bytes.len() < LONGEST_REPLY
        && let Ok(Some(chunk)) = response.chunk().await
    {
        bytes.extend_from_slice(&chunk);
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
