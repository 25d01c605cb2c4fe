//! What a run is doing now.

use serde::{Deserialize, Serialize};
use strum::Display;
use ts_rs::TS;

use crate::{Ask, Effect, Error, Millis, Pending};

/// A run waits for one effect at most. The result of any other is stale.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Phase {
    /// The effect waits for its turn, and also for `not_before` if that is set.
    Queued {
        pending: Pending,
        not_before: Option<Millis>,
    },
    Working {
        pending: Pending,
    },
    /// The effect is under way, and a part of it waits for the user: an agent's command, or an attempt of a race.
    Blocked {
        pending: Pending,
        ask: Ask,
    },
    /// Nothing happens until the user answers. `error` is why their last command could not be carried out.
    Asking {
        ask: Ask,
        error: Option<Error>,
    },
    /// The run waits for other people: its pull request's reviewers, or its issue's reporter.
    InReview {
        error: Option<Error>,
    },
    /// `retry` is the effect that a retry starts again. `dismissed` is set once the user has seen the failure.
    Failed {
        error: Error,
        retry: Option<Effect>,
        dismissed: bool,
    },
    Cancelled {
        reason: Option<CancelReason>,
        resume: Option<ResumePoint>,
        archiving: Archiving,
    },
    Done {
        archiving: Archiving,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, Display)]
#[serde(rename_all = "snake_case")]
pub enum CancelReason {
    /// In the user's words.
    #[strum(transparent)]
    Given(String),
    /// The attempt stopped because its race did, and goes on when the race does.
    #[strum(to_string = "The race was stopped")]
    WithRace,
}

/// Where a stopped run goes on from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "at", rename_all = "snake_case")]
pub enum ResumePoint {
    Effect { effect: Effect },
    Ask { ask: Ask },
}

/// The archiving or restoring of an ended run's worktree.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Archiving {
    Idle,
    UnderWay(Pending),
    Failed(Error),
}

/// A [`Phase`] without its data, as users and scripts see it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, Display, TS)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum RunState {
    Queued,
    Working,
    NeedsYou,
    InReview,
    Done,
    Failed,
    Cancelled,
}

impl RunState {
    /// Neither done nor cancelled.
    pub const OPEN: [Self; 5] = [Self::Queued, Self::Working, Self::NeedsYou, Self::InReview, Self::Failed];
    pub const BUSY: [Self; 2] = [Self::Queued, Self::Working];

    pub fn is_open(self) -> bool {
        Self::OPEN.contains(&self)
    }

    /// Whether the run will move on without the user.
    pub fn is_busy(self) -> bool {
        Self::BUSY.contains(&self)
    }
}

impl Phase {
    pub const IN_REVIEW: Self = Self::InReview { error: None };
    pub const DONE: Self = Self::Done { archiving: Archiving::Idle };

    pub fn state(&self) -> RunState {
        match self {
            Self::Queued { .. } => RunState::Queued,
            Self::Working { .. } => RunState::Working,
            Self::Blocked { .. } | Self::Asking { .. } => RunState::NeedsYou,
            Self::InReview { .. } => RunState::InReview,
            Self::Failed { .. } => RunState::Failed,
            Self::Cancelled { .. } => RunState::Cancelled,
            Self::Done { .. } => RunState::Done,
        }
    }

    pub fn pending(&self) -> Option<&Pending> {
        match (self, self.archiving()) {
            (Self::Queued { pending, .. } | Self::Working { pending } | Self::Blocked { pending, .. }, _)
            | (_, Some(Archiving::UnderWay(pending))) => Some(pending),
            _ => None,
        }
    }

    pub fn ask(&self) -> Option<&Ask> {
        match self {
            Self::Blocked { ask, .. } | Self::Asking { ask, .. } => Some(ask),
            _ => None,
        }
    }

    pub fn error(&self) -> Option<&Error> {
        match (self, self.archiving()) {
            (Self::Failed { error, .. }, _) | (_, Some(Archiving::Failed(error))) => Some(error),
            (Self::Asking { error, .. } | Self::InReview { error }, _) => error.as_ref(),
            _ => None,
        }
    }

    pub fn paused_until(&self) -> Option<Millis> {
        if let Self::Queued { not_before, .. } = self { *not_before } else { None }
    }

    pub fn cancel_reason(&self) -> Option<&CancelReason> {
        if let Self::Cancelled { reason, .. } = self { reason.as_ref() } else { None }
    }

    pub fn is_dismissed(&self) -> bool {
        matches!(self, Self::Failed { dismissed: true, .. })
    }

    /// The effect that failed, or that was cancelled.
    pub fn stopped_effect(&self) -> Option<&Effect> {
        match self {
            Self::Failed { retry, .. } => retry.as_ref(),
            Self::Cancelled { resume: Some(ResumePoint::Effect { effect }), .. } => Some(effect),
            _ => None,
        }
    }

    /// Where the run would go on from, if it were stopped now and then retried.
    pub fn resume_point(&self) -> Option<ResumePoint> {
        let effect = match self {
            Self::Queued { pending, .. } | Self::Working { pending } | Self::Blocked { pending, .. } => &pending.effect,
            Self::Failed { retry, .. } => retry.as_ref()?,
            Self::Asking { ask, .. } => return Some(ResumePoint::Ask { ask: ask.clone() }),
            Self::Cancelled { resume, .. } => return resume.clone(),
            Self::InReview { .. } | Self::Done { .. } => return None,
        };
        Some(ResumePoint::Effect { effect: effect.clone() })
    }

    fn archiving(&self) -> Option<&Archiving> {
        match self {
            Self::Cancelled { archiving, .. } | Self::Done { archiving } => Some(archiving),
            _ => None,
        }
    }
}
