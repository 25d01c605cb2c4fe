//! Changes on their way to clients. Publishing never waits: a client that falls behind gets a new snapshot.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use darn_protocol::wire::{Change, Event};
use tokio::sync::broadcast;

const BACKLOG: usize = 512;

pub struct Hub {
    sender: broadcast::Sender<Arc<Event>>,
    seq: Mutex<u64>,
    /// Each connected window holds a clone.
    windows: Arc<()>,
    /// The runs that are on a screen, for as long as each connection says so.
    viewed: Mutex<Vec<Weak<str>>>,
}

impl Default for Hub {
    fn default() -> Self {
        Self {
            sender: broadcast::Sender::new(BACKLOG),
            seq: Mutex::new(0),
            windows: Arc::default(),
            viewed: Mutex::default(),
        }
    }
}

impl Hub {
    fn seq(&self) -> MutexGuard<'_, u64> {
        self.seq.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn publish(&self, change: Change) {
        let mut seq = self.seq();
        *seq += 1;
        let _ = self.sender.send(Arc::new(Event { seq: *seq, change }));
    }

    /// The number of the last change, and every change after it.
    pub fn subscribe(&self) -> (u64, broadcast::Receiver<Arc<Event>>) {
        let seq = self.seq();
        (*seq, self.sender.subscribe())
    }

    /// A window counts as connected for as long as the result lives.
    pub fn window(&self) -> Weak<()> {
        Arc::downgrade(&self.windows)
    }

    /// The run counts as on screen for as long as the result lives.
    pub fn view(&self, run: &str) -> Arc<str> {
        let (run, mut viewed) = (Arc::from(run), self.viewed.lock().unwrap_or_else(PoisonError::into_inner));
        viewed.retain(|other| other.strong_count() > 0);
        viewed.push(Arc::downgrade(&run));
        run
    }

    pub fn is_viewing(&self, run: &str) -> bool {
        self.viewed
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .filter_map(Weak::upgrade)
            .any(|id| *id == *run)
    }

    /// Asks the window to come to the front. False if none is connected.
    pub fn raise_window(&self, run: Option<String>) -> bool {
        let connected = Arc::weak_count(&self.windows) > 0;
        if connected {
            self.publish(Change::Open { run });
        }
        connected
    }
}
