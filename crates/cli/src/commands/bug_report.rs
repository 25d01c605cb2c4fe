//! One text file for a bug report. It is written even if the supervisor cannot start.

use std::{
    collections::BTreeMap,
    env,
    fs::{self, File},
    io::Write,
    os::unix::fs::OpenOptionsExt,
    path::PathBuf,
};

use darn_model::{
    Code, Error, IoContext, Result,
    mask::{MASK, Masker},
};
use darn_protocol::{RunView, VERSION, methods as api};
use darn_supervisor::last_lines;
use serde_json::json;
use toml::Value;

use super::Context;

const MOST_RUNS: usize = 20;
/// The settings whose text is shown. Any other text could be a secret.
const PLAIN_KEYS: [&str; 8] =
    ["default_agent", "review_agent", "protocol", "preset", "provider", "model", "kind", "format"];
const PLAIN_TABLES: [&str; 2] = ["limits", "budget"];
/// Whatever these hold is the user's own.
const PRIVATE_TABLES: [&str; 2] = ["env", "config"];
const SECRET_NAMES: [&str; 7] = ["TOKEN", "KEY", "SECRET", "PASS", "CREDENTIAL", "WEBHOOK", "PROXY"];

pub async fn write(cx: &Context, file: PathBuf) -> Result<()> {
    if !cx.site.is_here() {
        return Err(Error::new(Code::Usage, "A report is about this machine.", "Run it on the other one."));
    }
    let masker = Masker::default();
    let is_secret = |name: &str| SECRET_NAMES.iter().any(|part| name.to_uppercase().contains(part));
    for (_, value) in env::vars_os().filter(|(name, _)| is_secret(&name.to_string_lossy())) {
        masker.learn(&value.to_string_lossy());
    }
    let log = cx.places.supervisor_log();
    let line = |check: darn_protocol::Check| format!("{:?} {}: {}\n", check.status, check.name, check.message);
    let parts = [
        ("Machine", machine()),
        ("Supervisor", or_why(cx.call(api::GetStatus {}).await.map(|status| format!("{status:#?}")))),
        ("Checks", or_why(cx.call(api::Doctor {}).await.map(|checks| checks.into_iter().map(line).collect()))),
        ("Settings", settings(cx, &masker)),
        ("Runs", or_why(cx.call(api::ListRuns {}).await.map(|runs| summary(&runs)))),
        ("Supervisor's log", cx.call(api::ReadOwnLog {}).await.unwrap_or_else(|_| last_lines(&log))),
        ("Window's log", last_lines(&log.with_file_name("window.log"))),
    ];
    let text: String = parts.iter().map(|(name, text)| format!("## {name}\n\n{}\n\n", text.trim_end())).collect();
    let mut text = masker.mask(&text).into_owned();
    if let Some(home) = env::home_dir().filter(|home| home.parent().is_some()) {
        text = text.replace(&*home.to_string_lossy(), "~");
    }

    if file.exists() {
        let message = format!("{} is there already.", file.display());
        return Err(Error::new(Code::Exists, message, "Delete it, or name another file after `--report`."));
    }
    let created = File::options().write(true).create_new(true).mode(0o600).open(&file);
    created.and_then(|mut created| created.write_all(text.as_bytes())).or_io("write", &file)?;
    cx.out.show(&json!({ "report": file.to_string_lossy() }), |_| {
        format!(
            "Wrote {}. Secrets are masked, but it may name repositories: read it before you share it.",
            file.display()
        )
    })
}

fn or_why(text: Result<String>) -> String {
    text.unwrap_or_else(|error| format!("{}: {error}", error.code))
}

fn machine() -> String {
    let read = |path| fs::read_to_string(path).unwrap_or_default();
    let release = read("/etc/os-release");
    let system = release.lines().find_map(|line| line.strip_prefix("PRETTY_NAME=")).unwrap_or_default();
    let desktop = ["XDG_CURRENT_DESKTOP", "XDG_SESSION_TYPE"].map(|name| env::var(name).unwrap_or_default()).join(" ");
    let kernel = read("/proc/sys/kernel/osrelease");
    format!("darn {VERSION}\n{}\nLinux {} on {}\n{desktop}", system.trim_matches('"'), kernel.trim(), env::consts::ARCH)
}

fn settings(cx: &Context, masker: &Masker) -> String {
    let Ok(bytes) = fs::read(&cx.places.config_file) else { return "There is no file.".to_owned() };
    let Ok(table) = darn_model::text::decode(&bytes).parse::<toml::Table>() else {
        return "The file is not TOML, so it is left out.".to_owned();
    };
    let mut lines = String::new();
    flatten(&mut Vec::new(), &Value::Table(table), masker, &mut lines);
    lines
}

fn flatten(path: &mut Vec<String>, value: &Value, masker: &Masker, lines: &mut String) {
    let is = |names: &[&str], key: Option<&String>| key.is_some_and(|key| names.contains(&key.as_str()));
    let is_private = path.iter().any(|key| is(&PRIVATE_TABLES, Some(key)));
    let is_plain = is(&PLAIN_KEYS, path.last()) || is(&PLAIN_TABLES, path.first());
    match value {
        Value::Table(table) => {
            for (key, value) in table {
                path.push(key.clone());
                flatten(path, value, masker, lines);
                path.pop();
            }
        }
        Value::Array(items) => items.iter().for_each(|item| flatten(path, item, masker, lines)),
        _ if !is_private && (is_plain || !value.is_str()) => *lines += &format!("{} = {value}\n", path.join(".")),
        _ => {
            let text = value.as_str().unwrap_or_default();
            masker.learn(text);
            // A key such as `url_env` names the variable that holds the secret.
            if path.last().is_some_and(|key| key.ends_with("_env")) && !text.is_empty() {
                masker.learn(&env::var(text).unwrap_or_default());
            }
            *lines += &format!("{} = {MASK}\n", path.join("."));
        }
    }
}

/// No title, prompt or code.
fn summary(runs: &[RunView]) -> String {
    let mut counts = BTreeMap::new();
    runs.iter().for_each(|run| *counts.entry(run.state.to_string()).or_insert(0) += 1);
    let line = |run: &RunView| {
        let error = run.error.as_ref().map(|error| format!(": {} {}", error.code, error.message)).unwrap_or_default();
        format!("{} {:?} by {}, {} at {}{error}\n", run.id, run.kind, run.agent, run.state, run.stage)
    };
    format!("{counts:?}\n{}", runs.iter().take(MOST_RUNS).map(line).collect::<String>())
}
