//! Sends requests: to one origin only, a few at a time, within a time limit, and not while rate limited.
//!
//! Nothing is retried here, because a write whose reply was lost may have happened.

use std::{
    sync::{
        Arc, OnceLock,
        atomic::{AtomicI64, Ordering},
    },
    time::Duration,
};

use darn_model::{Error, Millis, Result, text::decode};
use http::{HeaderMap, Method, StatusCode};
use http_body_util::{BodyExt, LengthLimitError, Limited};
use jiff::Timestamp;
use octocrab::Octocrab;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tokio::sync::Semaphore;
use url::Url;

use super::{TIME_LIMIT, endpoint, failure, limit};
use crate::cache::Cache;

pub const USER_AGENT: &str = concat!("Darn/", env!("CARGO_PKG_VERSION"));
pub const MOST_REDIRECTS: usize = 5;
/// GitHub answers many requests at once with a secondary rate limit.
const MOST_AT_ONCE: usize = 6;
const LARGEST_REPLY_MB: usize = 64;
const CACHE_MB: usize = 32;
/// What a cached reply is taken to weigh beyond its body.
const HEADER_BYTES: usize = 4096;

pub struct Request<'a> {
    method: Method,
    url: Url,
    body: Option<&'a Value>,
    etag: Option<&'a str>,
    cached: bool,
    follows: bool,
    oauth: bool,
    /// What is asked for, to name in an error: "the issue acme/shop#12".
    subject: &'a str,
}

impl<'a> Request<'a> {
    /// Conditional if the address was read before. A 304 then gives that reply again.
    pub fn get(url: Url, subject: &'a str) -> Self {
        Self { method: Method::GET, url, body: None, etag: None, cached: true, follows: true, oauth: false, subject }
    }

    pub fn post(url: Url, body: &'a Value, subject: &'a str) -> Self {
        Self { method: Method::POST, body: Some(body), cached: false, ..Self::get(url, subject) }
    }

    pub fn patch(url: Url, body: &'a Value, subject: &'a str) -> Self {
        Self { method: Method::PATCH, ..Self::post(url, body, subject) }
    }

    /// For a caller that keeps the reply itself, in place of the cache.
    pub fn if_none_match(self, etag: Option<&'a str>) -> Self {
        Self { etag, cached: false, ..self }
    }

    /// A redirect is the reply.
    pub fn unfollowed(self) -> Self {
        Self { follows: false, ..self }
    }

    /// The sign-in routes send JSON only when asked for it by that name, and explain a refusal in it.
    pub fn for_oauth(self) -> Self {
        Self { oauth: true, ..self }
    }
}

#[derive(Clone)]
pub struct Reply {
    pub status: StatusCode,
    pub redirected: bool,
    headers: HeaderMap,
    body: Arc<[u8]>,
}

impl Reply {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// The query of the next page. Only the query is used, so a link cannot lead elsewhere.
    pub fn next_query(&self) -> Option<String> {
        let mut links = self.header("link")?.split('<').filter_map(|link| link.split_once('>'));
        let (url, _) = links.find(|(_, parameters)| parameters.contains("rel=\"next\""))?;
        Some(url.split_once('?')?.1.to_owned())
    }

    pub fn said(&self) -> String {
        let explained = serde_json::from_slice(&self.body).ok().and_then(|body| failure::explanation(&body));
        explained.unwrap_or_else(|| format!("{}.", self.status.canonical_reason().unwrap_or("No reason given")))
    }
}

#[derive(Clone)]
pub struct Transport {
    pub host: String,
    pub api: Url,
    pub web: Url,
    pub time_limit: Duration,
    pub token: Option<String>,
    pub http: reqwest::Client,
    /// Made on first use, as it needs a running tokio runtime.
    octocrab: Arc<OnceLock<Result<Octocrab>>>,
    paused_until: Arc<AtomicI64>,
    turns: Arc<Semaphore>,
    replies: Cache<Reply>,
}

pub fn is_token(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic())
}

