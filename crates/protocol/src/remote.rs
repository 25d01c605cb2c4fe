//! The other machines that the user has added, whose runs share the inbox.
//!
//! Any method takes the extra parameter `machine`, and is then served there. So is one whose `run` ends in `@NAME`.

use darn_model::{Error, Millis};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::methods::methods;

/// As a `machine`, the supervisor's own.
pub const LOCAL: &str = "local";

methods! {
    MachineCall {}

    "machines.list": ListMachines {
        /// First try to reach those that are offline.
        connect: Option<bool>,
    } -> Vec<MachineView>;
    /// Saves the machine once its `darn` has answered.
    "machines.add": AddMachine {
        /// As `ssh` takes it.
        target: String,
        /// Without it, the first part of the host's name.
        name: Option<String>,
        /// The path of `darn` there.
        program: Option<String>,
    } -> MachineView;
    /// Its runs leave the inbox, and go on there.
    "machines.remove": RemoveMachine { name: String } -> MachineView;
    /// Says where a repository's issues and pull requests are worked on. `local` is this machine.
    "machines.assign": AssignMachine { repo: String, name: String } -> Vec<MachineView>;
}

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
