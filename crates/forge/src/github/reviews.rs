//! Review threads.

use darn_model::{Code, Error, FeedbackKind, PullId, RepoRef, Result};
use serde::{Deserialize, de::IgnoredAny};
use serde_json::json;

use super::{GitHub, feedback::Remark, wire::Connection};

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

pub fn first_of(comment: &Remark) -> u64 {
    comment.in_reply_to_id.unwrap_or(comment.id)
}

pub fn no_comment(repo: &RepoRef, number: PullId, what: &str, id: u64) -> Error {
    let message = format!("{}#{number} has no {what} with the id {id}.", repo.full_name());
    Error::new(Code::NotFound, message, "It may have been deleted. Check the pull request in a browser.")
}

impl GitHub {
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
