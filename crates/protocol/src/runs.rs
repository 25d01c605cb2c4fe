//! Runs, as the API shows them.

use darn_model::{
    Error, Millis,
    agent::Usage,
    diff::FileChange,
    log::LogEntry,
    proof::{Proof, Warning},
    repo::Commands,
    report::Analysis,
    run::{Ask, RunKind, RunState, Stage},
    status::{StageProgress, Status},
};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct RunView {
    pub id: String,
    pub kind: RunKind,
    pub title: String,
    pub state: RunState,
    pub stage: Stage,
    #[serde(flatten)]
    pub status: Status,
    pub ask: Option<Ask>,
    pub error: Option<Error>,
    /// The repository's id, as in [`crate::repos::RepoView::id`].
    pub repo: String,
    pub repo_name: String,
    pub issue: Option<u64>,
    pub issue_url: Option<String>,
    /// The work in the user's words, for a run with no issue.
    pub text: Option<String>,
    pub agent: String,
    pub worktree: Option<String>,
    /// The branch that the run started from.
    pub base: Option<String>,
    pub branch: Option<String>,
    /// The commit that was published.
    pub commit: Option<String>,
    pub pr_number: Option<u64>,
    pub pr_url: Option<String>,
    pub commands: Option<Commands>,
    pub analysis: Option<Analysis>,
    pub proof: Option<Proof>,
    pub proposal: Option<ProposalView>,
    pub findings: Vec<Finding>,
    pub warnings: Vec<Warning>,
    /// The hosts that agent turns may reach, beside the model.
    pub hosts: Vec<String>,
    pub stages: Vec<StageProgress>,
    pub usage: Usage,
    /// The worktree was removed, and `runs.restore` brings it back.
    pub discarded: bool,
    pub created_at: Millis,
    pub updated_at: Millis,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct ProposalView {
    pub digest: String,
    pub tree: String,
    pub parent: String,
    pub commit_message: String,
    pub title: String,
    /// The pull request's whole text: `description`, then `receipt`.
    pub body: String,
    /// The part of `body` that the user can edit.
    pub description: String,
    /// The part of `body` that Darn writes from the proof.
    pub receipt: String,
    pub destination: Destination,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Destination {
    /// Push one commit to the new `branch` of `repo`, and open a pull request into `base` as `login`.
    PullRequest { repo: String, branch: String, base: String, draft: bool, login: Option<String> },
    /// Create `branch` in the clone at `path`.
    LocalBranch { path: String, branch: String },
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Finding {
    pub file: String,
    pub line: u32,
    pub score: u8,
    pub severity: String,
    pub title: String,
    pub outcome: String,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct LogPage {
    pub entries: Vec<LogEntry>,
    /// The byte to read on from.
    pub next: u64,
    /// The log's length. There is more while `next` is below it.
    pub end: u64,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Output {
    pub text: String,
    /// Whether the middle was left out.
    pub truncated: bool,
}

/// The proposal's changes, or before there is one, the last turn's.
#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Changes {
    /// Absent until the agent has had a turn.
    pub tree: Option<String>,
    pub files: Vec<FileChange>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct FilePatch {
    /// One file's unified diff with its git header. Absent when it is too large to show.
    pub patch: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Patch {
    /// The exact bytes, as `git apply` takes them.
    pub base64: String,
}
