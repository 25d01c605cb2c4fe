//! Writes one tree's differences from another onto a copy of a set-up, without a sandbox.

use std::{
    fs,
    path::Path,
    time::{Duration, SystemTime},
};

use darn_model::{IoContext, Result, TreeIsh};
use git2::Repository;

use super::{Worktree, state::WorktreeState};
use crate::{
    Mirror,
    files::{self, as_path, blocking},
    names::{check_inside, tree_ish},
    trees::{self, EXECUTABLE, Entry, SUBMODULE},
};

/// Python compares times in whole seconds, and would take a same-sized edit for the file that it has compiled.
const VISIBLY_NEWER: Duration = Duration::from_secs(2);

impl Worktree {
    /// Turns a checkout of `from_tree` into one of `to_tree`, leaving all other files and their times alone. Inside
    /// a sandbox, git then shows the differences from the base as staged. Nothing may be running in the worktree.
    pub async fn write_tree_over(&self, from_tree: impl Into<TreeIsh>, to_tree: impl Into<TreeIsh>) -> Result<()> {
        let (_turn, state) = self.begin().await?;
        let (from, to, root) = (tree_ish(from_tree)?, tree_ish(to_tree)?, self.checkout.clone());
        let mirror = self.mirror.clone();
        let written = self.mirror.with(move |repo| {
            let to = trees::tree(repo, to)?;
            let edits = trees::difference(repo, Some(&trees::tree(repo, from)?), &to)?;
            edits.iter().try_for_each(|(path, _)| check_inside(path))?;
            for (path, _) in edits.iter().filter(|(_, entry)| entry.is_none()) {
                delete(&root, as_path(path))?;
            }
            for (path, entry) in &edits {
                entry.map_or(Ok(()), |entry| write(&mirror, repo, &files::make_way(&root, as_path(path))?, entry))?;
            }
            Ok(to.id())
        });
        let to = written.await?;
        let large = self.write_content(Path::new(""), self.mirror.pointers(to).await?).await?;

        // Made apart and moved in, because set-up could write to the private git directory.
        let (draft, index) = (self.state_file("next-index"), self.git_dir().join("index"));
        files::remove(&self.state_file("next-index.lock"))?;
        let call = self.mirror.call("write the index").env("GIT_INDEX_FILE", &draft);
        call.args(["read-tree", &to.to_string()]).bytes().await?;
        self.hide_content(&draft, &large).await?;
        blocking(move || files::remove(&index).and_then(|()| fs::rename(&draft, &index).or_io("write", &index)))
            .await?;
        self.save(WorktreeState { held: Some(to), ..state }).await
    }
}

fn delete(root: &Path, relative: &Path) -> Result<()> {
    let Some(path) = files::reach(root, relative) else { return Ok(()) };
    files::remove(&path)?;
    for folder in path.ancestors().skip(1).take_while(|folder| *folder != root) {
        if fs::remove_dir(folder).is_err() {
            break;
        }
    }
    Ok(())
}

fn write(mirror: &Mirror, repo: &Repository, path: &Path, entry: Entry) -> Result<()> {
    if entry.mode == SUBMODULE {
        return files::make_folder(path);
    }
    let old_time = path.symlink_metadata().and_then(|old| old.modified()).ok();
    files::remove(path)?;
    let mode = if entry.mode == EXECUTABLE { 0o777 } else { 0o666 };
    let Some(file) = mirror.write_entry(repo, entry, path, mode)? else { return Ok(()) };
    let now = SystemTime::now();
    let time = old_time.and_then(|old| old.checked_add(VISIBLY_NEWER)).map_or(now, |later| later.max(now));
    file.set_modified(time).or_io("write", path)
}
