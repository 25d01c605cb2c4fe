//! Names the cause and the remedy of a failed turn.

use darn_model::Error;
use serde_json::Value;

use super::stream::{items, text};
use crate::turn::{Auth, TurnRequest};

const DETAIL_BYTES: usize = 1000;

/// `kind` is the CLI's name for the model's failure, and `detail` its words for it.
pub(super) fn explain(request: &TurnRequest, kind: &str, status: Option<u64>, detail: &str) -> Error {
    let label = &request.spec.label;
    let detail = shorten(detail);
    match (kind, status) {
        ("rate_limit" | "billing_error", _) | (_, Some(402 | 429)) => Error::new(
            "usage_limit",
            format!("{label} has reached a usage limit. {detail}"),
            "Wait until the limit resets, or raise it with the model's provider, then try again.",
        ),
        ("authentication_failed", _) | (_, Some(401 | 403)) => {
            let hint = match (request.auth, &request.spec.api_key_env) {
                (Auth::Proxy, Some(name)) => format!("Set {name} to a valid API key, restart Darn, then try again."),
                (Auth::Proxy, None) => format!("Give Darn a valid API key for {label}, then try again."),
                (Auth::Login, _) => format!("Sign in to {label} again, then try again."),
                (Auth::None, _) => format!("Give Darn an API key for {label}, or sign in to it, then try again."),
            };
            Error::new("agent_auth", format!("The model did not accept {label}'s credentials. {detail}"), hint)
        }
        _ => Error::new(
            "model_error",
            format!("{label} could not get a reply from its model. {detail}"),
            "Check the network, and the agent's `model` and `base_url` in config.toml, then try again.",
        ),
    }
}

/// The CLI itself ended the turn.
pub(super) fn broke_off(request: &TurnRequest, result: &Value) -> Error {
    let errors: Vec<_> = items(&result["errors"]).iter().map(text).collect();
    let detail = if errors.is_empty() { text(&result["subtype"]).to_owned() } else { errors.join("\n") };
    Error::new(
        "agent_crashed",
        format!("{} broke off its turn: {}", request.spec.label, shorten(&detail)),
        "Its work so far is kept. Try again to let it go on.",
    )
}

fn shorten(detail: &str) -> &str {
    detail[..detail.floor_char_boundary(DETAIL_BYTES)].trim()
}
