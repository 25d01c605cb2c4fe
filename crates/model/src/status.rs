//! Where a run stands, in the user's terms. Computed from the run and never stored.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{Millis, Stage};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Status {
    pub lane: Lane,
    /// What the run waits for, or how it ended, in a few words.
    pub blocker: String,
    pub next_action: NextAction,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Lane {
    NeedsYou,
    Working,
    InReview,
    Done,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum NextAction {
    Watch,
    Answer,
    GiveHint,
    Review,
    Retry,
    Dismiss,
    ViewPr,
    Restore,
    View,
    /// Say whether a command may run.
    Permit,
    /// Look at the pull request's checks and feedback.
    FollowUp,
    MarkReady,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct StageProgress {
    pub stage: Stage,
    pub status: StageStatus,
    /// The time of the stage's finished stretches of work.
    pub elapsed_ms: Millis,
    /// When the present stretch began, while work goes on.
    pub running_since: Option<Millis>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum StageStatus {
    Done,
    Skipped,
    Current,
    Ahead,
}

/// What an approval of the run's proposal takes: its digest, `force` as well, or first a change to the proposal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Approval {
    Plain,
    /// Something stands against the proposal, which `force` overrides.
    Forced,
    /// Something stands against it that nothing overrides.
    Refused,
}
