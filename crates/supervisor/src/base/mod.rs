//! What every part of the supervisor shares: folders, the database, settings, accounts, git and the sandbox.

pub mod accounts;
pub mod agents;
pub mod fault;
mod folder_watcher;
mod folders;
mod hub;
mod jobs;
mod json_file;
mod layout;
mod locks;
pub mod memory;
pub mod projects;
mod pulls;
pub mod running;
mod scratch;
pub mod secrets;
pub mod sign_in;
pub mod transcript;

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    sync::{Arc, Weak},
    time::{SystemTime, UNIX_EPOCH},
};

use darn_config::{Secrets, Settings};
use darn_git::{Git, Mirror};
use darn_model::{Code, Error, Millis, Places, Project, Result, RunId, mask::Masker};
use darn_sandbox::{Credentials, Host, Layers, Sandbox};
use darn_store::Store;
use tokio::sync::{OnceCell, OwnedRwLockWriteGuard, RwLock};
use tokio_util::{sync::CancellationToken, task::TaskTracker};

use self::{accounts::Accounts, jobs::Jobs, locks::KeyedLocks, running::Running, transcript::Transcripts};
pub use self::{
    folder_watcher::{FileEvent, FolderWatcher},
    folders::{age, entries},
    hub::Hub,
    jobs::Job,
    json_file::JsonFile,
    layout::{Layout, ProjectFolder, key, random_name},
    pulls::Reader,
    scratch::{Scratch, blocking, throw_away},
};

pub struct Base {
    pub places: Places,
    pub layout: Layout,
    pub env: BTreeMap<String, String>,
    pub store: Store,
    pub secrets: Secrets,
    pub masker: Masker,
    pub accounts: Accounts,
    pub hub: Arc<Hub>,
    pub jobs: Jobs,
    pub transcripts: Transcripts,
    pub running: Running,
    pub locks: KeyedLocks,
    /// The layers that are mounted, by their workspace, so that an agent, a terminal and a preview share them.
    pub mounted: parking_lot::Mutex<BTreeMap<String, Weak<Layers>>>,
    pub stop: CancellationToken,
    pub tasks: TaskTracker,
    /// Darn's own program, as it was named before any upgrade replaced it.
    program: PathBuf,
    host: OnceCell<Arc<Host>>,
    sandbox: OnceCell<(Sandbox, String)>,
    overlays: OnceCell<Result<()>>,
}

/// Lets a part that has a field `base` be used wherever a [`Base`] is.
macro_rules! extends_base {
    ($part:ty) => {
        impl std::ops::Deref for $part {
            type Target = $crate::base::Base;

            fn deref(&self) -> &Self::Target {
                &self.base
            }
        }
    };
}

pub(crate) use extends_base;

impl Base {
    pub async fn open(places: Places, env: BTreeMap<String, String>) -> Result<Arc<Self>> {
        let layout = Layout::new(&places.data);
        scratch::sweep(&layout);
        let masker = Masker::default();
        let hub = Arc::<Hub>::default();
        Ok(Arc::new(Self {
            store: Store::open(&places.database()).await?,
            secrets: Secrets::new(&places),
            accounts: Accounts::default(),
            jobs: Jobs::default(),
            transcripts: Transcripts::start(layout.clone(), masker.clone(), hub.clone())?,
            running: Running::default(),
            locks: KeyedLocks::default(),
            mounted: Default::default(),
            stop: CancellationToken::new(),
            tasks: TaskTracker::new(),
            program: std::env::current_exe().map_err(Error::internal)?,
            host: OnceCell::new(),
            sandbox: OnceCell::new(),
            overlays: OnceCell::new(),
            places,
            layout,
            env,
            masker,
            hub,
        }))
    }

    /// Runs `work` until it ends or the supervisor stops.
    pub fn spawn(&self, work: impl Future<Output = ()> + Send + 'static) {
        self.tasks.spawn(self.stop.clone().run_until_cancelled_owned(work));
    }

    /// Held by whatever works on the run's worktree.
    pub async fn lock_run(&self, id: &RunId) -> OwnedRwLockWriteGuard<()> {
        self.locks.lock(&format!("run {id}")).await
    }

