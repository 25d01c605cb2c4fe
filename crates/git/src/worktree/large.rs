//! Swaps LFS pointers for their content on the way to the disk, and back on the way to a commit.

use std::{
    fs::File,
    io::{self, Seek},
    os::unix::fs::{OpenOptionsExt, PermissionsExt},
    path::Path,
};

use darn_model::{IoContext, Result};
use git2::Oid;

use super::Worktree;
use crate::{
    files::{self, as_path, blocking},
    lfs::Pointer,
    names::join_list,
    trees::{self, EXECUTABLE, Entry, FILE, GitContext},
};

impl Worktree {
    /// Gives content to the files under `folder` that are one of `pointers`. Returns all whose content is stored.
    pub(super) async fn write_content(&self, folder: &Path, pointers: Vec<(Vec<u8>, Pointer)>) -> Result<Vec<Vec<u8>>> {
        let (root, folder, store) = (self.checkout.clone(), folder.to_owned(), self.mirror.lfs_store());
        blocking(move || {
            let mut stored = Vec::new();
            for (name, pointer) in pointers.into_iter().filter(|(_, pointer)| store.has(pointer)) {
                let relative = folder.join(as_path(&name));
                let path = root.join(&relative);
                if let Some(file) = files::open_plain(&root, &relative)
                    && Pointer::in_file(&file).or_io("read", &path)?.as_ref() == Some(&pointer)
                {
                    files::remove(&path)?;
                    replace(&file, &store.path(&pointer), &path).or_io("write", &path)?;
                }
                stored.push(name);
            }
            Ok(stored)
        })
        .await
    }

    /// Stops git in the sandbox from showing LFS content as a change, or putting the pointer back over it.
    pub(super) async fn hide_content(&self, index: &Path, paths: &[Vec<u8>]) -> Result<()> {
        if paths.is_empty() {
            return Ok(());
        }
        // git wants a work tree for this, although it reads no file.
        let empty = self.mirror.scratch()?;
        let call = self.mirror.call("write the index").env("GIT_INDEX_FILE", index).env("GIT_WORK_TREE", empty.path());
        call.args(["update-index", "-z", "--skip-worktree", "--stdin"]).input(join_list(paths)).bytes().await.map(drop)
    }

    /// Stores the content of `paths`, and returns their pointers. Links, empty files and pointers get none.
    pub(super) async fn store_content(&self, tracked: Oid, paths: Vec<Vec<u8>>) -> Result<Vec<(Vec<u8>, Entry)>> {
        let (root, store) = (self.checkout.clone(), self.mirror.lfs_store());
        self.mirror
            .with(move |repo| {
                let (tracked, mut entries) = (trees::tree(repo, tracked)?, Vec::new());
                for name in paths {
                    let Some(mut file) = files::open_plain(&root, as_path(&name)) else { continue };
                    let path = root.join(as_path(&name));
                    let about = file.metadata().or_io("read", &path)?;
                    if about.len() == 0 || Pointer::in_file(&file).or_io("read", &path)?.is_some() {
                        continue;
                    }
                    let mut pointer = Pointer::to(&file, io::sink()).or_io("read", &path)?;
                    if !store.has(&pointer) {
                        file.rewind().or_io("read", &path)?;
                        pointer = store.add(&file)?;
                    }
                    let id = match trees::entry(&tracked, &name) {
                        Some(old) if Pointer::in_blob(repo, old)?.as_ref() == Some(&pointer) => old.id,
                        _ => repo.blob(pointer.text().as_bytes()).or_git()?,
                    };
                    let mode = if about.permissions().mode() & 0o100 == 0 { FILE } else { EXECUTABLE };
                    entries.push((name, Entry { id, mode }));
                }
                Ok(entries)
            })
            .await
    }
}

/// Copies `content` to `path`, with the mode and time of `old`.
fn replace(old: &File, content: &Path, path: &Path) -> io::Result<()> {
    let old = old.metadata()?;
    let mut file = File::options().write(true).create_new(true).mode(old.permissions().mode() & 0o777).open(path)?;
    io::copy(&mut File::open(content)?, &mut file)?;
    file.set_modified(old.modified()?)
}
