//! What belongs to one connection.

use std::sync::{
    Arc, Weak,
    atomic::{AtomicBool, Ordering},
};

use darn_model::Result;
use darn_protocol::RunRef;
use parking_lot::Mutex;
use tokio_util::task::AbortOnDropHandle;

use crate::{base::Base, services::notify::listeners};

#[derive(Default)]
pub struct Session {
    /// The other end is a supervisor, which sees only this machine's own runs.
    is_link: AtomicBool,
    /// The hub counts these for as long as they live.
    window: Mutex<Option<Weak<()>>>,
    viewing: Mutex<Option<Arc<RunRef>>>,
    /// The calls that only wait, by their ids.
    waits: Mutex<Vec<(u64, AbortOnDropHandle<()>)>>,
}

impl Session {
    pub fn is_link(&self) -> bool {
        self.is_link.load(Ordering::Relaxed)
    }

    pub(super) fn attach_link(&self, cx: &Base, listener: &str) -> Result<bool> {
        self.is_link.store(true, Ordering::Relaxed);
        listeners::attach(cx, listener)
    }

    pub(super) fn subscribe(&self, cx: &Base, is_window: bool) -> Result<bool> {
        *self.window.lock() = is_window.then(|| cx.hub.window());
        Ok(true)
    }

    pub(super) fn set_viewing(&self, cx: &Base, run: Option<RunRef>) -> Result<bool> {
        *self.viewing.lock() = run.map(|run| cx.hub.view(run));
        Ok(true)
    }

    pub fn count_waits(&self) -> usize {
        let mut waits = self.waits.lock();
        waits.retain(|(_, wait)| !wait.is_finished());
        waits.len()
    }

    pub fn add_wait(&self, call: u64, wait: tokio::task::JoinHandle<()>) {
        self.waits.lock().push((call, AbortOnDropHandle::new(wait)));
    }

    pub(super) fn cancel_wait(&self, call: u64) -> bool {
        self.waits.lock().extract_if(.., |(id, _)| *id == call).count() > 0
    }

    /// The client has gone, though some of its calls may go on.
    pub fn close(&self) {
        self.window.lock().take();
        self.viewing.lock().take();
        self.waits.lock().clear();
    }
}
