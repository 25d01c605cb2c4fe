//! The supervisor and the machine that it runs on, as the API shows them.

use std::collections::BTreeMap;

use darn_model::{Abilities, AgentProtocol, Budget, Error, Remedy, Spending, UsageWindow};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct SupervisorStatus {
    pub pid: u32,
    pub version: String,
    /// The data folder.
    pub home: String,
    pub config_file: String,
    /// GitHub is the stand-in, and the agent is scripted.
    pub demo: bool,
    /// How many runs are queued or working.
    pub busy_runs: u32,
}

/// One line of `darn doctor`, or of the checks before a fix.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Check {
    /// For the doctor: `settings`, `git`, `sandbox`, `agents`, `keyring`, `notifications` or `github`.
    pub name: String,
    pub status: CheckStatus,
    /// Backticks mark code, here and in `hint`.
    pub message: String,
    pub hint: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub remedy: Option<Remedy>,
}

impl Check {
    /// `failure` is the status that an error gives it.
    pub fn new(name: &str, failure: CheckStatus, result: Result<String, Error>) -> Self {
        let name = name.to_owned();
        match result {
            Ok(message) => Self { name, status: CheckStatus::Ok, message, hint: None, remedy: None },
            Err(Error { message, hint, remedy, .. }) => {
                Self { name, status: failure, message, hint: Some(hint), remedy }
            }
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum CheckStatus {
    Ok,
    /// Runs work, with something missing.
    Warning,
    /// No run can work until this is mended.
    Error,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Account {
    pub host: String,
    /// Absent when nobody is signed in, or when `error` kept Darn from asking.
    pub login: Option<String>,
    pub source: Option<TokenSource>,
    /// Whether the `gh` program is installed.
    pub gh_installed: bool,
    /// The settings give this host a client id, so `github.device_start` works.
    pub device_flow: bool,
    pub error: Option<Error>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum TokenSource {
    Environment,
    Keyring,
    Gh,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct AgentView {
    pub name: String,
    pub label: String,
    pub protocol: AgentProtocol,
    pub default: bool,
    pub version: Option<String>,
    pub auth: AgentAuth,
    pub installed: bool,
    /// From the settings. Without one, the agent chooses.
    pub model: Option<String>,
    pub abilities: Abilities,
    /// How much of a subscription is used, as the agent last told.
    pub window: Option<UsageWindow>,
    /// Why it cannot take a run.
    pub error: Option<Error>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum AgentAuth {
    /// The key stays outside the sandbox.
    ApiKey,
    /// The agent's own sign-in, which goes into the sandbox.
    Login,
    NotNeeded,
    Missing,
}

/// What the user types where, to sign in through a browser.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct DeviceCode {
    pub user_code: String,
    pub verification_uri: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct BudgetView {
    /// What all runs have spent since local midnight.
    pub today: Spending,
    pub day: Budget,
    /// A new run's, unless it names its own.
    pub run: Budget,
}

/// One way for a notification to reach the user.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct RouteView {
    pub name: String,
    /// `desktop`, `slack`, `discord`, `ntfy`, `json` or `command`.
    pub kind: String,
    /// It serves the runs that name no route.
    pub default: bool,
    /// Why it does not work, as far as Darn knows.
    pub error: Option<Error>,
}

/// How to run an agent's own sign-in, on a terminal, into the folder that is kept for Darn.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct LoginCommand {
    pub argv: Vec<String>,
    pub env: BTreeMap<String, String>,
}
