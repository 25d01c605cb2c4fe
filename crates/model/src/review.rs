//! What a reviewing agent found, and what became of it.

use serde::{Deserialize, Serialize};
use strum::Display;
use ts_rs::TS;

use crate::TreeId;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Review {
    /// The tree that the findings' lines belong to. A skipped review has none.
    pub tree: Option<TreeId>,
    pub findings: Vec<Finding>,
    /// The reviewer's own words.
    pub summary: String,
    pub tests_to_add: Vec<String>,
    /// The findings that the agent is repairing, by id.
    pub repairing: Vec<u32>,
    /// The files that the repair under way has changed.
    pub touched: Vec<String>,
    /// The files that repairs changed.
    pub modified: Vec<String>,
    /// The user went on without one.
    pub skipped: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Finding {
    /// Counts from 1 within a review.
    pub id: u32,
    pub file: String,
    pub line: u32,
    /// From 0 to 100: how sure the reviewer is that it is real and matters.
    pub score: u8,
    pub severity: Severity,
    pub title: String,
    /// What goes wrong if it stays.
    pub impact: String,
    pub fix: FixKind,
    pub outcome: FindingOutcome,
    pub dismissed: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    Blocker,
    Important,
    Minor,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum FixKind {
    Clear,
    Ambiguous,
    Architectural,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum FindingOutcome {
    Fixed,
    Reported,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, Display, TS)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Risk {
    Low,
    Medium,
    High,
}

/// What Darn sees of a file that a finding names. A file that does not exist has none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Site {
    pub file: String,
    pub lines: u32,
    /// The first and last line of each hunk that the change has in it.
    pub touched: Vec<(u32, u32)>,
    pub is_test: bool,
}
