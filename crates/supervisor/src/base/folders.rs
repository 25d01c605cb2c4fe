//! Looks at folders that may not be there, or may be changing.

use std::{
    fs,
    path::{Path, PathBuf},
    time::Duration,
};

pub fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
}

/// How long ago `path` was last written. What is not there is older than anything.
pub fn age(path: &Path) -> Duration {
    path.symlink_metadata().and_then(|it| it.modified()).map_or(Duration::MAX, |at| at.elapsed().unwrap_or_default())
}
