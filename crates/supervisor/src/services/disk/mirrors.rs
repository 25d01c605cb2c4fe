//! Finds out what a mirror must keep, and a moment at which nobody works in it.

use std::{fs, path::Path, time::Duration};

use darn_git::{Mirror, Needed, disk_usage};
use darn_model::{Result, Run, RunId, RunState};
use darn_protocol::JobKind;
use tokio::sync::{
    OwnedRwLockWriteGuard,
    broadcast::{Receiver, error::TryRecvError},
};

use super::Disk;
use crate::{
    base::{Job, ProjectFolder, blocking, entries, throw_away},
    engine::SavedStep,
};

/// The files in which a workspace names the objects that it was made from.
const RECORDS: [&str; 2] = ["work/state/facts", "inputs.json"];
/// How often a pack is made for a mirror that changes meanwhile.
const TRIES: usize = 3;
/// Long enough for one who only reads a diff, or takes a snapshot, to leave.
const PAUSE: Duration = Duration::from_millis(100);
const PAUSES: usize = 20;

/// Packs and prunes the mirror, if it is untidy or the user has `asked`. False if it was in use.
pub async fn prune(cx: &Disk, project: &ProjectFolder, asked: bool) -> Result<bool> {
    if !project.mirror().exists() {
        return Ok(true);
    }
    // Unlike `Base::mirror`, this does not count as a use.
    let mirror = Mirror::open(&cx.git(), project.mirror()).await?;
    if !asked && !mirror.is_untidy() {
        return Ok(true);
    }
    let job = (!asked).then(|| Job::begin(cx, JobKind::Clean, "", "Packing a repository"));
    let work = async {
        for _ in 0..TRIES {
            if is_worked_in(cx, project).await {
                break;
            }
            if try_to_prune(cx, project, &mirror).await? {
                return Ok(true);
            }
        }
        Ok(false)
    };
    match job {
        Some(job) => job.run(work).await,
        None => work.await,
    }
}

/// Work under way holds objects that nothing names yet, so the pack counts only if nothing has happened beside it.
async fn try_to_prune(cx: &Disk, project: &ProjectFolder, mirror: &Mirror) -> Result<bool> {
    let mut steps = cx.engine.subscribe();
    let (needed, has_runs) = needed(cx, project).await?;
    if !has_runs && !mirror.serves_runs().await? && entries(&project.setups()).is_empty() {
        let Some(_alone) = alone(cx, project, &mut steps).await else { return Ok(false) };
        return throw_away(&cx.layout, &project.mirror()).map(|()| true);
    }
    let objects = mirror.path().join("objects");
    // The new pack lies beside the old objects for a while, and must not fill the disk.
    if cx.free_and_size().0 / 2 < blocking(move || Ok(disk_usage(&objects))).await? {
        return Ok(true);
    }
    let repacked = mirror.repack(needed).await?;
    match alone(cx, project, &mut steps).await {
        Some(alone) => repacked.replace(alone).await,
        None => Ok(false),
    }
}

/// Keeps everybody out of the mirror, unless one of its runs is at work or has taken one of `steps`.
async fn alone(
    cx: &Disk,
    project: &ProjectFolder,
    steps: &mut Receiver<SavedStep>,
) -> Option<OwnedRwLockWriteGuard<()>> {
    for _ in 0..PAUSES {
        // To wait in line would hold up those who open the mirror twice.
        let Ok(alone) = cx.mirror_users(&project.mirror()).try_write_owned() else {
            tokio::time::sleep(PAUSE).await;
            continue;
        };
        if is_worked_in(cx, project).await {
            return None;
        }
        return loop {
            match steps.try_recv() {
                Ok(step) if !belongs(cx, &step.run, project) => {}
                Err(TryRecvError::Empty) => break Some(alone),
                _ => break None,
            }
        };
    }
    None
}

fn belongs(cx: &Disk, run: &Run, project: &ProjectFolder) -> bool {
    cx.layout.project_folder(run.project()) == *project
}

async fn is_worked_in(cx: &Disk, project: &ProjectFolder) -> bool {
    cx.engine.live_runs().await.iter().any(|run| run.state() != RunState::Queued && belongs(cx, run, project))
}

/// Every object that a run, a worktree or a set-up of the project names anywhere, and whether it has any runs.
async fn needed(cx: &Disk, project: &ProjectFolder) -> Result<(Needed, bool)> {
    let (mut needed, mut runs, mut races) = (Needed::default(), Vec::<RunId>::new(), Vec::new());
    let mut failure = None;
    let mut add = |run: &Run| {
        match darn_store::write_run(run) {
            Ok(document) => needed.add_ids_in(&document),
            Err(error) => failure = Some(error),
        }
        runs.push(run.id.clone());
    };
    let take = |run: Run| match belongs(cx, &run, project) {
        true if run.has_family() => races.push(run.id),
        true => add(&run),
        false => {}
    };
    cx.store.each_run(take).await?;
    for race in races {
        cx.store.family(&race).await?.iter().for_each(&mut add);
    }
    failure.map_or(Ok(()), Err)?;

    let (layout, shared) = (cx.layout.clone(), project.setups());
    blocking(move || {
        let own = runs.iter().flat_map(|id| entries(&layout.own_setups(id)));
        for setup in entries(&shared).into_iter().chain(own) {
            add_records(&mut needed, &setup);
            needed.setups.extend(setup.file_name().map(|name| name.to_string_lossy().into_owned()));
        }
        runs.iter().for_each(|id| add_records(&mut needed, &layout.workspace(id)));
        Ok((needed, !runs.is_empty()))
    })
    .await
}

fn add_records(needed: &mut Needed, workspace: &Path) {
    RECORDS.iter().flat_map(|name| fs::read_to_string(workspace.join(name))).for_each(|text| needed.add_ids_in(&text));
}
