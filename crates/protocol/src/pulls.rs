//! Pull requests and their follow-up rounds, as the API shows them.

use darn_model::{
    Change, CheckInfo, Ci, CommitId, Error, Gap, HistoryEdit, Hold, IssueId, Lesson, Millis, PermissionUse, PullId,
    Said, Sort,
};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::RunRef;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct PullView {
    pub number: PullId,
    pub title: String,
    pub url: String,
    pub draft: bool,
    pub branch: String,
    pub base: String,
    /// The issues that it closes.
    pub closes: Vec<IssueId>,
    /// The run that follows it.
    pub run: Option<RunRef>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct CommitView {
    pub id: CommitId,
    pub message: String,
    pub author: String,
    /// The user wrote it, so it can be reworded or squashed.
    pub own: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct FollowView {
    pub title: String,
    pub draft: bool,
    pub head: CommitId,
    /// When GitHub last answered. While nothing changes, it is renewed every few minutes.
    pub synced_at: Option<Millis>,
    /// Why GitHub has not answered since.
    pub stale: Option<Error>,
    pub ci: Ci,
    pub checks: Vec<CheckInfo>,
    /// The files that conflict with the base branch.
    pub conflicts: Vec<String>,
    pub open_threads: u32,
    pub approved_by: Vec<String>,
    pub changes_requested_by: Vec<String>,
    /// What no round has taken yet.
    pub waiting: Vec<ItemView>,
    pub round: Option<RoundView>,
    /// The last rounds, newest first.
    pub past: Vec<RoundView>,
    pub lessons: Vec<Lesson>,
    pub permission_uses: Vec<PermissionUse>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct RoundView {
    pub number: u32,
    pub started_at: Millis,
    pub items: Vec<ItemView>,
    /// What it sent, a sentence each, once it has ended.
    pub sent: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct ItemView {
    pub id: u32,
    pub source: ItemSource,
    pub hold: Option<Hold>,
    pub sort: Option<Sort>,
    pub status: ItemStatus,
    /// What was done about it, in a line.
    pub title: String,
    pub summary: String,
    /// For `runs.changes`. A conflict's is its resolution, without the base's changes.
    pub change: Option<Change>,
    /// Why the push lacks the change that it calls for.
    pub gap: Option<Gap>,
    pub reply: Option<String>,
    /// The reply is not sent, because of the gap. A reply that the user then gives is sent.
    pub reply_held: bool,
    /// Whether its thread is resolved. Null where it has none.
    pub resolve: Option<bool>,
    pub rerun: bool,
    pub included: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum ItemStatus {
    Waiting,
    /// It needs the user's decision.
    Undecided,
    Drafted,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum ItemSource {
    Check {
        name: String,
        url: Option<String>,
        /// The part of its log that matters.
        log: String,
        /// Darn saw this command fail on the head.
        reproduced_with: Option<String>,
        /// And saw it pass with the round's changes.
        mended: bool,
    },
    Comment {
        comment: u64,
        author: Option<String>,
        bot: bool,
        path: Option<String>,
        line: Option<u64>,
        body: String,
        url: String,
        /// What came before it in its thread.
        before: Vec<Said>,
    },
    /// With no files, the user asked for the latest base.
    Conflict {
        files: Vec<String>,
    },
    History {
        edit: HistoryEdit,
    },
    Request {
        text: String,
    },
    Lesson {
        text: String,
    },
    Edits,
    /// A repair after a failed proof.
    Proof,
}
