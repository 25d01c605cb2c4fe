//! The conversation under an issue or a pull request.

use darn_model::{
    Result,
    repo::{Comment, RepoRef},
};
use serde_json::json;

use crate::{
    GitHub,
    transport::Request,
    wire,
    writes::{Marker, once, same_text},
};

impl GitHub {
    /// Every comment on an issue or in a pull request's conversation, oldest first.
    pub async fn comments(&self, repo: &RepoRef, number: u64) -> Result<Vec<Comment>> {
        let url = self.url(repo, &format!("/issues/{number}/comments"))?;
        let subject = format!("the comments on {}#{number}", repo.full_name());
        Ok(self.list::<wire::Comment>(url, &subject).await?.into_iter().map(Comment::from).collect())
    }

    /// The signed-in user's first comment that holds `marker`.
    pub async fn find_comment(&self, repo: &RepoRef, number: u64, marker: &str) -> Result<Option<Comment>> {
        self.marked_comment(repo, number, &Marker::new(self, marker).await?).await
    }

    /// Posts a comment, or updates the signed-in user's that holds `marker`. Returns its id.
    pub async fn put_comment(&self, repo: &RepoRef, number: u64, marker: &str, body: &str) -> Result<u64> {
        let _writing = self.begin_write().await?;
        let marker = Marker::new(self, marker).await?;
        let body = marker.keep_in(body);
        let Some(Comment { id, .. }) = self.marked_comment(repo, number, &marker).await? else {
            return self.post_comment(repo, number, &marker, &body).await;
        };
        let (url, fields) = (self.url(repo, &format!("/issues/comments/{id}"))?, json!({"body": body}));
        let subject = format!("your comment on {}#{number}", repo.full_name());
        let look = || async {
            let found = self.marked_comment(repo, number, &marker).await?;
            Ok(found.filter(|comment| same_text(&comment.body, &body)).map(|comment| comment.id))
        };
        once(look, async { self.transport.send(Request::patch(url, &fields, &subject)).await.map(|_| id) }).await
    }

    /// Posts a comment unless there is one with `marker`.
    pub(crate) async fn post_comment(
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

    async fn marked_comment(&self, repo: &RepoRef, number: u64, marker: &Marker<'_>) -> Result<Option<Comment>> {
        let comments = self.comments(repo, number).await?;
        Ok(comments.into_iter().find(|comment| marker.marks(comment.author.as_deref(), &comment.body)))
    }
}
