//! What other people and bots do on the stand-in.

use axum::http::HeaderMap;
use darn_model::{Code, Error, Result};
use serde_json::{Value, json};
use url::Url;

use super::{Forge, api, data::now, server::Incoming};

/// A comment on the lines of a pull request's head.
#[derive(Debug, Clone, Default)]
pub struct NewLineComment {
    pub path: String,
    pub line: u64,
    /// The first line, if it is on several.
    pub start_line: Option<u64>,
    pub body: String,
}

impl Forge {
    /// Only those who can push may comment on what is locked.
    pub fn set_locked(&self, full_name: &str, number: u64, locked: bool) {
        self.change(full_name, |repo| {
            let issue = repo.issue_mut(number).unwrap_or_else(|| panic!("{full_name} has no issue {number}"));
            (issue.locked, issue.updated_at) = (locked, now());
        });
    }

    /// Sets the `author_association` of what `login` writes, such as `member` or `first_time_contributor`.
    pub fn set_role(&self, full_name: &str, login: &str, role: &str) {
        self.change(full_name, |repo| repo.roles.insert(login.into(), role.to_uppercase()));
    }

    /// Starts a review thread, and returns the comment's id. A login that ends in `[bot]` is a bot's.
    pub fn add_line_comment(
        &self,
        full_name: &str,
        number: u64,
        author: &'static str,
        new: NewLineComment,
    ) -> Result<u64> {
        let NewLineComment { path, line, start_line, body } = new;
        let fields = json!({"path": path, "line": line, "start_line": start_line, "body": body});
        self.add_as(author, &format!("/repos/{full_name}/pulls/{number}/comments"), fields)
    }

    /// Answers in the thread of a comment on lines, and returns the answer's id.
    pub fn add_reply(&self, full_name: &str, number: u64, author: &'static str, to: u64, body: &str) -> Result<u64> {
        self.add_as(author, &format!("/repos/{full_name}/pulls/{number}/comments/{to}/replies"), json!({"body": body}))
    }

    /// `event` is `APPROVE`, `REQUEST_CHANGES` or `COMMENT`. Returns the review's id.
    pub fn add_review(
        &self,
        full_name: &str,
        number: u64,
        author: &'static str,
        event: &str,
        body: &str,
    ) -> Result<u64> {
        self.add_as(
            author,
            &format!("/repos/{full_name}/pulls/{number}/reviews"),
            json!({"event": event, "body": body}),
        )
    }

    /// Makes any REST call as any login, outside the request log and the quota. `path` starts after `/api/v3`.
    pub fn call_as(&self, login: &'static str, method: &str, path: &str, body: Value) -> Result<Value> {
        let url = Url::parse(&format!("{}{path}", self.api_url())).map_err(Error::internal)?;
        let body = body.to_string().into();
        let incoming = Incoming { method: method.into(), url, headers: HeaderMap::new(), body, user: Some(login) };
        let parts: Vec<&str> = incoming.url.path().split('/').skip(2).collect();
        api::route(&self.site, &incoming, &parts).map(|reply| reply.body).map_err(|refusal| {
            Error::new(
                Code::Forge,
                format!("The stand-in refused {method} {path}: {}", refusal.body),
                "Correct the call.",
            )
        })
    }

    fn add_as(&self, login: &'static str, path: &str, body: Value) -> Result<u64> {
        self.call_as(login, "POST", path, body)?["id"].as_u64().ok_or_else(|| Error::internal("The reply has no id."))
    }
}
