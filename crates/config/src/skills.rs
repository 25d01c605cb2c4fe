//! The `[skills]` tables.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use darn_model::Result;
use darn_model::{NodeManager, SkillEntry, SkillSettings, SkillValue};
use serde_json::Value;

use crate::schema::{Choice, labels, tables};
use crate::table::{Field, json};
use crate::values::{flag, one_of, paths, table, words};
use crate::variables::{self, is_variable, secret_variable};
use crate::{hosts, tokens::is_usual_token_variable};

const NODE_MANAGERS: &[Choice<NodeManager>] = &[
    ("npm", "npm", NodeManager::Npm),
    ("pnpm", "pnpm", NodeManager::Pnpm),
    ("yarn", "yarn", NodeManager::Yarn),
    ("bun", "bun", NodeManager::Bun),
];
const REFERENCE_HINT: &str = "Write `{ env = \"MY_KEY\" }` to name a variable, or save a key with `darn skills key`.";

tables! {
    pub struct SkillsTable {
        /// The skills that agents get. `[]` is none.
        #[setting(Words, words, label = "Allowed skills", about = "Their names, or “none”.",
            unset = "All", none = "none")]
        allow: Option<Vec<String>>,
        #[setting(Words, words, label = "Allowed bundled skills", unset = "All", none = "none")]
        allow_bundled: Option<Vec<String>>,
        /// Where skills are searched for, and installed from by name.
        #[setting(Text, hosts::registry_url, label = "Skill registry")]
        registry: String = "https://clawhub.ai",
        #[setting(Table(LoadTable::settings()), table(LoadTable::read))]
        load: LoadTable = {},
        #[setting(Table(InstallTable::settings()), table(InstallTable::read))]
        install: InstallTable = {},
        #[setting(Table(WorkshopTable::settings()), table(WorkshopTable::read))]
        workshop: WorkshopTable = {},
        /// Each skill's own values.
        #[setting(Entries(EntryTable::settings()), |all: &Field| all.entries(|_, field| entry(field)),
            label = "a skill's values", about = "The skill's name")]
        entries: BTreeMap<String, SkillEntry> = {},
    }

    pub struct LoadTable {
        /// More folders of skills.
        #[setting(Lines, paths, label = "More folders of skills", about = "One a line.", unset = "None")]
        extra_dirs: Vec<PathBuf> = [],
        /// Plugins' folders. A plugin is enabled by being listed.
        #[setting(Lines, paths, label = "Plugins' folders", about = "One a line.", unset = "None")]
        plugins: Vec<PathBuf> = [],
        /// With `false`, a run gets changed skills only after `darn skills run RUN --refresh`.
        #[setting(Flag, flag, label = "Notice changes to skills on disk")]
        watch: bool = true,
    }

    pub struct InstallTable {
        #[setting(Choice(labels(NODE_MANAGERS)), one_of(NODE_MANAGERS), label = "Package manager for skills' tools")]
        node_manager: NodeManager = "npm",
    }

    pub struct WorkshopTable {
        /// Lets runs [propose skills](skills.md#the-workshop).
        #[setting(Flag, flag)]
        enabled: bool = false,
        /// A new skill with no finding takes effect without your approval.
        #[setting(Flag, flag)]
        auto_approve: bool = false,
    }

    pub struct EntryTable {
        /// `false` turns the skill off.
        #[setting(Flag, flag, label = "Enabled", unset = "true")]
        enabled: Option<bool>,
        /// `"keyring"`, which `darn skills key` writes, or `"$MY_KEY"`, a variable of the supervisor's. A key that is
        /// written out is ignored, with a warning.
        #[setting(Text, api_key)]
        api_key: Option<SkillValue> = "",
        /// Its variables. Each value is text, `{ env = "MY_OTHER_KEY" }` or `{ keyring = true }`.
        #[setting(Variables, |env| variables::read(env, env_value),
            label = r#"Variables, one a line: NAME=value, or NAME={"env": "ONE_OF_DARNS"}"#)]
        env: BTreeMap<String, SkillValue> = {},
        /// Its configuration. The agent also gets it as JSON, in a variable such as `SKILL_CONFIG_RELEASE_NOTES`.
        #[setting(Json, |config: &Field| config.fields().map(|_| json(config.value)),
            label = "Its configuration, as JSON")]
        config: Option<Value>,
    }
}

