//! Long work that is not a run. Each job is listed with its progress, and can be cancelled.

use std::{
    collections::BTreeMap,
    sync::atomic::{AtomicU32, Ordering},
};

use darn_model::{Code, Error, Result};
use darn_protocol::{JobKind, JobView, wire::Change};
use parking_lot::Mutex;
use tokio_util::sync::CancellationToken;

use super::{Base, now};

#[derive(Default)]
pub struct Jobs {
    all: Mutex<BTreeMap<u32, (JobView, CancellationToken)>>,
    last: AtomicU32,
}

impl Jobs {
    pub fn list(&self) -> Vec<JobView> {
        self.all.lock().values().map(|(view, _)| view.clone()).collect()
    }

    pub fn cancel(&self, id: u32) -> Result<JobView> {
        let all = self.all.lock();
        let missing = || Error::new(Code::NoJob, format!("Job {id} has ended, or never was."), "See `darn jobs`.");
        let (view, stop) = all.get(&id).ok_or_else(missing)?;
        stop.cancel();
        Ok(view.clone())
    }
}

/// It is listed for as long as this lives.
pub struct Job<'a> {
    cx: &'a Base,
    id: u32,
    stop: CancellationToken,
}

impl<'a> Job<'a> {
    pub fn begin(cx: &'a Base, kind: JobKind, subject: &str, label: &str) -> Self {
        let (id, stop) = (cx.jobs.last.fetch_add(1, Ordering::Relaxed) + 1, CancellationToken::new());
        let (subject, label) = (subject.to_owned(), cx.mask_text(label));
        let view = JobView { id, kind, subject, label, progress: None, percent: None, started_at: now() };
        cx.jobs.all.lock().insert(id, (view, stop.clone()));
        cx.hub.publish(Change::Jobs);
        Self { cx, id, stop }
    }

    pub fn progress(&self, words: String, percent: Option<u8>) {
        if let Some((view, _)) = self.cx.jobs.all.lock().get_mut(&self.id) {
            (view.progress, view.percent) = (Some(words), percent);
        }
        self.cx.hub.publish(Change::Jobs);
    }

    /// Cancelling drops `work`, so it must be safe to stop at any point.
    pub async fn run<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let cancelled = || Err(Error::new(Code::Cancelled, "It was cancelled.", "Start it again when you want it."));
        self.stop.run_until_cancelled(work).await.unwrap_or_else(cancelled)
    }
}

impl Drop for Job<'_> {
    fn drop(&mut self) {
        self.cx.jobs.all.lock().remove(&self.id);
        self.cx.hub.publish(Change::Jobs);
    }
}
