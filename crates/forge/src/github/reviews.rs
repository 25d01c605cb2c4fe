//! Review threads, and replies to feedback.

use darn_model::{Code, Error, IssueId, PullId, Result, pull::FeedbackKind, repo::RepoRef};
use serde::{Deserialize, de::IgnoredAny};
use serde_json::json;

use super::{
    GitHub,
    feedback::Remark,
    transport::Request,
    wire::Connection,
    writes::{Marker, once},
};

const THREADS: &str = include_str!("threads.graphql");
pub const RESOLVE: &str =
    "mutation Resolve($id: ID!) { resolveReviewThread(input: {threadId: $id}) { thread { isResolved } } }";
pub const MARK_READY: &str = "mutation Ready($id: ID!) { markPullRequestReadyForReview(input: {pullRequestId: $id}) { pullRequest { isDraft } } }";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ThreadNode {
    id: String,
    is_resolved: bool,
    comments: Connection<CommentNode>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct CommentNode {
    /// REST's id, as text because it is too large for GraphQL's `Int`.
    full_database_id: Option<String>,
}

pub struct Thread {
    pub id: String,
    pub resolved: bool,
    pub comments: Vec<u64>,
}

fn first_of(comment: &Remark) -> u64 {
    comment.in_reply_to_id.unwrap_or(comment.id)
}

pub fn no_comment(repo: &RepoRef, number: PullId, what: &str, id: u64) -> Error {
    let message = format!("{}#{number} has no {what} with the id {id}.", repo.full_name());
    Error::new(Code::NotFound, message, "It may have been deleted. Check the pull request in a browser.")
}

impl GitHub {
    pub(super) async fn post_reply(
        &self,
        repo: &RepoRef,
        number: PullId,
        comment_id: u64,
        marker: &str,
        body: &str,
    ) -> Result<u64> {
        let _writing = self.begin_write().await?;
        let marker = Marker::new(self, marker).await?;
        let body = marker.keep_in(body);
        let feedback = self.feedback(repo, number).await?;
        let Some(answered) = feedback.iter().filter(|item| item.id == comment_id).max_by_key(|item| item.kind) else {
            // What was answered can have been deleted between the answer and its repeat.
            let answer = feedback.iter().find(|item| marker.marks(item.author.as_deref(), &item.body));
            return answer.map(|item| item.id).ok_or_else(|| no_comment(repo, number, "comment", comment_id));
        };
        if answered.kind != FeedbackKind::Line {
            return self.post_comment(repo, &IssueId::Number(number.0), &marker, &body).await;
        }
        let first = answered.in_reply_to.unwrap_or(comment_id);
        let look = || async {
            let is_answer = |comment: &Remark| {
                let author = comment.user.as_ref().map(|user| user.login.as_str());
                first_of(comment) == first && marker.marks(author, comment.body.as_deref().unwrap_or_default())
            };
            Ok(self.remarks(repo, number, FeedbackKind::Line).await?.into_iter().find(is_answer))
        };
        let (url, fields) =
            (self.url(repo, &format!("/pulls/{number}/comments/{first}/replies"))?, json!({"body": body}));
        let subject = format!("a reply on {}#{number}", repo.full_name());
        Ok(once(look, self.transport.json(Request::post(url, &fields, &subject))).await?.id)
    }

    pub(super) async fn mutate(&self, mutation: &str, id: &str, subject: &str) -> Result<()> {
        self.transport.graphql::<IgnoredAny>(mutation, &json!({"id": id}), "", subject).await.map(drop)
    }

    /// GraphQL names each thread's first comment, and REST the others, so a long thread needs no paging of its own.
    pub(super) async fn threads(&self, repo: &RepoRef, number: PullId) -> Result<Vec<Thread>> {
        let comments = self.remarks(repo, number, FeedbackKind::Line).await?;
        let nodes: Vec<ThreadNode> = self.nodes(THREADS, "/repository/pullRequest/threads", repo, number.0).await?;
        let thread = |mut node: ThreadNode| {
            let named = node.comments.take_visible().find_map(|comment| comment.full_database_id?.parse().ok());
            let first = named.and_then(|id: u64| comments.iter().find(|comment| comment.id == id)).map(first_of);
            let ids = comments.iter().filter(|comment| Some(first_of(comment)) == first).map(|comment| comment.id);
            Thread { id: node.id, resolved: node.is_resolved, comments: ids.collect() }
        };
        Ok(nodes.into_iter().map(thread).collect())
    }
}
