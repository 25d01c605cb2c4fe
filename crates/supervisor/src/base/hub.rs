//! Changes on their way to clients. Publishing never waits: a client that falls behind gets a new snapshot.

use std::sync::{Arc, Weak};

use darn_protocol::{
    RunRef,
    wire::{Change, Event},
};
use parking_lot::Mutex;
use tokio::sync::broadcast;

const BACKLOG: usize = 512;
/// A subscription answers it with a real snapshot.
const RESYNC: Change = Change::Snapshot { runs: Vec::new(), repos: Vec::new(), machines: Vec::new() };

pub struct Hub {
    /// This machine's own changes.
    sender: broadcast::Sender<Arc<Event>>,
    /// Those, and what comes from other machines.
    with_relayed: broadcast::Sender<Arc<Event>>,
    seq: Mutex<u64>,
    /// Each connected window holds a clone.
    windows: Arc<()>,
    /// The runs that are on a screen, for as long as each connection says so.
    viewed: Mutex<Vec<Weak<RunRef>>>,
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
    pub fn publish(&self, change: Change) {
        self.send(change, &[&self.sender, &self.with_relayed]);
    }

    /// A change that concerns another machine. Linked supervisors are not told, so no change can go in a circle.
    pub fn relay(&self, change: Change) {
        self.send(change, &[&self.with_relayed]);
    }

    /// Makes each of this machine's clients take a new snapshot.
    pub fn resync(&self) {
        self.relay(RESYNC);
    }

    /// The same for linked supervisors too.
    pub fn resync_all(&self) {
        self.publish(RESYNC);
    }

    fn send(&self, change: Change, senders: &[&broadcast::Sender<Arc<Event>>]) {
        let mut seq = self.seq.lock();
        *seq += 1;
        let event = Arc::new(Event { seq: *seq, change });
        for sender in senders {
            let _ = sender.send(event.clone());
        }
    }

    /// The number of the last change, and every change after it.
    pub fn subscribe(&self, with_relayed: bool) -> (u64, broadcast::Receiver<Arc<Event>>) {
        let seq = self.seq.lock();
        (*seq, if with_relayed { &self.with_relayed } else { &self.sender }.subscribe())
    }

    /// A window counts as connected for as long as the result lives.
    pub fn window(&self) -> Weak<()> {
        Arc::downgrade(&self.windows)
    }

    /// The run counts as on screen for as long as the result lives.
    pub fn view(&self, run: RunRef) -> Arc<RunRef> {
        let run = Arc::new(run);
        let mut viewed = self.viewed.lock();
        viewed.retain(|other| other.strong_count() > 0);
        viewed.push(Arc::downgrade(&run));
        run
    }

    pub fn is_viewing(&self, run: &RunRef) -> bool {
        self.viewed.lock().iter().filter_map(Weak::upgrade).any(|viewed| *viewed == *run)
    }

    /// Asks the window to come to the front. False if none is connected.
    pub fn raise_window(&self, run: Option<RunRef>) -> bool {
        let connected = Arc::weak_count(&self.windows) > 0;
        if connected {
            self.publish(Change::Open { run });
        }
        connected
    }
}
