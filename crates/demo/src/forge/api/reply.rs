//! Replies in GitHub's form: JSON, error bodies and pages.

use axum::{
    http::StatusCode,
    response::{IntoResponse, Response},
};
use darn_model::Error;
use serde_json::{Value, json};

use crate::forge::server::Incoming;

const DOCS: &str = "https://docs.github.com/rest";

/// A refusal is the `Err`, so that `?` ends a call.
pub type Answer<T = Reply> = Result<T, Reply>;

pub struct Reply {
    pub status: u16,
    pub body: Value,
    headers: Vec<(&'static str, String)>,
}

impl Reply {
    pub fn new(status: u16, body: Value) -> Self {
        Self { status, body, headers: Vec::new() }
    }

    pub fn ok(body: Value) -> Self {
        Self::new(200, body)
    }

    pub fn created(body: Value) -> Self {
        let location = body["url"].as_str().unwrap_or_default().to_owned();
        Self::new(201, body).with("location", location)
    }

    pub fn error(status: u16, message: &str) -> Self {
        Self::new(status, json!({"message": message, "documentation_url": DOCS, "status": status.to_string()}))
    }

    pub fn status(status: u16) -> Self {
        let reason = StatusCode::from_u16(status).ok().and_then(|status| status.canonical_reason());
        Self::error(status, reason.unwrap_or("Error"))
    }

    pub fn not_found() -> Self {
        Self::status(404)
    }

    /// `code` is `invalid` or `missing_field`.
    pub fn bad_field(resource: &str, field: &str, code: &str) -> Self {
        Self::unprocessable("Validation Failed", json!({"resource": resource, "field": field, "code": code}))
    }

    pub fn invalid(resource: &str, message: &str) -> Self {
        Self::unprocessable("Validation Failed", json!({"resource": resource, "code": "custom", "message": message}))
    }

    pub fn unprocessable(message: &str, detail: Value) -> Self {
        let mut reply = Self::error(422, message);
        reply.body["errors"] = json!([detail]);
        reply
    }

    /// The page of `items` that the request asks for, with `Link` to its neighbours.
    pub fn page<T>(incoming: &Incoming, items: impl IntoIterator<Item = T>, shape: impl Fn(T) -> Value) -> Self {
        let number = |name| incoming.param(name).and_then(|text| text.parse::<usize>().ok()).filter(|n| *n > 0);
        let (size, page) = (number("per_page").unwrap_or(30).min(100), number("page").unwrap_or(1));
        let items: Vec<T> = items.into_iter().collect();
        let last = items.len().div_ceil(size).max(1);
        let mut neighbours = Vec::new();
        if page > 1 {
            neighbours.extend([("prev", page - 1), ("first", 1)]);
        }
        if page < last {
            neighbours.extend([("next", page + 1), ("last", last)]);
        }
        let link = |(relation, page): (&str, usize)| {
            let mut url = incoming.url.clone();
            let kept = incoming.url.query_pairs().filter(|(key, _)| key != "page");
            url.query_pairs_mut().clear().extend_pairs(kept).append_pair("page", &page.to_string());
            format!("<{url}>; rel=\"{relation}\"")
        };
        let links: Vec<String> = neighbours.into_iter().map(link).collect();
        let reply = Self::ok(items.into_iter().skip((page - 1).saturating_mul(size)).take(size).map(shape).collect());
        if links.is_empty() { reply } else { reply.with("link", links.join(", ")) }
    }

    pub fn with(mut self, header: &'static str, value: impl ToString) -> Self {
        self.headers.push((header, value.to_string()));
        self
    }
}

impl From<Error> for Reply {
    fn from(error: Error) -> Self {
        Self::error(500, &error.to_string())
    }
}

impl IntoResponse for Reply {
    fn into_response(self) -> Response {
        let head = Response::builder().status(self.status).header("content-type", "application/json; charset=utf-8");
        let head = self.headers.into_iter().fold(head, |head, (name, value)| head.header(name, value));
        let body = if self.body.is_null() { String::new() } else { self.body.to_string() };
        head.body(body.into()).unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
    }
}
