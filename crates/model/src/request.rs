//! What the user asked for.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{AgentChoice, Budget, IssueId, Lineup, Membership, Project, PullId};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Request {
    pub spec: Spec,
    pub project: Project,
    /// The work in words, where no issue describes it.
    pub text: String,
    /// A reproducer tool's JSON.
    pub reproducer: Option<String>,
    /// In a race, that of the first attempt. Its name is empty for a kind of run that has no agent.
    pub author: AgentChoice,
    pub race: Option<Lineup>,
    /// The agent that reviews, where it is not the author.
    pub reviewer: Option<String>,
    /// Each of the agent's commands needs the user's permission.
    pub safe: bool,
    /// The plan, the test and the fix each wait for the user.
    pub step: bool,
    pub no_review: bool,
    /// Take the clone's uncommitted edits along.
    pub allow_dirty: bool,
    /// Open the pull request ready for review, not as a draft.
    pub ready: bool,
    pub budget: Budget,
    pub notify: Option<NotifyTo>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub batch: Option<Membership>,
}

/// The kind of run, with the data that only this kind has.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Spec {
    Fix {
        issue: Option<IssueId>,
        /// Start a new fix, although a pull request of the user's is open for the issue.
        afresh: bool,
        no_test_first: bool,
    },
    Task(TaskIssue),
    Review {
        subject: Subject,
        /// Repair nothing unasked.
        report_only: bool,
        /// An audit of many files needs no confirmation.
        confirmed: bool,
    },
    Verify {
        subject: Subject,
        command: Option<String>,
        /// Take every change to an old test as meant.
        allow_changed_tests: bool,
    },
    /// Follow a pull request that the run did not open. `issue` is the one that it closes.
    FollowUp {
        pull: PullId,
        issue: Option<IssueId>,
    },
}

/// Whether a task is filed as an issue before it starts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TaskIssue {
    None,
    Wanted,
    Filed(IssueId),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum RunKind {
    Fix,
    Task,
    Review,
    Verify,
}

impl Default for Spec {
    fn default() -> Self {
        Self::Fix { issue: None, afresh: false, no_test_first: false }
    }
}

impl Spec {
    /// The kind as users know it. To them, following a pull request is a part of its fix.
    pub fn kind(&self) -> RunKind {
        match self {
            Self::Fix { .. } | Self::FollowUp { .. } => RunKind::Fix,
            Self::Task(_) => RunKind::Task,
            Self::Review { .. } => RunKind::Review,
            Self::Verify { .. } => RunKind::Verify,
        }
    }

    pub fn issue(&self) -> Option<&IssueId> {
        match self {
            Self::Fix { issue, .. } | Self::FollowUp { issue, .. } => issue.as_ref(),
            Self::Task(TaskIssue::Filed(issue)) => Some(issue),
            Self::Task(_) | Self::Review { .. } | Self::Verify { .. } => None,
        }
    }

    /// The existing code that the run looks at.
    pub fn subject(&self) -> Option<&Subject> {
        if let Self::Review { subject, .. } | Self::Verify { subject, .. } = self { Some(subject) } else { None }
    }

    pub fn followed_pull(&self) -> Option<PullId> {
        if let Self::FollowUp { pull, .. } = self { Some(*pull) } else { None }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "subject", rename_all = "snake_case")]
pub enum Subject {
    /// The clone's branch against the default branch, uncommitted edits included.
    Branch,
    /// Paths and globs from the repository's root. None at all is every file.
    Files {
        patterns: Vec<String>,
    },
    Pull {
        number: PullId,
    },
    Range {
        base: String,
        head: String,
    },
}

/// Where one run's notifications go, in place of the default routes.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[ts(optional_fields)]
pub struct NotifyTo {
    /// `desktop`, or a route's name in the settings.
    pub route: String,
    /// A channel, topic or recipient, as the route understands it.
    pub target: Option<String>,
    pub thread: Option<String>,
}
