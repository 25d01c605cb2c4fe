//! The conversation under an issue or a pull request.

use darn_model::{
    Result,
    repo::{Comment, RepoRef},
};
use serde_json::json;

use super::{
    GitHub,
    transport::Request,
    wire,
    writes::{Marker, once},
};

impl GitHub {
    pub(super) async fn conversation(&self, repo: &RepoRef, number: u64) -> Result<Vec<Comment>> {
        let url = self.url(repo, &format!("/issues/{number}/comments"))?;
        let subject = format!("the comments on {}#{number}", repo.full_name());
        Ok(self.list::<wire::Comment>(url, &subject).await?.into_iter().map(Comment::from).collect())
    }

    /// Posts a comment unless there is one with `marker`.
    pub(super) async fn post_comment(
        &self,
        repo: &RepoRef,
        number: u64,
        marker: &Marker<'_>,
        body: &str,
    ) -> Result<u64> {
        let (url, fields) = (self.url(repo, &format!("/issues/{number}/comments"))?, json!({"body": body}));
        let subject = format!("a comment on {}#{number}", repo.full_name());
        let make =
            async { Ok(self.transport.json::<wire::Comment>(Request::post(url, &fields, &subject)).await?.into()) };
        Ok(once(|| self.marked_comment(repo, number, marker), make).await?.id)
    }

    pub(super) async fn marked_comment(
        &self,
        repo: &RepoRef,
        number: u64,
        marker: &Marker<'_>,
    ) -> Result<Option<Comment>> {
        let comments = self.conversation(repo, number).await?;
        Ok(comments.into_iter().find(|comment| marker.marks(comment.author.as_deref(), &comment.body)))
    }
}
