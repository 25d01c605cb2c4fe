//! The states that a run can go back to.

use serde::{Deserialize, Serialize};

use crate::{
    Millis,
    report::{Analysis, ChangeReport, TestClaim},
    review::Review,
    run::{Snapshot, Stage},
};

/// What is known of the work so far.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Progress {
    pub analysis: Option<Analysis>,
    pub claim: Option<TestClaim>,
    /// Why no test is asked for.
    pub untested: Option<String>,
    pub change: Option<ChangeReport>,
    pub review: Option<Review>,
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
    pub base: String,
    pub progress: Progress,
}
