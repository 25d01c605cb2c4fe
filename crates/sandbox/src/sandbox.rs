//! A policy is plain data; the backend turns it into a process.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
    process::Command,
    sync::Arc,
    time::Duration,
};

use darn_model::{
    Code, Error, IoContext, Result,
    launch::{Launch, Launcher, Mount, REPO_DIR, Service, TOOL_BINS, TOOLS_DIR},
};
use parking_lot::Mutex;

use crate::{
    Credentials, Host, Layer, Layers,
    agent::AgentProcess,
    backend::{self, Backend, Job, ResourceLimits},
    environment,
    services::{Plan, SERVICE_LIMIT},
};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Network {
    /// A loopback of its own, and nothing else.
    #[default]
    None,
    /// Also what the proxy in this folder lets through: see [`crate::Proxy::dir`].
    Proxy(PathBuf),
}

/// What a sandbox gets beyond the system and the user's toolchains.
#[derive(Debug, Clone, Default)]
pub struct Policy {
    /// Applied in order. The home and cache folders are empty and short-lived unless they are mounted here.
    pub mounts: Vec<Mount>,
    /// The sources of the mounts are seen through these.
    pub layers: Option<Arc<Layers>>,
    pub env: Vec<(String, String)>,
    /// Set only where nothing else sets them.
    pub fallback_env: Vec<(String, String)>,
    pub network: Network,
    /// Started anew for each launch, in order, each once the one before is ready. See [`crate::SERVICE_FAILED`].
    pub services: Vec<Service>,
    /// How long each service has to become ready, if not a minute.
    pub service_limit: Option<Duration>,
    /// Everything in the sandbox can read these.
    pub credentials: Option<Credentials>,
    /// The code is a stranger's. It can make no user namespace, and an agent gets nothing of the project's environment.
    pub stranger: bool,
}

#[derive(Clone)]
pub struct Sandbox {
    host: Arc<Host>,
    backend: Arc<dyn Backend>,
    limits: Arc<Mutex<ResourceLimits>>,
}

impl Sandbox {
    /// `init_program` must call [`crate::init_main`] when its first argument is [`crate::INIT_ARG`]. `state_dir` gets
    /// a link to it, or a copy, so that an upgrade does not disturb a running supervisor.
    ///
    /// No sandbox sees the `hidden` paths, even under a mounted folder. A mount of something inside one still works.
    pub fn new(host: Arc<Host>, init_program: &Path, state_dir: &Path, hidden: Vec<PathBuf>) -> Result<Self> {
        let backend = backend::choose(host.clone(), init_program, state_dir, hidden)?;
        Ok(Self { host, backend, limits: Arc::default() })
    }

    /// Sets the limits of every sandbox that starts from now on.
    pub fn set_limits(&self, limits: ResourceLimits) {
        *self.limits.lock() = limits;
    }

    pub fn host(&self) -> &Arc<Host> {
        &self.host
    }

    /// Starts a real sandbox, and returns the backend's version. Fails with `no_sandbox`.
    pub async fn probe(&self) -> Result<String> {
        self.backend.probe().await
    }

    /// Mounts each layer on its own folder, for sandboxes alone. `temp` is a folder on the same file system.
    pub async fn mount(&self, layers: &[Layer], temp: &Path) -> Result<Layers> {
        self.backend.mount(layers, temp).await
    }

    /// Tries a layer in a real sandbox, in the empty folder `temp`. Fails with `no_overlay`.
    pub async fn probe_layers(&self, temp: &Path) -> Result<()> {
        let layer = Layer { lower: temp.join("lower"), root: temp.to_owned(), folder: "upper".into() };
        for folder in ["lower/a/b", "upper"] {
            fs::create_dir_all(temp.join(folder)).or_io("write in", temp)?;
        }
        let layers = Some(Arc::new(self.mount(&[layer], temp).await?));
        let policy = Policy { mounts: vec![Mount::write(temp.join("upper"), REPO_DIR)], layers, ..Policy::default() };
        // A file system without extended attributes mounts, but cannot do this.
        let script = Launch::new(["/bin/sh", "-c", "test -d a/b && rm -r a && mkdir a && test ! -e a/b"]);
        let launcher = self.launcher(policy);
        let output = tokio::process::Command::from(launcher.command(script)?).kill_on_drop(true).output();
        let output = output.await.or_io("start", "the sandbox")?;
        output.status.success().then_some(()).ok_or_else(|| {
            let message = format!("An overlay does not work here: {}", String::from_utf8_lossy(&output.stderr).trim());
            Error::new(Code::NoOverlay, message, "Keep Darn's data folder on ext4, XFS or Btrfs.")
        })
    }

    /// Fails as a launch would if a service is badly described (`bad_service`) or not installed (`not_found`).
    pub fn check_services(&self, services: &[Service]) -> Result<()> {
        Plan::new(&self.host, services, SERVICE_LIMIT, &BTreeMap::new()).map(drop)
    }

    /// Keep it for as long as its programs run, since it keeps the policy's layers mounted.
    pub fn launcher(&self, policy: Policy) -> Arc<dyn Launcher> {
        Arc::new(PolicyLauncher { sandbox: self.clone(), policy })
    }
}

pub(crate) fn empty_command() -> Error {
    Error::new(Code::BadCommand, "The command is empty.", "Name a program to run.")
}

struct PolicyLauncher {
    sandbox: Sandbox,
    policy: Policy,
}

impl Launcher for PolicyLauncher {
    fn command(&self, launch: Launch) -> Result<Command> {
        let Self { sandbox, policy } = self;
        if launch.argv.first().is_none_or(|program| program.is_empty()) {
            return Err(empty_command());
        }
        let given: BTreeMap<_, _> = policy.env.iter().cloned().chain(launch.env.iter().cloned()).collect();
        let services =
            Plan::new(&sandbox.host, &policy.services, policy.service_limit.unwrap_or(SERVICE_LIMIT), &given)?;
        let credentials = policy.credentials.clone().unwrap_or_default();
        let mut env = environment::base(&sandbox.host, &policy.network);
        let mounts = [&services.mounts[..], &policy.mounts, &launch.mounts].concat();
        let path = env.entry("PATH".to_owned()).or_default();
        path.extend(services.path.iter().flat_map(|dir| [":", dir]));
        if mounts.iter().any(|mount| mount.target.starts_with(TOOLS_DIR)) {
            path.extend(TOOL_BINS.map(|bin| format!(":{TOOLS_DIR}/{bin}")));
        }
        env.extend(services.env.into_iter().chain(credentials.env).chain(given));
        let env: BTreeMap<_, _> = policy.fallback_env.iter().cloned().chain(env).collect();
        let malformed =
            |(name, value): &(&String, &String)| name.is_empty() || name.contains(['=', '\0']) || value.contains('\0');
        if let Some((name, _)) = env.iter().find(malformed) {
            return Err(Error::new(
                Code::BadCommand,
                format!("The environment variable {name:?} cannot be set."),
                "Give it a name without `=`, and leave NUL characters out of its name and value.",
            ));
        }
        let agent = launch
            .agent
            .map(|agent| AgentProcess::new(&sandbox.host, policy, launch.argv.clone(), agent, &launch.env, &env));
        let limits = *sandbox.limits.lock();
        sandbox.backend.command(&Job {
            argv: launch.argv,
            agent,
            stranger: policy.stranger,
            env,
            mounts,
            layers: policy.layers.clone().filter(|_| !launch.without_layers),
            network: policy.network.clone(),
            servers: services.servers,
            limits,
            secret_files: credentials.files,
        })
    }
}
