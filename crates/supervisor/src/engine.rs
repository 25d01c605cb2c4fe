//! Feeds facts to the workflow, saves each step, and only then starts or stops its effect.

use std::{
    collections::HashMap,
    panic::AssertUnwindSafe,
    sync::{Arc, PoisonError},
    time::Duration,
};

use darn_config::Settings;
use darn_model::{
    Code, Error, Result,
    effect::Pending,
    fact::Fact,
    race::family_of,
    run::{Run, RunState},
};
use darn_protocol::wire::Change;
use darn_store::Saved;
use darn_workflow::{Step, budget, holds_slot, next_in_queue, race};
use futures_util::FutureExt;
use tokio::sync::{Mutex, MutexGuard, watch};
use tokio_util::sync::{CancellationToken, DropGuard};

use crate::{
    app::{App, now},
    clock::Clock,
    effects, fault,
    layout::random_name,
    transcript, views,
};

/// How long a result waits before the next attempt to save it, as when the disk is full.
const SAVE_PAUSE: Duration = Duration::from_secs(3);
const QUEUE_PAUSE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Engine {
    /// The runs that wait for an effect; the others are only in the database. Its lock puts all steps in one order.
    live: Mutex<Lives>,
    steps: watch::Sender<()>,
    /// The same for each run or race that somebody follows.
    followed: std::sync::Mutex<HashMap<String, watch::Sender<()>>>,
    clock: Clock,
}

pub type Lives = HashMap<String, Live>;

pub struct Live {
    pub run: Run,
    /// The effect that is under way. Dropping its guard stops it.
    started: Option<(u32, DropGuard)>,
    /// Cancelled when the run stops working.
    side_work: CancellationToken,
}

impl Engine {
    /// No run changes while this is held.
    pub async fn pause(&self) -> MutexGuard<'_, Lives> {
        self.live.lock().await
    }

    /// Changes after every step of any run.
    pub fn steps(&self) -> watch::Receiver<()> {
        self.steps.subscribe()
    }

    /// Changes after every step of this run, or of its race.
    pub fn steps_of(&self, id: &str) -> watch::Receiver<()> {
        let mut followed = self.followed.lock().unwrap_or_else(PoisonError::into_inner);
        followed.retain(|_, steps| !steps.is_closed());
        followed.entry(family_of(id).to_owned()).or_default().subscribe()
    }

    fn announce(&self, id: &str) {
        self.steps.send_replace(());
        if let Some(steps) = self.followed.lock().unwrap_or_else(PoisonError::into_inner).get(family_of(id)) {
            steps.send_replace(());
        }
    }
}

/// Like [`Engine::pause`], once the runs have been told of any jump of the clock.
pub async fn present(app: &Arc<App>) -> MutexGuard<'_, Lives> {
    let mut lives = app.engine.pause().await;
    if let Some(by) = app.engine.clock.jump() {
        for id in lives.keys().cloned().collect::<Vec<_>>() {
            let Some(run) = lives.get(&id).map(|live| live.run.clone()) else { continue };
            if let Err(error) = advance(app, &mut lives, run, Fact::ClockJumped(by)).await {
                tracing::error!(%error, run = id, "a jump of the clock could not be saved");
            }
        }
    }
    lives
}

/// Starts again whatever the last supervisor was doing.
pub async fn resume(app: &Arc<App>) -> Result<()> {
    let mut lives = app.engine.pause().await;
    for run in app.store.runs_with_effects().await? {
        // The step of another run in its race may have changed it.
        let run = if run.has_family() { app.store.find_run(&run.id).await? } else { run };
        // On a full disk the run still starts, and its result waits for room.
        let restarted = advance(app, &mut lives, run.clone(), Fact::Restarted).await;
        track(app, &mut lives, restarted.unwrap_or(run));
    }
    admit(app, &mut lives).await;
    Ok(())
}

/// While runs are queued, looks for what no step announces: a pause that has ended, or a raised `max_parallel`.
pub async fn wake_paused(app: Arc<App>) {
    let mut steps = app.engine.steps();
    loop {
        while !app.engine.pause().await.values().any(|live| live.run.state == RunState::Queued) {
            let _ = steps.changed().await;
        }
        tokio::time::sleep(QUEUE_PAUSE).await;
        admit(&app, &mut *present(&app).await).await;
    }
}

pub async fn new_id(app: &App) -> Result<String> {
    loop {
        let id = random_name(4);
        match app.store.find_run(&id).await {
            // The folder reserves the id until the run is saved.
            Err(error) if error.is(Code::NoRun) => {
                let folder = app.layout.run(&id);
                match folder
                    .parent()
                    .map_or(Ok(()), std::fs::create_dir_all)
                    .and_then(|()| std::fs::create_dir(&folder))
                {
                    Ok(()) => return Ok(id),
                    Err(cause) if cause.kind() == std::io::ErrorKind::AlreadyExists => {}
                    Err(cause) => return Err(Error::io("create", &folder, &cause)),
                }
            }
            Err(error) => return Err(error),
            Ok(_) => {}
        }
    }
}

pub async fn create(app: &Arc<App>, first: Step) -> Result<Run> {
    let run = first.run.clone();
    commit(app, &mut *present(app).await, vec![first]).await.map(|()| run)
}

/// Returns the run once its new state is saved.
pub async fn apply(app: &Arc<App>, id: &str, fact: Fact) -> Result<Run> {
    apply_if(app, id, |_| Ok(()), fact).await
}

