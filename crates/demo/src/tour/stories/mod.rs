//! The sample project's issues, each with the scripted agent's part in it.

mod balance;
mod byte_order_mark;
pub(super) mod lost_cent;
mod month_end;
mod negative;
mod readme;
mod tax;

use darn_model::Result;
use serde_json::{Value, json};

use super::scene::Scene;

/// Oldest first, so that an issue's number is its place here, counted from one.
pub(super) const STORIES: &[Story] = &[
    readme::STORY,
    balance::STORY,
    tax::STORY,
    byte_order_mark::STORY,
    month_end::STORY,
    negative::STORY,
    lost_cent::STORY,
];

/// Plays a turn and returns its report.
type Turn<Report = Value> = fn(&mut Scene) -> Result<Report>;

pub(super) struct Story {
    pub title: &'static str,
    pub body: &'static str,
    pub labels: &'static [&'static str],
    pub author: &'static str,
    pub age_hours: u32,
    /// Author and text.
    pub comments: &'static [(&'static str, &'static str)],
    pub analyse: Turn,
    pub reproduce: Turn,
    pub fix: Turn,
    /// Writes nothing: its tree is read-only.
    pub review: Turn,
    /// Returns no report when the repair that is asked for is not the one in the script.
    pub repair: Option<Turn<Option<Value>>>,
}

pub(super) fn no_findings(summary: &str) -> Value {
    json!({"summary": summary, "findings": []})
}
