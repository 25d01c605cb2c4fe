//! A run: one piece of work, from its request to its end.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::PathBuf,
};

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{
    Error, Millis, RunId,
    agent::{Usage, UsageWindow},
    budget::Budget,
    checkpoint::{Checkpoint, Progress, Undo},
    effect::{Effect, Pending},
    follow::{Follow, Round},
    old_tests::ChangedTest,
    proof::{HunkMark, Proof, Warning},
    proposal::{FlaggedFile, Inspection, Intent, Proposal},
    race::Race,
    repo::PullRequest,
    target::BranchChoice,
};
pub use crate::{
    ask::{Ask, AskKind},
    request::Request,
    target::{GitHubTarget, Target},
    turn::{TurnKind, TurnState},
};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum RunKind {
    #[default]
    Fix,
    Task,
    Review,
    Verify,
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
    /// Neither done nor cancelled.
    pub const OPEN: [Self; 5] = [Self::Queued, Self::Working, Self::NeedsYou, Self::InReview, Self::Failed];
    pub const BUSY: [Self; 2] = [Self::Queued, Self::Working];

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
        Self::BUSY.contains(&self)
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
    Review,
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
            Self::Review => "review",
            Self::Approve => "approve",
            Self::Publish => "publish",
            Self::FollowUp => "follow_up",
        }
    }
}

/// The worktree as one turn left it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Snapshot {
    pub commit: String,
    pub tree: String,
}

/// The user's own wording, which later proposals keep.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Edits {
    pub commit_message: Option<String>,
    pub title: Option<String>,
    pub body: Option<String>,
    /// Empty to leave the decision log out.
    pub decision_log: Option<String>,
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

/// What the user has decided along the way.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Choices {
    /// The reasons against starting were heard.
    pub started_anyway: bool,
    pub branch: Option<BranchChoice>,
    /// The agent and model that took over.
    pub agent: Option<(String, Option<String>)>,
    /// Commands that need no permission for the rest of the run.
    pub commands: Vec<String>,
    /// Files that count as tests, or not, whatever the splitter says.
    pub split: BTreeMap<String, bool>,
    /// The changes to old tests that are on purpose.
    pub meant_tests: Vec<ChangedTest>,
    pub skip_hooks: bool,
    /// Content that was taken for a secret and is none, by blob id.
    pub not_secrets: Vec<String>,
    /// End in a local branch, not a pull request.
    pub hand_back: bool,
    /// Propose a pull request although the issue is labelled as a security matter.
    pub disclose: bool,
    /// When the user let the run go past that day's budget.
    pub past_day: Option<Millis>,
    pub past_reserve: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Run {
    pub id: RunId,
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
    /// Why the user stopped it.
    pub cancel_reason: Option<String>,
    /// The worktree was put away; its contents are under a recovery ref.
    pub discarded: bool,
    pub spans: Vec<Span>,
    pub choices: Choices,

    pub target: Option<Target>,
    /// The issue that was filed for a task.
    pub filed: Option<u64>,
    pub worktree: Option<PathBuf>,
    /// The ignored files that were copied from the user's clone.
    pub included: Vec<String>,
    /// Their secrets stay secret after they have left the change.
    pub flagged: BTreeSet<FlaggedFile>,
    /// The hosts that agent turns may reach: those that set-up used, and those that the user allowed.
    pub hosts: Vec<String>,

    pub turn: Option<TurnState>,
    /// The agent's own id for the conversation.
    pub session: Option<String>,
    pub usage: Usage,
    pub window: Option<UsageWindow>,
    /// The totals at which the run pauses.
    pub allowance: Budget,
    /// Everything that the user has told the agent, oldest first.
    pub instructions: Vec<String>,
    /// How many of `instructions` the agent has been sent.
    pub instructions_sent: usize,

    pub checkpoints: Vec<Checkpoint>,
    /// What the run was asking when it was rewound.
    pub undo: Option<Undo>,
    pub progress: Progress,
    /// Failed proofs sent back to the agent since the user last stepped in.
    pub repairs: u32,
    /// The last change was the user's, so a failed proof goes to them and not to the agent.
    pub by_hand: bool,
    pub proof: Option<Proof>,
    pub hunks: Vec<HunkMark>,
    pub inspection: Option<Inspection>,
    /// How often in a row the repository's hooks or filters have changed the files.
    pub hook_rounds: u32,
    pub warnings: Vec<Warning>,

    pub intent: Intent,
    /// The question that the present proposal was chosen from.
    pub aside: Option<Ask>,
    pub edits: Edits,
    pub proposal: Option<Proposal>,
    /// What a publish that failed had already done: the commit was pushed, and the pull request opened.
    pub partly_sent: (bool, bool),
    /// The commit that was published.
    pub commit: Option<String>,
    pub pull: Option<PullRequest>,
    /// The id of Darn's question to the reporter, while it has no answer.
    pub awaits_reply: Option<u64>,
    pub follow: Follow,
    pub race: Option<Box<Race>>,
}

impl Run {
    pub fn is_attempt(&self) -> bool {
        self.id.attempt_number().is_some()
    }

    /// Whether it is a race, or one of a race's attempts.
    pub fn has_family(&self) -> bool {
        self.request.race.is_some() || self.is_attempt()
    }

    pub fn github(&self) -> Option<&GitHubTarget> {
        self.target.as_ref()?.github.as_ref()
    }

    pub fn issue(&self) -> Option<u64> {
        self.request.issue.or(self.filed)
    }

    /// The agent that writes the change, and the model that was chosen for it.
    pub fn agent(&self) -> (&str, Option<&str>) {
        match &self.choices.agent {
            Some((agent, model)) => (agent, model.as_deref()),
            None => (&self.request.agent, self.request.model.as_deref()),
        }
    }

    /// The worktree as Darn last saw it.
    pub fn snapshot(&self) -> Option<&Snapshot> {
        self.checkpoints.last().map(|checkpoint| &checkpoint.snapshot)
    }

    /// The follow-up round that is under way.
    pub fn round(&self) -> Option<&Round> {
        self.follow.round.as_ref()
    }

    /// Whether the work has gone out, and no round is under way.
    pub fn is_published(&self) -> bool {
        (self.commit.is_some() || self.pull.is_some()) && self.round().is_none()
    }

    /// The tree or commit that the present change is shown and checked from, which is what its receiver has already:
    /// the base's, or in a round the pull request's. The commit of a review's repairs also holds the user's
    /// uncommitted edits, so it is shown from their HEAD.
    pub fn shown_from(&self) -> Option<&str> {
        let target = self.target.as_ref()?;
        let (start, origin) = target.origin();
        let has_change = self.snapshot().is_some_and(|last| last.tree != origin);
        let head = target.review.as_ref().map(|scope| &*scope.head).filter(|head| has_change && *head != start);
        Some(self.round().and_then(Round::since).or(head).unwrap_or(origin))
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
