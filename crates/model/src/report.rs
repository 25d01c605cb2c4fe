//! What an agent reports at the end of a turn. All of it is a claim.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Analysis {
    pub kind: IssueKind,
    pub root_cause: String,
    pub files: Vec<String>,
    pub strategy: String,
    pub risk: String,
    pub estimated_lines: Option<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum IssueKind {
    Bug,
    Feature,
    Docs,
    Chore,
    Question,
    NeedsDesign,
}

/// The tests that are said to show the bug, and the shell command that runs them.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct TestClaim {
    pub command: String,
    /// Each may be just the last part of a test's name.
    ///
    /// None at all stands for the tests that the change adds or alters, whichever they are.
    pub tests: Vec<String>,
    /// The bug is that the tests fail some of the time, so they are run many times.
    #[serde(default)]
    pub flaky: bool,
}

impl TestClaim {
    /// A claim that names no test.
    pub fn whole(command: String) -> Self {
        Self { command, tests: Vec::new(), flaky: false }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ChangeReport {
    pub title: String,
    pub summary: String,
    /// What was rejected, and why.
    pub decisions: Vec<String>,
    /// What the next person to touch this code should know.
    pub pitfalls: Vec<String>,
    /// Problems that were seen and left alone.
    pub follow_ups: Vec<String>,
}