/// The same, unless `guard` refuses the run as it stands. Nothing can come between the two.
pub async fn apply_if(app: &Arc<App>, id: &str, guard: impl FnOnce(&Run) -> Result<()>, fact: Fact) -> Result<Run> {
    let mut lives = present(app).await;
    let run = match lives.get(id) {
        Some(live) => live.run.clone(),
        None => app.store.find_run(id).await?,
    };
    guard(&run)?;
    let run = advance(app, &mut lives, run, fact).await?;
    admit(app, &mut lives).await;
    Ok(lives.get(&*run.id).map_or(run, |live| live.run.clone()))
}

/// Returns the run once `reached` holds of it.
pub async fn wait_until(app: &App, id: &str, reached: impl Fn(&Run) -> bool) -> Result<Run> {
    let id = app.store.find_run(id).await?.id;
    let mut steps = app.engine.steps_of(&id);
    loop {
        let run = app.store.find_run(&id).await?;
        if reached(&run) {
            return Ok(run);
        }
        steps.changed().await.map_err(Error::internal)?;
    }
}

/// Runs `work` beside the run's effects, for as long as the run works.
pub async fn beside(app: &App, id: &str, work: impl Future<Output = ()> + Send + 'static) {
    if let Some(live) = app.engine.pause().await.get(id) {
        app.tasks.spawn(live.side_work.clone().run_until_cancelled_owned(work));
    }
}

/// Takes the step of `run`, and of its race if it has one. Returns the run as it then is.
async fn advance(app: &Arc<App>, lives: &mut Lives, run: Run, fact: Fact) -> Result<Run> {
    let steps = if run.has_family() {
        race::step(app.store.family(family_of(&run.id)).await?, &run.id, fact, now())?
    } else {
        Vec::from_iter(darn_workflow::step(&run, fact, now())?)
    };
    if steps.is_empty() {
        return Ok(run);
    }
    let next = steps.iter().find(|step| step.run.id == run.id).map_or(run, |step| step.run.clone());
    commit(app, lives, steps).await.map(|()| next)
}

async fn commit(app: &Arc<App>, lives: &mut Lives, mut steps: Vec<Step>) -> Result<()> {
    // The log comes first, so that whoever sees the new state can read what led to it.
    steps.iter_mut().for_each(|step| transcript::append(app, &step.run.id, std::mem::take(&mut step.log)));
    let saved: Vec<_> = steps
        .iter()
        .map(|Step { run, notice, .. }| Saved { run, notice: notice.as_ref(), spent: budget::charged(run) })
        .collect();
    steps.iter().for_each(|step| fault::point(app, &step.run, || "before the step".to_owned()));
    app.store.save_runs(&saved).await?;
    steps.iter().for_each(|step| fault::point(app, &step.run, || "after the step".to_owned()));
    for Step { run, notice, .. } in steps {
        if notice.is_some() {
            app.outbox.notify_one();
        }
        if !run.is_attempt() {
            app.hub.publish(Change::Run { run: Box::new(views::run(&run)) });
        }
        app.engine.announce(&run.id);
        track(app, lives, run);
    }
    Ok(())
}

/// Makes what is under way match what the run waits for.
fn track(app: &Arc<App>, lives: &mut Lives, run: Run) {
    let (started, mut side_work) = match lives.remove(&*run.id) {
        Some(live) => (live.started, live.side_work),
        None => (None, app.stop.child_token()),
    };
    if run.state == RunState::Queued || run.pending.is_none() || run.state == RunState::Cancelled {
        std::mem::replace(&mut side_work, app.stop.child_token()).cancel();
    }
    let Some(pending) = &run.pending else { return };
    let is_due = run.state != RunState::Queued && !race::is_on(&run);
    let started = started
        .filter(|(id, _)| *id == pending.id)
        .or_else(|| is_due.then(|| (pending.id, launch(app, run.clone(), pending.clone()))));
    lives.insert(run.id.to_string(), Live { run, started, side_work });
}

fn launch(app: &Arc<App>, run: Run, pending: Pending) -> DropGuard {
    let stop = app.stop.child_token();
    let (tasks, workers) = (&app.tasks, &app.workers.handle);
    let (app, guard) = (app.clone(), stop.clone().drop_guard());
    let effect = async move {
        let work = async {
            // An effect that was stopped has let go of the run's files before the next begins.
            let _alone = app.lock_run(&run.id).await;
            fault::point(&app, &run, || "at the start".to_owned());
            let carried_out = async {
                Box::pin(crate::secrets::before(&app, &run, &pending.effect)).await?;
                effects::carry_out(&app, &run, &pending.effect).await
            };
            let result = AssertUnwindSafe(carried_out).catch_unwind().await;
            fault::point(&app, &run, || "at the end".to_owned());
            result.unwrap_or_else(|_| Err(Error::internal("A step of the run crashed.")))
        };
        let result = tokio::select! {
            biased;
            () = stop.cancelled() => return,
            result = work => result.map_err(|error| app.masked(error)),
        };
        let fact = Fact::Ended { effect: pending.id, result };
        while let Err(error) = apply(&app, &run.id, fact.clone()).await {
            tracing::error!(%error, run = %run.id, "a result could not be saved");
            if stop.run_until_cancelled(tokio::time::sleep(SAVE_PAUSE)).await.is_none() {
                return;
            }
        }
    };
    tasks.spawn_on(effect, workers);
    guard
}

/// Gives free slots to the runs that have waited longest.
async fn admit(app: &Arc<App>, lives: &mut Lives) {
    while let Some(next) = next_in_queue(lives.values().map(|live| &live.run), now()).cloned() {
        let limit = app.settings().unwrap_or_else(|_| Settings::default()).max_parallel;
        if lives.values().filter(|live| holds_slot(&live.run)).count() >= limit {
            return;
        }
        if let Err(error) = advance(app, lives, next, Fact::Admitted).await {
            return tracing::error!(%error, "a queued run could not be started");
        }
    }
}
