//! The other machines that the user has added, whose runs share the inbox.
//!
//! Any method takes the extra parameter `machine`, and is then served there. So is one whose `run` ends in `@NAME`.

use darn_model::{Error, Millis};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// As a `machine`, the supervisor's own.
pub const LOCAL: &str = "local";

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct MachineView {
    pub name: String,
    pub target: String,
    pub program: Option<String>,
    pub state: MachineState,
    /// Of its supervisor, while it is online.
    pub version: Option<String>,
    /// While it is not online, when it last was.
    pub seen_at: Option<Millis>,
    /// Why it is offline.
    pub error: Option<Error>,
    /// The ids of the repositories whose runs start there.
    pub repos: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum MachineState {
    /// The first attempt has not ended.
    Connecting,
    Online,
    Offline,
}
