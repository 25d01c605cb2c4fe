//! What makes a write safe to repeat: it looks first, and looks again when it cannot tell what happened.

use darn_model::{Code, Comment, Error, IssueId, RepoRef, Result};
use serde_json::json;
use tokio::sync::MutexGuard;

use super::{GitHub, feedback::Remark, transport::Request};
use crate::{Forge, Tracker};

impl GitHub {
    /// Held from the look to the end of the write, so that two calls cannot both find nothing.
    pub(super) async fn begin_write(&self) -> Result<MutexGuard<'_, ()>> {
        self.transport.require_sign_in()?;
        Ok(self.writing.lock().await)
    }

    /// Posts a comment unless there is one with `marker`.
    pub(super) async fn post_comment(
        &self,
        repo: &RepoRef,
        issue: &IssueId,
        marker: &Marker<'_>,
        body: &str,
    ) -> Result<u64> {
        let (url, fields) = (self.url(repo, &format!("/issues/{issue}/comments"))?, json!({"body": body}));
        let subject = format!("a comment on {}#{issue}", repo.full_name());
        let make = async { Ok(self.transport.json::<Remark>(Request::post(url, &fields, &subject)).await?.into()) };
        Ok(once(|| self.marked_comment(repo, issue, marker), make).await?.id)
    }

    pub(super) async fn marked_comment(
        &self,
        repo: &RepoRef,
        issue: &IssueId,
        marker: &Marker<'_>,
    ) -> Result<Option<Comment>> {
        let comments = self.comments(repo, issue).await?;
        Ok(comments.into_iter().find(|comment| marker.marks(comment.author.as_deref(), &comment.body)))
    }
}

/// Makes something unless `look` finds it. A write that failed may have happened all the same: its reply was lost, a
/// gateway gave up, or another request came first.
pub async fn once<T, Look>(look: impl Fn() -> Look, make: impl Future<Output = Result<T>>) -> Result<T>
where
    Look: Future<Output = Result<Option<T>>>,
{
    if let Some(found) = look().await? {
        return Ok(found);
    }
    match make.await {
        Err(error) if error.is(Code::Network) || error.is(Code::Github) => look().await.ok().flatten().ok_or(error),
        made => made,
    }
}

/// The HTML comment by which the signed-in user's own text is known again.
pub struct Marker<'a> {
    text: &'a str,
    login: String,
}

impl<'a> Marker<'a> {
    pub async fn new(github: &GitHub, text: &'a str) -> Result<Self> {
        let text = text.trim();
        // Without both of its ends, one marker could be the start of another.
        if !text.starts_with("<!--") || !text.ends_with("-->") || text.contains('\n') {
            return Err(Error::internal(format!("The marker {text:?} is not an HTML comment on one line.")));
        }
        Ok(Self { text, login: github.login().await? })
    }

    pub fn login(&self) -> &str {
        &self.login
    }

    pub fn marks(&self, author: Option<&str>, body: &str) -> bool {
        author.is_some_and(|author| author.eq_ignore_ascii_case(&self.login)) && self.is_in(body)
    }

    /// `body`, with the marker put back if an edit took it out.
    pub fn keep_in(&self, body: &str) -> String {
        if self.is_in(body) { body.to_owned() } else { format!("{body}\n\n{}", self.text) }
    }

    /// A quotation of the marked text is not that text.
    fn is_in(&self, body: &str) -> bool {
        body.lines().any(|line| line.contains(self.text) && !line.trim_start().starts_with('>'))
    }
}

/// GitHub trims what it stores, and its editor changes line ends.
pub fn same_text(one: &str, other: &str) -> bool {
    one.trim().lines().eq(other.trim().lines())
}
