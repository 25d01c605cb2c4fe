//! Names the cause and the remedy of a failed turn.

use darn_model::{Code, Error, Remedy};

use crate::turn::{Auth, TurnRequest};

const DETAIL_BYTES: usize = 1000;
const LIMIT_WORDS: &[&str] =
    &["rate limit", "usage limit", "quota", "credit balance", "too many requests", "resource exhausted"];
const AUTH_WORDS: &[&str] = &["api key", "api-key", "unauthorized", "authentication", "token refresh", "oauth refresh"];

/// Why the model gave no reply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    Limit,
    Auth,
    /// It found fault with the request itself.
    Request,
    Other,
}

impl Cause {
    /// Some agents pass on only words, with or without the HTTP status among them.
    pub fn of(status: Option<u64>, words: &str) -> Self {
        let start = words.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).take(5);
        let status = status.or(start.filter_map(|word| word.parse().ok()).find(|number| (400..600).contains(number)));
        let words = words.to_lowercase().replace('_', " ");
        let mentions = |signs: &[&str]| signs.iter().any(|sign| words.contains(sign));
        match status {
            Some(402 | 429) => Self::Limit,
            _ if mentions(LIMIT_WORDS) => Self::Limit,
            Some(401 | 403) => Self::Auth,
            _ if mentions(AUTH_WORDS) => Self::Auth,
            Some(400 | 413) => Self::Request,
            _ => Self::Other,
        }
    }
}

/// `detail` is the agent's words for the model's failure.
pub(crate) fn explain(request: &TurnRequest, cause: Cause, detail: &str) -> Error {
    let label = &request.spec.label;
    let detail = shorten(request, detail);
    match cause {
        Cause::Limit => Error::new(
            Code::UsageLimit,
            format!("{label} has reached a usage limit. {detail}"),
            "Wait until the limit resets, or raise it with the model's provider, then try again.",
        ),
        Cause::Auth => {
            let hint = match (request.auth, &request.spec.api_key_env) {
                (Auth::Proxy, Some(name)) => format!("Set {name} to a valid API key, restart Darn, then try again."),
                (Auth::Proxy, None) => format!("Give Darn a valid API key for {label}, then try again."),
                (Auth::Login, _) => format!("Sign in to {label} again, then try again."),
                (Auth::None, _) => format!("Give Darn an API key for {label}, or sign in to it, then try again."),
            };
            let error =
                Error::new(Code::AgentAuth, format!("The model did not accept {label}'s credentials. {detail}"), hint);
            if request.auth == Auth::Login {
                error.with_darn(format!("agent login {}", request.spec.name))
            } else {
                error
            }
        }
        Cause::Request | Cause::Other => Error::new(
            Code::ModelError,
            format!("{label} could not get a reply from its model. {detail}"),
            "Check the network, and the agent's `model` and `base_url` in config.toml, then try again.",
        )
        .with(Remedy::EditSettings),
    }
}

/// The agent itself ended the turn.
pub(crate) fn broke_off(request: &TurnRequest, detail: &str) -> Error {
    Error::new(
        Code::AgentCrashed,
        format!("{} broke off its turn: {}", request.spec.label, shorten(request, detail)),
        "Its work so far is kept. Try again to let it go on.",
    )
}

pub(crate) fn interrupted(request: &TurnRequest) -> Error {
    Error::new(
        Code::Interrupted,
        format!("{} was interrupted.", request.spec.label),
        "Send it a message to let it go on.",
    )
}

fn shorten(request: &TurnRequest, detail: &str) -> String {
    let detail = request.masker.mask(detail);
    detail[..detail.floor_char_boundary(DETAIL_BYTES)].trim().to_owned()
}
