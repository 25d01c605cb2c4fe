//! A policy is plain data; the backend turns it into a process.

use std::{
    path::{Path, PathBuf},
    process::Command,
    sync::Arc,
};

use darn_model::{
    Error, Result,
    launch::{Launch, Launcher, Mount},
};

use crate::{Host, environment, linux::Backend};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Network {
    /// A loopback of its own, and nothing else.
    #[default]
    None,
    /// Also what the proxy in this folder lets through: see [`crate::Proxy::dir`].
    Proxy(PathBuf),
}

/// What a sandbox gets beyond the system and the user's toolchains.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Policy {
    /// Applied in order. The home and cache folders are empty and short-lived unless they are mounted here.
    pub mounts: Vec<Mount>,
    pub env: Vec<(String, String)>,
    pub network: Network,
}

#[derive(Clone)]
pub struct Sandbox {
    host: Arc<Host>,
    backend: Arc<Backend>,
}

impl Sandbox {
    /// `init_program` must call [`crate::init_main`] when its first argument is [`crate::INIT_ARG`]. `state_dir` gets
    /// a link to it, or a copy, so that an upgrade does not disturb a running supervisor.
    ///
    /// No sandbox sees the `hidden` paths, even under a mounted folder. A mount of something inside one still works.
    pub fn new(host: Arc<Host>, init_program: &Path, state_dir: &Path, hidden: Vec<PathBuf>) -> Result<Self> {
        let backend = Arc::new(Backend::new(host.clone(), init_program, state_dir, hidden)?);
        Ok(Self { host, backend })
    }

    pub fn host(&self) -> &Arc<Host> {
        &self.host
    }

    /// Starts a real sandbox, and returns the backend's version. Fails with `no_sandbox`.
    pub async fn probe(&self) -> Result<String> {
        self.backend.probe().await
    }

    pub fn launcher(&self, policy: Policy) -> Arc<dyn Launcher> {
        Arc::new(PolicyLauncher { sandbox: self.clone(), policy })
    }
}

struct PolicyLauncher {
    sandbox: Sandbox,
    policy: Policy,
}

impl Launcher for PolicyLauncher {
    fn command(&self, launch: Launch) -> Result<Command> {
        let Self { sandbox, policy } = self;
        if launch.argv.first().is_none_or(|program| program.is_empty()) {
            return Err(Error::new("bad_command", "The command is empty.", "Name a program to run."));
        }
        let mut env = environment::base(&sandbox.host, &policy.network);
        env.extend(policy.env.iter().cloned().chain(launch.env));
        let malformed =
            |(name, value): &(&String, &String)| name.is_empty() || name.contains(['=', '\0']) || value.contains('\0');
        if let Some((name, _)) = env.iter().find(malformed) {
            return Err(Error::new(
                "bad_command",
                format!("The environment variable {name:?} cannot be set."),
                "Give it a name without `=`, and leave NUL characters out of its name and value.",
            ));
        }
        let mounts = [&policy.mounts[..], &launch.mounts].concat();
        sandbox.backend.command(&launch.argv, &env, &mounts, &policy.network)
    }
}
