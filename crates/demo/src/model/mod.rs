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
mod play;
mod script;

use std::{
    collections::BTreeMap,
    net::Ipv4Addr,
    sync::{Arc, Mutex, PoisonError},
};

use axum::{
    Json, Router,
    body::Bytes,
    extract::{DefaultBodyLimit, State},
    http::{HeaderMap, Uri},
    response::{IntoResponse, Response},
};
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio_util::sync::{CancellationToken, DropGuard};

use self::play::{Event, Part, Refusal};
pub use self::script::{Gate, Script, Turn};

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

    fn carries(&self, key: &str) -> bool {
        let bearer = self.header("authorization").and_then(|value| value.strip_prefix("Bearer "));
        self.header("x-api-key") == Some(key) || bearer == Some(key)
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
        let stop = CancellationToken::new();
        let server = axum::serve(listener, router).with_graceful_shutdown(stop.clone().cancelled_owned());
        tokio::spawn(server.into_future());
        Self { url, shared, _stop: stop.drop_guard() }
    }

    /// The agent's `base_url`.
    pub fn url(&self) -> String {
        self.url.clone()
    }

    /// Every request so far, oldest first.
    pub fn requests(&self) -> Vec<Request> {
        self.shared.requests.lock().unwrap_or_else(PoisonError::into_inner).clone()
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
    let events = anthropic::events(&body);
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
    shared.requests.lock().unwrap_or_else(PoisonError::into_inner).push(request.clone());

    let refusal = |status, message: &str| Err(Refusal { status, message: message.to_owned() });
    let reply = if shared.script.key.as_ref().is_some_and(|key| !request.carries(key)) {
        refusal(401, "The API key is not valid.")
    } else if request.path.ends_with("/messages/count_tokens") {
        return Json(json!({"input_tokens": INPUT_TOKENS})).into_response();
    } else if !request.path.ends_with("/messages") {
        refusal(404, "The scripted model has no such endpoint.")
    } else if request.body["tools"].as_array().is_none_or(Vec::is_empty) {
        // An errand of the agent's own, such as finding a title.
        Ok(vec![Part::Say("Scripted conversation".to_owned())])
    } else {
        play::reply(&shared.script, &events).await
    };
    match reply {
        Ok(parts) => anthropic::reply(&request.body, parts).await,
        Err(refusal) => anthropic::refuse(refusal),
    }
}
