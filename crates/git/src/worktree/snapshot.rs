//! Saves a worktree as a commit, and takes it back to one. Set-up's own changes stay on disk and out of commits.

use std::{fs::Metadata, os::unix::fs::MetadataExt, path::Path};

use darn_model::{
    CommitId, Result, Snapshot, TreeIsh,
    launch::{GIT_DIR, Launcher},
};
use git2::{Oid, Repository, Signature, Tree};
use walkdir::WalkDir;

use super::{PRIVATE_GIT_LIMIT, Worktree, scan::Scan, state::WorktreeState};
use crate::{
    layout::{DARN_EMAIL, DARN_NAME},
    mirror::pin,
    names::{commit_id, display_path, object_id, tree_id, tree_ish},
    process::Call,
    trees::{self, Edit, GitContext},
};

/// The committer that marks a commit as a snapshot.
const SNAPSHOT_EMAIL: &str = "snapshot@darn.invalid";

/// Puts the agent's own git back on its branch at the base, so that its status shows the whole change.
const REWIND_GIT: &str = r#"
rm -f "$GIT_DIR/index.lock"
git -c core.hooksPath=/dev/null symbolic-ref HEAD "$1"
git -c core.hooksPath=/dev/null -c core.fsmonitor=false reset -q "$2" --
"#;

impl Worktree {
    /// Records what set-up changed, so that snapshots leave it out unless it changes again.
    pub async fn note_setup(&self, launcher: &dyn Launcher) -> Result<()> {
        let (_turn, mut state) = self.begin().await?;
        state.setup = None;
        let found = self.scan(launcher, &state, None).await?.found;
        self.mirror.with(move |repo| pin(repo, &format!("setups/{found}"), found)).await?;
        self.save(WorktreeState { setup: Some(found), ..state }).await
    }

    /// Commits the files as they are now on top of `parent`. Nothing else may be writing to them.
    pub async fn snapshot(&self, launcher: &dyn Launcher, parent: &CommitId, message: &str) -> Result<Snapshot> {
        Ok(self.snapshot_with_omissions(launcher, parent, message).await?.0)
    }

    /// Also names what no commit can hold: nested repositories, submodules that were moved to another commit, and
    /// files with names that git reserves. Staged artefacts and an editor's settings, which stay out, are named too.
    pub async fn snapshot_with_omissions(
        &self,
        launcher: &dyn Launcher,
        parent: &CommitId,
        message: &str,
    ) -> Result<(Snapshot, Vec<String>)> {
        let (_turn, state) = self.begin().await?;
        let (snapshot, scan) = self.take_snapshot(launcher, &state, parent, message).await?;
        Ok((snapshot, scan.left_out.iter().chain(&scan.withheld).map(|path| display_path(path)).collect()))
    }

    pub(super) async fn take_snapshot(
        &self,
        launcher: &dyn Launcher,
        state: &WorktreeState,
        parent: &CommitId,
        message: &str,
    ) -> Result<(Snapshot, Scan)> {
        let parent = object_id(parent)?;
        let anchor = self.mirror.with(move |repo| last_real_commit(repo, parent)).await?;
        let scan = self.scan(launcher, state, Some(anchor)).await?;

        let (state, message, pins) = (state.clone(), message.replace('\0', ""), self.pin_name("snapshots"));
        self.mirror
            .with(move |repo| {
                let (found, mut edits) = (trees::tree(repo, scan.found)?, Vec::new());
                let (base, anchor) = (trees::tree(repo, state.base)?, trees::tree(repo, anchor)?);
                for (path, after_setup) in setup_edits(repo, &state, &base)? {
                    if trees::entry(&found, &path) == after_setup && trees::entry(&anchor, &path) != after_setup {
                        let before_setup = trees::entry(&base, &path);
                        edits.push((path, before_setup));
                    }
                }
                let tree = trees::edit(repo, &found, &edits)?;

                let author = Signature::now(DARN_NAME, DARN_EMAIL).or_git()?;
                let committer = Signature::now(DARN_NAME, SNAPSHOT_EMAIL).or_git()?;
                let parent = trees::commit(repo, parent)?;
                let commit = repo.commit(None, &author, &committer, &message, &tree, &[&parent]).or_git()?;
                pin(repo, &format!("{pins}/{commit}"), commit)?;
                Ok((Snapshot { commit: commit_id(commit), tree: tree_id(tree.id()) }, scan))
            })
            .await
    }

    /// Whether a file may have changed since the worktree was last read. It is far quicker than a snapshot, and blocks.
    pub fn is_touched(&self) -> bool {
        let changed = |about: Metadata| (about.ctime(), about.ctime_nsec());
        let Ok(read) = self.state_file("scan/config").metadata().map(changed) else { return true };
        let entries = WalkDir::new(&self.checkout).into_iter().filter_entry(|it| it.file_name() != "node_modules");
        entries.flatten().any(|entry| entry.metadata().is_ok_and(|about| changed(about) >= read))
    }

    /// Makes the worktree hold `tree`. Ignored files, artefacts and set-up's changes stay.
    pub async fn reset_to(&self, launcher: &dyn Launcher, tree: impl Into<TreeIsh>) -> Result<()> {
        let (_turn, state) = self.begin().await?;
        let (id, known) = (tree_ish(tree)?, state.clone());
        let trees = self.mirror.with(move |repo| {
            let (base, wanted) = (trees::tree(repo, known.base)?, trees::tree(repo, id)?);
            let mut edits = setup_edits(repo, &known, &base)?;
            edits.retain(|(path, _)| trees::entry(&wanted, path) == trees::entry(&base, path));
            let mut on_disk = trees::edit(repo, &wanted, &edits)?;
            // Where set-up has a file and the tree a folder, or the reverse, the tree counts.
            on_disk = trees::edit(repo, &on_disk, &trees::difference(repo, Some(&base), &wanted)?)?;
            Ok((wanted.id(), on_disk.id()))
        });
        let (wanted, on_disk) = trees.await?;

        self.scan(launcher, &state, None).await?;
        let write = r#"git read-tree --reset -u "$1""#;
        self.scanner(launcher, "reset the worktree", write, &[&on_disk.to_string()])?.bytes().await?;
        self.write_content(Path::new(""), self.mirror.pointers(on_disk).await?).await?;
        let rewind = self.script(GIT_DIR, REWIND_GIT, &[&state.head, &state.base.to_string()]);
        self.save(WorktreeState { held: Some(wanted), ..state }).await?;

        // The agent may have broken its git directory, on which nothing of Darn's depends.
        let rewind = Call::new(launcher.command(rewind)?, "reset the agent's git directory").limit(PRIVATE_GIT_LIMIT);
        if let Err(error) = rewind.bytes().await {
            tracing::warn!("{}", error.message);
        }
        Ok(())
    }
}

pub(super) fn setup_edits(repo: &Repository, state: &WorktreeState, base: &Tree) -> Result<Vec<Edit>> {
    state.setup.map_or(Ok(Vec::new()), |setup| trees::difference(repo, Some(base), &trees::tree(repo, setup)?))
}

/// A file that only snapshots hold is not tracked yet, so an agent can still take it out by ignoring it.
fn last_real_commit(repo: &Repository, from: Oid) -> Result<Oid> {
    let mut commit = trees::commit(repo, from)?;
    while commit.committer().email_bytes() == SNAPSHOT_EMAIL.as_bytes() && commit.parent_count() == 1 {
        commit = commit.parent(0).or_git()?;
    }
    Ok(commit.id())
}
