//! What OpenClaw, Codex and Claude Code hold of skills and their settings. Their files are only read.

use std::path::{Path, PathBuf};

use darn_model::SkillSource;
use serde_json::{Value, json};

use crate::{
    discover::{Found, Root, find},
    files::read_small,
    manifest::Skill,
    yaml::{self, flag, names, text},
};

pub const PROGRAMS: [&str; 3] = ["openclaw", "codex", "claude"];
/// A variable with one of these in its name goes to the keyring, and not into a file.
const SECRET_WORDS: [&str; 6] = ["KEY", "TOKEN", "SECRET", "PASS", "CREDENTIAL", "COOKIE"];

/// One of Darn's settings, as another program has it.
#[derive(Clone, PartialEq, Eq)]
pub struct Setting {
    pub path: Vec<String>,
    pub value: Value,
    /// What `value` refers to in the keyring.
    pub secret: Option<String>,
    /// Why it is taken only on request.
    pub caution: Option<&'static str>,
}

#[derive(Default)]
pub struct Holdings {
    pub skills: Vec<Found>,
    pub settings: Vec<Setting>,
    /// What could not be read or has no place in Darn.
    pub notes: Vec<String>,
}

/// `var` looks in the user's environment. It blocks.
pub fn holdings(program: &str, home: &Path, var: impl Fn(&str) -> Option<String>) -> Holdings {
    let place = |name: &str, usual: &str| var(name).map_or(home.join(usual), PathBuf::from);
    let mut all = Holdings::default();
    let folders = match program {
        "openclaw" => {
            let older = !home.join(".openclaw").exists() && home.join(".clawdbot").exists();
            let state = place("OPENCLAW_STATE_DIR", if older { ".clawdbot" } else { ".openclaw" });
            let usual = state.join(if older { "clawdbot.json" } else { "openclaw.json" });
            let config = all.read(&var("OPENCLAW_CONFIG_PATH").map_or(usual, PathBuf::from), yaml::json5);
            all.openclaw(&config, home, &state);
            let workspace = text(&config["agents"]["defaults"]["workspace"]).map(|path| expand(&path, home, &state));
            vec![workspace.unwrap_or(state.join("workspace")).join("skills"), state.join("skills")]
        }
        "codex" => {
            let state = place("CODEX_HOME", ".codex");
            let parse = |text: &str| toml::from_str(text).map_err(|cause| cause.message().to_owned());
            let config = all.read(&state.join("config.toml"), parse);
            for rule in config["skills"]["config"].as_array().into_iter().flatten() {
                if let Some(name) =
                    text(&rule["name"]).or_else(|| name_at(&expand(&text(&rule["path"])?, home, &state)))
                {
                    all.set(&["skills", "entries", &name, "enabled"], flag(&rule["enabled"]));
                }
            }
            vec![state.join("skills")]
        }
        _ => {
            let state = place("CLAUDE_CONFIG_DIR", ".claude");
            let config = all.read(&state.join("settings.json"), yaml::json5);
            for (name, _) in entries(&config["skillOverrides"]).filter(|(_, level)| *level == "off") {
                all.set(&["skills", "entries", name, "enabled"], false);
            }
            vec![state.join("skills")]
        }
    };
    all.skills = find(&folders.into_iter().map(|folder| Root::new(folder, SkillSource::Personal)).collect::<Vec<_>>());
    all
}

impl Holdings {
    fn read(&mut self, file: &Path, parse: impl Fn(&str) -> Result<Value, String>) -> Value {
        let read = if file.exists() { read_small(file).and_then(|text| parse(&text)) } else { Ok(Value::Null) };
        read.unwrap_or_else(|cause| {
            self.notes.push(format!("{} cannot be read, so its settings are left out: {cause}.", file.display()));
            Value::Null
        })
    }

    fn set(&mut self, path: &[&str], value: impl Into<Value>) -> Option<&mut Setting> {
        let value = Some(value.into()).filter(|value| !value.is_null())?;
        let path = path.iter().map(|&key| key.to_owned()).collect();
        self.settings.push(Setting { path, value, secret: None, caution: None });
        self.settings.last_mut()
    }

