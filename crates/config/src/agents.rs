//! The `[agents]` tables.

use std::{collections::BTreeMap, path::PathBuf};

use darn_model::Result;
use darn_model::{AgentProtocol, AgentSpec, Preset, Provider};
use strum::VariantArray;

use crate::schema::{Choice, labels, names, tables};
use crate::variables::{agent_env, secret_variable};
use crate::{hosts, table::Field, values};

/// The agent that takes a run when the settings name none.
const DEFAULT_AGENT: &str = "claude";
const PROTOCOLS: &[Choice<AgentProtocol>] = &[
    ("claude", "Claude Code", AgentProtocol::Claude),
    ("codex", "Codex", AgentProtocol::Codex),
    ("pi", "Pi", AgentProtocol::Pi),
    ("acp", "Agent Client Protocol", AgentProtocol::Acp),
    ("command", "Any program", AgentProtocol::Command),
];
const PRESETS: &[Choice<Preset>] =
    &[("opencode", "OpenCode", Preset::OpenCode), ("gemini", "Gemini CLI", Preset::Gemini)];
const PROTOCOL_HINT: &str = "Set `protocol` to \"claude\", \"codex\" or \"pi\" for those agents, \"acp\" for one that \
    speaks the Agent Client Protocol, or \"command\" for any other program.";
const KEY_HINT: &str = "Name the variable that holds the key, as in \"MY_KEY\", or save the key with `darn agent key`.";

tables! {
    pub struct AgentTable {
        /// What the window calls it.
        #[setting(Text, Field::word, label = "Label", unset = "Its name")]
        label: Option<String>,
        /// The model to ask for.
        #[setting(Text, Field::word, label = "Model", unset = "The agent's own")]
        model: Option<String>,
        /// `acp` is the Agent Client Protocol, and `command` is any program. An agent of yours needs this or `preset`.
        #[setting(Choice(labels(PROTOCOLS)), protocol, label = "Protocol", unset = "The built-in agent's")]
        protocol: Option<AgentProtocol>,
        /// For `acp`: an agent that Darn knows how to set up.
        #[setting(Choice(labels(PRESETS)), preset, label = "Preset, for the Agent Client Protocol",
            unset = "From the command", only_with = &[("protocol", "acp")])]
        preset: Option<Preset>,
        /// The program and its arguments. For `claude`, `codex` and `pi`, Darn adds the protocol's arguments. For `acp`
        /// it is the whole command.
        #[setting(Lines, values::program, label = values::PROGRAM_LABEL, unset = "The protocol's usual program")]
        command: Option<Vec<String>>,
        /// [Whose API](agents.md#providers) the model is behind, for an agent that speaks to several. `compatible`
        /// needs `base_url`.
        #[setting(Choice(labels(&providers())), provider, label = "Provider", unset = "The agent's own")]
        provider: Option<Provider>,
        /// Another model endpoint. It may be on loopback.
        #[setting(Text, hosts::base_url, label = "Model endpoint", unset = "The agent's own")]
        base_url: Option<String>,
        /// The name of the supervisor's variable that holds the API key.
        #[setting(Text, secret_variable(KEY_HINT), label = "Variable that holds the key",
            unset = "None: the keyring has it")]
        api_key_env: Option<String>,
        /// Replaces `skills.allow` for this agent.
        #[setting(Words, values::words, label = "Its skills, or “none”",
            unset = "The allowed skills", none = "none")]
        skills: Option<Vec<String>>,
        /// Paths that its sandbox may also read.
        #[setting(Lines, values::paths, label = "More paths that its sandbox may read, one a line")]
        read: Vec<PathBuf> = [],
        /// Variables for its sandbox, which inherits none. The agent can read them, so keep keys out.
        #[setting(Variables, agent_env,
            label = "Variables, one NAME=value a line. The agent can read them, so keep keys out")]
        env: BTreeMap<String, String> = {},
        /// Lets the agent load a repository's own hooks, plugins and MCP servers, except on a stranger's code.
        #[setting(Flag, values::flag, label = "Load a repository's own hooks, plugins and MCP servers")]
        repo_config: bool = false,
        /// `false` removes the agent.
        #[setting(Flag, values::flag, label = "Enabled")]
        enabled: bool = true,
    }
}

fn built_in() -> Vec<AgentSpec> {
    let agent = |name, label: &str, protocol, preset| AgentSpec {
        label: label.to_owned(),
        preset,
        builtin: true,
        ..AgentSpec::new(name, protocol, &[name])
    };
    vec![
        agent(DEFAULT_AGENT, "Claude Code", AgentProtocol::Claude, None),
        agent("codex", "Codex", AgentProtocol::Codex, None),
        agent("gemini", "Gemini CLI", AgentProtocol::Acp, Some(Preset::Gemini)),
        agent("opencode", "OpenCode", AgentProtocol::Acp, Some(Preset::OpenCode)),
        agent("pi", "Pi", AgentProtocol::Pi, None),
    ]
}

/// The agent for a run that names none, when there is no `default_agent` either.
pub fn unnamed(agents: &[AgentSpec]) -> Option<&AgentSpec> {
    let own: Vec<_> = agents.iter().filter(|agent| !agent.builtin).collect();
    agents.iter().find(|agent| agent.name == DEFAULT_AGENT).or(match (own.as_slice(), agents) {
        (&[only], _) | (_, [only]) => Some(only),
        _ => None,
    })
}

/// The enabled agents: the built-in ones first, then the others by name.
pub fn read(field: &Field) -> Result<Vec<AgentSpec>> {
    let entries = field.entries(entry)?;
    let mut agents = built_in();
    agents.retain(|agent| !entries.contains_key(&agent.name));
    agents.extend(entries.into_values().flatten());
    agents.sort_by_key(|agent| (!agent.builtin, agent.name.clone()));
    Ok(agents)
}

