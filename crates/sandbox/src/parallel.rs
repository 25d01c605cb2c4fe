//! Spreads work on many files over a few threads.

use std::{
    panic,
    sync::atomic::{AtomicUsize, Ordering},
    thread,
};

/// More would only wait for the file system's locks, and several runs copy at once.
const THREADS: usize = 4;
/// Neighbours share a folder, and so its lock: one thread takes them together.
const BATCH: usize = 16;

/// The results, in no order. The first failure stops the rest.
pub(crate) fn try_map<T: Sync, U: Send, E: Send>(
    items: &[T],
    work: impl Fn(&T) -> Result<U, E> + Sync,
) -> Result<Vec<U>, E> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let mut done = Vec::new();
        while let Some(rest @ [_, ..]) = items.get(next.fetch_add(BATCH, Ordering::Relaxed)..) {
            for item in rest.iter().take(BATCH) {
                done.push(work(item).inspect_err(|_| next.store(items.len(), Ordering::Relaxed))?);
            }
        }
        Ok(done)
    };
    thread::scope(|scope| {
        let count = THREADS.min(items.len().div_ceil(BATCH));
        // This thread works too, so one that cannot start only costs time.
        let others: Vec<_> = (1..count).flat_map(|_| thread::Builder::new().spawn_scoped(scope, worker)).collect();
        let mut done = worker()?;
        for other in others {
            done.extend(other.join().unwrap_or_else(|cause| panic::resume_unwind(cause))?);
        }
        Ok(done)
    })
}
