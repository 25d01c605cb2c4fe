//! Long work that is not a run, as the API shows it.

use darn_model::Millis;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct JobView {
    pub id: u32,
    pub kind: JobKind,
    /// The repository, run or host that it is for. It may be empty.
    pub subject: String,
    pub label: String,
    /// How far it has got, in a few words.
    pub progress: Option<String>,
    pub percent: Option<u8>,
    pub started_at: Millis,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum JobKind {
    Clone,
    Sync,
    Try,
    SignIn,
    Skills,
    Clean,
    /// It lasts until it is stopped.
    Preview,
}
