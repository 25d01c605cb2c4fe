//! The seam between what a sandbox must be like and how a system makes one.

use std::{
    collections::BTreeMap,
    ffi::OsString,
    path::{Path, PathBuf},
    process::Command,
    sync::Arc,
};

use async_trait::async_trait;
use darn_model::{Result, launch::Mount};
use serde::{Deserialize, Serialize};

pub use crate::linux::{Layers, init_main, lack_of_room};
use crate::{Host, Layer, Network, agent::AgentProcess, linux::Bubblewrap, services::Server};

/// The first argument that makes Darn's program call [`init_main`].
pub const INIT_ARG: &str = "__sandbox-init";
/// After [`INIT_ARG`], runs the program that follows as the leader of a terminal's session.
pub(crate) const SESSION: &str = "session";
/// After [`INIT_ARG`], runs the program that follows and forwards the ports that it listens on.
pub(crate) const EXPOSE: &str = "expose";

/// One way to isolate programs. Every backend shows the fixed paths of [`darn_model::launch`], with Darn's own program
/// at `DARN_BIN`. How the root and the mounts are put together is its own choice, which callers never see.
#[async_trait]
pub(crate) trait Backend: Send + Sync {
    /// A command that runs `job` in a new sandbox, and keeps the promises of [`darn_model::launch::Launcher`].
    fn command(&self, job: &Job) -> Result<Command>;

    /// Starts a real sandbox, and returns the backend's version. Fails with `no_sandbox` and a remedy.
    async fn probe(&self) -> Result<String>;

    /// Fails with `no_overlay` and a remedy.
    async fn mount(&self, layers: &[Layer], temp: &Path) -> Result<Layers>;
}

/// The backend for this system. [`crate::Sandbox::new`] explains the arguments.
pub(crate) fn choose(host: Arc<Host>, init: &Path, state_dir: &Path, hidden: Vec<PathBuf>) -> Result<Arc<dyn Backend>> {
    Ok(Arc::new(Bubblewrap::new(host, init, state_dir, hidden)?))
}

/// All that one sandbox gets, with the policy and the launch already merged.
#[derive(Default)]
pub(crate) struct Job {
    pub argv: Vec<OsString>,
    pub env: BTreeMap<String, String>,
    /// An agent, which starts in place of `argv`. `env` is then for its commands and the services.
    pub agent: Option<AgentProcess>,
    /// The code is a stranger's, so it may make no user namespace.
    pub stranger: bool,
    /// Applied in order, on top of the root file system.
    pub mounts: Vec<Mount>,
    /// The sources of the mounts are seen through these.
    pub layers: Option<Arc<Layers>>,
    pub network: Network,
    pub servers: Vec<Server>,
    pub limits: ResourceLimits,
    /// Path and text of read-only files that must never be on a disk.
    pub secret_files: BTreeMap<String, String>,
}

/// What all the programs in one sandbox may take together.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ResourceLimits {
    /// Threads count too. The default is 8192.
    pub processes: Option<u32>,
    /// In bytes, with the files in `/tmp`. All sandboxes share it. The default is three quarters of the machine's memory.
    pub memory: Option<u64>,
}
