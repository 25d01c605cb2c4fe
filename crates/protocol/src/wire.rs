//! The lines on the socket.

use darn_model::Error;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use crate::{MachineView, RepoView, RunRef, RunView};

/// The longest line that the supervisor reads.
pub const MAX_REQUEST_BYTES: usize = 4 << 20;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct RequestLine {
    pub id: u64,
    pub method: String,
    #[serde(default)]
    pub params: Value,
}

/// A reply has `id` and one of `result` and `error`; anything else has `event`.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct ServerLine<R = Value> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result: Option<R>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Error>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event: Option<Event>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
#[ts(rename = "DarnEvent")]
pub struct Event {
    /// Rises with each change. A snapshot carries the number of the last change that it holds.
    pub seq: u64,
    #[serde(flatten)]
    pub change: Change,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Change {
    /// The whole state. It comes first, and again whenever the client has fallen behind or a machine has come or
    /// gone; logs and issues may then have changed too.
    Snapshot { runs: Vec<RunView>, repos: Vec<RepoView>, machines: Vec<MachineView> },
    /// This run has changed.
    Run { run: Box<RunView> },
    /// These runs are now queued on this machine, or on the added `machine`, the next first. That sets each `place`.
    Queue { machine: Option<String>, runs: Vec<RunRef> },
    /// The repositories have changed.
    Repos { repos: Vec<RepoView> },
    /// A machine is offline for another reason.
    Machines { machines: Vec<MachineView> },
    /// This repository's cached issues have changed.
    Issues { repo: String },
    /// This run's log now ends at byte `end`. Read on with `runs.log`.
    Log { run: RunRef, end: u64 },
    /// This run's terminal now ends at byte `end`, or has exited. Read on with `terminal.read`.
    Terminal { run: RunRef, end: u64 },
    /// The skills, their settings or the workshop's proposals have changed.
    Skills,
    /// A job has begun, got further or ended. Read them with `jobs.list`.
    Jobs,
    /// This run's preview has changed. Read it with `preview.show`.
    Preview { run: RunRef },
    /// Darn has changed `config.toml`.
    Settings,
    /// How far `repos.clone` has got.
    Cloning { repo: String, path: String, percent: u8 },
    /// A window should come to the front, and show this run.
    Open { run: Option<RunRef> },
    /// From a newer supervisor.
    #[serde(other)]
    Unknown,
}
