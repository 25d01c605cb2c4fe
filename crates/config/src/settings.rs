//! The user's `config.toml`.

use std::{
    collections::BTreeMap,
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
    time::Duration,
};

use darn_model::{Code, Error, Result, agent::AgentSpec, skill::SkillSettings};
use serde_json::Value;

use crate::{
    agents,
    budget::{self, BudgetSettings},
    conventions::Conventions,
    document::{Document, MAX_BYTES},
    edit::{self, Edit, Undo},
    hosts::{self, HostSettings},
    machines::{self, MachineSettings},
    notify::{self, NotifySettings},
    skills,
    table::{Field, Table, closest, listed},
    values::{self, limit},
};

const MOST_PARALLEL: usize = 1000;

#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    pub default_agent: Option<String>,
    /// The agent that reviews, where it is not the author.
    pub review_agent: Option<String>,
    pub max_parallel: usize,
    /// Where a clone goes when the user names no place.
    pub clone_dir: Option<PathBuf>,
    /// By `host` or `host:port`, in lower case.
    pub hosts: BTreeMap<String, HostSettings>,
    /// Other machines, by name.
    pub machines: BTreeMap<String, MachineSettings>,
    /// The built-in agents first, then the others by name.
    pub agents: Vec<AgentSpec>,
    pub sandbox: SandboxSettings,
    pub limits: Limits,
    pub budget: BudgetSettings,
    pub notify: NotifySettings,
    /// A repository's own conventions come before these.
    pub commit: Conventions,
    pub skills: SkillSettings,
    /// Saved searches of issues, by name.
    pub views: BTreeMap<String, String>,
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

/// How long one command may run and an agent be silent, and what one sandbox may take.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits {
    pub setup: Duration,
    pub test: Duration,
    pub stall: Duration,
    pub processes: Option<u32>,
    /// In bytes.
    pub memory: Option<u64>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            setup: Duration::from_secs(30 * 60),
            test: Duration::from_secs(15 * 60),
            stall: Duration::from_secs(10 * 60),
            processes: None,
            memory: None,
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            default_agent: None,
            review_agent: None,
            max_parallel: 4,
            clone_dir: None,
            hosts: BTreeMap::new(),
            machines: BTreeMap::new(),
            agents: agents::built_in(),
            sandbox: SandboxSettings::default(),
            limits: Limits::default(),
            budget: BudgetSettings::default(),
            notify: NotifySettings::default(),
            commit: Conventions::default(),
            skills: SkillSettings::default(),
            views: BTreeMap::new(),
            warnings: Vec::new(),
        }
    }
}

impl Settings {
    /// A missing file gives the defaults.
    pub fn load(file: &Path) -> Result<Self> {
        Self::parse(&file.display().to_string(), &read_if_any(file)?)
    }

    /// Makes all the changes or none, and keeps the file's comments and layout. Fails, changing nothing, if the result
    /// would not load.
    pub fn edit(file: &Path, edits: &[Edit]) -> Result<Self> {
        Ok(edit::apply(file, edits, |bytes| Self::parse(&file.display().to_string(), bytes))?.0)
    }

    /// The same for what a user has typed: it also fails if Darn would ignore the change, and can be taken back.
    pub fn change(file: &Path, edits: &[Edit]) -> Result<Undo> {
        // The line is one of a file that is never saved.
        let unplaced = |text: &str| text.find(": `").map_or(text, |at| &text[at + 2..]).to_owned();
        let known = Self::load(file).map(|old| old.warnings.iter().map(|text| unplaced(text)).collect::<Vec<_>>());
        let check = |bytes: &[u8]| {
            let new = Self::parse(&file.display().to_string(), bytes);
            let Ok(known) = &known else { return new.map(drop) };
            let new = new.map_err(|error| Error { message: unplaced(&error.message), ..error })?;
            let warning = new.warnings.iter().map(|text| unplaced(text)).find(|text| !known.contains(text));
            warning.map_or(Ok(()), |text| Err(Error::new(Code::BadSettings, text, "Nothing was changed.")))
        };
        Ok(edit::apply(file, edits, check)?.1)
    }

