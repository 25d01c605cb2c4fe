//! Notices edits that somebody makes to the worktree of a run that waits.

use std::{
    collections::{BTreeSet, HashMap},
    mem::MaybeUninit,
    path::Path,
    sync::Arc,
    time::Duration,
};

use darn_model::{
    Error, Result,
    fact::Fact,
    run::{AskKind, Run, RunState},
};
use darn_protocol::wire::Change;
use rustix::fs::inotify::{self, CreateFlags, WatchFlags};
use tokio::{net::unix::pipe, sync::broadcast::error::RecvError, time::Instant};

use crate::{app::App, effects, engine};

/// How long the files must rest before they are read, so that one save of many files is one snapshot.
const QUIET: Duration = Duration::from_millis(1500);
/// A bigger tree is watched in part. `runs.refresh` still finds its edits.
const MOST_FOLDERS: usize = 4000;

fn waits(run: &Run) -> bool {
    run.state == RunState::NeedsYou && run.pending.is_none() && run.worktree.is_some()
}

/// Its worktree is looked at only on request, as there may be very many.
fn is_in_review(run: &Run) -> bool {
    run.state == RunState::InReview && run.pull.is_some() && run.pending.is_none() && run.worktree.is_some()
}

/// Snapshots the worktree, and tells the workflow if it has changed.
pub async fn survey(app: &Arc<App>, id: &str) -> Result<Run> {
    let run = app.store.find_run(id).await?;
    let Some(after) = run.snapshot().filter(|_| waits(&run) || is_in_review(&run)).map(|last| last.commit.clone())
    else {
        return Ok(run);
    };
    let snapshot = {
        let _alone = app.lock_run(&run.id).await;
        effects::present_files(app, &run).await?
    };
    let Some(snapshot) = snapshot else { return Ok(run) };
    engine::apply(app, &run.id, Fact::Edited { after, snapshot }).await
}

pub async fn watch(app: Arc<App>) {
    if let Err(error) = try_watch(&app).await {
        tracing::warn!(%error, "hand edits are found only on request");
    }
}

struct Watcher {
    /// Tokio waits on it as on a pipe.
    inotify: pipe::Receiver,
    /// The run that each watched folder belongs to.
    folders: HashMap<i32, String>,
    /// The runs that wait, and when each is to be surveyed.
    due: HashMap<String, Option<Instant>>,
}

async fn try_watch(app: &Arc<App>) -> Result<()> {
    let inotify = inotify::init(CreateFlags::NONBLOCK | CreateFlags::CLOEXEC).map_err(Error::internal)?;
    let inotify = pipe::Receiver::from_owned_fd_unchecked(inotify).map_err(Error::internal)?;
    let mut watcher = Watcher { inotify, folders: HashMap::new(), due: HashMap::new() };
    let (_, mut changes) = app.hub.subscribe();
    watcher.add_waiting(app).await?;
    loop {
        let next = watcher.due.iter().filter_map(|(id, at)| Some(((*at)?, id.clone()))).min();
        let wake = next.as_ref().map_or_else(Instant::now, |(at, _)| *at);
        tokio::select! {
            change = changes.recv() => match change.as_ref().map(|event| &event.change) {
                Ok(Change::Run { run }) => {
                    let in_turn = run.ask.as_ref().is_none_or(|ask| ask.kind == AskKind::Permission);
                    if in_turn || run.worktree.is_none() { watcher.forget(&run.id) } else { watcher.add(&run.id) }
                }
                Ok(_) => {}
                Err(RecvError::Lagged(_)) => watcher.add_waiting(app).await?,
                Err(RecvError::Closed) => return Ok(()),
            },
            ready = watcher.inotify.readable() => {
                ready.map_err(Error::internal)?;
                watcher.read_events();
            }
            () = tokio::time::sleep_until(wake), if next.is_some() => {
                let Some((_, id)) = next else { continue };
                watcher.due.insert(id.clone(), None);
                if let Err(error) = watcher.look(app, &id).await {
                    tracing::warn!(%error, run = id, "a worktree could not be read");
                }
            }
        }
    }
}

impl Watcher {
    async fn add_waiting(&mut self, app: &App) -> Result<()> {
        app.store.runs_where(&[RunState::NeedsYou], waits).await?.iter().for_each(|run| self.add(&run.id));
        Ok(())
    }

    /// The first survey finds what was edited while nothing watched.
    fn add(&mut self, id: &str) {
        self.due.entry(id.to_owned()).or_insert_with(|| Some(Instant::now() + QUIET));
    }

    fn forget(&mut self, id: &str) {
        if self.due.remove(id).is_some() {
            for (folder, _) in self.folders.extract_if(|_, run| run == id) {
                let _ = inotify::remove_watch(&self.inotify, folder);
            }
        }
    }

    fn read_events(&mut self) {
        let mut buffer = [MaybeUninit::uninit(); 8192];
        let mut events = inotify::Reader::new(&self.inotify, &mut buffer);
        let (folders, due) = (&self.folders, &mut self.due);
        // It ends with `WouldBlock`, which tells Tokio that everything has been read.
        let _ = self.inotify.try_io::<()>(|| {
            loop {
                let event = events.next()?;
                if let Some(due) = folders
                    .get(&event.wd())
                    .filter(|_| event.file_name() != Some(c".git"))
                    .and_then(|id| due.get_mut(id))
                {
                    *due = Some(Instant::now() + QUIET);
                }
            }
        });
    }

    /// Watches the folders that hold the run's files, which leaves out dependencies and build output, and surveys it.
    async fn look(&mut self, app: &Arc<App>, id: &str) -> Result<()> {
        let run = app.store.find_run(id).await?;
        let (Some(root), Some(last), true) = (&run.worktree, run.snapshot(), waits(&run)) else {
            self.forget(id);
            return Ok(());
        };
        let files = app.mirror(&run.request.project).await?.list_files(&last.tree).await?;
        let folders: BTreeSet<_> = files.iter().flat_map(|file| Path::new(file).ancestors().skip(1)).collect();
        let flags =
            WatchFlags::MODIFY | WatchFlags::ATTRIB | WatchFlags::CREATE | WatchFlags::DELETE | WatchFlags::MOVE;
        for folder in [Path::new("")].into_iter().chain(folders).take(MOST_FOLDERS) {
            let added = inotify::add_watch(
                &self.inotify,
                root.join(folder),
                flags | WatchFlags::ONLYDIR | WatchFlags::DONT_FOLLOW,
            );
            self.folders.extend(added.map(|watch| (watch, id.to_owned())));
        }
        survey(app, id).await.map(drop)
    }
}
