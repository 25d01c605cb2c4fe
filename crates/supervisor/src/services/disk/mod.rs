//! Gives back the disk that nothing needs: by itself as runs end, and all at once on request.

mod mirrors;
mod shelf;
mod sweep;
mod usage;

use std::{path::PathBuf, sync::Arc, time::Duration};

use darn_model::{Result, Run};
use darn_protocol::{Cleaned, JobKind};
use tokio::{
    sync::Notify,
    time::{Instant, sleep_until},
};

use self::sweep::Sweep;
pub use self::usage::measure;
use super::{preview::Previews, terminal::Terminals};
use crate::{
    base::{Base, Job, extends_base},
    engine::{EffectRunner, Engine, SavedStep, reserve::Need},
};

/// How long after a run's end the sweep comes, so that one serves many runs.
const REST: Duration = Duration::from_secs(10);

pub struct Disk {
    base: Arc<Base>,
    engine: Arc<Engine>,
    effects: Arc<dyn EffectRunner>,
    terminals: Arc<Terminals>,
    previews: Arc<Previews>,
    /// A finished run has been used, and what that took must be given back in its time.
    used: Notify,
}

extends_base!(Disk);

impl Disk {
    pub fn new(
        base: Arc<Base>,
        engine: Arc<Engine>,
        effects: Arc<dyn EffectRunner>,
        terminals: Arc<Terminals>,
        previews: Arc<Previews>,
    ) -> Arc<Self> {
        Arc::new(Self { base, engine, effects, terminals, previews, used: Notify::new() })
    }

    fn free_and_size(&self) -> (u64, u64) {
        let bytes = |blocks: u64, size: u64| blocks.saturating_mul(size);
        let disk = rustix::fs::statvfs(self.layout.root());
        disk.map_or((u64::MAX, 0), |it| (bytes(it.f_bavail, it.f_frsize), bytes(it.f_blocks, it.f_frsize)))
    }

    /// Less is free than a tenth of the disk, and than 10 GiB.
    fn is_low(&self) -> bool {
        let (free, size) = self.free_and_size();
        free < (size / 10).min(10 << 30)
    }

    /// How long a finished run keeps its worktree.
    fn grace(&self) -> Duration {
        let wanted = self.settings().unwrap_or_default().disk.keep_worktrees;
        if self.is_low() { wanted.min(Duration::from_secs(120)) } else { wanted }
    }
}

/// Sweeps after runs have ended, and when a worktree's time is up. In between it only sleeps.
pub async fn tend(cx: Arc<Disk>) {
    let mut steps = cx.engine.subscribe();
    let soon = || Instant::now() + REST.min(cx.grace());
    let mut due = soon();
    loop {
        tokio::select! {
            step = steps.recv() => match step {
                Ok(SavedStep { run, .. }) if waits_without_worktree(&run) => {
                    if let Err(error) = cx.bring_back(&run.id).await {
                        tracing::warn!(%error, run = %run.id, "a worktree could not be brought back");
                    }
                }
                Ok(SavedStep { run, .. }) if !darn_workflow::is_finished(&run) && !cx.is_low() => {}
                _ => due = due.min(soon()),
            },
            () = cx.used.notified() => due = due.min(soon()),
            () = sleep_until(due) => {
                let mut sweep = Sweep::routine(&cx);
                sweep.run().await;
                sweep.left.iter().for_each(|why| tracing::debug!(why, "some disk was not freed"));
                due = Instant::now() + sweep.next;
            }
        }
    }
}

/// A retry can lead straight back to a question, with no effect that would bring the worktree back.
pub fn waits_without_worktree(run: &Run) -> bool {
    run.workspace.shelved && run.pending().is_none() && !darn_workflow::is_finished(run)
}

/// Frees all that nothing needs, or with `only` what belongs to the project with that folder.
pub async fn clean(cx: &Disk, only: Option<PathBuf>) -> Result<Cleaned> {
    let job = Job::begin(cx, JobKind::Clean, "", "Freeing disk");
    job.run(async {
        // Even to remove a folder takes a little room.
        cx.engine.reserve.draw(Need::Stop);
        let before = usage::lasting_bytes(cx).await?;
        let mut sweep = Sweep::thorough(cx, &job, only);
        sweep.run().await;
        let freed = before.saturating_sub(usage::lasting_bytes(cx).await?);
        Ok(Cleaned { freed, left: Some(sweep.left).filter(|left| !left.is_empty()) })
    })
    .await
}
