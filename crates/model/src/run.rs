//! A run: one piece of work, from its request to its end.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{
    Error, Millis,
    agent::Usage,
    effect::{Effect, Pending},
    proof::{Proof, Warning},
    proposal::Proposal,
    repo::{Commands, Comment, Issue, Project, PullRequest, RepoInfo},
    report::{Analysis, ChangeReport, TestClaim},
};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum RunKind {
    #[default]
    Fix,
    Task,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum RunState {
    #[default]
    Queued,
    Working,
    NeedsYou,
    InReview,
    Done,
    Failed,
    Cancelled,
}

impl RunState {
    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Working => "working",
            Self::NeedsYou => "needs_you",
            Self::InReview => "in_review",
            Self::Done => "done",
            Self::Failed => "failed",
            Self::Cancelled => "cancelled",
        }
    }

    /// Whether the run will move on without the user.
    pub fn is_busy(self) -> bool {
        matches!(self, Self::Queued | Self::Working)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    #[default]
    Check,
    Prepare,
    Analyse,
    Reproduce,
    Fix,
    Prove,
    Approve,
    Publish,
    FollowUp,
}

impl Stage {
    pub fn name(self) -> &'static str {
        match self {
            Self::Check => "check",
            Self::Prepare => "prepare",
            Self::Analyse => "analyse",
            Self::Reproduce => "reproduce",
            Self::Fix => "fix",
            Self::Prove => "prove",
            Self::Approve => "approve",
            Self::Publish => "publish",
            Self::FollowUp => "follow_up",
        }
    }
}

/// What the agent is asked for in one turn: its `DARN_STAGE`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TurnKind {
    Analyse,
    Reproduce,
    Fix,
    Repair,
}

impl TurnKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Analyse => "analyse",
            Self::Reproduce => "reproduce",
            Self::Fix => "fix",
            Self::Repair => "repair",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Ask {
    pub kind: AskKind,
    pub text: String,
    /// What `runs.answer` takes. For a `question` these are the agent's words; otherwise short fixed strings.
    pub options: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum AskKind {
    Approval,
    Question,
    Choice,
    NotReproduced,
    Stuck,
}

/// What the user asked for. It never changes.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Request {
    pub kind: RunKind,
    pub project: Project,
    /// The issue's number. Without one, `text` describes the work.
    pub issue: Option<u64>,
    pub text: String,
    pub agent: String,
    pub no_test_first: bool,
    /// Open the pull request ready for review, not as a draft.
    pub ready: bool,
}

/// What the check found: the code to start from, and where the result would go.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Target {
    pub github: Option<GitHubTarget>,
    pub base_commit: String,
    pub base_tree: String,
    /// The branch that `base_commit` was the tip of, or `HEAD`.
    pub base_name: String,
    /// The branch to create; no other has this name.
    pub branch: String,
    pub commands: Commands,
    /// The `Signed-off-by` identity, where the repository asks for one.
    pub sign_off: Option<String>,
    /// The repository's own notes for agents, by file name.
    pub guidance: Vec<(String, String)>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct GitHubTarget {
    pub info: RepoInfo,
    pub issue: Issue,
    pub comments: Vec<Comment>,
    /// The open pull requests that would close the issue.
    pub open_pulls: Vec<PullRequest>,
    /// Who is signed in.
    pub login: Option<String>,
}

/// The worktree as one turn left it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Snapshot {
    pub commit: String,
    pub tree: String,
}

/// The turn that is under way, or that the open question came from.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct TurnState {
    pub kind: TurnKind,
    /// What the agent was told in this turn, beyond the stage's own prompt.
    pub notes: Vec<String>,
    /// How often a wrong report was explained.
    pub corrections: u32,
}

/// The user's own wording, which later proposals keep.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Edits {
    pub commit_message: Option<String>,
    pub title: Option<String>,
    pub body: Option<String>,
}

/// A stretch of work in one stage. Time spent waiting is not part of any.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    pub stage: Stage,
    pub from: Millis,
    pub to: Option<Millis>,
}

/// Where a run stood when it failed or was stopped, so that it can go on from there.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "at", rename_all = "snake_case")]
pub enum Bookmark {
    Effect { effect: Effect },
    Ask { ask: Ask },
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Run {
    pub id: String,
    pub request: Request,
    pub created_at: Millis,
    pub updated_at: Millis,

    pub state: RunState,
    pub stage: Stage,
    pub ask: Option<Ask>,
    pub error: Option<Error>,
    /// The one effect that the run waits for. Any other effect's answer is stale.
    pub pending: Option<Pending>,
    pub effects_issued: u32,
    pub bookmark: Option<Bookmark>,
    /// The user has seen that the run failed.
    pub dismissed: bool,
    /// The worktree was put away; its contents are under a recovery ref.
    pub discarded: bool,
    pub spans: Vec<Span>,

    pub target: Option<Target>,
    pub worktree: Option<PathBuf>,
    /// The hosts that agent turns may reach: those that set-up used, and those that the user allowed.
    pub hosts: Vec<String>,

    pub turn: Option<TurnState>,
    /// The agent's own id for the conversation.
    pub session: Option<String>,
    pub snapshots: Vec<Snapshot>,
    pub usage: Usage,
    /// Everything that the user has told the agent, oldest first.
    pub instructions: Vec<String>,
    /// How many of `instructions` the agent has been sent.
    pub instructions_sent: usize,

    pub analysis: Option<Analysis>,
    pub claim: Option<TestClaim>,
    /// Why no test is asked for.
    pub untested: Option<String>,
    pub change: Option<ChangeReport>,
    /// Failed proofs sent back to the agent since the user last stepped in.
    pub repairs: u32,
    pub proof: Option<Proof>,
    pub warnings: Vec<Warning>,

    pub edits: Edits,
    pub proposal: Option<Proposal>,
    /// The commit that was published.
    pub commit: Option<String>,
    pub pull: Option<PullRequest>,
}

impl Run {
    pub fn github(&self) -> Option<&GitHubTarget> {
        self.target.as_ref()?.github.as_ref()
    }

    /// The issue's title, else the first line of the request.
    pub fn title(&self) -> String {
        const LONGEST: usize = 120;
        match (self.github(), self.request.issue) {
            (Some(github), _) => github.issue.title.clone(),
            (None, Some(number)) => format!("Issue #{number}"),
            (None, None) => self.request.text.trim().lines().next().unwrap_or_default().chars().take(LONGEST).collect(),
        }
    }
}
