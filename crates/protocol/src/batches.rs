//! Batches, as the API shows them, and commands for several runs.

use darn_model::{BatchCounts, Budget, Millis, Spending};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::RunRef;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct BatchView {
    pub id: RunRef,
    pub counts: BatchCounts,
    /// The counts in one line.
    pub progress: String,
    /// What holds the whole batch up: its budget, or a limit.
    pub blocker: Option<String>,
    /// When the first of its paused runs goes on.
    pub resumes_at: Option<Millis>,
    /// By all its runs together.
    pub spent: Spending,
    /// The totals at which the batch pauses.
    pub budget: Budget,
    /// A retry of the batch grants its budget again.
    pub budget_reached: bool,
}

/// The commands that several runs can be given at once.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum BulkCommand {
    Cancel,
    Retry,
    Discard,
    Dismiss,
}