/// `by_agent` and `truthy` come from the rest of the file, and are left empty.
pub fn read(field: &Field) -> Result<SkillSettings> {
    let skills = field.table(SkillsTable::read)?;
    Ok(SkillSettings {
        allow: skills.allow,
        allow_bundled: skills.allow_bundled,
        registry: skills.registry,
        extra_dirs: skills.load.extra_dirs,
        plugins: skills.load.plugins,
        watch: skills.load.watch,
        node_manager: skills.install.node_manager,
        workshop: skills.workshop.enabled,
        auto_approve: skills.workshop.auto_approve,
        entries: skills.entries,
        ..SkillSettings::default()
    })
}

fn entry(field: &Field) -> Result<SkillEntry> {
    let EntryTable { enabled, api_key, env, config } = field.table(EntryTable::read)?;
    Ok(SkillEntry { enabled, api_key, env, config })
}

/// The text is never quoted back, since it may be the key.
fn api_key(field: &Field) -> Result<Option<SkillValue>> {
    if field.value.is_table() {
        return reference(field);
    }
    let text = field.text()?.trim().to_owned();
    let named = text.strip_prefix('$').map(|name| name.trim_start_matches('{').trim_end_matches('}'));
    match named.filter(|name| is_variable(name)) {
        Some(name) => Ok(variable(field, name.to_owned())),
        None if text.is_empty() => Ok(None),
        None if text.eq_ignore_ascii_case("keyring") => Ok(Some(SkillValue::Keyring)),
        None => {
            field.warn(&format!("is ignored, since Darn takes no key from a file. {REFERENCE_HINT}"));
            Ok(None)
        }
    }
}

fn reference(field: &Field) -> Result<Option<SkillValue>> {
    let name = secret_variable(REFERENCE_HINT);
    field.table(|table| {
        // OpenClaw's form is `{ source = "env", provider = "default", id = "MY_KEY" }`.
        let source = table.get("source", one_of(&[("env", "", false), ("keyring", "", true)]))?;
        table.get("provider", Field::word)?;
        let named = table.get("env", &name)?.or(table.get("id", &name)?);
        match (named, table.get("keyring", flag)?.or(source)) {
            (_, Some(true)) => Ok(Some(SkillValue::Keyring)),
            (Some(name), _) => Ok(variable(field, name)),
            (None, _) => Err(field.error("names no variable.", REFERENCE_HINT)),
        }
    })
}

fn variable(field: &Field, name: String) -> Option<SkillValue> {
    if is_usual_token_variable(&name) {
        field.warn("is ignored, since Darn's own GitHub token never enters a sandbox.");
        return None;
    }
    Some(SkillValue::Variable(name))
}

fn env_value(_name: &str, field: &Field) -> Result<Option<SkillValue>> {
    if field.value.is_table() { reference(field) } else { Ok(Some(SkillValue::Text(field.scalar()?))) }
}

/// What a skill's `requires.config` may name.
pub fn truthy(top: &Field) -> Result<BTreeSet<String>> {
    let mut names = BTreeSet::new();
    let mut left: Vec<_> = top.entries(|_, field| Ok(json(field.value)))?.into_iter().collect();
    while let Some((name, value)) = left.pop() {
        match value {
            Value::Bool(false) => continue,
            Value::Number(number) if number.as_f64() == Some(0.0) => continue,
            Value::String(text) if text.trim().is_empty() => continue,
            Value::Object(table) => left.extend(table.into_iter().map(|(key, value)| (format!("{name}.{key}"), value))),
            _ => {}
        }
        names.insert(name);
    }
    Ok(names)
}
