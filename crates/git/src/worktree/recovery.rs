//! Removes a worktree without losing what it holds, and brings that back.

use std::{fs, os::unix::fs::DirBuilderExt, path::Path};

use darn_model::{
    Code, CommitId, Error, IoContext, Result, Snapshot,
    launch::{GIT_DIR, Launch, Launcher},
};
use git2::Repository;

use super::{NO_CHECKOUT, Worktree, artefacts::Artefacts, populate::is_untouched, state::WorktreeState};
use crate::{
    files::{self, as_path},
    mirror::{pin, pinned},
    names::{check_inside, commit_id, display_path, join_list, object_id, split_list, tree_id},
    process::Call,
    trees::{self, GitContext},
};

/// Pins for the last snapshot, and for the list of the files that were kept aside.
const RECOVERY: &str = "recovery";
const KEPT: &str = "kept";
/// Marks a worktree whose files have begun to move out.
const LEAVING: &str = "leaving";
const SAVED_WHEN_FULL: u64 = 256 * 1024;

/// git passes over a folder that it may not read, which would then be removed unsaved.
const MAKE_READABLE: &str = r"
find . -type d ! -perm -700 -exec chmod u+rwx {} \; -o -type f ! -perm -400 -exec chmod u+r {} \;
";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Archived {
    pub snapshot: Snapshot,
    /// What was moved aside. Each has the same path there as it had in the checkout.
    pub kept: Vec<String>,
}

impl Worktree {
    /// Saves the files under a recovery ref, moves to `keep_dir` what no commit holds and no build makes, and removes
    /// the worktree. A repeat finishes the job, and gives the same answer. Of a deleted checkout, `parent` is saved.
    pub async fn archive(&self, launcher: &dyn Launcher, parent: &CommitId, keep_dir: &Path) -> Result<Archived> {
        let mut turn = None;
        if self.exists() {
            let (held, state) = self.begin().await?;
            turn = Some(held);
            self.try_to_keep_private(launcher, &state).await?;
            // Where there is no room to save large files, as after they have filled the disk, they are moved aside.
            if let Err(error) = self.record_recovery(launcher, &state, parent).await {
                tracing::warn!("{}", error.message);
                files::remove(&self.state_file("scan"))?;
                Self { largest_new: SAVED_WHEN_FULL, ..self.clone() }.record_recovery(launcher, &state, parent).await?;
            }
        } else {
            self.record_deleted(launcher, parent).await?;
        }
        let (this, keep_dir) = (self.clone(), keep_dir.to_owned());
        self.mirror
            .with(move |repo| {
                let (snapshot, kept) = this.recovery(repo)?.ok_or_else(|| this.missing())?;
                if turn.is_some() {
                    // Ignore rules go last, or a repeat would take the files that they cover for the agent's work.
                    let (rules, rest): (Vec<_>, Vec<_>) = kept.iter().partition(|path| path.ends_with(b".gitignore"));
                    for path in rest.into_iter().chain(rules) {
                        move_aside(&this.checkout, as_path(path), &keep_dir)?;
                    }
                }
                this.remove_folder()?;
                let kept = kept.iter().map(|path| display_path(path)).collect();
                Ok(Archived { snapshot, kept })
            })
            .await
    }

    /// Brings back what [`Self::archive`] saved, onto a fresh copy of the set-up. `keep_dir` stays as it is.
    pub async fn restore(&self, launcher: &dyn Launcher, keep_dir: &Path) -> Result<()> {
        let this = self.clone();
        let (snapshot, kept) = self.mirror.with(move |repo| this.recovery(repo)).await?.ok_or_else(|| {
            let message = format!("Nothing was put away for {}.", self.name);
            Error::new(Code::NothingToRestore, message, "Only a run that was discarded can be restored.")
        })?;
        self.reset_to(launcher, &snapshot.tree).await?;
        if let Err(error) = self.restore_private(launcher).await {
            tracing::warn!("{}", error.message);
        }
        let (this, keep_dir) = (self.clone(), keep_dir.to_owned());
        files::blocking(move || {
            for path in kept.iter().map(|path| as_path(path)) {
                // The user may have taken a kept file away since.
                if let Some(from) = files::reach(&keep_dir, path) {
                    files::copy(&from, &files::make_way(&this.checkout, path)?)?;
                }
            }
            files::remove(&this.state_file(LEAVING))
        })
        .await
    }

    /// The agent may have broken its git directory. The files are saved all the same.
    async fn try_to_keep_private(&self, launcher: &dyn Launcher, state: &WorktreeState) -> Result<()> {
        match self.keep_private(launcher, state).await {
            Err(error) if error.is(Code::Io) => return Err(error),
            Err(error) => tracing::warn!("{}", error.message),
            Ok(()) => {}
        }
        Ok(())
    }

