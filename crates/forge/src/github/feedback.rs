//! What people wrote on a pull request.

use darn_model::{Comment, CommitId, Feedback, FeedbackKind, PullId, RepoRef, Result, Role};
use jiff::Timestamp;
use serde::Deserialize;

use super::{GitHub, wire};

/// A comment, a review or a comment on lines, as GitHub sends it.
#[derive(Deserialize)]
pub(super) struct Remark {
    pub id: u64,
    pub user: Option<wire::User>,
    pub body: Option<String>,
    pub in_reply_to_id: Option<u64>,
    author_association: Option<String>,
    html_url: String,
    #[serde(alias = "submitted_at")]
    created_at: Option<Timestamp>,
    updated_at: Option<Timestamp>,
    state: Option<String>,
    pull_request_review_id: Option<u64>,
    path: Option<String>,
    side: Option<String>,
    subject_type: Option<String>,
    commit_id: Option<CommitId>,
    line: Option<u64>,
    start_line: Option<u64>,
    original_commit_id: Option<CommitId>,
    original_line: Option<u64>,
    original_start_line: Option<u64>,
}

impl Remark {
    fn into_feedback(self, kind: FeedbackKind) -> Feedback {
        let on_file = self.subject_type.as_deref() == Some("file");
        let outdated = !on_file && self.line.is_none() && self.original_line.is_some();
        let (commit, line, start_line) = if outdated {
            (self.original_commit_id, self.original_line, self.original_start_line)
        } else {
            (self.commit_id, self.line.filter(|_| !on_file), self.start_line)
        };
        let created_at = self.created_at.map_or(0, Timestamp::as_millisecond);
        Feedback {
            id: self.id,
            kind,
            bot: self.user.as_ref().is_some_and(wire::User::is_bot),
            author: wire::login(self.user),
            role: self.author_association.and_then(wire::variant).unwrap_or(Role::None),
            body: self.body.unwrap_or_default(),
            path: self.path,
            line,
            start_line,
            commit,
            outdated,
            on_removed_lines: self.side.as_deref() == Some("LEFT"),
            in_reply_to: self.in_reply_to_id,
            review_state: self.state.and_then(wire::variant),
            created_at,
            updated_at: self.updated_at.map_or(created_at, Timestamp::as_millisecond),
            url: self.html_url,
        }
    }
}

impl From<Remark> for Comment {
    fn from(remark: Remark) -> Self {
        let Feedback { id, author, role, body, created_at, .. } = remark.into_feedback(FeedbackKind::Comment);
        Self { id, author, role, body, created_at }
    }
}

impl GitHub {
    pub(super) async fn feedback(&self, repo: &RepoRef, number: PullId) -> Result<Vec<Feedback>> {
        let comments = self.remarks(repo, number, FeedbackKind::Comment).await?;
        let mut lines = self.remarks(repo, number, FeedbackKind::Line).await?;
        // After the comments on lines, so that the review of each of them is known.
        let mut reviews = self.remarks(repo, number, FeedbackKind::Review).await?;
        let is_pending = |review: &Remark| review.state.as_deref() == Some("PENDING");
        lines.retain(|line| !reviews.iter().any(|it| Some(it.id) == line.pull_request_review_id && is_pending(it)));
        // GitHub wraps every lone comment on lines in a review that says nothing.
        let is_wrapper = |review: &Remark| {
            review.state.as_deref() == Some("COMMENTED") && review.body.as_deref().unwrap_or_default().trim().is_empty()
        };
        reviews.retain(|review| !is_pending(review) && !is_wrapper(review));
        let kinds = [(FeedbackKind::Comment, comments), (FeedbackKind::Review, reviews), (FeedbackKind::Line, lines)];
        let mut feedback: Vec<Feedback> =
            kinds.into_iter().flat_map(|(kind, all)| all.into_iter().map(move |it| it.into_feedback(kind))).collect();
        feedback.sort_by_key(|item| (item.created_at, item.id));
        Ok(feedback)
    }

    pub(super) async fn remarks(&self, repo: &RepoRef, number: PullId, kind: FeedbackKind) -> Result<Vec<Remark>> {
        let path = match kind {
            FeedbackKind::Comment => format!("/issues/{number}/comments"),
            FeedbackKind::Review => format!("/pulls/{number}/reviews"),
            FeedbackKind::Line => format!("/pulls/{number}/comments"),
        };
        self.list(self.url(repo, &path)?, &format!("the comments on {}#{number}", repo.full_name())).await
    }
}
