//! What running a set-up, and running it again, needs of a worktree.

use std::{
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use darn_model::{
    IoContext, Result, TreeId,
    launch::{GIT_DIR, Launcher},
};

use super::{Worktree, state::WorktreeState};
use crate::{
    files::{self, as_path, blocking},
    mirror::pin,
    names::{object_id, raw_path, tree_id},
    process::Call,
    trees,
};

const LARGEST_READ: u64 = 16 * 1024 * 1024;
/// More than [`Worktree::write_tree_over`] dates a file ahead.
const INDEX_AHEAD: Duration = Duration::from_secs(5);

impl Worktree {
    /// The files that git opens only to list the tracked files, or to read an object.
    pub fn git_content_files(&self) -> [PathBuf; 2] {
        ["index", "objects/info/alternates"].map(|name| self.git_dir().join(name))
    }

    /// The file that git opens whenever it runs, if only to tell the commit.
    pub fn git_head_file(&self) -> PathBuf {
        self.git_dir().join("HEAD")
    }

    /// Brings git's record of the files up to date, so that `git status` in the sandbox opens none that is unchanged.
    pub async fn refresh_index(&self, launcher: &dyn Launcher) -> Result<()> {
        let refresh = self.script(GIT_DIR, "git -c core.fsmonitor=false update-index -q --refresh", &[]);
        // If it fails, git only reads more.
        Call::new(launcher.command(refresh)?, "refresh the index").limit(super::PRIVATE_GIT_LIMIT).output().await?;
        // git distrusts its record of any file that is as new as the index.
        set_time(&self.git_dir(), Path::new("index"), SystemTime::now() + INDEX_AHEAD)
    }

    /// Makes `paths` look changed to a build tool.
    pub fn touch(&self, paths: &[String]) -> Result<()> {
        paths.iter().try_for_each(|path| set_time(&self.checkout, as_path(&raw_path(path)), SystemTime::now()))
    }

    /// Whether anything is on disk at `path`.
    pub fn has(&self, path: &str) -> bool {
        files::reach(&self.checkout, as_path(&raw_path(path))).is_some()
    }

    /// Whether that is a folder, and no link to one.
    pub fn has_folder(&self, path: &str) -> bool {
        files::reach(&self.checkout, as_path(&raw_path(path))).is_some_and(|found| files::is_folder(&found))
    }

    /// The bytes on disk at `path`, if that is an ordinary file of modest size.
    pub fn read(&self, path: &str) -> Option<Vec<u8>> {
        files::read_plain(&self.checkout, as_path(&raw_path(path)), LARGEST_READ)
    }

    /// Copies each of `folders` that `other` has and this worktree lacks.
    pub async fn copy_folders_of(&self, other: &Self, folders: Vec<String>) -> Result<()> {
        let (from, to) = (other.checkout.clone(), self.checkout.clone());
        blocking(move || {
            for path in folders.iter().map(|folder| raw_path(folder)) {
                let found = files::reach(&from, as_path(&path)).filter(|found| files::is_folder(found));
                if let Some(found) = found.filter(|_| files::reach(&to, as_path(&path)).is_none()) {
                    files::copy(&found, &files::make_way(&to, as_path(&path))?)?;
                }
            }
            Ok(())
        })
        .await
    }

    /// Until the result is dropped, holds the files that were copied from the user's clone. Then it puts back any that
    /// differ, since a set-up often writes a `.env` of its own.
    pub fn hold_included(&self) -> Result<impl Drop + use<>> {
        let read = |path: Vec<u8>| Some((files::read_plain(&self.checkout, as_path(&path), LARGEST_READ)?, path));
        Ok(Held { root: self.checkout.clone(), files: self.included()?.into_iter().filter_map(read).collect() })
    }

    /// The tree of what is on disk, with the set-up's own files.
    pub async fn files_on_disk(&self, launcher: &dyn Launcher) -> Result<TreeId> {
        let (_turn, state) = self.begin().await?;
        Ok(tree_id(self.scan(launcher, &state, None).await?.found))
    }

    /// Like [`Self::note_setup`], for a set-up that ran again among the work. `before` is what was on disk until then.
    /// Files that it added, or had made before, stay out of snapshots. Its edits to any other are part of the work.
    pub async fn note_setup_again(&self, launcher: &dyn Launcher, before: &TreeId) -> Result<()> {
        let (before, (_turn, state)) = (object_id(before)?, self.begin().await?);
        let (after, base, setup) = (self.scan(launcher, &state, None).await?.found, state.base, state.setup);
        let setup = self.mirror.with(move |repo| {
            let (before, setup) = (trees::tree(repo, before)?, trees::tree(repo, setup.unwrap_or(base))?);
            let base = trees::tree(repo, base)?;
            let mut edits = trees::difference(repo, Some(&before), &trees::tree(repo, after)?)?;
            edits.retain(|(path, _)| {
                let (was, in_base) = (trees::entry(&before, path), trees::entry(&base, path));
                was == trees::entry(&setup, path) && (was != in_base || in_base.is_none())
            });
            let setup = trees::edit(repo, &setup, &edits)?.id();
            pin(repo, &format!("setups/{setup}"), setup).map(|()| setup)
        });
        self.save(WorktreeState { setup: Some(setup.await?), ..state }).await
    }
}

struct Held {
    root: PathBuf,
    /// Each file's bytes and path.
    files: Vec<(Vec<u8>, Vec<u8>)>,
}

impl Drop for Held {
    fn drop(&mut self) {
        for (bytes, path) in &self.files {
            if files::read_plain(&self.root, as_path(path), LARGEST_READ).as_ref() != Some(bytes)
                && let Err(error) = files::replace(&self.root, as_path(path), bytes)
            {
                tracing::warn!("{}", error.message);
            }
        }
    }
}

fn set_time(root: &Path, relative: &Path, time: SystemTime) -> Result<()> {
    let Some(file) = files::open_plain(root, relative) else { return Ok(()) };
    file.set_modified(time).or_io("set the time of", root.join(relative))
}
