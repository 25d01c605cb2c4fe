//! Agents, as the settings describe them.

use std::{collections::BTreeMap, path::PathBuf};

use serde::{Deserialize, Serialize};
use strum::{EnumString, IntoStaticStr, VariantArray};
use ts_rs::TS;

use crate::Millis;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum AgentProtocol {
    Claude,
    Codex,
    Pi,
    /// The Agent Client Protocol.
    Acp,
    Command,
}

/// An ACP agent that Darn knows how to set up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Preset {
    OpenCode,
    Gemini,
}

/// A model API's dialect, with its usual endpoint.
#[derive(Debug, Clone, Copy, PartialEq, Eq, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum Provider {
    Anthropic,
    OpenAi,
    Google,
    OpenRouter,
    /// Any server that speaks OpenAI's Chat Completions. It has no usual endpoint.
    Compatible,
}

impl Provider {
    pub fn name(self) -> &'static str {
        self.into()
    }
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
    /// For an agent that speaks to several.
    pub provider: Option<Provider>,
    pub preset: Option<Preset>,
    /// The user has turned the repository's own hooks, plugins and MCP servers on.
    pub repo_config: bool,
    /// Darn offers it without any settings, whether or not it is installed.
    pub builtin: bool,
}

impl AgentSpec {
    /// An agent with nothing set but what it must have.
    pub fn new(name: &str, protocol: AgentProtocol, command: &[&str]) -> Self {
        Self {
            name: name.to_owned(),
            label: name.to_owned(),
            protocol,
            command: command.iter().map(|word| (*word).to_owned()).collect(),
            read: Vec::new(),
            env: BTreeMap::new(),
            model: None,
            base_url: None,
            api_key_env: None,
            provider: None,
            preset: None,
            repo_config: false,
            builtin: false,
        }
    }
}

/// What an agent can do beyond taking a turn.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Abilities {
    /// It asks before each command, when told to.
    pub permissions: bool,
    /// It takes a message in the middle of a turn.
    pub steering: bool,
    /// One conversation serves several turns.
    pub resume: bool,
    /// It reports what a turn cost.
    pub cost: bool,
    /// It has a sign-in of its own that Darn may start.
    pub login: bool,
}

/// How much of a subscription's allowance is spent.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct UsageWindow {
    pub used_percent: f64,
    pub resets_at: Option<Millis>,
    /// Such as `5 hours` or `7 days`. An agent may report several windows.
    pub name: String,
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
