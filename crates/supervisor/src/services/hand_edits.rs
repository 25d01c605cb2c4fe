//! Notices edits that somebody makes to the worktree of a run that waits.

use std::{
    collections::{BTreeSet, HashMap},
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use darn_model::{Event, Result, Run, RunId, RunState};
use tokio::time::Instant;

use crate::{
    base::{Base, FileEvent, FolderWatcher, blocking, transcript},
    engine::{Engine, SavedStep},
    workspace::{Workspace, present_files},
};

/// How long the files must rest before they are read, so that one save of many files is one snapshot.
const QUIET: Duration = Duration::from_millis(1500);
/// A bigger tree is watched in part. `runs.refresh` still finds its edits.
const MOST_FOLDERS: usize = 4000;

fn waits(run: &Run) -> bool {
    run.state() == RunState::NeedsYou && run.pending().is_none() && run.worktree().is_some() && !run.workspace.shelved
}

/// Its worktree is looked at only on request, as there may be very many.
fn is_in_review(run: &Run) -> bool {
    run.state() == RunState::InReview && run.pull().is_some() && run.pending().is_none() && run.worktree().is_some()
}

/// Snapshots the worktree, and tells the workflow if it has changed.
pub async fn survey(cx: &Arc<Engine>, id: &RunId) -> Result<Run> {
    let run = cx.store.find_run(id).await?;
    let Some(after) = run.snapshot().filter(|_| waits(&run) || is_in_review(&run)).map(|last| last.commit.clone())
    else {
        return Ok(run);
    };
    let snapshot = {
        let _alone = cx.lock_run(&run.id).await;
        present_files(cx, &run).await?
    };
    let Some(snapshot) = snapshot else { return Ok(run) };
    cx.apply(&run.id, Event::Edited { after, snapshot }).await
}

/// Says so in the log if the waiting run has an edit that was made too lately to have been noticed.
pub async fn mention_late_edit(cx: &Base, id: &RunId) -> Result<()> {
    let run = cx.store.find_run(id).await?;
    let Some(last) = run.snapshot().filter(|_| waits(&run)) else { return Ok(()) };
    let worktree = Workspace::at(&cx.mirror(run.project()).await?, &cx.layout.workspace(&run.id), &run.id).worktree;
    let _alone = cx.lock_run(&run.id).await;
    if blocking(move || Ok(worktree.is_touched())).await?
        && present_files(cx, &run).await?.is_some_and(|now| now.tree != last.tree)
    {
        transcript::note(cx, &run, "The worktree has an edit by hand that this proposal lacks. The edit stays there.");
    }
    Ok(())
}

pub async fn watch(cx: Arc<Engine>) {
    if let Err(error) = try_watch(&cx).await {
        tracing::warn!(%error, "hand edits are found only on request");
    }
}

struct Worktrees {
    watcher: FolderWatcher,
    /// The run that each watched folder belongs to.
    folders: HashMap<PathBuf, RunId>,
    /// The runs that wait, and when each is to be surveyed.
    due: HashMap<RunId, Option<Instant>>,
}

async fn try_watch(cx: &Arc<Engine>) -> Result<()> {
    let mut all = Worktrees { watcher: FolderWatcher::new()?, folders: HashMap::new(), due: HashMap::new() };
    let mut steps = cx.subscribe();
    all.add_waiting(cx).await?;
    loop {
        let next = all.due.iter().filter_map(|(id, at)| Some(((*at)?, id.clone()))).min();
        let wake = next.as_ref().map_or_else(Instant::now, |(at, _)| *at);
        tokio::select! {
            step = steps.recv() => match step {
                Ok(SavedStep { run, .. }) if waits(&run) && !run.is_attempt() => all.add(&run.id),
                Ok(SavedStep { run, .. }) => all.forget(&run.id),
                Err(_) => all.add_waiting(cx).await?,
            },
            Some(change) = all.watcher.next() => all.postpone(&change),
            () = tokio::time::sleep_until(wake), if next.is_some() => {
                let Some((_, id)) = next else { continue };
                all.due.insert(id.clone(), None);
                if let Err(error) = all.look(cx, &id).await {
                    tracing::warn!(%error, run = %id, "a worktree could not be read");
                }
            }
        }
    }
}

impl Worktrees {
    async fn add_waiting(&mut self, cx: &Base) -> Result<()> {
        cx.store.runs_where(&[RunState::NeedsYou], waits).await?.iter().for_each(|run| self.add(&run.id));
        Ok(())
    }

    /// The first survey finds what was edited while nothing watched.
    fn add(&mut self, id: &RunId) {
        self.due.entry(id.clone()).or_insert_with(|| Some(Instant::now() + QUIET));
    }

    fn forget(&mut self, id: &RunId) {
        if self.due.remove(id).is_some() {
            self.folders.extract_if(|_, run| run == id).for_each(|(folder, _)| self.watcher.remove(&folder));
        }
    }

    /// Surveys the changed run once its files have rested.
    fn postpone(&mut self, change: &FileEvent) {
        let changed = |id: &RunId| match change {
            FileEvent::Changed(path) => {
                !path.ends_with(".git") && path.parent().and_then(|folder| self.folders.get(folder)) == Some(id)
            }
            FileEvent::Lost => true,
        };
        for (_, due) in self.due.iter_mut().filter(|(id, _)| changed(id)) {
            *due = Some(Instant::now() + QUIET);
        }
    }

    /// Watches the folders that hold the run's files, which leaves out dependencies and build output, and surveys it.
    async fn look(&mut self, cx: &Arc<Engine>, id: &RunId) -> Result<()> {
        let run = cx.store.find_run(id).await?;
        let (Some(root), Some(last), true) = (&run.worktree(), run.snapshot(), waits(&run)) else {
            self.forget(id);
            return Ok(());
        };
        let files = cx.mirror(run.project()).await?.list_files(&last.tree).await?;
        let folders: BTreeSet<_> = files.iter().flat_map(|file| Path::new(file).ancestors().skip(1)).collect();
        for folder in [Path::new("")].into_iter().chain(folders).take(MOST_FOLDERS).map(|folder| root.join(folder)) {
            if !folder.is_symlink() && self.watcher.add(&folder) {
                self.folders.insert(folder, id.clone());
            }
            // Each watch is a round trip to the watcher's thread.
            tokio::task::coop::consume_budget().await;
        }
        survey(cx, id).await.map(drop)
    }
}
