//! A run's dev server, as the API shows it.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::RunRef;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct PreviewView {
    pub run: RunRef,
    pub state: PreviewState,
    /// The one that was last started, else the repository's own, else the detected one.
    pub command: Option<String>,
    /// The likeliest first.
    pub addresses: Vec<PreviewAddress>,
    /// The last 16 KiB that it printed.
    pub output: String,
    pub exit: Option<i32>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum PreviewState {
    #[default]
    Stopped,
    /// It runs, and listens on no port yet.
    Starting,
    Serving,
    /// It ended by itself.
    Exited,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct PreviewAddress {
    /// On the loopback of the supervisor's machine.
    pub url: String,
    /// The port inside the sandbox.
    pub port: u16,
}