    pub fn try_lock_run(&self, id: &RunId) -> Option<OwnedRwLockWriteGuard<()>> {
        self.locks.get(&format!("run {id}")).try_write_owned().ok()
    }

    /// Read anew each time, so that an edit needs no restart.
    pub fn settings(&self) -> Result<Settings> {
        Settings::load(&self.places.config_file)
    }

    pub fn var(&self, name: &str) -> Option<&str> {
        self.env.get(name).map(|value| value.trim()).filter(|value| !value.is_empty())
    }

    pub fn git(&self) -> Git {
        Git::new(accounts::env_without_tokens(self))
    }

    /// It is not pruned for as long as the result lives.
    pub async fn mirror(&self, project: &Project) -> Result<Mirror> {
        let dir = self.layout.mirror(project);
        let in_use = self.mirror_users(&dir).read_owned().await;
        Ok(Mirror::open(&self.git(), &dir).await?.holding(in_use))
    }

    /// Shared by all who have the mirror in `dir` open.
    pub fn mirror_users(&self, dir: &Path) -> Arc<RwLock<()>> {
        self.locks.get(&dir.to_string_lossy())
    }

    /// Found at first use, since it starts the user's login shell.
    pub async fn host(&self) -> &Arc<Host> {
        self.host.get_or_init(|| async { Arc::new(Host::discover(&self.env).await) }).await
    }

    /// The user's logins to package registries, without any that holds a GitHub host's token.
    pub async fn registry_credentials(&self) -> Credentials {
        let (host, settings) = (self.host().await, self.settings().unwrap_or_default());
        // The login shell may set a variable that the supervisor was started without.
        let in_shell = settings.all_token_variables().into_iter().filter_map(|name| host.var(name));
        let tokens: Vec<_> = in_shell.map(str::to_owned).chain(accounts::tokens(self)).collect();
        host.registry_credentials(&tokens)
    }

    /// A sandbox that has been seen to start, and its backend's version.
    pub async fn probed_sandbox(&self) -> Result<&(Sandbox, String)> {
        let probe = || async {
            let hidden = vec![self.places.data.clone(), self.places.config_file.clone()];
            let own = &self.program;
            let sandbox = Sandbox::new(self.host().await.clone(), own, &self.layout.sandbox(), hidden)?;
            let version = sandbox.probe().await?;
            Ok((sandbox, version))
        };
        self.sandbox.get_or_try_init(probe).await
    }

    pub async fn sandbox(&self) -> Result<&Sandbox> {
        let sandbox = &self.probed_sandbox().await?.0;
        if let Ok(Settings { limits, .. }) = self.settings() {
            sandbox.set_limits(darn_sandbox::ResourceLimits { processes: limits.processes, memory: limits.memory });
        }
        Ok(sandbox)
    }

    /// Whether this machine mounts overlays in the data folder, or why not.
    pub async fn overlays(&self) -> Result<&Result<()>> {
        let probe = || async {
            match self.sandbox().await?.probe_layers(Scratch::new(&self.layout)?.path()).await {
                Err(error) if !error.is(Code::NoOverlay) => Err(error),
                answer => Ok(answer),
            }
        };
        self.overlays.get_or_try_init(probe).await
    }

    pub async fn uses_overlays(&self) -> Result<bool> {
        Ok(self.settings()?.sandbox.layers && self.overlays().await?.is_ok())
    }

    pub fn mask(&self, text: &mut String) {
        if let std::borrow::Cow::Owned(masked) = self.masker.mask(text) {
            *text = masked;
        }
    }

    pub fn mask_text(&self, text: &str) -> String {
        self.masker.mask(text).into_owned()
    }

    /// Masks text that may be long, off the async threads.
    pub async fn mask_long(&self, text: String) -> Result<String> {
        let masker = self.masker.clone();
        scratch::blocking(move || Ok(masker.mask(&text).into_owned())).await
    }

    pub fn masked(&self, mut error: Error) -> Error {
        self.mask(&mut error.message);
        self.mask(&mut error.hint);
        error
    }
}

pub fn now() -> Millis {
    let since = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    Millis::try_from(since.as_millis()).unwrap_or(Millis::MAX)
}

/// This process's variables, without those that are not UTF-8.
pub fn environment() -> BTreeMap<String, String> {
    std::env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
        .collect()
}
