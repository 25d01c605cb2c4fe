//! Lists a file's hunks, and takes one back.

use darn_model::{Code, Error, Result, TreeId, TreeIsh};
use git2::{DiffHunk, Patch, Repository, Tree};

use super::{Mirror, diff::patches};
use crate::{
    names::{display_path, raw_path, tree_id, tree_ish},
    trees::{self, Edit, Entry, GitContext},
};

/// The numbers of a hunk's `@@` line, which count its context too.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Hunk {
    pub old_start: u32,
    pub old_lines: u32,
    pub new_start: u32,
    pub new_lines: u32,
    /// Only spaces, tabs, line endings or blank lines differ.
    pub whitespace_only: bool,
}

impl Mirror {
    /// The hunks that [`Self::file_patch`] shows, in its order. A binary file has none.
    pub async fn hunks(&self, old: impl Into<TreeIsh>, new: impl Into<TreeIsh>, path: &str) -> Result<Vec<Hunk>> {
        let (old, new, path) = (tree_ish(old)?, tree_ish(new)?, raw_path(path));
        self.with(move |repo| {
            let patches = patches(repo, old, new, &path)?;
            patches.iter().flat_map(|patch| (0..patch.num_hunks()).map(move |at| describe(patch, at))).collect()
        })
        .await
    }

    /// The tree `new` without the change to `path`, or without one of its [`Self::hunks`], counted from 0. Taking
    /// back a whole file undoes its renaming and its mode too. Fails with `not_changed` or `cannot_revert`.
    pub async fn revert(
        &self,
        old: impl Into<TreeIsh>,
        new: impl Into<TreeIsh>,
        path: &str,
        hunk: Option<usize>,
    ) -> Result<TreeId> {
        let (old, new, path) = (tree_ish(old)?, tree_ish(new)?, raw_path(path));
        self.with(move |repo| {
            let patches = patches(repo, old, new, &path)?;
            let (old, new) = (trees::tree(repo, old)?, trees::tree(repo, new)?);
            if let Some(at) = hunk.filter(|&at| at >= patches.iter().map(Patch::num_hunks).sum()) {
                let message = format!("The change to {} has no hunk {}.", display_path(&path), at.saturating_add(1));
                return Err(Error::new(Code::NotChanged, message, "Load the list of changes again."));
            }
            let sources = patches.iter().filter_map(|patch| patch.delta().old_file().path_bytes().map(<[u8]>::to_vec));
            let renamed_from = sources.into_iter().find(|source| *source != path);
            let before = trees::entry(&old, renamed_from.as_ref().unwrap_or(&path));

            let edits = match (hunk, patches.as_slice(), before, trees::entry(&new, &path)) {
                (Some(at), [patch], Some(before), Some(after)) if before.is_file() && after.is_file() => {
                    let id = without_hunk(repo, before, after, &patch.hunk(at).or_git()?.0)?;
                    vec![(path.clone(), Some(Entry { id, ..after }))]
                }
                _ => {
                    let vacant = renamed_from.filter(|source| trees::entry(&new, source).is_none());
                    let restored = vacant.map(|source| (source, before));
                    [(path.clone(), trees::entry(&old, &path))].into_iter().chain(restored).collect()
                }
            };
            apply_alone(repo, &new, &edits, &path)
        })
        .await
    }
}

fn describe(patch: &Patch, at: usize) -> Result<Hunk> {
    let (hunk, lines) = patch.hunk(at).or_git()?;
    let (mut old, mut new) = (Vec::<u8>::new(), Vec::<u8>::new());
    for line in 0..lines {
        let line = patch.line_in_hunk(at, line).or_git()?;
        let ink = line.content().iter().filter(|byte| !byte.is_ascii_whitespace());
        if matches!(line.origin(), ' ' | '-') {
            old.extend(ink.clone());
        }
        if matches!(line.origin(), ' ' | '+') {
            new.extend(ink);
        }
    }
    Ok(Hunk {
        old_start: hunk.old_start(),
        old_lines: hunk.old_lines(),
        new_start: hunk.new_start(),
        new_lines: hunk.new_lines(),
        whitespace_only: old == new,
    })
}

fn without_hunk(repo: &Repository, before: Entry, after: Entry, hunk: &DiffHunk) -> Result<git2::Oid> {
    let (before, after) = (repo.find_blob(before.id).or_git()?, repo.find_blob(after.id).or_git()?);
    let (head, _, tail) = cut(after.content(), hunk.new_start(), hunk.new_lines());
    let (_, middle, _) = cut(before.content(), hunk.old_start(), hunk.old_lines());
    repo.blob(&[head, middle, tail].concat()).or_git()
}

/// What comes before, in and after a range of lines. An empty range is numbered by the line before it.
fn cut(text: &[u8], start: u32, lines: u32) -> (&[u8], &[u8], &[u8]) {
    let length = |text: &[u8], lines: u32| -> usize {
        text.split_inclusive(|&byte| byte == b'\n').take(lines as usize).map(<[u8]>::len).sum()
    };
    let (head, rest) = text.split_at(length(text, if lines == 0 { start } else { start.saturating_sub(1) }));
    let (middle, tail) = rest.split_at(length(rest, lines));
    (head, middle, tail)
}

/// Refuses to bring a file back over a new folder of its name, or the reverse, which would drop other changes.
fn apply_alone(repo: &Repository, new: &Tree, edits: &[Edit], path: &[u8]) -> Result<TreeId> {
    let tree = trees::edit(repo, new, edits)?;
    let touched = trees::difference(repo, Some(new), &tree)?;
    let Some((other, _)) = touched.iter().find(|(other, _)| edits.iter().all(|(edited, _)| edited != other)) else {
        return Ok(tree_id(tree.id()));
    };
    let (path, other) = (display_path(path), display_path(other));
    let message = format!("The change to {path} cannot be taken back while {other} is in its way.");
    Err(Error::new(Code::CannotRevert, message, format!("Drop {other} first.")))
}
