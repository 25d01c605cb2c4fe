//! What a run asks its user.

use serde::{Deserialize, Serialize};
use strum::Display;
use ts_rs::TS;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ask {
    pub topic: Topic,
    /// For a permission, the command itself.
    pub text: String,
    pub options: Vec<AskOption>,
}

impl Ask {
    pub fn new(topic: Topic, text: impl Into<String>, choices: &[Choice]) -> Self {
        Self { topic, text: text.into(), options: choices.iter().copied().map(AskOption::Fixed).collect() }
    }

    /// Darn's own options. An agent's question has none.
    pub fn choices(&self) -> Vec<Choice> {
        let fixed = |option: &AskOption| if let AskOption::Fixed(choice) = option { Some(*choice) } else { None };
        self.options.iter().filter_map(fixed).collect()
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, Display)]
#[serde(rename_all = "snake_case")]
pub enum AskOption {
    #[strum(transparent)]
    Fixed(Choice),
    /// An answer that the agent suggests to its own question.
    #[strum(transparent)]
    Suggested(String),
}

/// Darn's own options. Scripts pass their names to `darn answer`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, Display, TS)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Choice {
    Continue,
    TryAgain,
    Discard,
    LocalBranch,
    UpdatePr,
    Reuse,
    Recreate,
    NewName,
    FixAnyway,
    AskReporter,
    TestOnly,
    CloseAsFixed,
    Back,
    AllowOnce,
    AllowForRun,
    Deny,
    Undo,
    SwitchBack,
    UpdateBase,
    SkipReview,
    SkipHooks,
    NotASecret,
    TestsChangedOnPurpose,
    MakeChange,
    LeaveIt,
    DiscardRound,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum AskKind {
    Approval,
    Question,
    Permission,
    Choice,
    NotReproduced,
    Stuck,
}

/// Why the run asks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Topic {
    Proposal,
    Question,
    Permission,
    NotReproduced,
    /// There are reasons not to start.
    Concerns,
    /// The issue is labelled as a security matter, which a pull request would disclose.
    Security,
    BranchExists,
    /// An audit of many files.
    ManyFiles,
    /// The analysis calls the issue a question or a design matter.
    Doubt,
    /// The three confirmations of `--step`.
    Plan,
    Test,
    Fix,
    Interrupted,
    Budget,
    Rewound,
    /// The worktree is on another branch.
    Switched,
    /// Feedback that only the user can settle.
    Feedback,
    ProofFails,
    NoReport,
    NoChange,
    Crashed,
    Hooks,
    Secret,
    /// A changed file has a git filter that Darn cannot run.
    Filter,
    Conflict,
}

impl Topic {
    pub fn kind(self) -> AskKind {
        match self {
            Self::Proposal => AskKind::Approval,
            Self::Question => AskKind::Question,
            Self::Permission => AskKind::Permission,
            Self::NotReproduced => AskKind::NotReproduced,
            Self::Concerns
            | Self::Security
            | Self::BranchExists
            | Self::ManyFiles
            | Self::Doubt
            | Self::Plan
            | Self::Test
            | Self::Fix
            | Self::Interrupted
            | Self::Budget
            | Self::Rewound
            | Self::Feedback
            | Self::Switched => AskKind::Choice,
            Self::ProofFails
            | Self::NoReport
            | Self::NoChange
            | Self::Crashed
            | Self::Hooks
            | Self::Secret
            | Self::Filter
            | Self::Conflict => AskKind::Stuck,
        }
    }
}
