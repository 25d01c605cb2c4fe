//! Agents, as the settings describe them.

use std::{collections::BTreeMap, path::PathBuf};

use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum AgentProtocol {
    Claude,
    Command,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AgentSpec {
    /// Its key under `[agents]`.
    pub name: String,
    /// What the window calls it.
    pub label: String,
    pub protocol: AgentProtocol,
    /// Never empty.
    pub command: Vec<String>,
    /// Extra read-only paths in the sandbox.
    pub read: Vec<PathBuf>,
    pub env: BTreeMap<String, String>,
    pub model: Option<String>,
    pub base_url: Option<String>,
    /// The supervisor's variable that holds the API key. Without it the key comes from the keyring.
    pub api_key_env: Option<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, TS)]
pub struct Usage {
    pub input_tokens: u64,
    pub output_tokens: u64,
    /// Absent where the agent reports none.
    pub cost_usd: Option<f64>,
}

impl std::ops::AddAssign for Usage {
    fn add_assign(&mut self, more: Self) {
        self.input_tokens = self.input_tokens.saturating_add(more.input_tokens);
        self.output_tokens = self.output_tokens.saturating_add(more.output_tokens);
        self.cost_usd = more.cost_usd.map(|cost| cost + self.cost_usd.unwrap_or(0.0)).or(self.cost_usd);
    }
}
