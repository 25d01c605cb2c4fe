//! What a change does to the tests that were there before it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{TestClaim, TreeId};

/// An old test whose result the change alters. Unless the user means it, the verdict is `weak` at best.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct ChangedTest {
    pub name: String,
    pub change: TestChange,
    /// How it fails, or why it is skipped.
    pub message: Option<String>,
    /// What it expected before the change, and what it expects now.
    pub old: Option<String>,
    pub new: Option<String>,
    /// The user has said that this is on purpose.
    pub meant: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum TestChange {
    /// It is deleted, or no longer selected.
    Gone,
    Skipped,
    /// The base's version of it does not pass with the fix.
    FailsInOldForm,
    /// It fails on the base too, with another message.
    FailsDifferently,
}

impl ChangedTest {
    /// Whether a user who means one also means the other. Messages differ from run to run, so they do not count.
    pub fn is_same_change(&self, other: &Self) -> bool {
        (&self.name, self.change, &self.old, &self.new) == (&other.name, other.change, &other.old, &other.new)
    }
}

/// How a change edits the tests of an earlier tree, as far as the files show.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct TestEdits {
    pub lines: Vec<EditedLines>,
    pub removed: Vec<RemovedTest>,
}

/// Neighbouring lines that changed in a test, a fixture or the test settings.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct EditedLines {
    pub path: String,
    /// The test that held the old lines.
    pub test: Option<String>,
    pub old: String,
    pub new: String,
}

/// A test that its file no longer defines.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RemovedTest {
    pub name: String,
    /// The new tests that it may have been moved or renamed to.
    pub successors: Vec<String>,
}

/// The tests as they stood when they reproduced the bug, before any fix.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reproduced {
    pub claim: TestClaim,
    pub red_tree: TreeId,
    pub test_files: Vec<String>,
    /// The named tests that failed.
    pub failing: Vec<String>,
}

/// What the files say of the parts of a failing suite that left no result.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Unrun {
    /// The entries that did not load and cannot reach the changed code, each with its number of tests.
    pub unrelated: BTreeMap<String, usize>,
    /// The test files and steps that the command may not get to after a failure.
    pub after_failure: Vec<String>,
}