impl Transport {
    pub fn new(host: &str, api_url: &str, token: Option<&str>) -> Result<Self> {
        let api = endpoint::parse(host, api_url)?;
        let pasted = decode(token.unwrap_or_default().as_bytes());
        let token = Some(pasted.trim()).filter(|token| !token.is_empty());
        if token.is_some_and(|token| !is_token(token)) {
            return Err(failure::bad_token(host, "has a space or another character that no token has"));
        }
        // This fails only if a provider is installed already, which serves as well.
        #[allow(deprecated, reason = "ring has no post-quantum key exchange, but is the provider that is built")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let mut http = reqwest::Client::builder().redirect(reqwest::redirect::Policy::none());
        if api.scheme() == "http" {
            // A proxy would see the token in the clear. With no TLS, the machine needs no certificates either.
            http = http.no_proxy().tls_certs_only([]);
        }
        Ok(Self {
            host: host.to_lowercase(),
            web: endpoint::web(host, &api)?,
            api,
            time_limit: TIME_LIMIT,
            token: token.map(str::to_owned),
            http: http.build().map_err(|cause| failure::network(host, &failure::root_cause(&cause)))?,
            octocrab: Arc::default(),
            paused_until: Arc::default(),
            turns: Arc::new(Semaphore::new(MOST_AT_ONCE)),
            replies: Cache::new(CACHE_MB << 20),
        })
    }

    pub fn is_signed_in(&self) -> bool {
        self.token.is_some()
    }

    pub fn require_sign_in(&self) -> Result<()> {
        if self.is_signed_in() { Ok(()) } else { Err(failure::not_signed_in(&self.host)) }
    }

    pub fn paused_until(&self) -> Option<Millis> {
        Some(self.paused_until.load(Ordering::Relaxed)).filter(|until| *until > Timestamp::now().as_millisecond())
    }

    pub async fn json<T: DeserializeOwned>(&self, request: Request<'_>) -> Result<T> {
        self.read(&self.send(request).await?)
    }

    pub fn read<T: DeserializeOwned>(&self, reply: &Reply) -> Result<T> {
        serde_json::from_slice(&reply.body).map_err(|cause| self.unreadable(&cause))
    }

    /// The part of a query's `data` at the JSON pointer `at`. GraphQL reports its errors under status 200.
    pub async fn graphql<T: DeserializeOwned>(
        &self,
        query: &str,
        variables: &Value,
        at: &str,
        subject: &str,
    ) -> Result<T> {
        self.query(query, variables, at, subject, false).await
    }

    /// The same, but what was not found below `at` is null.
    pub async fn graphql_with_gaps<T: DeserializeOwned>(
        &self,
        query: &str,
        variables: &Value,
        at: &str,
        subject: &str,
    ) -> Result<T> {
        self.query(query, variables, at, subject, true).await
    }

    async fn query<T: DeserializeOwned>(
        &self,
        query: &str,
        variables: &Value,
        at: &str,
        subject: &str,
        allows_gaps: bool,
    ) -> Result<T> {
        let body = json!({"query": query, "variables": variables});
        let reply = self.send(Request::post(endpoint::graphql(&self.api), &body, subject)).await?;
        let answer: Value = self.read(&reply)?;
        let selected = answer["data"].pointer(at).unwrap_or(&Value::Null);
        let is_gap = |error: &&Value| allows_gaps && !selected.is_null() && error["type"] == "NOT_FOUND";
        let Some(first) = answer["errors"].as_array().into_iter().flatten().find(|error| !is_gap(error)) else {
            return T::deserialize(selected).map_err(|cause| self.unreadable(&cause));
        };
        Err(match first["type"].as_str().unwrap_or_default() {
            "RATE_LIMITED" | "RATE_LIMIT" => self.pause(&reply),
            "NOT_FOUND" => failure::not_found(&self.host, subject, self.is_signed_in()),
            "FORBIDDEN" | "INSUFFICIENT_SCOPES" => failure::forbidden(&self.host, subject, &reply.said()),
            _ => self.unexpected(&format!("failed on {subject}: {}", reply.said().trim_end_matches('.'))),
        })
    }

    /// Gives a success, or a 304 if the request had an ETag.
    pub async fn send(&self, mut request: Request<'_>) -> Result<Reply> {
        let _turn = self.turns.acquire().await;
        for hop in 0..=MOST_REDIRECTS {
            if let Some(until) = self.paused_until() {
                return Err(failure::rate_limited(&self.host, until, self.is_signed_in()));
            }
            let reply = tokio::time::timeout(self.time_limit, self.revalidate(&request)).await.map_err(|_| {
                failure::network(&self.host, &format!("no answer within {} seconds", self.time_limit.as_secs_f32()))
            })??;
            match reply.status.as_u16() {
                200..=299 => return Ok(Reply { redirected: hop > 0, ..reply }),
                304 if request.etag.is_some() => return Ok(reply),
                301..=303 | 307 | 308 if !request.follows => return Ok(reply),
                400 | 404 if request.oauth => return Ok(reply),
                307 | 308 => request.url = self.follow(&request.url, &reply)?,
                301..=303 if request.method == Method::GET => request.url = self.follow(&request.url, &reply)?,
                _ if limit::is_limit(&reply) => return Err(self.pause(&reply)),
                _ => return Err(failure::refusal(&self.host, request.subject, self.is_signed_in(), &reply)),
            }
        }
        Err(self.unexpected("redirects in a circle"))
    }

