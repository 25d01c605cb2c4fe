//! The states that a run can go back to.

use serde::{Deserialize, Serialize};

use crate::{
    AgentChoice, Analysis, Ask, ChangeReport, CommitId, Millis, Pick, Reproduced, Review, Snapshot, Stage, TestClaim,
    TreeId, TurnState,
};

/// What is known of the work so far.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Progress {
    pub analysis: Option<Analysis>,
    pub claim: Option<TestClaim>,
    pub reproduced: Option<Box<Reproduced>>,
    /// Why no test is asked for.
    pub untested: Option<String>,
    pub change: Option<ChangeReport>,
    /// The agent and model that reported the change.
    pub author: Option<AgentChoice>,
    /// The change is only a test, for CI to run elsewhere.
    pub test_only: bool,
    pub review: Option<Review>,
    /// The attempt of a race that the work comes from.
    pub pick: Option<Pick>,
    /// The files that the user dropped from a race, each with the tree that held it. No pick brings one back.
    pub dropped: Vec<(String, TreeId)>,
}

/// What a rewind leaves behind, beyond the files.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Undo {
    /// The checkpoint that the run held.
    pub checkpoint: usize,
    pub stage: Stage,
    pub ask: Option<Ask>,
    pub turn: Option<TurnState>,
    pub by_hand: bool,
}

/// The worktree and what was known, after a turn or any other change to the files.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checkpoint {
    pub snapshot: Snapshot,
    pub label: String,
    pub at: Millis,
    /// The stage whose work it holds.
    pub stage: Stage,
    /// The commit that its files were made on.
    pub base: CommitId,
    pub progress: Progress,
}
