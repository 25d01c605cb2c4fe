//! Keeps one copy of a large set-up ready, so that the next agent or command need not wait for its own.

use std::{
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use darn_model::Result;
use parking_lot::Mutex;
use tokio_util::task::AbortOnDropHandle;

use crate::{base::Scratch, effects::Effects};

/// A set-up that is copied faster gets no spare.
const SLOW: Duration = Duration::from_millis(150);
/// Only the set-ups that were last used have one.
const KEPT: usize = 2;
/// What stays free on the disk, beside room for a few more copies.
const RESERVE: u64 = 2 << 30;

#[derive(Default)]
pub struct Spares(Mutex<Vec<Spare>>);

struct Spare {
    of: PathBuf,
    /// What a copy takes on the disk.
    bytes: u64,
    copy: AbortOnDropHandle<Result<Scratch>>,
}

impl Spares {
    fn take(&self, setup: &Path) -> Option<Spare> {
        self.0.lock().extract_if(.., |spare| spare.of == setup).next()
    }

    /// The set-up is being removed.
    pub fn forget(&self, setup: &Path) {
        self.0.lock().retain(|spare| !spare.of.starts_with(setup));
    }
}

fn free_bytes(path: &Path) -> u64 {
    rustix::fs::statvfs(path).map_or(0, |disk| disk.f_bavail.saturating_mul(disk.f_frsize))
}

/// A copy of `setup` that nothing has touched. The caller keeps the set-up from being removed. One that is not
/// `complete` may be made again at any time, so it gets no spare.
pub async fn copy(cx: &Effects, setup: &Path, complete: bool) -> Result<Scratch> {
    if let Some(spare) = cx.spares.take(setup)
        && let Ok(Ok(copy)) = spare.copy.await
    {
        prepare(cx, setup, spare.bytes);
        return Ok(copy);
    }
    let (copy, started, free) = (Scratch::new(&cx.layout)?, Instant::now(), free_bytes(setup));
    copy.copy(setup, "").await?;
    if complete && started.elapsed() > SLOW {
        prepare(cx, setup, free.saturating_sub(free_bytes(setup)));
    }
    Ok(copy)
}

fn prepare(cx: &Effects, setup: &Path, bytes: u64) {
    let mut spares = cx.spares.0.lock();
    if spares.iter().any(|spare| spare.of == setup) || free_bytes(setup) < RESERVE + 3 * bytes {
        return;
    }
    let (Ok(in_use), Ok(copy)) = (cx.locks.get(&setup.to_string_lossy()).try_read_owned(), Scratch::new(&cx.layout))
    else {
        return;
    };
    let from = setup.to_owned();
    let copy = AbortOnDropHandle::new(tokio::spawn(async move {
        let _in_use = in_use;
        copy.copy(&from, "").await.map(|()| copy)
    }));
    spares.insert(0, Spare { of: setup.to_owned(), bytes, copy });
    spares.truncate(KEPT);
}
