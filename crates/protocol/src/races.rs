//! Races, as the API shows them.

use darn_model::{AttemptState, Cell, Millis, Proof, RaceMode, Stage, TreeId, Usage, Worth};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::RunRef;

/// What makes a fix a race.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, TS)]
#[ts(optional_fields)]
pub struct RaceOptions {
    /// Each is `NAME` or `NAME:MODEL`. Without them, the fix's own agent.
    pub agents: Option<Vec<String>>,
    /// How many in all, shared out among the agents in turn. Without it, one for each.
    pub attempts: Option<u32>,
    pub mode: Option<RaceMode>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct RaceView {
    pub mode: RaceMode,
    /// The attempts have ended.
    pub over: bool,
    /// Why the first is first, once the attempts have been compared.
    pub reason: Option<String>,
    /// The attempt whose test was taken along.
    pub with_test: Option<u32>,
    /// The matrix, a row for each attempt that has a test.
    pub tests: Vec<TestRowView>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct AttemptView {
    /// For `races.pick`. Counts from 1.
    pub number: u32,
    /// For every call that takes a `run`. Null until the attempt has been started.
    pub id: Option<RunRef>,
    pub agent: String,
    pub model: Option<String>,
    pub state: AttemptState,
    pub stage: Stage,
    pub blocker: String,
    pub proof: Option<Proof>,
    /// Null while it has changed nothing.
    pub tree: Option<TreeId>,
    /// The title of its change, once the race is over.
    pub title: Option<String>,
    /// Counts from 1. Null until the attempts have been compared.
    pub rank: Option<u32>,
    /// The run's work comes from it.
    pub picked: bool,
    /// A better-placed attempt with the very same fix.
    pub same_as: Option<u32>,
    /// How many of the other attempts' tests count, and how many of those its fix passes.
    pub other_tests: u32,
    pub other_tests_passed: u32,
    /// The findings that stand.
    pub findings: u32,
    /// The warnings about its change.
    pub warnings: u32,
    /// The changed lines of its fix, without its tests.
    pub lines: Option<u32>,
    pub usage: Usage,
    pub time_ms: Millis,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct TestRowView {
    /// Whose test it is.
    pub attempt: u32,
    pub names: Vec<String>,
    pub command: String,
    pub worth: Worth,
    pub base: Cell,
    pub fixes: Vec<FixCell>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct FixCell {
    /// Whose fix it is.
    pub attempt: u32,
    #[serde(flatten)]
    pub cell: Cell,
}