    fn openclaw(&mut self, config: &Value, home: &Path, state: &Path) {
        let (skills, agents) = (&config["skills"], &config["agents"]);
        let list = |value: &Value| value.is_array().then(|| names(value));
        let folders = |value| names(value).into_iter().map(|path| expand(&path, home, state));
        let paths = |all: Vec<PathBuf>| (!all.is_empty()).then(|| json!(all));
        self.set(&["skills", "allow"], list(&agents["defaults"]["skills"]));
        if let Some(setting) = self.set(&["skills", "allow_bundled"], list(&skills["allowBundled"])) {
            setting.caution = Some("It names OpenClaw's bundled skills, so it may turn Darn's off.");
        }
        self.set(&["skills", "load", "extra_dirs"], paths(folders(&skills["load"]["extraDirs"]).collect()));
        self.set(&["skills", "load", "watch"], flag(&skills["load"]["watch"]));
        self.set(&["skills", "install", "node_manager"], text(&skills["install"]["nodeManager"]));

        let installed = std::fs::read_dir(state.join("extensions")).into_iter().flatten().flatten().map(|it| it.path());
        let plugins = folders(&config["plugins"]["load"]["paths"]).chain(installed);
        self.set(
            &["skills", "load", "plugins"],
            paths(plugins.filter(|it| is_enabled(it, &config["plugins"])).collect()),
        );

        let listed = agents["list"].as_array().into_iter().flatten().filter_map(|it| Some((it["id"].as_str()?, it)));
        for (agent, own) in listed.chain(entries(&agents["entries"])) {
            self.set(&["agents", agent, "skills"], list(&own["skills"]));
        }
        for (key, entry) in entries(&skills["entries"]) {
            self.set(&["skills", "entries", key, "enabled"], flag(&entry["enabled"]));
            self.variable(&["skills", "entries", key, "api_key"], &entry["apiKey"]);
            for (name, value) in entries(&entry["env"]) {
                self.variable(&["skills", "entries", key, "env", name], value);
            }
            for (name, value) in entries(&entry["config"]) {
                let secret = looks_secret(&format!(
                    "{name} {}",
                    Some(value).filter(|it| !it.is_string()).unwrap_or(&Value::Null)
                ));
                if let Some(setting) = self.set(&["skills", "entries", key, "config", name], value.clone()) {
                    setting.caution = secret.then_some("It may hold a secret, and would be saved in config.toml.");
                }
            }
        }
    }

    fn variable(&mut self, path: &[&str], value: &Value) {
        let plain = Some(value).filter(|value| !value.is_object()).and_then(text);
        let named = plain.as_deref().and_then(|text| text.strip_prefix("${")?.strip_suffix('}'));
        let name = path.last().copied().unwrap_or_default();
        match (named.or(value["id"].as_str().filter(|_| value["source"] == "env")), &plain) {
            (Some(variable), _) => drop(self.set(path, json!({"env": variable}))),
            (None, Some(_)) if looks_secret(name) => {
                let reference = if name == "api_key" { json!("keyring") } else { json!({"keyring": true}) };
                self.set(path, reference).into_iter().for_each(|setting| setting.secret.clone_from(&plain));
            }
            (None, Some(text)) => drop(self.set(path, text.as_str())),
            (None, None) if value.is_object() => {
                self.notes.push(format!("`{}` comes from a file or a program, and is left out.", path.join(".")));
            }
            (None, None) => {}
        }
    }
}

fn looks_secret(name: &str) -> bool {
    SECRET_WORDS.iter().any(|word| name.to_uppercase().contains(word))
}

fn entries(table: &Value) -> impl Iterator<Item = (&str, &Value)> {
    table.as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), value))
}

/// Whether OpenClaw would load skills from this plugin.
fn is_enabled(folder: &Path, plugins: &Value) -> bool {
    let manifest = read_small(&folder.join("openclaw.plugin.json")).and_then(|text| yaml::json5(&text));
    let manifest = manifest.unwrap_or_default();
    let (id, allowed) = (text(&manifest["id"]).unwrap_or_default(), names(&plugins["allow"]));
    let off = [&plugins["enabled"], &plugins["entries"][&id]["enabled"]].into_iter().any(|it| flag(it) == Some(false));
    let listed = (allowed.is_empty() || allowed.contains(&id)) && !names(&plugins["deny"]).contains(&id);
    !off && listed && !names(&manifest["skills"]).is_empty()
}

fn expand(path: &str, home: &Path, base: &Path) -> PathBuf {
    path.strip_prefix("~/").map_or_else(|| base.join(path), |rest| home.join(rest))
}

/// `path` is a skill's folder or its file.
fn name_at(path: &Path) -> Option<String> {
    let file = if path.is_dir() { path.join(crate::SKILL_FILE) } else { path.to_owned() };
    Skill::read(&file, file.parent()?.file_name()?.to_str()?).ok().map(|skill| skill.key)
}
