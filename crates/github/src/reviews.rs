//! The author's part in a review: replying, resolving threads, asking for a review and leaving draft.

use std::collections::HashSet;

use darn_model::{
    Code, Error, Result,
    repo::{PullState, RepoRef},
};
use serde::{Deserialize, de::IgnoredAny};
use serde_json::json;

use crate::{
    FeedbackKind, GitHub,
    activity::Remark,
    client::MOST_PAGES,
    transport::Request,
    wire::{Connection, Nodes},
    writes::{Marker, once},
};

const THREADS: &str = include_str!("threads.graphql");
const RESOLVE: &str =
    "mutation Resolve($id: ID!) { resolveReviewThread(input: {threadId: $id}) { thread { isResolved } } }";
const MARK_READY: &str = "mutation Ready($id: ID!) { markPullRequestReadyForReview(input: {pullRequestId: $id}) { pullRequest { isDraft } } }";

#[derive(Deserialize)]
struct Threads {
    threads: Connection<ThreadNode>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ThreadNode {
    id: String,
    is_resolved: bool,
    comments: Nodes<CommentNode>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct CommentNode {
    /// REST's id, as text because it is too large for GraphQL's `Int`.
    full_database_id: Option<String>,
}

struct Thread {
    id: String,
    resolved: bool,
    comments: Vec<u64>,
}

fn first_of(comment: &Remark) -> u64 {
    comment.in_reply_to_id.unwrap_or(comment.id)
}

fn first_in_thread(comments: &[Remark], id: u64) -> Option<u64> {
    comments.iter().find(|comment| comment.id == id).map(first_of)
}

fn no_comment(repo: &RepoRef, number: u64, what: &str, id: u64) -> Error {
    let message = format!("{}#{number} has no {what} with the id {id}.", repo.full_name());
    Error::new(Code::NotFound, message, "It may have been deleted. Check the pull request in a browser.")
}

impl GitHub {
    /// Answers any [`crate::Feedback`], unless the signed-in user's answer with `marker` is there. Returns the answer's
    /// id. A comment on lines is answered in its thread, and the other kinds, which have none, in the conversation.
    pub async fn reply(&self, repo: &RepoRef, number: u64, comment_id: u64, marker: &str, body: &str) -> Result<u64> {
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
            return self.post_comment(repo, number, &marker, &body).await;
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

    /// Resolves the thread that holds a comment on lines, unless it is resolved.
    pub async fn resolve_thread(&self, repo: &RepoRef, number: u64, comment_id: u64) -> Result<()> {
        let _writing = self.begin_write().await?;
        let find = || async {
            let found = self.threads(repo, number).await?.into_iter().find(|it| it.comments.contains(&comment_id));
            found.ok_or_else(|| no_comment(repo, number, "comment on lines", comment_id))
        };
        let subject = format!("resolving a thread of {}#{number}", repo.full_name());
        let make = async { self.mutate(RESOLVE, &find().await?.id, &subject).await };
        once(|| async { Ok(find().await?.resolved.then_some(())) }, make).await
    }

    /// The id of every comment in a resolved thread. GraphQL has no conditional requests, so this is not for polling.
    pub async fn resolved_comments(&self, repo: &RepoRef, number: u64) -> Result<Vec<u64>> {
        let threads = self.threads(repo, number).await?;
        Ok(threads.into_iter().filter(|thread| thread.resolved).flat_map(|thread| thread.comments).collect())
    }

    /// Asks for a review from those of `logins` who are not being waited for, other than the author. It needs push
    /// access.
    pub async fn request_review(&self, repo: &RepoRef, number: u64, logins: &[String]) -> Result<()> {
        let _writing = self.begin_write().await?;
        let missing = || async {
            let pull = self.pull_as_sent(repo, number).await?;
            let present = pull.requested_logins().into_iter().chain(pull.user.map(|user| user.login));
            let mut present: HashSet<String> = present.map(|login| login.to_lowercase()).collect();
            Ok(logins.iter().filter(|login| present.insert(login.to_lowercase())).collect::<Vec<_>>())
        };
        let make = async {
            let url = self.url(repo, &format!("/pulls/{number}/requested_reviewers"))?;
            let subject = format!("asking for a review of {}#{number}", repo.full_name());
            self.transport.send(Request::post(url, &json!({"reviewers": missing().await?}), &subject)).await.map(drop)
        };
        once(|| async { Ok(missing().await?.is_empty().then_some(())) }, make).await
    }

    /// Takes a pull request out of draft, if it is one. Fails with `pull_closed` for a draft that is not open.
    pub async fn mark_ready(&self, repo: &RepoRef, number: u64) -> Result<()> {
        let _writing = self.begin_write().await?;
        let name = format!("{}#{number}", repo.full_name());
        let look = || async {
            let pull = self.pull(repo, number).await?;
            if pull.draft && pull.state != PullState::Open {
                return Err(Error::new(Code::PullClosed, format!("The draft {name} is closed."), "Reopen it first."));
            }
            Ok((!pull.draft).then_some(()))
        };
        let make = async {
            let id = self.pull_as_sent(repo, number).await?.node_id;
            self.mutate(MARK_READY, &id, &format!("marking {name} ready")).await
        };
        once(look, make).await
    }

    async fn mutate(&self, mutation: &str, id: &str, subject: &str) -> Result<()> {
        self.transport.graphql::<IgnoredAny>(mutation, json!({"id": id}), subject).await.map(drop)
    }

    /// GraphQL names each thread's first comment, and REST the others, so a long thread needs no paging of its own.
    async fn threads(&self, repo: &RepoRef, number: u64) -> Result<Vec<Thread>> {
        let comments = self.remarks(repo, number, FeedbackKind::Line).await?;
        let (mut threads, mut after) = (Vec::new(), None);
        for _ in 0..MOST_PAGES {
            let page = self.ask_of_pull::<Threads>(THREADS, repo, number, json!({"after": after})).await?.threads;
            for node in page.nodes.into_iter().flatten().flatten() {
                let named = node.comments.visible().find_map(|comment| comment.full_database_id?.parse().ok());
                let first = named.and_then(|id| first_in_thread(&comments, id));
                let ids = comments.iter().filter(|comment| Some(first_of(comment)) == first).map(|comment| comment.id);
                threads.push(Thread { id: node.id, resolved: node.is_resolved, comments: ids.collect() });
            }
            if !page.page_info.has_next_page {
                return Ok(threads);
            }
            after = page.page_info.end_cursor;
        }
        Err(self.too_many_pages(&format!("threads on {}#{number}", repo.full_name())))
    }
}
