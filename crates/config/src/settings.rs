//! The user's `config.toml`.

use std::{
    collections::BTreeMap,
    fs::{self, File},
    io::{self, Read},
    path::Path,
    time::Duration,
};

use darn_model::{Error, Result, agent::AgentSpec};

use crate::{
    agents,
    document::{Document, MAX_BYTES},
    duration::parse_duration,
    hosts::{self, HostSettings},
    table::{Field, Table, closest, listed},
};

const MOST_PARALLEL: usize = 1000;
const LONGEST_LIMIT: Duration = Duration::from_secs(1000 * 3600);

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Settings {
    pub default_agent: Option<String>,
    pub max_parallel: usize,
    /// By `host` or `host:port`, in lower case.
    pub hosts: BTreeMap<String, HostSettings>,
    /// The built-in agents first, then the others by name.
    pub agents: Vec<AgentSpec>,
    pub sandbox: SandboxSettings,
    pub limits: Limits,
    /// What was ignored, each with its file and line.
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct SandboxSettings {
    /// Hosts that every agent turn may reach.
    pub allow_hosts: Vec<String>,
    /// Loopback and link-local addresses that a sandbox may reach, such as a local package mirror.
    pub allow_local: Vec<String>,
}

/// How long one command may run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits {
    pub setup: Duration,
    pub test: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self { setup: Duration::from_secs(30 * 60), test: Duration::from_secs(15 * 60) }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            default_agent: None,
            max_parallel: 4,
            hosts: BTreeMap::new(),
            agents: agents::built_in(),
            sandbox: SandboxSettings::default(),
            limits: Limits::default(),
            warnings: Vec::new(),
        }
    }
}

impl Settings {
    /// A missing file gives the defaults.
    pub fn load(file: &Path) -> Result<Self> {
        let name = file.display().to_string();
        let bytes = match read_file(file) {
            Ok(bytes) => bytes,
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(Self::default()),
            Err(cause) => {
                let hint = "Make it a file that you can read, or remove it to use the defaults.";
                return Err(Error::new("bad_settings", format!("Could not read {name}: {cause}."), hint));
            }
        };
        let (settings, warnings) = Document::decode(&name, &bytes)?.read(Self::read)?;
        Ok(Self { warnings, ..settings })
    }

    /// The agent of that name, else `default_agent`, else Claude Code, else the user's only one.
    pub fn agent(&self, name: Option<&str>) -> Result<&AgentSpec> {
        let names: Vec<&str> = self.agents.iter().map(|agent| agent.name.as_str()).collect();
        let choices = match names.as_slice() {
            [] => "Add an agent under `[agents]` in config.toml.".to_owned(),
            _ => format!("Choose from {} with `--agent`, or with `default_agent` in config.toml.", listed(&names)),
        };
        let unnamed = agents::unnamed(&self.agents).map(|agent| agent.name.as_str());
        let wanted = match (name.or(self.default_agent.as_deref()).or(unnamed), names.as_slice()) {
            (Some(name), _) => name,
            (None, []) => return Err(Error::new("no_agent", "No agent can take a run.", choices)),
            (None, _) => return Err(Error::new("no_agent", "No agent is the default.", choices)),
        };
        self.agents.iter().find(|agent| agent.name == wanted).ok_or_else(|| {
            let guess = closest(wanted, names.iter().copied()).map(|near| format!("Did you mean `{near}`? "));
            Error::new(
                "no_agent",
                format!("No enabled agent is named `{wanted}`."),
                guess.unwrap_or_default() + &choices,
            )
        })
    }

    fn read(top: &mut Table) -> Result<Self> {
        let mut settings = Self::default();
        settings.max_parallel = top.get("max_parallel", max_parallel)?.unwrap_or(settings.max_parallel);
        settings.hosts = top.get("hosts", hosts::github_hosts)?.unwrap_or_default();
        settings.sandbox = top.get("sandbox", |field| field.table(sandbox))?.unwrap_or_default();
        settings.limits = top.get("limits", |field| field.table(limits))?.unwrap_or_default();
        for (name, field) in top.get("agents", Field::fields)?.unwrap_or_default() {
            settings.agents.retain(|agent| agent.name != name);
            settings.agents.extend(agents::entry(name, &field)?);
        }
        settings.agents.sort_by_key(|agent| (!agent.builtin, agent.name.clone()));
        settings.default_agent = top.get("default_agent", |field| {
            let name = field.word()?;
            if let Err(error) = settings.agent(Some(&name)) {
                field.warn(&format!("cannot be used. {}", error.message));
            }
            Ok(name)
        })?;
        Ok(settings)
    }
}

fn read_file(file: &Path) -> io::Result<Vec<u8>> {
    // Opening a pipe would wait for a writer.
    if !fs::metadata(file)?.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    let mut bytes = Vec::new();
    File::open(file)?.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn max_parallel(field: &Field) -> Result<usize> {
    let count = field.scalar().ok().and_then(|text| text.trim().trim_end_matches(".0").parse().ok());
    count.filter(|count| (1..=MOST_PARALLEL).contains(count)).ok_or_else(|| {
        field.error(&format!("must be a whole number from 1 to {MOST_PARALLEL}."), "Write it as in `max_parallel = 4`.")
    })
}

fn sandbox(table: &mut Table) -> Result<SandboxSettings> {
    let mut list = |key| table.get(key, |field| field.list(hosts::allowed_host)).map(Option::unwrap_or_default);
    Ok(SandboxSettings { allow_hosts: list("allow_hosts")?, allow_local: list("allow_local")? })
}

fn limits(table: &mut Table) -> Result<Limits> {
    let defaults = Limits::default();
    Ok(Limits {
        setup: table.get("setup", limit)?.unwrap_or(defaults.setup),
        test: table.get("test", limit)?.unwrap_or(defaults.test),
    })
}

fn limit(field: &Field) -> Result<Duration> {
    let limit = field.scalar().ok().and_then(|text| parse_duration(&text));
    limit.filter(|limit| !limit.is_zero() && *limit <= LONGEST_LIMIT).ok_or_else(|| {
        field.error(
            "must be a length of time, above 0 and at most 1000h.",
            "Write it with its unit: \"90s\", \"20m\" or \"2h\".",
        )
    })
}
