//! Reads a trickle of output in batches, since waking up for each piece costs more than the piece.

use std::time::Duration;

use tokio::time::{Instant, sleep_until};

const REST: Duration = Duration::from_millis(25);
/// After a read this large the pipe could fill, so there is no rest for a while.
const FLOOD: usize = 8 * 1024;
const AFTER_FLOOD: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct Pace {
    read_at: Option<Instant>,
    flooded_at: Option<Instant>,
    rest_until: Option<Instant>,
}

impl Pace {
    pub fn record_read(&mut self, bytes: usize) {
        let now = Instant::now();
        let is_steady = self.read_at.replace(now).is_some_and(|last| now - last < 2 * REST);
        if bytes >= FLOOD {
            self.flooded_at = Some(now);
        }
        self.rest_until = (is_steady && self.flooded_at.is_none_or(|at| now - at > AFTER_FLOOD)).then(|| now + REST);
    }

    pub async fn rest(&self) {
        if let Some(until) = self.rest_until.filter(|until| *until > Instant::now()) {
            sleep_until(until).await;
        }
    }
}
