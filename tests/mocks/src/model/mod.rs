//! A scripted model on loopback, for running real agents with no account or network.
//!
//! ```text
//! let gate = Gate::new();
//! let script = Script::new()
//!     .on("analyse", Turn::new().ask("Which one?", &["This", "That"]))
//!     .on("analyse", Turn::new().say("Looking.").shell("ls").wait(&gate).report(json!({…})));
//! let model = Model::start(script).await;
//! ```

mod anthropic;
mod chat;
mod dialect;
mod gemini;
mod pinned;
mod play;
mod responses;
mod script;
mod tools;

use std::{collections::BTreeMap, net::Ipv4Addr, sync::Arc};

use axum::{
    Json, Router,
    body::Bytes,
    extract::{DefaultBodyLimit, State},
    http::{HeaderMap, HeaderName, HeaderValue, Uri},
    response::{IntoResponse, Response},
};
use parking_lot::Mutex;
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio_util::sync::{CancellationToken, DropGuard};

use self::play::{Event, Part, Refusal};
pub use self::{
    pinned::{AGENTS, agent_settings},
    script::{Gate, Script, Turn},
};

/// The usage that every reply reports.
pub const INPUT_TOKENS: u64 = 100;
pub const OUTPUT_TOKENS: u64 = 20;

/// Serves until it is dropped.
pub struct Model {
    url: String,
    shared: Arc<Shared>,
    _stop: DropGuard,
}

struct Shared {
    script: Script,
    requests: Mutex<Vec<Request>>,
}

#[derive(Debug, Clone)]
pub struct Request {
    pub path: String,
    /// Names are in lower case.
    pub headers: BTreeMap<String, String>,
    pub body: Value,
    /// The conversation's prompts that have a `Darn stage:` line, oldest first.
    pub prompts: Vec<String>,
}

impl Request {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(String::as_str)
    }

    /// The prompt of the turn in play.
    pub fn prompt(&self) -> &str {
        self.prompts.last().map_or("", String::as_str)
    }

    pub fn stage(&self) -> Option<&str> {
        play::stage_of(self.prompt())
    }

    /// Whether it has this API key, in any dialect's header.
    pub fn carries(&self, key: &str) -> bool {
        let bearer = self.header("authorization").and_then(|value| value.strip_prefix("Bearer "));
        [self.header("x-api-key"), self.header("x-goog-api-key"), bearer].contains(&Some(key))
    }
}

impl Model {
    /// # Panics
    ///
    /// If no loopback port is free.
    pub async fn start(script: Script) -> Self {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.expect("a free loopback port");
        let url = format!("http://{}", listener.local_addr().expect("a bound socket has an address"));
        let shared = Arc::new(Shared { script, requests: Mutex::default() });
        let router = Router::new().fallback(serve).layer(DefaultBodyLimit::disable()).with_state(shared.clone());
        Self { url, shared, _stop: darn_demo::spawn_server(listener, router, CancellationToken::new()) }
    }

    /// The agent's `base_url`.
    pub fn url(&self) -> String {
        self.url.clone()
    }

    /// Every request so far, oldest first.
    pub fn requests(&self) -> Vec<Request> {
        self.shared.requests.lock().clone()
    }

    /// The prompts that the model was given for a stage, oldest first. The same prompt twice in a row counts once.
    pub fn prompts(&self, stage: &str) -> Vec<String> {
        let requests = self.requests();
        let own = requests.iter().filter(|request| request.stage() == Some(stage));
        let mut prompts: Vec<_> = own.map(|request| request.prompt().to_owned()).collect();
        prompts.dedup();
        prompts
    }
}

async fn serve(State(shared): State<Arc<Shared>>, uri: Uri, headers: HeaderMap, body: Bytes) -> Response {
    let body: Value = serde_json::from_slice(&body).unwrap_or_default();
    let events = dialect::at(uri.path()).map(|dialect| dialect.events(&body)).unwrap_or_default();
    let prompt = |event: &Event| match event {
        Event::User(text) if play::stage_of(text).is_some() => Some(text.clone()),
        _ => None,
    };
    let request = Request {
        path: uri.path().to_owned(),
        headers: headers
            .iter()
            .map(|(name, value)| (name.to_string(), String::from_utf8_lossy(value.as_bytes()).into_owned()))
            .collect(),
        prompts: events.iter().filter_map(prompt).collect(),
        body,
    };
    shared.requests.lock().push(request.clone());

    let mut response = answer(&shared.script, &request, &events).await.unwrap_or_else(dialect::refuse);
    for (name, value) in &shared.script.headers {
        if let (Ok(name), Ok(value)) = (HeaderName::try_from(name), HeaderValue::try_from(value)) {
            response.headers_mut().append(name, value);
        }
    }
    response
}

async fn answer(script: &Script, request: &Request, events: &[Event]) -> Result<Response, Refusal> {
    let refusal = |status, message: &str| Refusal { status, message: message.to_owned() };
    if script.key.as_ref().is_some_and(|key| !request.carries(key)) {
        return Err(refusal(401, "The API key is not valid."));
    }
    if request.path.ends_with("/count_tokens") || request.path.ends_with(":countTokens") {
        return Ok(Json(json!({"input_tokens": INPUT_TOKENS, "totalTokens": INPUT_TOKENS})).into_response());
    }
    let dialect = dialect::at(&request.path).ok_or_else(|| refusal(404, "The scripted model has no such endpoint."))?;
    let tools = dialect.tools(&request.body);
    // A request without tools is an errand of the agent's own, such as finding a title or choosing a model.
    let parts = if !tools.is_empty() {
        play::reply(script, events, tools.has(tools::ASK)).await?
    } else if request.body["generationConfig"]["responseMimeType"] == "application/json" {
        vec![Part::Say("{}".to_owned())]
    } else {
        vec![Part::Say("Scripted conversation".to_owned())]
    };
    Ok(dialect::reply(dialect, &request.path, &request.body, parts).await)
}
