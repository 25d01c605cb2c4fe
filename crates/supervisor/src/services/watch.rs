//! Asks GitHub about the runs that wait on it. While none does, it sleeps.

use std::{collections::HashMap, sync::Arc, time::Duration};

use darn_forge::Depth;
use darn_model::{Code, Event, Millis, Result, Run, RunId, RunState, Watched};
use darn_workflow::follow;
use tokio::{task::JoinSet, time::Instant};

use crate::{
    base::{Base, Reader, accounts, extends_base, now},
    engine::{Engine, SavedStep},
};

/// How often a pull request that has had news is asked about, unless `DARN_POLL` says otherwise.
const PAUSE: Duration = Duration::from_secs(25);
/// After this long without news, the pause doubles, and most looks are glances.
const QUIET: Millis = 15 * 60_000;
const THOROUGH_EVERY: u32 = 5;
/// A base that has moved under a proposal is less urgent, and is looked for after this many pauses.
const BASE_PAUSES: u32 = 18;
/// Each failure doubles the pause, this many times at most.
const MOST_DOUBLINGS: u32 = 3;
const AT_ONCE: usize = 4;

#[derive(Clone, Copy)]
struct Slot {
    /// Absent while a look is under way.
    due: Option<Instant>,
    looks: u32,
    failures: u32,
}

fn pause(cx: &Base) -> Duration {
    cx.var("DARN_POLL").and_then(darn_config::parse_duration).filter(|pause| !pause.is_zero()).unwrap_or(PAUSE)
}

pub struct Watch {
    base: Arc<Base>,
    engine: Arc<Engine>,
}

extends_base!(Watch);

impl Watch {
    pub fn new(base: Arc<Base>, engine: Arc<Engine>) -> Arc<Self> {
        Arc::new(Self { base, engine })
    }
}

/// Runs until the supervisor stops.
pub async fn poll(cx: Arc<Watch>) {
    let mut steps = cx.engine.subscribe();
    let mut slots = HashMap::<RunId, Slot>::new();
    let mut looks = JoinSet::new();
    let slot = |after| Slot { due: Some(Instant::now() + after), looks: 0, failures: 0 };
    for run in watched(&cx).await.unwrap_or_default() {
        if run.pending().is_none() {
            drop(cx.engine.apply(&run.id, Event::Restarted).await);
        }
        slots.insert(run.id.clone(), slot(if run.pull().is_some() { Duration::ZERO } else { pause(&cx) }));
    }
    loop {
        let next = slots.iter().filter_map(|(id, slot)| Some((slot.due?, id))).min().filter(|_| looks.len() < AT_ONCE);
        let next = next.map(|(due, id)| (due, id.clone()));
        tokio::select! {
            step = steps.recv() => match step {
                // The first look tells whether it is watched at all.
                Ok(SavedStep { run, .. }) if may_be_watched(&run) => {
                    let soon = slot(pause(&cx));
                    let known = slots.entry(run.id.clone()).or_insert(soon);
                    if run.state() == RunState::InReview && known.failures == 0 {
                        known.due = known.due.min(soon.due);
                    }
                }
                Ok(_) => {}
                Err(_) => for run in watched(&cx).await.unwrap_or_default() {
                    slots.entry(run.id.clone()).or_insert(slot(pause(&cx)));
                },
            },
            () = tokio::time::sleep_until(next.as_ref().map_or_else(Instant::now, |(due, _)| *due)), if next.is_some() => {
                let Some((_, id)) = next else { continue };
                let Some(slot) = slots.get_mut(&id) else { continue };
                slot.due = None;
                let (cx, slot) = (cx.clone(), *slot);
                looks.spawn(async move { (poll_once(&cx, &id, slot).await, id) });
            }
            Some(Ok((slot, id))) = looks.join_next() => match slot {
                Some(slot) => drop(slots.insert(id, slot)),
                // It may have come to be watched in the meantime.
                None => if !cx.store.find_run(&id).await.is_ok_and(|run| is_watched(&run)) {
                    slots.remove(&id);
                } else {
                    slots.entry(id).and_modify(|slot| slot.due = Some(Instant::now()));
                },
            },
        }
    }
}

