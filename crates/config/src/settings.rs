//! The user's `config.toml`.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{fs, time::Duration};

use darn_model::{AgentSpec, Code, Error, Remedy, Result, SkillSettings};
use serde_json::Value;

use crate::document::{Document, MAX_BYTES};
use crate::table::{Field, closest, json, listed};
use crate::{BudgetSettings, Conventions, Edit, HostSettings, MachineSettings, NotifySettings, Undo};
use crate::{agents, budget, edit, hosts, machines, notify, schema::tables, skills, values};

tables! {
    #[derive(Debug, Clone, PartialEq)]
    pub struct Settings {
        /// The agent of a run that names none. Unset, it is `claude`, or the first installed built-in agent if that
        /// is not installed; if `claude` is disabled, the only agent that you added or that is left. If it cannot be
        /// used, the run fails with `no_agent`: Darn never picks another.
        #[setting(Choice(Vec::new()), Field::word, section = "Agents", label = "Default agent",
            about = "For a run that names none.", unset = "Chosen by Darn")]
        pub default_agent: Option<String>,
        #[setting(Choice(Vec::new()), Field::word, section = "Agents", label = "Reviewer",
            about = "It reads each change before you do.", unset = "The change's author")]
        pub review_agent: Option<String>,
        /// `claude`, `codex`, `gemini`, `opencode` and `pi` are built in, and each runs the program of that name on
        /// your `PATH`. A table with one of those names overrides it key by key, and any other adds an agent.
        #[setting(Entries(agents::AgentTable::settings()), agents::read, section = "Agents", label = "an agent",
            about = "Name, as commands will take it", unset = "The built-in agents")]
        pub agents: Vec<AgentSpec> = {},
        /// How many runs work at once, from 1 to 1000. The rest are queued.
        #[setting(Amount, max_parallel, section = "Runs", label = "Runs at once",
            about = "The rest wait in the queue.")]
        pub max_parallel: usize = 4,
        #[setting(Table(Limits::settings()), values::table(Limits::read), section = "Runs")]
        pub limits: Limits = {},
        #[setting(Table(DiskSettings::settings()), values::table(DiskSettings::read), section = "Disk")]
        pub disk: DiskSettings = {},
        #[setting(Table(budget::BudgetTable::settings()), budget::read, section = "Budgets")]
        pub budget: BudgetSettings = {},
        /// The folder for new clones. Unset, it is `~/Projects`, or `$DARN_HOME/clones`.
        #[setting(Text, values::path, section = "Repositories", label = "Folder for new clones",
            unset = "Chosen by Darn")]
        pub clone_dir: Option<PathBuf>,
        /// Saved [searches](guide.md#find-issues) of issues, as in `Mine = "assignee:@me"`.
        #[setting(Variables, values::named_texts, section = "Repositories")]
        pub views: BTreeMap<String, String> = {},
        /// GitHub Enterprise Servers, each named as `host` or `host:port`. github.com needs no entry.
        #[setting(Entries(HostSettings::settings()), hosts::read, section = "GitHub", label = "an Enterprise host",
            about = "Host, as in git.example.com")]
        pub hosts: BTreeMap<String, HostSettings> = {},
        /// [Other machines](machines.md). `darn machine add` writes one. After editing one, run `darn machine list`.
        #[setting(Entries(machines::MachineTable::settings()), machines::read, section = "Other machines")]
        pub machines: BTreeMap<String, MachineSettings> = {},
        #[setting(Table(SandboxSettings::settings()), values::table(SandboxSettings::read), section = "Sandbox")]
        pub sandbox: SandboxSettings = {},
        #[setting(Table(notify::NotifyTable::settings()), notify::read, section = "Notifications")]
        pub notify: NotifySettings = {},
        #[setting(Table(Conventions::settings()), values::table(Conventions::read), section = "Commits")]
        pub commit: Conventions = {},
        #[setting(Table(skills::SkillsTable::settings()), skills::read, section = "Skills")]
        pub skills: SkillSettings = {},
    } plus {
        /// What was ignored, each with its file and line.
        pub warnings: Vec<String>,
    }

    /// `memory` is in bytes.
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct Limits {
        #[setting(Duration, values::duration, label = "Time limit for a set-up", about = "As in 90s, 20m or 2h.")]
        pub setup: Duration = "30m",
        #[setting(Duration, values::duration, label = "Time limit for a test or lint command")]
        pub test: Duration = "15m",
        #[setting(Duration, values::duration, label = "Silence before an agent counts as stalled")]
        pub stall: Duration = "10m",
        /// The processes and threads that one sandbox may have [before it is stopped](guarantees.md#limits).
        #[setting(Amount, processes, label = "Processes and threads in one sandbox", unset = "8192")]
        pub processes: Option<u32>,
        /// The memory that all sandboxes may take together, as in `"8 GB"`.
        #[setting(Text, memory, label = "Memory of all sandboxes", about = "As in 8 GB.", unset = "¾ of this machine's")]
        pub memory: Option<u64>,
        /// A proof starts its next commands early while fewer than this are running. 1 runs them one by one.
        #[setting(Amount, commands, label = "Test commands side by side", unset = "One for each core")]
        pub commands: Option<usize>,
    }

    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct DiskSettings {
        /// How long a done, failed or cancelled run [keeps its worktree](disk.md) after its last step or edit.
        #[setting(Duration, values::duration, label = "Time that a finished run keeps its worktree",
            about = "Whatever needs it later brings it back.")]
        pub keep_worktrees: Duration = "1h",
    }

    #[derive(Debug, Clone, Default, PartialEq, Eq)]
    pub struct SandboxSettings {
        /// Hosts that every turn and set-up may reach, even on a private network. Each is `host:port`, or a `host`
        /// for ports 80 and 443.
        #[setting(Words, hosts::allowed, label = "Hosts that every agent may reach",
            about = "It can send data there as well as read.", unset = "None")]
        pub allow_hosts: Vec<String> = [],
        /// Loopback or link-local hosts that a sandbox may reach, such as a package mirror on this machine. Each is
        /// `host:port`, or a `host` for every port.
        #[setting(Words, hosts::allowed, label = "Local addresses that sandboxes may reach",
            about = "Such as a package mirror at localhost:4873.", unset = "None")]
        pub allow_local: Vec<String> = [],
        /// Mount a set-up's dependencies [as layers](setups.md#layers). Otherwise each command and each run gets a copy.
        #[setting(Flag, values::flag, label = "Share dependencies as layers, in place of copies")]
        pub layers: bool = true,
    }
}

