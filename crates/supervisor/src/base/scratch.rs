//! Temporary folders, and file work that is too slow for an async task.

use std::{
    fs, io,
    path::{Path, PathBuf},
    sync::Arc,
};

use darn_model::{Error, IoContext, Result};
use darn_sandbox::{copy_tree, remove_tree};

use super::{Layout, random_name};

pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(Error::internal)?
}

/// A folder that is removed in the background once nothing uses it.
#[derive(Debug, Clone)]
pub struct Scratch(Arc<Removal>);

#[derive(Debug)]
struct Removal(PathBuf);

impl Scratch {
    pub fn new(layout: &Layout) -> Result<Self> {
        let path = layout.temp().join(random_name(12));
        fs::create_dir_all(&path).or_io("create", &path)?;
        Ok(Self(Arc::new(Removal(path))))
    }

    pub fn path(&self) -> &Path {
        &self.0.0
    }

    pub fn folder(&self, name: &str) -> Result<PathBuf> {
        let path = self.path().join(name);
        fs::create_dir_all(&path).or_io("create", &path)?;
        Ok(path)
    }

    /// Copies `from` to `name` in this folder.
    pub async fn copy(&self, from: &Path, name: impl AsRef<Path>) -> Result<()> {
        let (own, from, to) = (self.clone(), from.to_owned(), self.path().join(name));
        // The copy holds the folder, so that one given up halfway is still removed whole.
        blocking(move || copy_tree(&from, &to).map(|()| drop(own))).await
    }

    /// Moves the folder to its lasting place, where it appears whole or not at all.
    pub fn keep_as(self, to: &Path) -> Result<()> {
        to.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::rename(self.path(), to)).or_io("create", to)
    }
}

impl Drop for Removal {
    fn drop(&mut self) {
        let path = std::mem::take(&mut self.0);
        std::thread::spawn(move || {
            if let Err(error) = remove_tree(&path) {
                tracing::warn!(%error, "a temporary folder stays until the next start");
            }
        });
    }
}

/// Takes `path` away at once, and frees its space in the background.
pub fn throw_away(layout: &Layout, path: &Path) -> Result<()> {
    match fs::rename(path, Scratch::new(layout)?.path().join("gone")) {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(Error::io("remove", path, &cause)),
        _ => Ok(()),
    }
}

/// Removes what earlier supervisors left.
pub fn sweep(layout: &Layout) {
    for entry in fs::read_dir(layout.temp()).into_iter().flatten().flatten() {
        drop(Removal(entry.path()));
    }
}
