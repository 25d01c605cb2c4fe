//! Limits on what agents may spend.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::Millis;

/// An absent figure is no limit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, TS)]
#[serde(default)]
pub struct Budget {
    pub cost_usd: Option<f64>,
    /// Input and output together.
    pub tokens: Option<u64>,
    /// Time at work. Time in the queue or waiting for the user does not count.
    pub time_ms: Option<Millis>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, TS)]
pub struct Spending {
    pub cost_usd: f64,
    pub tokens: u64,
    pub time_ms: Millis,
}
