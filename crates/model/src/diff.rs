//! What differs between two trees.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::BlobId;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct FileChange {
    /// For display: bytes that are not UTF-8 are written `\xNN`.
    pub path: String,
    /// The earlier path of a renamed file.
    pub old_path: Option<String>,
    pub status: FileStatus,
    pub additions: u32,
    pub deletions: u32,
    pub binary: bool,
    /// Git's octal mode, as in `100644`; absent on the side where the file does not exist.
    pub old_mode: Option<String>,
    pub new_mode: Option<String>,
    /// The id of the new content, or of the old for a deleted file.
    pub blob: BlobId,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum FileStatus {
    Added,
    Modified,
    Deleted,
    Renamed,
}
