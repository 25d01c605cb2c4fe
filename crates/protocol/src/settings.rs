//! The user's `config.toml`, as the API shows and changes it.

use darn_model::Error;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct SettingChange {
    pub path: Vec<String>,
    /// Null removes the key.
    #[ts(type = "unknown")]
    pub value: Value,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct SettingsView {
    pub file: String,
    /// What the file holds, without the defaults. A secret reads `(hidden)`.
    #[ts(type = "Record<string, unknown>")]
    pub values: Value,
    /// What Darn ignores in it.
    pub warnings: Vec<String>,
    /// Why it does not load.
    pub error: Option<Error>,
    /// The change that `settings.undo` would take back.
    pub last_change: Option<u32>,
}
