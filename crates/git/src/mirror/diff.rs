//! What differs between two trees. No `.gitattributes` is read, so a change cannot hide itself.

use darn_model::{BlobId, Code, Error, FileChange, FileStatus, Result, TreeIsh};
use git2::{Delta, Diff, DiffDelta, DiffFile, DiffFindOptions, DiffOptions, Oid, Patch, Repository};

use super::Mirror;
use crate::{
    names::{display_path, raw_path, readable, tree_ish},
    trees::{self, GitContext},
};

/// The most that [`Mirror::file_patch`] returns, in bytes.
pub const LARGEST_FILE_PATCH: usize = 1024 * 1024;
/// A larger file counts as binary, and its lines are not compared.
const LARGEST_TEXT_FILE: i64 = 64 * 1024 * 1024;

impl Mirror {
    /// One entry per path, in path order.
    pub async fn changes(&self, old: impl Into<TreeIsh>, new: impl Into<TreeIsh>) -> Result<Vec<FileChange>> {
        let (old, new) = (tree_ish(old)?, tree_ish(new)?);
        self.with(move |repo| {
            let mut diff = compare(repo, old, new)?;
            find_renames(&mut diff)?;
            let mut changes = (0..diff.deltas().len()).map(|at| change(&diff, at)).collect::<Result<Vec<_>>>()?;
            changes.sort_by(|a, b| (&a.path, a.new_mode.is_some()).cmp(&(&b.path, b.new_mode.is_some())));
            // A file that became a link, or the reverse, comes as a deletion and an addition.
            changes.dedup_by(|added, deleted| {
                let same = added.path == deleted.path;
                if same {
                    *deleted = FileChange {
                        status: if added.old_path.is_some() { FileStatus::Renamed } else { FileStatus::Modified },
                        deletions: deleted.deletions + added.deletions,
                        binary: deleted.binary || added.binary,
                        old_mode: deleted.old_mode.take(),
                        ..added.clone()
                    };
                }
                same
            });
            Ok(changes)
        })
        .await
    }

    /// One changed file's patch, for display: bytes that are not UTF-8 are written `\xNN`, so that a damaged accent
    /// shows. Absent if it is longer than [`LARGEST_FILE_PATCH`].
    pub async fn file_patch(
        &self,
        old: impl Into<TreeIsh>,
        new: impl Into<TreeIsh>,
        path: &str,
    ) -> Result<Option<String>> {
        let (old, new, path) = (tree_ish(old)?, tree_ish(new)?, raw_path(path));
        self.with(move |repo| {
            let mut bytes = Vec::new();
            for mut patch in patches(repo, old, new, &path)? {
                bytes.extend_from_slice(&patch.to_buf().or_git()?);
            }
            Ok((bytes.len() <= LARGEST_FILE_PATCH).then(|| readable(&bytes)))
        })
        .await
    }

    /// The whole change, binary files included. git itself writes it, since git is to apply it.
    pub async fn patch(&self, old: impl Into<TreeIsh>, new: impl Into<TreeIsh>) -> Result<Vec<u8>> {
        let (old, new) = (self.tree_of(old).await?, self.tree_of(new).await?);
        let options = ["diff-tree", "-p", "-M", "--binary", "--full-index", "--no-ext-diff", "--no-textconv"];
        self.call("write the patch").args(options).args([&*old, &*new]).bytes().await
    }
}

/// One file's patch. A file that became a link, or the reverse, has two.
pub(super) fn patches<'r>(repo: &'r Repository, old: Oid, new: Oid, path: &[u8]) -> Result<Vec<Patch<'r>>> {
    let is_it = |delta: &DiffDelta| delta.new_file().path_bytes() == Some(path);
    let mut diff = compare(repo, old, new)?;
    if diff.deltas().any(|delta| is_it(&delta) && delta.status() == Delta::Added) {
        find_renames(&mut diff)?;
    }
    if !diff.deltas().any(|delta| is_it(&delta)) {
        let message = format!("{} is not among the changed files.", display_path(path));
        return Err(Error::new(Code::NotChanged, message, "Load the list of changes again."));
    }
    diff.deltas().enumerate().filter(|(_, delta)| is_it(delta)).map(|(at, _)| patch_at(&diff, at)).collect()
}

fn compare(repo: &Repository, old: Oid, new: Oid) -> Result<Diff<'_>> {
    let mut options = DiffOptions::new();
    // Given in full, because libgit2 would otherwise follow the user's `diff.noprefix` and `core.abbrev`.
    options.old_prefix("a/").new_prefix("b/").id_abbrev(12).indent_heuristic(true).max_size(LARGEST_TEXT_FILE);
    repo.diff_tree_to_tree(Some(&trees::tree(repo, old)?), Some(&trees::tree(repo, new)?), Some(&mut options)).or_git()
}

fn find_renames(diff: &mut Diff) -> Result<()> {
    diff.find_similar(Some(DiffFindOptions::new().renames(true).rename_limit(1000))).or_git()
}

fn patch_at<'r>(diff: &Diff<'r>, at: usize) -> Result<Patch<'r>> {
    Patch::from_diff(diff, at).or_git()?.ok_or_else(|| Error::internal("libgit2 gave no patch for a changed file."))
}

fn change(diff: &Diff, at: usize) -> Result<FileChange> {
    let patch = patch_at(diff, at)?;
    let (_, additions, deletions) = patch.line_stats().or_git()?;
    let delta = patch.delta();
    let (old, new) = (delta.old_file(), delta.new_file());
    let path = |file: &DiffFile| display_path(file.path_bytes().unwrap_or_default());
    let mode = |file: &DiffFile| file.exists().then(|| format!("{:06o}", u32::from(file.mode())));
    let status = match delta.status() {
        Delta::Added => FileStatus::Added,
        Delta::Deleted => FileStatus::Deleted,
        Delta::Renamed => FileStatus::Renamed,
        _ => FileStatus::Modified,
    };
    Ok(FileChange {
        path: path(&new),
        old_path: (status == FileStatus::Renamed).then(|| path(&old)),
        status,
        additions: additions.try_into().unwrap_or(u32::MAX),
        deletions: deletions.try_into().unwrap_or(u32::MAX),
        binary: delta.flags().is_binary(),
        old_mode: mode(&old),
        new_mode: mode(&new),
        blob: BlobId::new(if status == FileStatus::Deleted { old.id() } else { new.id() }.to_string()),
    })
}
