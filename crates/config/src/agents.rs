//! The `[agents]` tables.

use std::{collections::BTreeMap, path::PathBuf};

use darn_model::{
    Result,
    agent::{AgentProtocol, AgentSpec},
};

use crate::{
    hosts,
    table::{Field, Table},
};

pub const BUILT_IN: &str = "claude";
const UNSUPPORTED: [&str; 3] = ["codex", "pi", "acp"];
const PROTOCOL_HINT: &str =
    "Write `protocol = \"claude\"` for Claude Code, or `protocol = \"command\"` for any other program.";

pub enum Entry {
    Usable(Box<AgentSpec>),
    /// It speaks this protocol, which Darn does not.
    Unsupported(String),
    Disabled,
}

pub fn built_in() -> AgentSpec {
    AgentSpec {
        name: BUILT_IN.to_owned(),
        label: "Claude Code".to_owned(),
        protocol: AgentProtocol::Claude,
        command: vec![BUILT_IN.to_owned()],
        read: Vec::new(),
        env: BTreeMap::new(),
        model: None,
        base_url: None,
        api_key_env: None,
    }
}

pub fn entry(name: &str, field: &Field) -> Result<Entry> {
    // The name becomes a folder's name.
    if !name.starts_with(char::is_alphanumeric) || !name.chars().all(|c| c.is_alphanumeric() || "-_. ".contains(c)) {
        let hint = "Use letters, digits, `-`, `_` and `.`, starting with a letter or digit. `label` takes any text.";
        return Err(field.error("is not a usable name for an agent.", hint));
    }
    field.table(|table| read_agent(name, field, table))
}

fn read_agent(name: &str, field: &Field, table: &mut Table) -> Result<Entry> {
    let enabled = table.get("enabled", Field::flag)?;
    let protocol = table.get("protocol", protocol)?;
    let label = table.get("label", Field::word)?;
    let command = table.get("command", command)?;
    let read = table.get("read", |field| field.list(read_path))?.unwrap_or_default();
    let env = table.get("env", env)?.unwrap_or_default();
    let model = table.get("model", Field::word)?;
    let base_url = table.get("base_url", hosts::base_url)?;
    let api_key_env = table.get("api_key_env", key_variable)?;
    if enabled == Some(false) {
        return Ok(Entry::Disabled);
    }

    let defaults = built_in();
    let (protocol, command) = match (protocol.as_deref().unwrap_or(name), command) {
        (BUILT_IN, command) => (AgentProtocol::Claude, command.unwrap_or(defaults.command)),
        ("command", Some(command)) => (AgentProtocol::Command, command),
        ("command", None) => {
            return Err(
                field.error("has no `command`.", "Add one, as in `command = [\"python3\", \"/opt/agent.py\"]`.")
            );
        }
        (other, _) if UNSUPPORTED.contains(&other) => return Ok(Entry::Unsupported(other.to_owned())),
        _ => return Err(field.error("has no `protocol`.", PROTOCOL_HINT)),
    };
    let label = label.unwrap_or_else(|| if name == BUILT_IN { defaults.label } else { name.to_owned() });
    let name = name.to_owned();
    Ok(Entry::Usable(Box::new(AgentSpec { name, label, protocol, command, read, env, model, base_url, api_key_env })))
}

fn protocol(field: &Field) -> Result<String> {
    let name = field.word()?.to_lowercase();
    if name == BUILT_IN || name == "command" || UNSUPPORTED.contains(&name.as_str()) {
        Ok(name)
    } else {
        Err(field.error(&format!("is `{name}`, which is not a protocol."), PROTOCOL_HINT))
    }
}

fn command(field: &Field) -> Result<Vec<String>> {
    let hint = "List the program and each argument, as in `command = [\"python3\", \"/opt/agent.py\"]`.";
    let mut words = field.list(Field::scalar)?;
    let Some(program) = words.first_mut().filter(|program| !program.trim().is_empty()) else {
        return Err(field.error("names no program.", hint));
    };
    if !field.is_list() && program.contains(char::is_whitespace) {
        return Err(field.error("is one piece of text, and Darn does not split it.", hint));
    }
    *program = expand_home(field, program)?;
    Ok(words)
}

fn read_path(field: &Field) -> Result<PathBuf> {
    let path = PathBuf::from(expand_home(field, &field.word()?)?);
    if path.is_relative() {
        return Err(field.error(&format!("has the relative path `{}`.", path.display()), "Start it with `/` or `~/`."));
    }
    Ok(path)
}

fn expand_home(field: &Field, path: &str) -> Result<String> {
    let Some(rest) = path.strip_prefix('~').filter(|rest| rest.is_empty() || rest.starts_with('/')) else {
        return Ok(path.to_owned());
    };
    let home = std::env::home_dir().and_then(|home| home.into_os_string().into_string().ok());
    let home =
        home.ok_or_else(|| field.error("uses `~`, and the home folder is not known.", "Write the whole path."))?;
    Ok(format!("{}{rest}", home.trim_end_matches('/')))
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

/// The value is never quoted back: the likely slip is to paste the key itself.
fn key_variable(field: &Field) -> Result<String> {
    let name = field.word()?;
    let name = name.trim_start_matches('$');
    if !is_variable(name) {
        let hint = "Name the variable that holds the key, as in \"MY_KEY\", or save the key with `darn agent key`.";
        return Err(field.error("is not a variable's name.", hint));
    }
    Ok(name.to_owned())
}

fn is_variable(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}
