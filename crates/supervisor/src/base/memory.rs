//! Gives memory back to the system, so that the supervisor at rest is as small after much work as after little.

use std::{sync::Arc, time::Duration};

use tokio::{
    sync::{Notify, watch},
    time::timeout,
};

/// How long nothing must happen before the supervisor counts as at rest.
const REST: Duration = Duration::from_secs(2);

/// Call it before any thread is started. By default glibc keeps up to eight heaps for each core, and once a large
/// block has been freed, keeps blocks of up to 32 MB in them.
#[allow(unsafe_code)]
pub fn limit_allocator() {
    #[cfg(target_env = "gnu")]
    // SAFETY: `mallopt` takes only numbers.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 2);
        libc::mallopt(libc::M_MMAP_THRESHOLD, 2 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 1 << 20);
    }
}

/// Frees what it can whenever the runs' `steps` and the `calls` have both paused. At rest it sets no timer.
pub async fn give_back<T>(mut steps: watch::Receiver<T>, calls: Arc<Notify>) {
    let mut stirs = async || {
        tokio::select! {
            Ok(()) = steps.changed() => {}
            () = calls.notified() => {}
        }
    };
    loop {
        while timeout(REST, stirs()).await.is_ok() {}
        darn_git::forget_comparisons();
        darn_proof::forget_searches();
        trim();
        stirs().await;
    }
}

/// By itself glibc returns only the end of a heap.
#[allow(unsafe_code)]
fn trim() {
    #[cfg(target_env = "gnu")]
    // SAFETY: it takes the allocator's own locks, and touches only free memory.
    unsafe {
        libc::malloc_trim(0);
    }
}
