//! Notices when the time of day moves and Darn's own time does not: after sleep, or when the clock is set.

use std::{
    sync::atomic::{AtomicI64, Ordering},
    time::Instant,
};

use darn_model::Millis;

use crate::base::now;

/// Less is a slow moment between two readings, or the clock being kept in time.
const SMALLEST_JUMP: Millis = 5_000;

pub struct Clock {
    /// It stands still while the computer sleeps.
    start: Instant,
    /// The time of day at `start`, as it last seemed.
    origin: AtomicI64,
}

impl Default for Clock {
    fn default() -> Self {
        Self { start: Instant::now(), origin: now().into() }
    }
}

impl Clock {
    /// How far the time of day has jumped since the last call.
    pub fn jump(&self) -> Option<Millis> {
        let origin = now() - Millis::try_from(self.start.elapsed().as_millis()).unwrap_or(0);
        Some(origin - self.origin.swap(origin, Ordering::Relaxed)).filter(|jump| jump.abs() >= SMALLEST_JUMP)
    }
}
