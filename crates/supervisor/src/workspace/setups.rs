//! Removes the frozen set-ups that nothing uses.
//!
//! A set-up is in use while somebody holds its lock, or a workspace lays its folders over the set-up's.

use std::{
    cmp::Reverse,
    fs,
    io::ErrorKind,
    path::{Path, PathBuf},
    time::Duration,
};

use darn_model::{Error, Result};
use serde::Deserialize;

use crate::base::{Base, Layout, age, entries, throw_away};

/// Its time is that of the set-up's last use.
const NOTES_FILE: &str = "notes.json";
/// In a workspace that stands on a set-up.
const LAYERS_FILE: &str = "layers.json";

#[derive(Deserialize)]
struct Layers {
    /// From the data folder.
    setup: PathBuf,
}

/// A workspace that stands on a set-up.
pub struct Dependent {
    pub workspace: PathBuf,
    pub setup: PathBuf,
}

/// The set-ups in `folder`, the last used first.
pub fn by_last_use(folder: &Path) -> Vec<PathBuf> {
    let mut dirs = entries(folder);
    dirs.sort_by_cached_key(|dir| Reverse(fs::metadata(dir.join(NOTES_FILE)).and_then(|it| it.modified()).ok()));
    dirs
}

/// Removes the set-ups in `folder` that nothing uses, but for those among the `kept` last used that are not older
/// than `oldest`.
pub fn trim(cx: &Base, folder: &Path, kept: usize, oldest: Duration) -> Result<()> {
    let is_old = |(rank, dir): &(usize, PathBuf)| *rank >= kept || age(&dir.join(NOTES_FILE)) >= oldest;
    remove_unused(cx, by_last_use(folder).into_iter().enumerate().filter(is_old).map(|(_, dir)| dir))
}

/// Removes those of the set-ups `dirs` that nothing uses. Their pins go when the mirror is next pruned.
pub fn remove_unused(cx: &Base, dirs: impl IntoIterator<Item = PathBuf>) -> Result<()> {
    // The locks come first: whoever makes a workspace holds its set-up's until the workspace names it.
    let lock = |dir: PathBuf| Some((cx.locks.get(&dir.to_string_lossy()).try_write_owned().ok()?, dir));
    let mut unused: Vec<_> = dirs.into_iter().filter_map(lock).collect();
    if !unused.is_empty() {
        let dependents = dependents(&cx.layout)?;
        unused.retain(|(_, dir)| dependents.iter().all(|dependent| dependent.setup != *dir));
    }
    unused.iter().try_for_each(|(_, dir)| throw_away(&cx.layout, dir))
}

pub fn dependents(layout: &Layout) -> Result<Vec<Dependent>> {
    let mut found = Vec::new();
    let mut look = |workspace: PathBuf| {
        let file = workspace.join(LAYERS_FILE);
        match fs::read(&file).map(|bytes| serde_json::from_slice(&bytes)) {
            Ok(Ok(Layers { setup })) => found.push(Dependent { workspace, setup: layout.root().join(setup) }),
            Err(cause) if !matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                return Err(Error::io("read", &file, &cause));
            }
            _ => {}
        }
        Ok(())
    };
    // A workspace is made in the temporary folder and then moved, so in this order it cannot slip past.
    entries(&layout.temp()).into_iter().try_for_each(&mut look)?;
    for id in layout.runs_on_disk() {
        look(layout.workspace(&id))?;
    }
    Ok(found)
}
