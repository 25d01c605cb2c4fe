//! The `[agents]` tables.

use std::collections::BTreeMap;

use darn_model::{
    Result,
    agent::{AgentProtocol, AgentSpec, Preset, Provider},
    skill::SkillSettings,
};

use crate::{
    hosts,
    table::{Field, Table, listed},
    values::{absolute_path, is_variable, program, secret_variable},
};

/// The agent that takes a run when the settings name none.
pub const USUAL: &str = "claude";
const PROTOCOLS: [(&str, AgentProtocol); 5] = [
    ("claude", AgentProtocol::Claude),
    ("codex", AgentProtocol::Codex),
    ("pi", AgentProtocol::Pi),
    ("acp", AgentProtocol::Acp),
    ("command", AgentProtocol::Command),
];
const PROTOCOL_HINT: &str = "Set `protocol` to \"claude\", \"codex\" or \"pi\" for those agents, \"acp\" for one that \
    speaks the Agent Client Protocol, or \"command\" for any other program.";
/// Each preset's name, which is also its program's, and its npm package.
const PRESETS: [(&str, &str, Preset); 2] =
    [("opencode", "opencode-ai", Preset::OpenCode), ("gemini", "gemini-cli", Preset::Gemini)];

pub fn built_in() -> Vec<AgentSpec> {
    let agent = |name, label: &str, protocol, preset| AgentSpec {
        label: label.to_owned(),
        preset,
        builtin: true,
        ..AgentSpec::new(name, protocol, &[name])
    };
    vec![
        agent(USUAL, "Claude Code", AgentProtocol::Claude, None),
        agent("codex", "Codex", AgentProtocol::Codex, None),
        agent("gemini", "Gemini CLI", AgentProtocol::Acp, Some(Preset::Gemini)),
        agent("opencode", "OpenCode", AgentProtocol::Acp, Some(Preset::OpenCode)),
        agent("pi", "Pi", AgentProtocol::Pi, None),
    ]
}

/// The agent for a run that names none, when there is no `default_agent` either.
pub fn unnamed(agents: &[AgentSpec]) -> Option<&AgentSpec> {
    let own: Vec<_> = agents.iter().filter(|agent| !agent.builtin).collect();
    agents.iter().find(|agent| agent.name == USUAL).or(match (own.as_slice(), agents) {
        (&[only], _) | (_, [only]) => Some(only),
        _ => None,
    })
}

/// `None` for an agent that is turned off.
pub fn entry(name: &str, field: &Field, skills: &mut SkillSettings) -> Result<Option<AgentSpec>> {
    // The name becomes a folder's name.
    if !name.starts_with(char::is_alphanumeric) || !name.chars().all(|c| c.is_alphanumeric() || "-_. ".contains(c)) {
        let hint = "Use letters, digits, `-`, `_` and `.`, starting with a letter or digit. `label` takes any text.";
        return Err(field.error("is not a usable name for an agent.", hint));
    }
    field.table(|table| {
        let allowed = table.get("skills", |field| field.list(Field::word))?;
        skills.by_agent.extend(allowed.map(|allowed| (name.to_owned(), allowed)));
        read_agent(name, field, table)
    })
}

fn read_agent(name: &str, field: &Field, table: &mut Table) -> Result<Option<AgentSpec>> {
    let enabled = table.get("enabled", Field::flag)?;
    let protocol = table.get("protocol", protocol)?;
    let label = table.get("label", Field::word)?;
    let command = table.get("command", program)?;
    let read = table.get("read", |field| field.list(absolute_path))?.unwrap_or_default();
    let env = table.get("env", env)?.unwrap_or_default();
    let model = table.get("model", Field::word)?;
    let base_url = table.get("base_url", hosts::base_url)?;
    let api_key_env = table.get("api_key_env", key_variable)?;
    let provider = table.get("provider", provider)?;
    let preset = table.get("preset", preset)?;
    let repo_config = table.get("repo_config", Field::flag)?.unwrap_or(false);
    if enabled == Some(false) {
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
    let usual = built_in().into_iter().find(|agent| (agent.protocol, agent.preset) == (protocol, preset));
    let command = command.or(usual.map(|agent| agent.command)).ok_or_else(|| {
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
        read,
        env,
        model,
        base_url,
        api_key_env,
        provider: provider.or(implied),
        preset,
        repo_config,
    }))
}

/// Only the settings can imply it. A model that is chosen for one run must not send the key to another company.
fn implied_provider(key_variable: Option<&str>, model: Option<&str>) -> Option<Provider> {
    let variable = key_variable.map(|name| name.to_lowercase().replace("gemini", "google"));
    let by_variable = variable.and_then(|name| Provider::named(name.strip_suffix("_api_key")?));
    by_variable.or_else(|| Provider::named(model?.split_once('/')?.0)).filter(|it| *it != Provider::Compatible)
}

/// The program may follow its interpreter or a runner, as in `node gemini.js` or `npx opencode-ai@1`.
fn recognise(command: &[String]) -> Option<Preset> {
    command.iter().take_while(|word| !word.starts_with("--")).take(3).find_map(|word| {
        let stem = word.rsplit('/').next()?.split(['.', '@']).next()?;
        PRESETS.iter().find(|(name, package, _)| [name, package].contains(&&stem)).map(|(.., preset)| *preset)
    })
}

fn protocol(field: &Field) -> Result<AgentProtocol> {
    let name = field.word()?.to_lowercase();
    let known = PROTOCOLS.iter().find(|(known, _)| *known == name).map(|(_, protocol)| *protocol);
    known.ok_or_else(|| field.error(&format!("is `{name}`, which is not a protocol."), PROTOCOL_HINT))
}

fn preset(field: &Field) -> Result<Preset> {
    let name = field.word()?.to_lowercase();
    PRESETS.iter().find(|(known, ..)| *known == name).map(|(.., preset)| *preset).ok_or_else(|| {
        let hint = format!("Choose from {}, or leave it out.", listed(&PRESETS.map(|(name, ..)| name)));
        field.error(&format!("is `{name}`, which is not a preset."), &hint)
    })
}

fn provider(field: &Field) -> Result<Provider> {
    let name = field.word()?.to_lowercase();
    Provider::named(&name).ok_or_else(|| {
        let hint = format!("Choose from {}.", listed(&Provider::ALL.map(Provider::name)));
        field.error(&format!("is `{name}`, which is not a provider."), &hint)
    })
}

fn env(field: &Field) -> Result<BTreeMap<String, String>> {
    let variable = |(name, value): (&str, Field)| {
        if !is_variable(name) {
            return Err(value.error("is not a variable's name.", "Use letters, digits and `_`."));
        }
        Ok((name.to_owned(), value.scalar()?))
    };
    field.fields()?.into_iter().map(variable).collect()
}

fn key_variable(field: &Field) -> Result<String> {
    secret_variable(
        field,
        "Name the variable that holds the key, as in \"MY_KEY\", or save the key with `darn agent key`.",
    )
}
