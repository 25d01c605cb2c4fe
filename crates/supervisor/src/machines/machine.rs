//! One added machine: its link as it stands, and its runs as they were last heard of.

use std::{
    path::PathBuf,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use darn_config::MachineSettings;
use darn_model::{Code, Error, Millis, Result};
use darn_protocol::{
    Client,
    remote::{MachineState, MachineView},
    runs::RunView,
};
use serde::{Deserialize, Serialize};
use tokio::sync::{Notify, watch};
use tokio_util::sync::CancellationToken;

use super::Memory;
use crate::{
    app::{App, now},
    layout::{key, random_name},
};

/// After a refusal, calls make no new attempt for this long. A server may ban whoever fails to log in often.
const REST: Duration = Duration::from_secs(30);

pub struct Machine {
    pub name: String,
    /// Cancelled when the machine is removed, or the supervisor stops.
    pub gone: CancellationToken,
    /// Cuts the pause before the next attempt short.
    pub(super) retry: Notify,
    settings: Mutex<MachineSettings>,
    link: watch::Sender<Link>,
    heard: Mutex<Heard>,
    files: PathBuf,
}

#[derive(Default)]
struct Link {
    /// With its supervisor's version.
    client: Option<(Arc<Client>, String)>,
    failure: Option<(Error, Instant)>,
}

#[derive(Default, Serialize, Deserialize)]
struct Heard {
    /// Newest first.
    runs: Vec<RunView>,
    /// The last moment at which they are known to have been so.
    at: Option<Millis>,
}

impl Link {
    fn open(&self) -> Option<Arc<Client>> {
        self.client.as_ref().map(|(client, _)| client.clone()).filter(|client| !client.is_closed())
    }

    /// A failure that no network cures.
    fn refusal(&self) -> Option<&(Error, Instant)> {
        self.failure.as_ref().filter(|(error, _)| !error.is(Code::MachineOffline))
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Machine {
    pub(super) fn new(app: &App, name: &str, settings: MachineSettings) -> Self {
        let machine = Self {
            name: name.to_owned(),
            gone: app.stop.child_token(),
            retry: Notify::new(),
            link: watch::Sender::default(),
            heard: Mutex::default(),
            files: app.layout.machines().join(key(&[name, &settings.ssh])),
            settings: Mutex::new(settings),
        };
        *lock(&machine.heard) = machine.memory("runs").load();
        machine
    }

    pub fn memory(&self, what: &str) -> Memory {
        Memory(self.files.with_extension(format!("{what}.json")))
    }

    /// The name under which the machine keeps notices for this one.
    pub fn listener(&self) -> Result<String> {
        let (_alone, memory) = (lock(&self.settings), self.memory("listener"));
        if let Some(name) = memory.load::<Option<String>>() {
            return Ok(name);
        }
        let name = random_name(20);
        memory.try_save(&name).map(|()| name)
    }

    pub(super) fn settings(&self) -> MachineSettings {
        lock(&self.settings).clone()
    }

    /// Takes changed settings, unless they mean another machine.
    pub(super) fn adopt(&self, settings: &MachineSettings) -> bool {
        let mut own = lock(&self.settings);
        if own.ssh != settings.ssh {
            return false;
        }
        if std::mem::replace(&mut *own, settings.clone()).program != settings.program {
            self.retry.notify_waiters();
        }
        true
    }

    pub(super) fn view(&self) -> MachineView {
        let (MachineSettings { ssh: target, program, repos }, seen_at) = (self.settings(), lock(&self.heard).at);
        let link = self.link.borrow();
        MachineView {
            name: self.name.clone(),
            state: match (&link.client, &link.failure) {
                (Some(_), _) => MachineState::Online,
                (None, Some(_)) => MachineState::Offline,
                (None, None) => MachineState::Connecting,
            },
            version: link.client.as_ref().map(|(_, version)| version.clone()),
            seen_at: seen_at.filter(|_| link.client.is_none()),
            error: link.failure.as_ref().map(|(error, _)| error.clone()),
            target,
            program,
            repos,
        }
    }

    pub(super) fn runs(&self) -> Vec<RunView> {
        self.runs_where(|_| true)
    }

    pub(super) fn runs_where(&self, wanted: impl Fn(&RunView) -> bool) -> Vec<RunView> {
        let is_stale = self.link.borrow().client.is_none();
        let heard = lock(&self.heard);
        let shown = |run: &RunView| RunView { stale_since: heard.at.filter(|_| is_stale), ..run.clone() };
        heard.runs.iter().filter(|run| wanted(run)).map(shown).collect()
    }

    pub(super) fn replace_runs(&self, runs: Vec<RunView>) {
        *lock(&self.heard) = Heard { runs, at: Some(now()) };
    }

    /// A run from a reply may be older than its last event, so it is taken only if it is `known_newest` or later.
    pub(super) fn take_run(&self, run: RunView, known_newest: bool) {
        let mut heard = lock(&self.heard);
        match heard.runs.iter_mut().find(|old| old.id == run.id) {
            Some(old) if known_newest || old.updated_at < run.updated_at => *old = run,
            Some(_) => {}
            None => heard.runs.insert(0, run),
        }
    }

    /// Saves the runs, which were so at `at`.
    pub(super) fn remember(&self, at: Millis) {
        let mut heard = lock(&self.heard);
        heard.at = Some(at);
        self.memory("runs").save(&*heard);
    }

    pub(super) fn go_online(&self, client: Arc<Client>, version: String) {
        self.link.send_replace(Link { client: Some((client, version)), failure: None });
    }

    pub(super) fn go_offline(&self, error: Error) {
        self.link.send_replace(Link { client: None, failure: Some((error, Instant::now())) });
    }

    pub fn client(&self) -> Option<Arc<Client>> {
        self.link.borrow().open()
    }

    /// The link, after one more attempt if it is down. Unless it `insists`, a fresh refusal is not tried again.
    pub async fn reach(&self, insists: bool) -> Result<Arc<Client>> {
        if let Some((error, _)) = self.link.borrow().refusal().filter(|(_, at)| !insists && at.elapsed() < REST) {
            return Err(error.clone());
        }
        let asked = Instant::now();
        self.retry.notify_waiters();
        self.wait(|link| link.failure.clone().filter(|(_, at)| *at > asked)).await
    }

    /// Waits for the link, however long the network is away.
    pub(super) async fn back_or_refused(&self) -> Result<Arc<Client>> {
        self.wait(|link| link.refusal().cloned()).await
    }

    /// Waits for the link, whatever keeps it away.
    pub async fn back(&self) -> Result<Arc<Client>> {
        self.wait(|_| None).await
    }

    /// Waits for the end of the first attempt.
    pub(super) async fn tried(&self) {
        drop(self.wait(|link| link.failure.clone()).await);
    }

    async fn wait(&self, failed: impl Fn(&Link) -> Option<(Error, Instant)>) -> Result<Arc<Client>> {
        let mut changes = self.link.subscribe();
        loop {
            let outcome = {
                let link = changes.borrow_and_update();
                link.open().map(Ok).or_else(|| failed(&link).map(|(error, _)| Err(error)))
            };
            if let Some(outcome) = outcome {
                return outcome;
            }
            if self.gone.run_until_cancelled(changes.changed()).await.is_none() {
                let message = format!("The machine `{}` was removed.", self.name);
                return Err(Error::new(Code::NoMachine, message, "Its runs go on. Add it again to see them."));
            }
        }
    }
}