/// Each agent's `skills`, which is kept with the skills' settings. `top` is the whole file.
pub fn allowed_skills(top: &Field) -> Result<BTreeMap<String, Vec<String>>> {
    let Some(agents) = top.child("agents") else { return Ok(BTreeMap::new()) };
    let tables = agents.entries(|_, field| field.table(AgentTable::read))?;
    Ok(tables.into_iter().filter_map(|(name, table)| Some((name, table.skills?))).collect())
}

/// `None` for an agent that is turned off.
fn entry(name: &str, field: &Field) -> Result<Option<AgentSpec>> {
    // The name becomes a folder's name.
    if !name.starts_with(char::is_alphanumeric) || !name.chars().all(|c| c.is_alphanumeric() || "-_. ".contains(c)) {
        let hint = "Use letters, digits, `-`, `_` and `.`, starting with a letter or digit. `label` takes any text.";
        return Err(field.error("is not a usable name for an agent.", hint));
    }
    let table = field.table(AgentTable::read)?;
    let AgentTable { label, model, protocol, preset, command, provider, base_url, api_key_env, .. } = table;
    if !table.enabled {
        return Ok(None);
    }

    let namesake = built_in().into_iter().find(|agent| agent.name == name);
    let namesake = namesake.filter(|agent| protocol.is_none_or(|protocol| protocol == agent.protocol));
    let protocol = protocol.or(namesake.as_ref().map(|agent| agent.protocol)).or(preset.map(|_| AgentProtocol::Acp));
    let protocol = protocol.ok_or_else(|| field.error("has no `protocol`.", PROTOCOL_HINT))?;
    if preset.is_some() && protocol != AgentProtocol::Acp {
        return Err(field.error("has a `preset`, which only the `acp` protocol takes.", "Remove one of the two."));
    }
    let recognised = command.as_deref().filter(|_| protocol == AgentProtocol::Acp).and_then(recognise);
    let preset = preset.or(recognised).or(namesake.as_ref().and_then(|agent| agent.preset));
    let similar = built_in().into_iter().find(|agent| (agent.protocol, agent.preset) == (protocol, preset));
    let command = command.or(similar.map(|agent| agent.command)).ok_or_else(|| {
        field.error("has no `command`.", "Add one, as in `command = [\"python3\", \"/opt/agent.py\"]`.")
    })?;
    let fixed = matches!(protocol, AgentProtocol::Claude | AgentProtocol::Codex) || preset == Some(Preset::Gemini);
    if provider.is_some() && fixed {
        let hint = "Remove `provider`. For another endpoint that speaks this agent's own API, set `base_url`.";
        return Err(field.error("has a `provider`, but this agent speaks to only one.", hint));
    }
    if provider == Some(Provider::Compatible) && base_url.is_none() {
        let hint = "Add the server's address, as in `base_url = \"http://127.0.0.1:11434/v1\"`.";
        return Err(field.error("has the provider `compatible` and no `base_url`.", hint));
    }
    let chooses = protocol == AgentProtocol::Pi || preset == Some(Preset::OpenCode);
    let implied = implied_provider(api_key_env.as_deref(), model.as_deref()).filter(|_| chooses && base_url.is_none());
    Ok(Some(AgentSpec {
        name: name.to_owned(),
        builtin: namesake.is_some(),
        label: label.or(namesake.map(|agent| agent.label)).unwrap_or_else(|| name.to_owned()),
        protocol,
        command,
        read: table.read,
        env: table.env,
        model,
        base_url,
        api_key_env,
        provider: provider.or(implied),
        preset,
        repo_config: table.repo_config,
    }))
}

/// Only the settings can imply it. A model that is chosen for one run must not send the key to another company.
fn implied_provider(key_variable: Option<&str>, model: Option<&str>) -> Option<Provider> {
    let variable = key_variable.map(|name| name.to_lowercase().replace("gemini", "google"));
    let by_variable = variable.and_then(|name| name.strip_suffix("_api_key")?.parse().ok());
    by_variable.or_else(|| model?.split_once('/')?.0.parse().ok()).filter(|it| *it != Provider::Compatible)
}

/// The program may follow its interpreter or a runner, as in `node gemini.js` or `npx opencode-ai@1`.
fn recognise(command: &[String]) -> Option<Preset> {
    command.iter().take_while(|word| !word.starts_with("--")).take(3).find_map(|word| {
        match word.rsplit('/').next()?.split(['.', '@']).next()? {
            "opencode" | "opencode-ai" => Some(Preset::OpenCode),
            "gemini" | "gemini-cli" => Some(Preset::Gemini),
            _ => None,
        }
    })
}

fn protocol(field: &Field) -> Result<AgentProtocol> {
    named(field, PROTOCOLS, "protocol", PROTOCOL_HINT)
}

fn preset(field: &Field) -> Result<Preset> {
    named(field, PRESETS, "preset", &format!("Choose from {}, or leave it out.", names(PRESETS)))
}

fn provider(field: &Field) -> Result<Provider> {
    named(field, &providers(), "provider", &format!("Choose from {}.", names(&providers())))
}

fn providers() -> Vec<Choice<Provider>> {
    Provider::VARIANTS.iter().map(|&provider| (provider.name(), provider.name(), provider)).collect()
}

/// Reads one of `choices`, with an error that quotes a wrong one.
fn named<T: Copy>(field: &Field, choices: &[Choice<T>], noun: &str, hint: &str) -> Result<T> {
    let name = field.word()?.to_lowercase();
    values::one_of(choices)(field).map_err(|_| field.error(&format!("is `{name}`, which is not a {noun}."), hint))
}