    fn follow(&self, from: &Url, reply: &Reply) -> Result<Url> {
        let to = self.destination(from, reply.header("location"))?;
        if to.origin() == self.api.origin() { Ok(to) } else { Err(self.not_followed(&to)) }
    }

    pub fn destination(&self, from: &Url, location: Option<&str>) -> Result<Url> {
        let to = location.and_then(|location| from.join(location).ok());
        to.ok_or_else(|| self.unexpected("redirected without saying where to"))
    }

    pub fn not_followed(&self, to: &Url) -> Error {
        let place = to.origin().ascii_serialization();
        self.unexpected(&format!("redirected to {place}, where Darn does not follow"))
    }

    fn pause(&self, reply: &Reply) -> Error {
        let until = limit::resume_at(reply);
        let until = self.paused_until.fetch_max(until, Ordering::Relaxed).max(until);
        failure::rate_limited(&self.host, until, self.is_signed_in())
    }

    /// Nothing comes from the cache unless GitHub has just said that it still holds.
    async fn revalidate(&self, request: &Request<'_>) -> Result<Reply> {
        if !request.cached {
            return self.exchange(request, request.etag).await;
        }
        let known = self.replies.get(request.url.as_str());
        let reply = self.exchange(request, known.as_ref().and_then(|known| known.header("etag"))).await?;
        if reply.status == StatusCode::OK && reply.header("etag").is_some() {
            self.replies.put(request.url.to_string(), reply.clone(), reply.body.len() + HEADER_BYTES);
        }
        Ok(known.filter(|_| reply.status == StatusCode::NOT_MODIFIED).unwrap_or(reply))
    }

    async fn exchange(&self, request: &Request<'_>, etag: Option<&str>) -> Result<Reply> {
        let octocrab = self.octocrab.get_or_init(|| self.start_octocrab()).as_ref().map_err(Error::clone)?;
        let mut head = http::Request::builder()
            .method(&request.method)
            .uri(request.url.as_str())
            .header("accept", if request.oauth { "application/json" } else { "application/vnd.github+json" })
            .header("user-agent", USER_AGENT);
        if let Some(etag) = etag {
            head = head.header("if-none-match", etag);
        }
        let built = octocrab.build_request(head, request.body).map_err(Error::internal)?;
        let response = octocrab.execute(built).await;
        let (head, body) =
            response.map_err(|cause| failure::network(&self.host, &failure::root_cause(&cause)))?.into_parts();
        let body = match Limited::new(body, LARGEST_REPLY_MB << 20).collect().await {
            Ok(body) => Arc::from(&*body.to_bytes()),
            Err(cause) if cause.is::<LengthLimitError>() => {
                return Err(self.unexpected(&format!("sent a reply of more than {LARGEST_REPLY_MB} MB")));
            }
            Err(cause) => return Err(failure::network(&self.host, &failure::root_cause(&*cause))),
        };
        Ok(Reply { status: head.status, redirected: false, headers: head.headers, body })
    }

    fn start_octocrab(&self) -> Result<Octocrab> {
        // Only the origin: octocrab would put a base path in front of GraphQL's, which is outside it.
        let origin = &self.api.origin().ascii_serialization();
        // octocrab also trusts its upload address with the token, and that is github.com's unless it is set.
        let builder = Octocrab::builder().base_uri(origin).and_then(|builder| builder.upload_uri(origin));
        let mut builder = builder.map_err(Error::internal)?;
        if let Some(token) = &self.token {
            builder = builder.personal_token(token.as_str());
        }
        builder.build_with_reqwest(self.http.clone()).map_err(Error::internal)
    }

    pub fn unexpected(&self, what: &str) -> Error {
        failure::unexpected(&self.host, what)
    }

    fn unreadable(&self, cause: &serde_json::Error) -> Error {
        self.unexpected(&format!("sent a reply that Darn cannot read: {cause}"))
    }
}