impl Default for Settings {
    fn default() -> Self {
        Document::decode("", &[]).and_then(Self::parse).expect("every default is a valid value")
    }
}

impl Settings {
    /// A missing file gives the defaults.
    pub fn load(file: &Path) -> Result<Self> {
        open(file).and_then(Self::parse).map_err(needs_editing)
    }

    /// Makes all the changes or none, and keeps the file's comments and layout. Fails, changing nothing, if the result
    /// would not load.
    pub fn edit(file: &Path, edits: &[Edit]) -> Result<Self> {
        let check = |bytes: &[u8]| Self::parse(Document::decode(file.display(), bytes)?);
        Ok(edit::apply(file, edits, check).map_err(needs_editing)?.0)
    }

    /// The same for what a user has typed: it also fails if Darn would ignore the change, and can be taken back.
    pub fn change(file: &Path, edits: &[Edit]) -> Result<Undo> {
        let old = open(file).map(Document::without_locations).and_then(Self::parse);
        let check = |bytes: &[u8]| {
            let draft = Document::decode(file.display(), bytes)?;
            // In a file that was already broken, the fault may lie outside the change, so the error keeps its line.
            let Ok(old) = &old else { return Self::parse(draft).map(drop) };
            let new = Self::parse(draft.without_locations())?;
            match new.warnings.into_iter().find(|warning| !old.warnings.contains(warning)) {
                Some(warning) => Err(Error::new(Code::BadSettings, warning, "Nothing was changed.")),
                None => Ok(()),
            }
        };
        Ok(edit::apply(file, edits, check).map_err(needs_editing)?.1)
    }

    /// What the file itself holds at a key path.
    pub fn value(file: &Path, path: &[&str]) -> Result<Option<Value>> {
        let (whole, _) = open(file).and_then(|it| it.read(|top| Ok(json(top.value)))).map_err(needs_editing)?;
        Ok(path.iter().try_fold(&whole, |value, key| value.get(key)).cloned())
    }

    fn parse(document: Document) -> Result<Self> {
        let (settings, warnings) = document.read(|top| {
            let mut settings = top.table(Self::read)?;
            settings.skills.truthy = skills::truthy(top)?;
            settings.skills.by_agent = agents::allowed_skills(top)?;
            for role in ["default_agent", "review_agent"].iter().filter_map(|key| top.child(key)) {
                if let Err(error) = settings.agent(Some(&role.word()?)) {
                    role.warn(&format!("cannot be used. {}", error.message));
                }
            }
            Ok(settings)
        })?;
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
        let refuse = |message: &str, hint| Error::new(Code::NoAgent, message, hint).with(Remedy::EditSettings);
        let wanted = match (name.or(self.default_agent.as_deref()).or(unnamed), names.as_slice()) {
            (Some(name), _) => name,
            (None, []) => return Err(refuse("No agent can take a run.", choices)),
            (None, _) => return Err(refuse("No agent is the default.", choices)),
        };
        self.agents.iter().find(|agent| agent.name == wanted).ok_or_else(|| {
            let guess = closest(wanted, &names).map(|near| format!("Did you mean `{near}`? ")).unwrap_or_default();
            refuse(&format!("No enabled agent is named `{wanted}`."), guess + &choices)
        })
    }
}

fn needs_editing(error: Error) -> Error {
    if error.is(Code::BadSettings) { error.with(Remedy::EditSettings) } else { error }
}

fn open(file: &Path) -> Result<Document> {
    Document::decode(file.display(), &read_if_any(file)?)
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
    fs::File::open(file)?.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn max_parallel(field: &Field) -> Result<usize> {
    let count = |text: &str| text.trim_end_matches(".0").parse().ok().filter(|count| (1..=1000).contains(count));
    field.parse(count, "must be a whole number from 1 to 1000.", "Write it as in `max_parallel = 4`.")
}

fn commands(field: &Field) -> Result<usize> {
    let count = |text: &str| text.trim_end_matches(".0").parse().ok().filter(|count| *count > 0);
    field.parse(count, "must be a whole number, and at least 1.", "Write it as in `commands = 2`.")
}

fn processes(field: &Field) -> Result<u32> {
    let count = |text: &str| u32::try_from(crate::parse_tokens(text)?).ok().filter(|count| *count >= 64);
    field.parse(count, "must be a whole number, and at least 64.", "Write it as in `processes = 8192`.")
}

fn memory(field: &Field) -> Result<u64> {
    let hint = "Write it with its unit: \"8 GB\" or \"512 MB\".";
    field.parse(crate::amounts::parse_memory, "must be an amount of memory, and at least 100 MB.", hint)
}
