//! Feeds events to the workflow, saves each step, and only then starts or stops its effect.

mod batches;
mod clock;
mod queue;
pub mod reserve;
pub mod workers;

use std::{
    collections::HashMap,
    fs, io,
    panic::AssertUnwindSafe,
    sync::{Arc, OnceLock},
    time::Duration,
};

use darn_model::{Code, Effect, EffectOutput, Error, Event, IoContext, Pending, Result, Run, RunId, RunState};
use darn_store::Saved;
use darn_workflow::{Step, batch::Cause, budget, race};
use futures_util::{FutureExt, future::BoxFuture};
use tokio::sync::{Mutex, MutexGuard, Semaphore, broadcast, watch};
use tokio_util::sync::{CancellationToken, DropGuard};
use tracing::Instrument;

use self::{
    clock::Clock,
    reserve::{Need, Reserve},
    workers::Workers,
};
use crate::base::{Base, extends_base, fault, now, random_name};

/// How long a result waits before the next attempt to save it, as when the disk is full.
const SAVE_PAUSE: Duration = Duration::from_secs(3);
/// Archiving takes no slot, and one command can discard hundreds of runs.
const ARCHIVES_AT_ONCE: usize = 4;
const BACKLOG: usize = 512;

/// Carries out effects. The engine may drop one at any point, and repeat it.
pub trait EffectRunner: Send + Sync {
    fn run<'a>(self: Arc<Self>, run: &'a Run, effect: &'a Effect) -> BoxFuture<'a, Result<EffectOutput>>;
}

/// A step that has been saved.
#[derive(Clone)]
pub struct SavedStep {
    pub run: Arc<Run>,
    /// The step put a notice into the outbox.
    pub has_notice: bool,
}

pub struct Engine {
    base: Arc<Base>,
    runner: OnceLock<Arc<dyn EffectRunner>>,
    workers: Workers,
    clock: Clock,
    pub reserve: Arc<Reserve>,
    archives: Semaphore,
    /// The runs that wait for an effect; the others are only in the database. Its lock puts all steps in one order, and
    /// is held for nothing but the workflow's step and its saving.
    live: Mutex<LiveRuns>,
    /// The queued runs, the next first.
    order: watch::Sender<Vec<RunId>>,
    saved: broadcast::Sender<SavedStep>,
    any_step: watch::Sender<()>,
    /// By the id of each run or race that somebody follows.
    followed: parking_lot::Mutex<HashMap<RunId, watch::Sender<()>>>,
}

extends_base!(Engine);

type LiveRuns = HashMap<RunId, Live>;

struct Live {
    run: Arc<Run>,
    /// The effect that is under way. Dropping its guard stops it.
    started: Option<(u32, DropGuard)>,
    /// Cancelled when the run stops working.
    side_work: CancellationToken,
}

impl Engine {
    pub fn new(base: Arc<Base>) -> Result<Arc<Self>> {
        Ok(Arc::new(Self {
            reserve: Arc::new(Reserve::in_folder(&base.places.data)),
            archives: Semaphore::new(ARCHIVES_AT_ONCE),
            order: watch::Sender::default(),
            base,
            runner: OnceLock::new(),
            workers: Workers::start()?,
            clock: Clock::default(),
            live: Mutex::default(),
            saved: broadcast::Sender::new(BACKLOG),
            any_step: watch::Sender::default(),
            followed: parking_lot::Mutex::default(),
        }))
    }

    /// Takes the runner, and starts again whatever the last supervisor was doing.
    pub async fn start(self: &Arc<Self>, runner: Arc<dyn EffectRunner>) -> Result<()> {
        self.runner.get_or_init(|| runner);
        let mut live = self.live.lock().await;
        for run in self.store.runs_with_effects().await? {
            // The step of another run in its race may have changed it.
            let run = Arc::new(if run.has_family() { self.store.find_run(&run.id).await? } else { run });
            // On a full disk the run still starts, and its result waits for room.
            let restarted = self.advance(&mut live, &run, Event::Restarted).await;
            self.track(&mut live, restarted.unwrap_or(run));
        }
        self.reorder(&*self.admit(live).await);
        self.spawn(self.clone().poll_queue());
        self.spawn(self.reserve.clone().keep());
        Ok(())
    }

    /// Every step from now on, in order. A listener that falls behind reads the database again.
    pub fn subscribe(&self) -> broadcast::Receiver<SavedStep> {
        self.saved.subscribe()
    }

    /// Changes after every step of any run.
    pub fn steps(&self) -> watch::Receiver<()> {
        self.any_step.subscribe()
    }

