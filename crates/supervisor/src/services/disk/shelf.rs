//! Takes a finished run's worktree away, and brings it back for whatever needs it.
//!
//! The files are saved and restored as for a discarded run, but the run stays as it is. It is marked as shelved
//! before the first file moves and until the last is back, so after a kill the job is simply done again.

use std::{fs, path::Path, sync::Arc};

use darn_model::{Code, Effect, EffectOutput, Error, Event, Result, Run, RunId};
use futures_util::future::BoxFuture;
use tokio::sync::{OwnedRwLockReadGuard, RwLock};

use super::Disk;
use crate::{
    base::{entries, transcript},
    engine::EffectRunner,
    services::{preview, terminal},
    workspace::{Workspace, present_files},
};

/// The engine's effects pass through here, so that none finds its worktree gone.
impl EffectRunner for Disk {
    fn run<'a>(self: Arc<Self>, run: &'a Run, effect: &'a Effect) -> BoxFuture<'a, Result<EffectOutput>> {
        Box::pin(async move {
            if run.workspace.shelved && *effect != Effect::Archive {
                self.unshelve(&run.id).await?;
            } else if run.workspace.shelved && !self.layout.workspace(&run.id).exists() {
                return Ok(EffectOutput::Archived);
            }
            self.effects.clone().run(run, effect).await
        })
    }
}

/// While it lives, the run keeps its worktree, its own set-ups and its view of the mirror.
pub struct InUse<'a> {
    disk: &'a Disk,
    _held: OwnedRwLockReadGuard<()>,
}

impl Drop for InUse<'_> {
    fn drop(&mut self) {
        self.disk.used.notify_one();
    }
}

impl Disk {
    /// Shared by those who use the run's files outside an effect. A sweep takes it whole, and never waits for it.
    pub(super) fn users(&self, id: &RunId) -> Arc<RwLock<()>> {
        self.locks.get(&format!("files of {id}"))
    }

    /// `id` may be a prefix.
    pub async fn hold(&self, id: &RunId) -> Result<InUse<'_>> {
        let id = self.store.find_run(id).await?.id;
        Ok(InUse { disk: self, _held: self.users(&id).read_owned().await })
    }

    /// The same, once the worktree is back if it was shelved.
    pub async fn bring_back(&self, id: &RunId) -> Result<InUse<'_>> {
        let in_use = self.hold(id).await?;
        let run = self.store.find_run(id).await?;
        if run.workspace.shelved {
            // An effect brings it back itself, and then holds the lock for as long as it works.
            tokio::select! {
                _alone = self.lock_run(&run.id) => self.unshelve(&run.id).await?,
                back = self.engine.wait_until(&run.id, |run| !run.workspace.shelved) => drop(back?),
            }
        }
        Ok(in_use)
    }

    /// The caller holds the run's lock.
    async fn unshelve(&self, id: &RunId) -> Result<()> {
        let run = self.store.find_run(id).await?;
        if !run.workspace.shelved {
            return Ok(());
        }
        if self.layout.workspace(id).exists() {
            self.effects.clone().run(&run, &Effect::Archive).await?;
        }
        self.effects.clone().run(&run, &Effect::Restore).await?;
        transcript::note(self, &run, "The worktree is back.");
        self.engine.apply(id, Event::Shelved(false)).await.map(drop)
    }

    /// The caller holds the run's lock, and keeps its users out.
    pub(super) async fn shelve(&self, run: &Run) -> Result<()> {
        if !run.workspace.shelved {
            // A worktree whose files cannot be saved is found out here, before it is marked.
            if Workspace::open(self, run).await?.worktree.exists() && present_files(self, run).await?.is_none() {
                let hint = format!("Switch back with `git switch -` in `darn shell {}`.", run.id);
                return Err(Error::new(Code::Switched, "Its worktree was switched to another branch.", hint));
            }
            if !self.engine.apply(&run.id, Event::Shelved(true)).await?.workspace.shelved {
                return Ok(());
            }
            transcript::note(self, run, "Darn frees this run's disk. Whatever needs the worktree brings it back.");
        }
        self.effects.clone().run(run, &Effect::Archive).await.map(drop)
    }

    /// What is open in the run's worktree, if anything is.
    pub(super) fn occupant(&self, id: &RunId) -> Option<&'static str> {
        if terminal::is_open(&self.terminals, id) {
            Some("terminal")
        } else if preview::is_running(&self.previews, id) {
            Some("preview")
        } else {
            is_current_folder(&self.layout.workspace(id)).then_some("program")
        }
    }
}

/// Whether a program, such as the user's own shell or editor, works in `folder` or below it.
fn is_current_folder(folder: &Path) -> bool {
    let Ok(folder) = folder.canonicalize() else { return false };
    let is_inside = |process: &Path| fs::read_link(process.join("cwd")).is_ok_and(|own| own.starts_with(&folder));
    entries(Path::new("/proc")).iter().any(|process| is_inside(process))
}
