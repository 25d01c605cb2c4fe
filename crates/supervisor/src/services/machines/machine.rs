//! One added machine: its link as it stands, and its runs as they were last known.

use std::{
    path::PathBuf,
    sync::Arc,
    time::{Duration, Instant},
};

use darn_config::MachineSettings;
use darn_model::{Code, Error, Millis, Result, RunState};
use darn_protocol::{
    Client, MachineState, MachineView, RunRef, RunView,
    methods::{Method, ShowRun, WaitForRun},
    relay::Relayed as _,
};
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use tokio::{
    sync::{Notify, watch},
    time::timeout,
};
use tokio_util::sync::CancellationToken;

use super::FIRST_LINK;
use crate::base::{Base, JsonFile, key, now, random_name};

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
    known: Mutex<KnownRuns>,
    files: PathBuf,
}

#[derive(Default)]
struct Link {
    /// With its supervisor's version.
    client: Option<(Arc<Client>, String)>,
    failure: Option<(Error, Instant)>,
}

#[derive(Default, Serialize, Deserialize)]
struct KnownRuns {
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

impl Machine {
    pub(super) fn new(cx: &Base, name: &str, settings: MachineSettings) -> Self {
        let machine = Self {
            name: name.to_owned(),
            gone: cx.stop.child_token(),
            retry: Notify::new(),
            link: watch::Sender::default(),
            known: Mutex::default(),
            files: cx.layout.machines().join(key(&[name, &settings.ssh])),
            settings: Mutex::new(settings),
        };
        *machine.known.lock() = machine.file("runs").load();
        machine
    }

    pub fn file(&self, what: &str) -> JsonFile {
        JsonFile(self.files.with_extension(format!("{what}.json")))
    }

    /// The name under which the machine keeps notices for this one.
    pub fn listener(&self) -> Result<String> {
        let (_alone, file) = (self.settings.lock(), self.file("listener"));
        if let Some(name) = file.load::<Option<String>>() {
            return Ok(name);
        }
        let name = random_name(20);
        file.try_save(&name).map(|()| name)
    }

    pub fn settings(&self) -> MachineSettings {
        self.settings.lock().clone()
    }

    /// Takes changed settings, unless they mean another machine.
    pub(super) fn adopt(&self, settings: &MachineSettings) -> bool {
        let mut own = self.settings.lock();
        if own.ssh != settings.ssh {
            return false;
        }
        if std::mem::replace(&mut *own, settings.clone()).program != settings.program {
            self.retry.notify_waiters();
        }
        true
    }

    pub(super) fn view(&self) -> MachineView {
        let (MachineSettings { ssh: target, program, repos }, seen_at) = (self.settings(), self.known.lock().at);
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

    pub(super) fn runs_where(&self, wanted: impl Fn(&RunView) -> bool) -> Vec<RunView> {
        let is_stale = self.link.borrow().client.is_none();
        let known = self.known.lock();
        let shown = |run: &RunView| RunView { stale_since: known.at.filter(|_| is_stale), ..run.clone() };
        known.runs.iter().filter(|run| wanted(run)).map(shown).collect()
    }

    pub(super) fn runs_starting(&self, prefix: &str) -> Vec<RunView> {
        self.runs_where(|run| !prefix.is_empty() && run.id.id.starts_with(prefix))
    }

    pub(super) fn replace_runs(&self, runs: Vec<RunView>) {
        *self.known.lock() = KnownRuns { runs, at: Some(now()) };
    }

    /// A run from a reply may be older than its last event, so it replaces only an older one. An event `is_latest`.
    pub(super) fn take_run(&self, run: RunView, is_latest: bool) {
        let mut known = self.known.lock();
        match known.runs.iter_mut().find(|old| old.id == run.id) {
            Some(old) if is_latest || old.updated_at < run.updated_at => *old = run,
            Some(_) => {}
            None => known.runs.insert(0, run),
        }
    }

    pub(super) fn take_queue(&self, order: &[RunRef]) {
        for run in self.known.lock().runs.iter_mut().filter(|run| run.state == RunState::Queued) {
            run.place = (1..).zip(order).find(|(_, id)| **id == run.id).map(|(place, _)| place);
        }
    }

    /// Saves the runs, which were so at `at`.
    pub(super) fn save_runs(&self, at: Millis) {
        let mut known = self.known.lock();
        known.at = Some(at);
        self.file("runs").save(&*known);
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

    /// Waits for the link, whatever keeps it away.
    pub async fn back(&self) -> Result<Arc<Client>> {
        self.wait(|_| None).await
    }

    /// Waits for the end of the first attempt, but not for long.
    pub(super) async fn tried(&self) {
        drop(timeout(FIRST_LINK, self.wait(|link| link.failure.clone())).await);
    }

    /// Has the call served there.
    pub async fn call<M: Method>(&self, params: M) -> Result<M::Output> {
        self.call_on(&*self.reach(false).await?, params).await
    }

    async fn call_on<M: Method>(&self, client: &Client, params: M) -> Result<M::Output> {
        let output = client.call(params).await?;
        // A reply can overtake its event, and a list that is asked for next must hold what the reply said.
        output.each_run(&mut |run| {
            if run.id.id.attempt_number().is_none() {
                self.take_run(run.clone(), false);
            }
        });
        Ok(output)
    }

    /// The wait outlasts a dropped link.
    pub async fn wait_for_run(&self, params: WaitForRun) -> Result<RunView> {
        loop {
            let client = self.wait(|link| link.refusal().cloned()).await?;
            match self.call_on(&client, params.clone()).await {
                Err(error) if error.is(Code::MachineOffline) => {}
                result => return result,
            }
        }
    }

    /// While the machine is away, the run as it was last known.
    pub async fn show_run(&self, params: ShowRun) -> Result<RunView> {
        let prefix = params.run.id.trim().to_lowercase();
        let known = || <[_; 1]>::try_from(self.runs_starting(&prefix)).ok().map(|[only]| only);
        self.tried().await;
        let client = match (self.client(), known()) {
            (Some(client), _) => client,
            (None, Some(run)) => return Ok(run),
            (None, None) => self.reach(false).await?,
        };
        match self.call_on(&client, params).await {
            Err(error) if error.is(Code::MachineOffline) => {
                drop(timeout(FIRST_LINK, self.reach(false)).await);
                known().ok_or(error)
            }
            result => result,
        }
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
