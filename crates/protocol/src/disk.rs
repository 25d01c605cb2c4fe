//! What the data folder holds.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::RunRef;

/// What one run, one repository or Darn itself takes. The shares add up to the whole data folder.
#[derive(Debug, Clone, Default, Serialize, Deserialize, TS)]
pub struct DiskShare {
    /// Absent for what a repository's runs have in common, and for Darn's own files.
    pub run: Option<RunRef>,
    /// The repository's name. Absent for Darn's own files.
    pub repo: Option<String>,
    pub bytes: u64,
    /// About how many of those bytes `disk.clean` would free.
    pub freeable: u64,
    pub kinds: Vec<DiskPart>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize, TS)]
pub struct DiskPart {
    pub kind: DiskKind,
    pub bytes: u64,
    pub freeable: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum DiskKind {
    Worktrees,
    Setups,
    /// Darn's own git repositories.
    Mirrors,
    /// The git objects that sandboxes see.
    Packs,
    /// Test results that runs share.
    Results,
    /// Runs' logs, outputs, attachments and kept files.
    Records,
    Database,
    /// The copy of Darn that runs inside sandboxes.
    Program,
    Temporary,
    Other,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Cleaned {
    /// In bytes.
    pub freed: u64,
    /// What had to stay, and why, one sentence each. Left out if nothing did.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub left: Option<Vec<String>>,
}
