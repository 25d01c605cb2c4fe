//! A race: several attempts at one fix. Each attempt is a run of its own, whose id is the race's, a dot and a number.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{
    Checkpoint, CommitId, Edits, Error, Millis, Progress, Proof, ResumePoint, Stage, TreeId, TurnState, Usage, Warning,
};

/// An agent, and the model that it is to use.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct AgentChoice {
    pub agent: String,
    pub model: Option<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum RaceMode {
    /// Every attempt goes to its end.
    #[default]
    All,
    /// The first proven fix stops the others.
    FirstProven,
    /// One at a time, in order, until a fix is proven.
    Escalate,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lineup {
    pub entrants: Vec<AgentChoice>,
    pub mode: RaceMode,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Race {
    /// The commit that every attempt began with.
    pub base: CommitId,
    /// By number. Once the race is over, only those that were started.
    pub attempts: Vec<Attempt>,
    /// The attempt whose question the run shows.
    pub asking: Option<u32>,
    /// The attempts have ended, and what is known of them no longer changes.
    pub over: bool,
    /// What the user picked before the attempts were compared.
    pub wanted: Option<Pick>,
    pub comparison: Option<Comparison>,
    /// The user's wording for the attempts that the run does not hold now, by number.
    #[serde(default)]
    pub edits: BTreeMap<u32, Edits>,
}

impl Race {
    pub fn attempt(&self, number: u32) -> Option<&Attempt> {
        self.attempts.iter().find(|attempt| attempt.number == number)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pick {
    pub attempt: u32,
    /// The attempt whose test is taken along.
    pub with_test: Option<u32>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum AttemptState {
    /// It starts only if those before it prove nothing.
    #[default]
    Held,
    Queued,
    Working,
    /// It waits for a usage limit to be reset.
    Paused,
    Stalled,
    Asking,
    /// It has got as far as it can without the user.
    Finished,
    Stopped,
}

/// An attempt, as its race last saw it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Attempt {
    /// Counts from 1.
    pub number: u32,
    pub entrant: AgentChoice,
    pub state: AttemptState,
    pub stage: Stage,
    pub blocker: String,
    pub in_turn: bool,
    pub interrupting: bool,
    pub usage: Usage,
    pub time_ms: Millis,
    /// Its files, once they differ from the base's.
    pub tree: Option<TreeId>,
    pub proof: Option<Proof>,
    /// How many findings stand: blockers, important ones and minor ones.
    pub findings: [u32; 3],
    /// How many warnings its change has.
    pub scope: u32,
    /// Set when the race is over.
    pub work: Work,
}

/// What a run needs to go on from an attempt.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Work {
    pub progress: Progress,
    pub checkpoints: Vec<Checkpoint>,
    pub session: Option<String>,
    pub instructions: Vec<String>,
    pub instructions_sent: usize,
    pub repairs: u32,
    pub warnings: Vec<Warning>,
    pub turn: Option<TurnState>,
    /// Where it stood.
    pub stop: Option<ResumePoint>,
    pub error: Option<Error>,
}

/// Every attempt's test, run against every attempt's fix.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Comparison {
    pub fixes: Vec<Fix>,
    pub tests: Vec<TestRow>,
}

/// An attempt's change without its tests.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fix {
    pub attempt: u32,
    pub tree: TreeId,
    /// Added and removed.
    pub lines: u32,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct TestRow {
    pub attempt: u32,
    /// The base with the attempt's tests.
    pub red_tree: TreeId,
    pub on_base: Cell,
    /// By the attempt whose fix it ran on.
    pub on_fixes: Vec<(u32, Cell)>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Cell {
    pub result: CellResult,
    /// For `runs.output`.
    pub output: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum CellResult {
    Passes,
    Fails,
    /// The command ran no test, or the test and the fix change the same lines.
    NotRun,
}

/// Whether a test is evidence.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Worth {
    Counts,
    PassesOnBase,
    DoesNotRun,
    NoFixPasses,
    /// It fails only some of the time, so one run shows nothing.
    Flaky,
}

/// What one agent has achieved in one repository's fixes.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, TS)]
pub struct AgentRecord {
    pub agent: String,
    pub model: Option<String>,
    /// Its fixes and its attempts in races. Those that are still at work do not count.
    pub tries: u32,
    pub proven: u32,
    pub approved: u32,
    pub merged: u32,
    pub races: u32,
    /// The races in which it was ranked first.
    pub wins: u32,
    /// The median of the tries that have a cost.
    pub cost_usd: Option<f64>,
    pub total_cost_usd: Option<f64>,
    /// The median time at work.
    pub time_ms: Millis,
}
