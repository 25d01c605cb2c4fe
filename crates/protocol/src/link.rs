//! What one machine's Darn says to another's, beyond the ordinary methods.

use darn_model::{AskKind, Error, RunState, Stage};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::RunRef;

/// The subcommand that joins its standard input and output to the supervisor's socket.
pub const STDIO: &str = "stdio";

/// The first line of `darn stdio`. Whatever a shell prints comes before it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Greeting {
    /// The version of the program.
    pub darn_stdio: String,
    /// The version of the supervisor, which is older while an earlier one is still busy.
    pub supervisor: Option<String>,
    /// Why there is no supervisor.
    pub error: Option<Error>,
}

/// What a notification says of one run. The `json` and `command` routes send it too, so no field is ever renamed.
#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct RunNotice {
    /// The same in every attempt.
    pub id: String,
    pub run: RunRef,
    pub title: String,
    pub body: String,
    pub state: RunState,
    pub stage: Stage,
    pub needs_you: bool,
    pub ask: Option<AskKind>,
    pub options: Vec<String>,
    pub pr_url: Option<String>,
    /// Set if it is about this whole batch. `run` is then the last of its runs to stop.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub batch: Option<RunRef>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct KeptNotice {
    pub notice: RunNotice,
    /// The run names the desktop as its route, whatever the listener's defaults are.
    pub asked_for: bool,
}
