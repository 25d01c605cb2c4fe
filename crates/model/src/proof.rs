//! What Darn measured. The *green* tree is the proposal; the *red* tree is the base plus the proposal's tests.

use serde::{Deserialize, Serialize};
use strum::Display;
use ts_rs::TS;

use crate::warning::Warning;
use crate::{ChangedTest, CommitId, Reproduced, TreeId};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, Display, TS)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Verdict {
    Proven,
    Weak,
    Unproven,
    Failed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    Base,
    Red,
    Green,
    /// The fix with the base's tests.
    OldTests,
    /// The same, with the base's version of the scripts and data that the suite uses outside its tests.
    OldChecks,
    /// The fix with the base's version of the linter's scripts.
    OldLinter,
    /// The fix with the tests as they first reproduced the bug.
    FirstTests,
    /// The pull request as it stood before this round.
    Head,
    /// The fix with that head's tests.
    HeadTests,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    /// The command that the agent's report names.
    Test,
    Suite,
    Lint,
}

/// One command to run in a throwaway copy of one tree.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize, TS)]
pub struct Trial {
    pub side: Side,
    pub purpose: Purpose,
    pub command: String,
    /// Counts from 1, among the trials with the same side and purpose.
    pub attempt: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Exit {
    /// A shell's status: 127 for a missing command, 128 + N for signal N.
    Code {
        code: i32,
    },
    TimedOut,
    /// The tree's set-up or build command failed, so the trial's own command never ran.
    NotBuilt,
}

impl Exit {
    pub fn success(self) -> bool {
        self == Self::Code { code: 0 }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Passed,
    /// An assertion or an exception.
    Failed,
    /// The test started, and the process died or ran out of time before it ended.
    Crashed,
    /// It failed only because a name that it uses does not exist.
    MissingName,
    /// It, or its file, could not be built or loaded.
    NotLoaded,
    Skipped,
    NotRun,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct TestResult {
    pub name: String,
    pub outcome: Outcome,
    /// The failing assertion or exception, in a few lines.
    pub message: Option<String>,
    /// Where in the test's own file it failed, once for each failure, if the runner tells.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub places: Vec<String>,
}

/// What a test runner's report and output say.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reading {
    /// Absent when no runner was recognised, so that only the exit status is known.
    pub runner: Option<String>,
    /// A file or target that could not be built or loaded is one entry, as [`Outcome::NotLoaded`].
    pub results: Vec<TestResult>,
}

/// A trial that has been run.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Measurement {
    pub trial: Trial,
    pub exit: Exit,
    pub duration_ms: u64,
    pub reading: Reading,
    /// Names the whole output, for `runs.output`.
    pub output: String,
    /// The end of the output.
    pub tail: String,
}

/// The three trees of a proof.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Split {
    pub base_commit: CommitId,
    pub base_tree: TreeId,
    pub red_tree: TreeId,
    pub green_tree: TreeId,
    /// The changed files that went into the red tree, in whole or in part.
    pub test_files: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Proof {
    pub verdict: Verdict,
    /// Why the verdict is not `proven`, one sentence each.
    pub reasons: Vec<String>,
    /// The command that runs the named tests.
    pub command: Option<String>,
    pub tests: Vec<TestEvidence>,
    pub suite: Option<SuiteSummary>,
    pub lint: Option<LintSummary>,
    #[serde(default)]
    pub changed_tests: Vec<ChangedTest>,
    pub steps: Vec<ProofStep>,
    pub split: Split,
    pub warnings: Vec<Warning>,
}

/// One named test's outcomes, in the order of the runs.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct TestEvidence {
    pub name: String,
    pub red: Vec<Outcome>,
    pub green: Vec<Outcome>,
    pub red_message: Option<String>,
    pub green_message: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct SuiteSummary {
    pub command: String,
    /// Whether the suite ran to its end with nothing newly failing.
    pub ok: bool,
    /// One short sentence, as in "413 pass, none newly fails".
    pub text: String,
    pub passed: u32,
    pub newly_failing: Vec<String>,
    /// These fail on the base too.
    pub already_failing: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct LintSummary {
    pub command: String,
    /// False only when the linter passes on the base and fails on the proposal.
    pub ok: bool,
    /// Whether it did its work on the proposal, and found nothing.
    #[serde(default)]
    pub passed: bool,
    pub text: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct ProofStep {
    #[serde(flatten)]
    pub trial: Trial,
    pub exit: Exit,
    pub duration_ms: u64,
    /// Names the output, for `runs.output`.
    pub output: String,
}

/// The result of running the new test before any fix exists.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reproduction {
    pub finding: RedFinding,
    /// The failing assertion, or why nothing was shown.
    pub detail: String,
    pub output: String,
    /// The end of the output, for the agent.
    pub tail: String,
    /// Present when the test fails.
    pub reproduced: Option<Box<Reproduced>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RedFinding {
    Fails,
    Passes,
    /// The command is missing, or selects none of the named tests.
    DidNotRun,
}

/// Whether the named tests fail once one hunk of the fix is taken out.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct HunkMark {
    pub path: String,
    /// Counts from 0, among the hunks of the file's patch.
    pub hunk: u32,
    pub needed: bool,
}