    async fn record_deleted(&self, launcher: &dyn Launcher, parent: &CommitId) -> Result<()> {
        if self.checkout.exists() {
            let message = format!("The folder around {} is damaged.", self.checkout.display());
            return Err(Error::new(Code::DamagedWorktree, message, "Move that worktree somewhere safe, then retry."));
        }
        if let Ok(state) = WorktreeState::read(&self.state_file(super::state::FILE)) {
            files::make_folder(&self.state_file(NO_CHECKOUT))?;
            self.try_to_keep_private(launcher, &state).await?;
        }
        let (this, parent) = (self.clone(), object_id(parent)?);
        self.mirror
            .with(move |repo| {
                // What was saved on top of `parent` is newer than it. Anything else is from an earlier removal.
                if let Some(saved) = pinned(repo, &this.pin_name(RECOVERY))?
                    && trees::commit(repo, saved)?.parent_ids().eq([parent])
                {
                    return Ok(());
                }
                pin(repo, &this.pin_name(KEPT), repo.blob(b"").or_git()?)?;
                pin(repo, &this.pin_name(RECOVERY), trees::commit(repo, parent)?.id())
            })
            .await
    }

    async fn record_recovery(&self, launcher: &dyn Launcher, state: &WorktreeState, parent: &CommitId) -> Result<()> {
        // What a layer shows of the set-up is there again after a restore.
        let own_files = |launch| launcher.command(Launch { without_layers: true, ..launch });
        let open_up = own_files(self.script(GIT_DIR, MAKE_READABLE, &[]))?;
        Call::new(open_up, "read the worktree's files").bytes().await?;
        let (snapshot, scan) = self.take_snapshot(launcher, state, parent, "Save the worktree before removal").await?;
        let others = own_files(self.scan_script("git ls-files -z --others", &[]))?;
        let others = Call::new(others, "list the ignored files").bytes().await?;
        let this = self.clone();
        self.mirror
            .with(move |repo| {
                let (found, others) = (trees::tree(repo, scan.found)?, split_list(&others));
                let artefacts = Artefacts::new(&found, &others);
                let worth_keeping = others.iter().filter(|path| !artefacts.is_rebuildable(path));
                let mut kept: Vec<_> = worth_keeping
                    .chain(&scan.left_out)
                    .map(|path| path.strip_suffix(b"/").unwrap_or(path).to_vec())
                    .collect();
                // A commit holds only a submodule's id, and none of the edits inside it.
                for (path, commit) in trees::submodules(repo, &found)? {
                    let folder = files::reach(&this.checkout, as_path(&path)).filter(|folder| files::is_folder(folder));
                    if folder.is_some_and(|folder| !is_untouched(repo, &folder, commit).unwrap_or(false)) {
                        kept.push(path);
                    }
                }
                if this.state_file(LEAVING).exists() {
                    kept.extend(this.recovery(repo)?.into_iter().flat_map(|(_, moved_earlier)| moved_earlier));
                }
                kept.sort();
                kept.dedup();
                kept.iter().try_for_each(|path| check_inside(path))?;

                pin(repo, &this.pin_name(KEPT), repo.blob(&join_list(&kept)).or_git()?)?;
                pin(repo, &this.pin_name(RECOVERY), object_id(&snapshot.commit)?)?;
                files::write_whole(&this.state_file(LEAVING), "")
            })
            .await
    }

    fn recovery(&self, repo: &Repository) -> Result<Option<(Snapshot, Vec<Vec<u8>>)>> {
        let pins = (pinned(repo, &self.pin_name(RECOVERY))?, pinned(repo, &self.pin_name(KEPT))?);
        let (Some(commit), Some(list)) = pins else { return Ok(None) };
        let snapshot = Snapshot { commit: commit_id(commit), tree: tree_id(trees::tree(repo, commit)?.id()) };
        Ok(Some((snapshot, split_list(repo.find_blob(list).or_git()?.content()))))
    }
}

fn move_aside(checkout: &Path, path: &Path, keep_dir: &Path) -> Result<()> {
    let Some(from) = files::reach(checkout, path) else { return Ok(()) };
    // Private, because ignored files are where secrets live.
    fs::DirBuilder::new().recursive(true).mode(0o700).create(keep_dir).or_io("create", keep_dir)?;
    let to = files::make_way(keep_dir, path)?;
    files::remove(&to)?;
    // A rename cannot cross file systems, or take a file out of a read-only folder.
    fs::rename(&from, &to).or_else(|_| files::copy(&from, &to))
}
