//! Changes on their way to clients. Publishing never waits: a client that falls behind gets a new snapshot.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use darn_protocol::wire::{Change, Event};
use tokio::sync::broadcast;

const BACKLOG: usize = 512;

pub struct Hub {
    /// This machine's own changes.
    sender: broadcast::Sender<Arc<Event>>,
    /// Those, and what comes from other machines.
    with_relayed: broadcast::Sender<Arc<Event>>,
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
            with_relayed: broadcast::Sender::new(BACKLOG),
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
        self.send(change, &[&self.sender, &self.with_relayed]);
    }

    /// A change that concerns another machine. Only this machine's clients hear of it, so none can go in a circle.
    pub fn relay(&self, change: Change) {
        self.send(change, &[&self.with_relayed]);
    }

    /// Has each of this machine's clients sent a new snapshot, for which the empty one stands.
    pub fn resync(&self) {
        self.relay(Change::Snapshot { runs: Vec::new(), repos: Vec::new(), machines: Vec::new() });
    }

    fn send(&self, change: Change, senders: &[&broadcast::Sender<Arc<Event>>]) {
        let mut seq = self.seq();
        *seq += 1;
        let event = Arc::new(Event { seq: *seq, change });
        for sender in senders {
            let _ = sender.send(event.clone());
        }
    }

    /// The number of the last change, and every change of this machine's after it.
    pub fn subscribe(&self) -> (u64, broadcast::Receiver<Arc<Event>>) {
        let seq = self.seq();
        (*seq, self.sender.subscribe())
    }

    /// The same, with the changes on other machines.
    pub fn subscribe_with_relayed(&self) -> (u64, broadcast::Receiver<Arc<Event>>) {
        let seq = self.seq();
        (*seq, self.with_relayed.subscribe())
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
