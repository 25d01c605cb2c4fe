//! How one part of Darn starts a program in a sandbox that another part made.

use std::{ffi::OsString, fmt, path::PathBuf, process::Command};

use serde::{Deserialize, Serialize};

use crate::Result;

/// Where every checkout is mounted, so that a set-up made once serves them all.
pub const REPO_DIR: &str = "/darn/repo";
/// The private home folder.
pub const HOME_DIR: &str = "/darn/home";
/// The repository's download caches.
pub const CACHE_DIR: &str = "/darn/cache";
/// The private git directory that `REPO_DIR/.git` points to.
pub const GIT_DIR: &str = "/darn/git";
/// Where a test runner writes its report.
pub const REPORT_DIR: &str = "/darn/report";
/// The folder that holds an agent's own sign-in.
pub const LOGIN_DIR: &str = "/darn/login";
/// The files that came with the issue.
pub const ATTACHMENTS_DIR: &str = "/darn/attachments";
/// The run's skills, laid out as a plugin of Claude Code's.
pub const SKILLS_DIR: &str = "/darn/skills";
/// The programs that were installed for skills.
pub const TOOLS_DIR: &str = "/darn/tools";
/// The folders in [`TOOLS_DIR`] that end the `PATH` wherever it is mounted.
pub const TOOL_BINS: [&str; 2] = ["packages/bin", "bin"];
/// Darn's own program.
pub const DARN_BIN: &str = "/darn/bin/darn";
/// The shell that an agent runs its commands with. `-c` gives a command the project's environment, and nothing that is
/// the agent's alone.
pub const COMMAND_SHELL: &str = "/darn/shell/bash";
/// A script that restores the project's `PATH` in [`COMMAND_SHELL`], for an agent that replaces it there.
pub const RESTORE_PATH_SCRIPT: &str = "/darn/shell/restore-path.sh";
/// The model's endpoint, where the proxy adds the API key.
pub const MODEL_URL: &str = "http://127.0.0.1:3129";

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mount {
    pub source: PathBuf,
    pub target: PathBuf,
    pub writable: bool,
}

impl Mount {
    pub fn read(source: impl Into<PathBuf>, target: impl Into<PathBuf>) -> Self {
        Self { source: source.into(), target: target.into(), writable: false }
    }

    pub fn write(source: impl Into<PathBuf>, target: impl Into<PathBuf>) -> Self {
        Self { source: source.into(), target: target.into(), writable: true }
    }
}

/// One program to start, with what it needs beyond the launcher's own policy.
#[derive(Debug, Clone, Default)]
pub struct Launch {
    pub argv: Vec<OsString>,
    pub env: Vec<(String, String)>,
    /// Applied in order, after the launcher's own.
    pub mounts: Vec<Mount>,
    /// Set if the program is an agent, which must not be made of the repository's files.
    pub agent: Option<AgentLaunch>,
    /// It sees only what the mounted folders hold themselves, and not the set-up under them.
    pub without_layers: bool,
}

#[derive(Debug, Clone, Default)]
pub struct AgentLaunch {
    /// Variables that the agent gets and its commands do not.
    pub env: Vec<(String, String)>,
    /// It may start the project's programs without [`COMMAND_SHELL`], so it wants the project's `PATH` and variables
    /// itself. It never gets them on a stranger's code.
    pub wants_project_env: bool,
}

impl Launch {
    pub fn new<I: IntoIterator<Item: Into<OsString>>>(argv: I) -> Self {
        Self { argv: argv.into_iter().map(Into::into).collect(), ..Self::default() }
    }
}

pub trait Launcher: Send + Sync {
    /// A command that runs `launch` in a sandbox, in [`REPO_DIR`] if that is mounted. The caller sets its standard
    /// streams. Killing the process ends everything in the sandbox.
    ///
    /// The sandbox also dies with the *thread* that spawns it, so spawn it from an async task and never from a
    /// blocking pool's thread.
    fn command(&self, launch: Launch) -> Result<Command>;
}

/// Where requests to [`MODEL_URL`] go.
#[derive(Clone, PartialEq, Eq)]
pub struct ModelRoute {
    pub base_url: String,
    /// Added to each request, in place of any credentials that the sandbox sent.
    pub headers: Vec<(String, String)>,
    /// What a request must give as its key. Only the agent is told it, so its commands cannot use the route.
    pub placeholder: Option<String>,
}

/// Leaves out the headers, which hold the key.
impl fmt::Debug for ModelRoute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ModelRoute").finish_non_exhaustive()
    }
}

/// A server that a repository's tests need, started fresh on the sandbox's own loopback.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Service {
    /// Without a `command`, the name of a service that Darn knows how to start, such as `postgres`.
    pub name: String,
    /// A shell command that serves until it is killed.
    pub command: Option<String>,
    /// A shell command that succeeds once the service is ready.
    pub ready: Option<String>,
    /// Without `ready`, the service is ready once this port takes a connection.
    pub port: Option<u16>,
}
