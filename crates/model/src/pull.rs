//! What the forge says of a pull request: its branches, its checks and what people wrote on it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{CommitId, Millis, PullRequest, RepoInfo, RepoRef, Role};

/// One whole reading of a pull request.
#[derive(Debug, Clone, PartialEq)]
pub struct PullReading {
    /// When the reading began.
    pub at: Millis,
    pub pull: PullRequest,
    /// The repository, under its present name.
    pub repo: RepoRef,
    pub body: String,
    pub seen: PullStatus,
    /// Oldest first.
    pub feedback: Vec<Feedback>,
    /// The comments in resolved threads.
    pub resolved: Vec<u64>,
    pub requested_reviewers: Vec<String>,
}

/// The part of a reading that a run keeps.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PullStatus {
    pub title: String,
    /// Absent if the fork was deleted.
    pub head_repo: Option<RepoInfo>,
    pub head_branch: String,
    pub base_branch: String,
    pub base_tip: CommitId,
    /// The files in which the head conflicts with `base_tip`, as Darn's own merge found them.
    pub conflicts: Vec<String>,
    /// Those of the head.
    pub checks: Vec<CheckInfo>,
    /// The token may not read checks.
    pub checks_hidden: bool,
    pub etags: Etags,
}

/// What the checks of a commit come to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Ci {
    /// The forge has not answered, or hides the checks.
    Unknown,
    /// No check has reported on the head.
    None,
    Pending,
    Failed,
    Passed,
}

/// The ETag of each request in a reading. Sending them again shows, at no cost in rate limit, that nothing has changed.
pub type Etags = BTreeMap<String, String>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum CheckState {
    Pending,
    Passed,
    Failed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum CheckKind {
    CheckRun,
    Status,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct CheckInfo {
    /// Unique within its kind. A rerun has a new one.
    pub id: u64,
    pub name: String,
    pub state: CheckState,
    /// GitHub's own word. `skipped` and `neutral` pass, `cancelled` fails, and `action_required` waits for a person.
    pub conclusion: Option<String>,
    pub kind: CheckKind,
    pub commit: CommitId,
    /// Always `http` or `https`, but chosen by whoever reported the check.
    pub url: Option<String>,
    pub summary: String,
    /// For a job of GitHub Actions.
    pub workflow_run: Option<u64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FeedbackKind {
    /// In the conversation.
    Comment,
    /// A review's own text or verdict.
    Review,
    /// On lines or on a file, in a review thread.
    Line,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Feedback {
    /// Unique within its kind.
    pub id: u64,
    pub kind: FeedbackKind,
    pub author: Option<String>,
    pub bot: bool,
    pub role: Role,
    pub body: String,
    pub path: Option<String>,
    /// The last line that it is on, as numbered in `commit`. Absent for a comment on a whole file.
    pub line: Option<u64>,
    /// The first line, if it is on several.
    pub start_line: Option<u64>,
    pub commit: Option<CommitId>,
    /// Its lines have changed since `commit`.
    pub outdated: bool,
    /// Its lines are those that the change removes, numbered as in the base.
    pub on_removed_lines: bool,
    /// The first comment of its thread.
    pub in_reply_to: Option<u64>,
    pub review_state: Option<ReviewState>,
    pub created_at: Millis,
    /// GitHub does not say when a review was edited.
    pub updated_at: Millis,
    pub url: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ReviewState {
    Approved,
    ChangesRequested,
    Dismissed,
    #[serde(other)]
    Commented,
}
