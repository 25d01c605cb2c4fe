//! A batch: the runs that one command started.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{BatchId, Budget, RunState};

/// A run's part in its batch. A race's attempts have their race's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Membership {
    pub id: BatchId,
    /// Its position in the command, from 0.
    pub number: u32,
    /// What all the batch's runs may spend together, each time that it is granted.
    pub budget: Budget,
    /// The user has taken the run up by itself, so it goes ahead of the batch and sends its own notifications.
    pub alone: bool,
    pub cap: Cap,
}

/// What the batch's budget means for one run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cap {
    Open,
    Reached,
    /// The user has let this run go past it.
    Lifted,
}

/// How many of a batch's runs are in each state.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct BatchCounts {
    pub queued: u32,
    pub working: u32,
    pub needs_you: u32,
    pub in_review: u32,
    pub done: u32,
    pub failed: u32,
    pub cancelled: u32,
}

impl BatchCounts {
    pub fn total(&self) -> u32 {
        self.busy() + self.needs_you + self.in_review + self.done + self.failed + self.cancelled
    }

    pub fn busy(&self) -> u32 {
        self.queued + self.working
    }

    pub fn need_the_user(&self) -> bool {
        self.needs_you + self.failed > 0
    }
}

impl FromIterator<RunState> for BatchCounts {
    fn from_iter<I: IntoIterator<Item = RunState>>(states: I) -> Self {
        let mut counts = Self::default();
        for state in states {
            *match state {
                RunState::Queued => &mut counts.queued,
                RunState::Working => &mut counts.working,
                RunState::NeedsYou => &mut counts.needs_you,
                RunState::InReview => &mut counts.in_review,
                RunState::Done => &mut counts.done,
                RunState::Failed => &mut counts.failed,
                RunState::Cancelled => &mut counts.cancelled,
            } += 1;
        }
        counts
    }
}
