//! Keeps what changed in a folder since it was made, to lay it over another copy. No link is followed.

use std::{
    collections::{BTreeMap, HashSet},
    fs,
    os::unix::{
        ffi::OsStrExt,
        fs::{DirBuilderExt, FileTypeExt, MetadataExt},
    },
    path::{Path, PathBuf},
};

use darn_model::{IoContext, Result};

use crate::{
    files::{self, as_path},
    names::{join_list, split_list},
};

const FILES: &str = "files";
const REMOVED: &str = "removed";

pub struct Overlay {
    /// If it is an overlayfs layer, it holds only what differs from the folder under it.
    pub folder: PathBuf,
    /// The way to `folder` with what is under it.
    pub whole: PathBuf,
    /// A file that lists what `folder` held at first. Nothing that writes in `folder` may reach it.
    pub listing: PathBuf,
}

impl Overlay {
    /// Takes the folder as it is now for unchanged.
    pub fn begin(&self) -> Result<()> {
        let records: Vec<_> = list(&self.folder)?.iter().map(|(path, stamp)| record(path, stamp)).collect();
        files::write_whole(&self.listing, join_list(&records))
    }

    /// Replaces `store` by the changes. If the folder is gone, `store` stays as it is.
    pub fn save(&self, store: &Path) -> Result<()> {
        if !files::is_folder(&self.folder) {
            return Ok(());
        }
        let before: HashSet<_> =
            split_list(&files::read_if_there(&self.listing)?.unwrap_or_default()).into_iter().collect();
        let (now, draft) = (list(&self.folder)?, store.with_extension("new"));
        files::remove(&draft)?;
        fs::DirBuilder::new().recursive(true).mode(0o700).create(draft.join(FILES)).or_io("create", &draft)?;
        for (path, _) in now.iter().filter(|(path, stamp)| !before.contains(&record(path, stamp))) {
            let (from, to) = (self.folder.join(path), files::make_way(&draft.join(FILES), path)?);
            if files::is_folder(&from) { files::make_folder(&to)? } else { files::copy(&from, &to)? }
        }
        let paths = before.iter().filter_map(|record| record.splitn(2, |&byte| byte == b' ').nth(1));
        let hiding = now.keys().filter(|path| hides_lower(&self.folder.join(path))).map(|it| it.as_os_str().as_bytes());
        let removed = paths.filter(|path| !now.contains_key(as_path(path))).chain(hiding);
        let removed: Vec<_> = removed.map(<[u8]>::to_vec).collect();
        files::write_whole(&draft.join(REMOVED), join_list(&removed))?;
        files::remove(store)?;
        fs::rename(&draft, store).or_io("create", store)
    }

    /// Makes the changes in `store`, if there is one.
    pub fn apply(&self, store: &Path) -> Result<()> {
        let Some(removed) = files::read_if_there(&store.join(REMOVED))? else { return Ok(()) };
        for path in split_list(&removed) {
            files::reach(&self.whole, as_path(&path)).map_or(Ok(()), |path| files::remove(&path))?;
        }
        files::copy(&store.join(FILES), &self.whole)
    }
}

/// overlayfs marks what was removed with a device, and a folder that was made anew with an attribute.
fn hides_lower(path: &Path) -> bool {
    let mut value = [0];
    path.symlink_metadata().is_ok_and(|about| about.file_type().is_char_device())
        || (rustix::fs::lgetxattr(path, "user.overlay.opaque", &mut value).is_ok() && value == *b"y")
}

fn record(path: &Path, stamp: &str) -> Vec<u8> {
    [stamp.as_bytes(), b" ", path.as_os_str().as_bytes()].concat()
}

/// Every path under `root`, with a word that changes when it does.
fn list(root: &Path) -> Result<BTreeMap<PathBuf, String>> {
    let (mut found, mut pending) = (BTreeMap::new(), vec![PathBuf::new()]);
    while let Some(relative) = pending.pop() {
        let folder = root.join(&relative);
        for entry in fs::read_dir(&folder).or_io("read", &folder)? {
            let entry = entry.or_io("read", &folder)?;
            let (about, path) = (entry.metadata().or_io("read", &folder)?, relative.join(entry.file_name()));
            let stamp = if about.is_dir() {
                pending.push(path.clone());
                "folder".to_owned()
            } else {
                format!("{:o},{},{}.{}", about.mode(), about.len(), about.mtime(), about.mtime_nsec())
            };
            found.insert(path, stamp);
        }
    }
    Ok(found)
}