    /// What the file itself holds at a key path.
    pub fn value(file: &Path, path: &[&str]) -> Result<Option<Value>> {
        let whole = |top: &mut Table| Ok(top.fields().map(|(name, field)| (name, field.json())).collect::<Value>());
        let (whole, _) = Document::decode(&file.display().to_string(), &read_if_any(file)?)?.read(whole)?;
        Ok(path.iter().try_fold(&whole, |value, key| value.get(key)).cloned())
    }

    fn parse(name: &str, bytes: &[u8]) -> Result<Self> {
        let (settings, warnings) = Document::decode(name, bytes)?.read(Self::read)?;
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
            (None, []) => return Err(Error::new(Code::NoAgent, "No agent can take a run.", choices)),
            (None, _) => return Err(Error::new(Code::NoAgent, "No agent is the default.", choices)),
        };
        self.agents.iter().find(|agent| agent.name == wanted).ok_or_else(|| {
            let guess = closest(wanted, names.iter().copied()).map(|near| format!("Did you mean `{near}`? "));
            Error::new(
                Code::NoAgent,
                format!("No enabled agent is named `{wanted}`."),
                guess.unwrap_or_default() + &choices,
            )
        })
    }

    fn read(top: &mut Table) -> Result<Self> {
        let mut settings = Self::default();
        settings.max_parallel = top.get("max_parallel", max_parallel)?.unwrap_or(settings.max_parallel);
        settings.hosts = top.get("hosts", hosts::github_hosts)?.unwrap_or_default();
        settings.machines = top.get("machines", machines::read)?.unwrap_or_default();
        settings.sandbox = top.get("sandbox", |field| field.table(sandbox))?.unwrap_or_default();
        settings.limits = top.get("limits", |field| field.table(limits))?.unwrap_or_default();
        settings.budget = top.get("budget", |field| field.table(budget::read))?.unwrap_or_default();
        settings.notify = top.get("notify", |field| field.table(notify::read))?.unwrap_or_default();
        settings.commit = top.get("commit", |field| field.table(Conventions::read))?.unwrap_or_default();
        settings.clone_dir = top.get("clone_dir", values::absolute_path)?;
        settings.skills = top.get("skills", |field| field.table(skills::read))?.unwrap_or_default();
        for (name, field) in top.get("views", Field::fields)?.unwrap_or_default() {
            settings.views.insert(name.to_owned(), field.word()?);
        }
        settings.skills.truthy = skills::truthy(top);
        for (name, field) in top.get("agents", Field::fields)?.unwrap_or_default() {
            settings.agents.retain(|agent| agent.name != name);
            settings.agents.extend(agents::entry(name, &field, &mut settings.skills)?);
        }
        settings.agents.sort_by_key(|agent| (!agent.builtin, agent.name.clone()));
        settings.default_agent = top.get("default_agent", |field| settings.agent_name(field))?;
        settings.review_agent = top.get("review_agent", |field| settings.agent_name(field))?;
        Ok(settings)
    }

    fn agent_name(&self, field: &Field) -> Result<String> {
        let name = field.word()?;
        if let Err(error) = self.agent(Some(&name)) {
            field.warn(&format!("cannot be used. {}", error.message));
        }
        Ok(name)
    }
}

/// A missing file is empty.
pub(crate) fn read_if_any(file: &Path) -> Result<Vec<u8>> {
    read_file(file).or_else(|cause| {
        if cause.kind() == io::ErrorKind::NotFound {
            return Ok(Vec::new());
        }
        let hint = "Make it a file that you can read, or remove it to use the defaults.";
        Err(Error::new(Code::BadSettings, format!("Could not read {}: {cause}.", file.display()), hint))
    })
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
        stall: table.get("stall", limit)?.unwrap_or(defaults.stall),
        processes: table.get("processes", values::processes)?,
        memory: table.get("memory", values::memory)?,
    })
}