    /// Changes after every step of this run, or of its race.
    pub fn steps_of(&self, id: &RunId) -> watch::Receiver<()> {
        let mut followed = self.followed.lock();
        followed.retain(|_, steps| !steps.is_closed());
        followed.entry(id.family()).or_default().subscribe()
    }

    /// Returns once every step that the database already holds has been announced.
    pub async fn announced(&self) {
        drop(self.live.lock().await);
    }

    /// The run, if it waits for an effect.
    pub async fn live_run(&self, id: &RunId) -> Option<Arc<Run>> {
        self.live.lock().await.get(id).map(|live| live.run.clone())
    }

    /// Every run that waits for an effect, with its times corrected for any jump of the clock.
    pub async fn live_runs(self: &Arc<Self>) -> Vec<Arc<Run>> {
        self.lock().await.values().map(|live| live.run.clone()).collect()
    }

    pub async fn new_id(&self) -> Result<RunId> {
        loop {
            let id = RunId::new(random_name(4));
            match self.store.find_run(&id).await {
                Err(error) if error.is(Code::NoRun) => {}
                Err(error) => return Err(error),
                Ok(_) => continue,
            }
            // The folder reserves the id until the run is saved.
            let folder = self.layout.run(&id);
            match folder.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::create_dir(&folder)) {
                Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
                created => return created.or_io("create", &folder).map(|()| id),
            }
        }
    }

    /// Saves new runs, all or none.
    pub async fn create(self: &Arc<Self>, first_steps: Vec<Step>) -> Result<()> {
        let mut live = self.lock().await;
        self.commit(&mut live, first_steps, Cause::Darn).await?;
        drop(self.admit(live).await);
        Ok(())
    }

    /// Returns the run once its new state is saved.
    pub async fn apply(self: &Arc<Self>, id: &RunId, event: Event) -> Result<Run> {
        self.apply_if(id, |_| Ok(()), event).await
    }

    /// The same, unless `guard` refuses the run as it stands. No other step comes between the two.
    pub async fn apply_if(
        self: &Arc<Self>,
        id: &RunId,
        guard: impl FnOnce(&Run) -> Result<()>,
        event: Event,
    ) -> Result<Run> {
        let mut live = self.lock().await;
        let run = self.current(&live, id).await?;
        guard(&run)?;
        let run = self.advance(&mut live, &run, event).await?;
        let run = self.admit(live).await.get(id).map_or(run, |live| live.run.clone());
        Ok(Arc::unwrap_or_clone(run))
    }

    /// Returns the run once `reached` holds of it.
    pub async fn wait_until(&self, id: &RunId, reached: impl Fn(&Run) -> bool) -> Result<Run> {
        let mut steps = self.steps_of(id);
        loop {
            let run = self.store.find_run(id).await?;
            if reached(&run) {
                return Ok(run);
            }
            steps.changed().await.map_err(Error::internal)?;
        }
    }

    /// Runs `work` beside the run's effects, for as long as the run works.
    pub async fn beside(&self, id: &RunId, work: impl Future<Output = ()> + Send + 'static) {
        if let Some(live) = self.live.lock().await.get(id) {
            self.tasks.spawn(live.side_work.clone().run_until_cancelled_owned(work));
        }
    }

    /// Takes the lock, and tells the runs of any jump of the clock.
    async fn lock(self: &Arc<Self>) -> MutexGuard<'_, LiveRuns> {
        let mut live = self.live.lock().await;
        let Some(by) = self.clock.jump() else { return live };
        for id in live.keys().cloned().collect::<Vec<_>>() {
            let Some(run) = live.get(&id).map(|live| live.run.clone()) else { continue };
            if let Err(error) = self.advance(&mut live, &run, Event::ClockJumped(by)).await {
                tracing::error!(%error, run = %id, "a jump of the clock could not be saved");
            }
        }
        live
    }

    async fn current(&self, live: &LiveRuns, id: &RunId) -> Result<Arc<Run>> {
        match live.get(id) {
            Some(live) => Ok(live.run.clone()),
            None => self.store.find_run(id).await.map(Arc::new),
        }
    }

    /// The step of `run`, and those of its race if it has one.
    async fn steps_after(&self, run: &Run, event: Event) -> Result<Vec<Step>> {
        if run.has_family() {
            return race::step(self.store.family(&run.id.family()).await?, &run.id, event, now());
        }
        darn_workflow::step(run, event, now()).map(Vec::from_iter)
    }

    /// Takes those steps. Returns the run as it then is.
    async fn advance(self: &Arc<Self>, live: &mut LiveRuns, run: &Arc<Run>, event: Event) -> Result<Arc<Run>> {
        let cause = Cause::of(&event);
        let saved = self.commit(live, self.steps_after(run, event).await?, cause).await?;
        Ok(saved.iter().find(|next| next.id == run.id).unwrap_or(run).clone())
    }

    async fn commit(
        self: &Arc<Self>,
        live: &mut LiveRuns,
        mut steps: Vec<Step>,
        cause: Cause,
    ) -> Result<Vec<Arc<Run>>> {
        if steps.is_empty() {
            return Ok(Vec::new());
        }
        self.notify_by_batch(live, &mut steps, cause).await?;
        let has_log = steps.iter().any(|step| !step.log.is_empty());
        let mut rows = Vec::new();
        for Step { run, log, notice } in &mut steps {
            self.transcripts.append(&run.id, std::mem::take(log));
            fault::point(self, run, || "before the step".to_owned());
            rows.push(Saved { spent: budget::charged(run), run, notice: notice.as_ref() });
        }
        // The log comes first, so that whoever sees a state can read what led to it, even after a crash.
        if has_log {
            self.transcripts.flush().await;
        }
        self.save(&rows).await?;
        steps.iter().for_each(|step| fault::point(self, &step.run, || "after the step".to_owned()));
        let mut runs = Vec::new();
        for Step { run, notice, .. } in steps {
            let run = Arc::new(run);
            self.announce(SavedStep { run: run.clone(), has_notice: notice.is_some() });
            self.track(live, run.clone());
            runs.push(run);
        }
        self.reorder(live);
        Ok(runs)
    }

    /// On a full disk, the reserve makes room.
    async fn save(&self, rows: &[Saved<'_>]) -> Result<()> {
        let stops = rows.iter().any(|row| !row.run.state().is_open());
        loop {
            let saved = self.store.save_runs(rows).await;
            if saved.is_ok() || !self.reserve.draw(if stops { Need::Stop } else { Need::Step }) {
                return saved;
            }
        }
    }

    fn announce(&self, step: SavedStep) {
        if let Some(followers) = self.followed.lock().get(&step.run.id.family()) {
            followers.send_replace(());
        }
        self.any_step.send_replace(());
        _ = self.saved.send(step);
    }

    /// Makes what is under way match what the run waits for.
    fn track(self: &Arc<Self>, live: &mut LiveRuns, run: Arc<Run>) {
        let (started, mut side_work) = match live.remove(&run.id) {
            Some(live) => (live.started, live.side_work),
            None => (None, self.stop.child_token()),
        };
        if run.state() == RunState::Queued || run.pending().is_none() || run.state() == RunState::Cancelled {
            std::mem::replace(&mut side_work, self.stop.child_token()).cancel();
        }
        let Some(pending) = run.pending() else { return };
        let mut started = started.filter(|(id, _)| *id == pending.id);
        if started.is_none() && run.state() != RunState::Queued && !race::is_on(&run) {
            let stop = self.stop.child_token();
            let span = tracing::info_span!("effect", run = %run.id, id = pending.id, stage = %run.stage);
            let effect = self.clone().run_effect(run.clone(), pending.clone(), stop.clone());
            self.tasks.spawn_on(effect.instrument(span), &self.workers.handle);
            started = Some((pending.id, stop.drop_guard()));
        }
        live.insert(run.id.clone(), Live { run, started, side_work });
    }

    /// Carries the effect out and saves its result, unless it is stopped.
    async fn run_effect(self: Arc<Self>, run: Arc<Run>, pending: Pending, stop: CancellationToken) {
        let work = async {
            let runner = self.runner.get().ok_or_else(|| Error::internal("The engine has not been started."))?;
            let _turn = match pending.effect {
                // It saves the worktree's files before it frees their room.
                Effect::Archive => self.archives.acquire().await.inspect(|_| _ = self.reserve.draw(Need::Stop)).ok(),
                _ => None,
            };
            // An effect that was stopped has let go of the run's files before the next begins.
            let _alone = self.lock_run(&run.id).await;
            fault::point(&self, &run, || "at the start".to_owned());
            let result = AssertUnwindSafe(runner.clone().run(&run, &pending.effect)).catch_unwind().await;
            fault::point(&self, &run, || "at the end".to_owned());
            result.unwrap_or_else(|_| Err(Error::internal("A step of the run crashed.")))
        };
        let result = tokio::select! {
            biased;
            () = stop.cancelled() => return,
            result = work => result.map_err(|error| self.masked(error)),
        };
        let event = Event::Ended { effect: pending.id, result };
        while let Err(error) = self.apply(&run.id, event.clone()).await {
            tracing::error!(%error, "a result could not be saved");
            if stop.run_until_cancelled(tokio::time::sleep(SAVE_PAUSE)).await.is_none() {
                return;
            }
        }
    }
}

fn runs_in(live: &LiveRuns) -> impl Iterator<Item = &Run> + Clone {
    live.values().map(|live| &*live.run)
}