/// One look, and when the next is due. `None` for a run that is not watched.
async fn poll_once(cx: &Watch, id: &RunId, slot: Slot) -> Option<Slot> {
    let run = cx.store.find_run(id).await.ok().filter(is_watched)?;
    let (interval, is_quiet) = (pause(cx), now() - run.follow.changed_at > QUIET);
    let depth = if is_quiet && !slot.looks.is_multiple_of(THOROUGH_EVERY) { Depth::Glance } else { Depth::Thorough };
    let mut wait = if could_fall_behind(&run) {
        interval * BASE_PAUSES
    } else if is_quiet {
        interval * 2
    } else {
        interval
    };
    let mut failures = 0;
    match look(cx, run, Some(depth)).await {
        Ok(run) => {
            let spell = Millis::try_from(interval.as_millis() * 3 / 5).unwrap_or(Millis::MAX);
            match follow::due_at(&run, spell).map(|at| u64::try_from(at - now())) {
                Some(Ok(left @ 1..)) => wait = wait.min(Duration::from_millis(left)),
                Some(_) => drop(cx.engine.apply(id, Event::Watched(Watched::Due)).await),
                None => {}
            }
        }
        // A rate limit's pause sends no request, so there is nothing to spare.
        Err(error) if error.is(Code::RateLimited) => {}
        Err(error) => {
            tracing::info!(%error, run = %id, "GitHub did not answer");
            failures = slot.failures + 1;
            wait = wait.max(interval * 2_u32.pow(slot.failures.min(MOST_DOUBLINGS)));
        }
    }
    Some(Slot { due: Some(Instant::now() + wait), looks: slot.looks.wrapping_add(1), failures })
}

pub async fn watched(cx: &Base) -> Result<Vec<Run>> {
    cx.store.runs_where(&RunState::OPEN, is_watched).await
}

fn may_be_watched(run: &Run) -> bool {
    !run.is_attempt() && (matches!(run.state(), RunState::InReview | RunState::NeedsYou) || run.pull().is_some())
}

fn is_watched(run: &Run) -> bool {
    follow::is_followed(run) || run.state() == RunState::InReview || could_fall_behind(run)
}

fn could_fall_behind(run: &Run) -> bool {
    run.state() == RunState::NeedsYou && run.inspection().is_some() && darn_workflow::follows_base(run)
}

/// Asks GitHub now, and starts the round that is due.
pub async fn sync(cx: &Watch, run: Run) -> Result<Run> {
    let run = look(cx, run, None).await?;
    cx.engine.apply(&run.id, Event::Watched(Watched::Due)).await
}

/// With a `probe`, a pull request is read only if that finds a change.
async fn look(cx: &Watch, run: Run, probe: Option<Depth>) -> Result<Run> {
    if follow::is_followed(&run) {
        let found = Box::pin(look_at_pull(cx, &run, probe)).await.map_err(|error| cx.masked(error));
        let watched = found.clone().unwrap_or_else(Watched::Unreachable);
        let run = cx.engine.apply(&run.id, Event::Watched(watched)).await?;
        return found.map(|_| run);
    }
    let (Some(target), Some(forge)) = (&run.target, run.forge()) else { return Ok(run) };
    let repo = &forge.info.repo;
    let session = accounts::session(cx, &repo.host).await?;
    let event = if let Some(pull) = &run.publication.pull {
        Event::Pull(session.forge.pull(repo, pull.number).await?)
    } else if let Some(issue) = run.issue_id().filter(|_| run.publication.awaits_reply.is_some()) {
        let mut comments = session.tracker.comments(repo, issue).await?;
        comments.iter_mut().for_each(|comment| cx.mask(&mut comment.body));
        Event::Comments(comments)
    } else if could_fall_behind(&run) {
        let (mirror, source) = (cx.mirror(run.project()).await?, session.source(&forge.info.clone_url));
        let Some(tip) = mirror.remote_tip(&source, &target.base_name).await? else { return Ok(run) };
        Event::BaseAt(tip)
    } else {
        return Ok(run);
    };
    cx.engine.apply(&run.id, event).await
}

async fn look_at_pull(cx: &Base, run: &Run, probe: Option<Depth>) -> Result<Watched> {
    let reader = Reader::of(cx, run).await?;
    let Some((depth, (pull, seen))) = probe.zip(reader.known) else {
        return Ok(Watched::Read(Box::new(reader.read(None).await?)));
    };
    let (forge, repo) = (&reader.session.forge, &reader.info.repo);
    let etags = forge.probe_pull(repo, pull, seen, depth).await?;
    if etags != seen.etags {
        return Ok(Watched::Read(Box::new(reader.read(Some(etags)).await?)));
    }
    let base_tip = match forge.tip(repo, &seen.base_branch).await {
        // The base was renamed, or went with its own merge, and the pull request has another now.
        Err(error) if error.is(Code::NotFound) => return Ok(Watched::Read(Box::new(reader.read(None).await?))),
        tip => tip?,
    };
    Ok(Watched::Same { conflicts: reader.conflicts(&seen.base_branch, &base_tip, &pull.head_commit).await?, base_tip })
}
