//! Reports changes to the entries of folders.

use std::path::{Path, PathBuf};

use darn_model::{Error, Result};
use notify::{ErrorKind, RecommendedWatcher, RecursiveMode, Watcher as _};
use tokio::sync::mpsc;

pub enum FileEvent {
    Changed(PathBuf),
    /// The system dropped events, so anything may have changed.
    Lost,
}

pub struct FolderWatcher {
    watcher: RecommendedWatcher,
    events: mpsc::UnboundedReceiver<FileEvent>,
    /// The system's limit has kept a folder from being watched.
    pub is_incomplete: bool,
}

impl FolderWatcher {
    pub fn new() -> Result<Self> {
        let (sender, events) = mpsc::unbounded_channel();
        let forward = move |event: notify::Result<notify::Event>| match event {
            Ok(event) if event.kind.is_access() => {}
            Ok(event) if !event.need_rescan() => {
                event.paths.into_iter().for_each(|path| _ = sender.send(FileEvent::Changed(path)))
            }
            _ => _ = sender.send(FileEvent::Lost),
        };
        Ok(Self {
            watcher: notify::recommended_watcher(forward).map_err(Error::internal)?,
            events,
            is_incomplete: false,
        })
    }

    /// Watches the folder, but not the folders in it. False if it cannot.
    pub fn add(&mut self, folder: &Path) -> bool {
        let added = folder.is_dir().then(|| self.watcher.watch(folder, RecursiveMode::NonRecursive));
        self.is_incomplete |= matches!(&added, Some(Err(error)) if matches!(error.kind, ErrorKind::MaxFilesWatch));
        matches!(added, Some(Ok(())))
    }

    pub fn remove(&mut self, folder: &Path) {
        _ = self.watcher.unwatch(folder);
    }

    pub async fn next(&mut self) -> Option<FileEvent> {
        self.events.recv().await
    }
}
