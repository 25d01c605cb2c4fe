//! Lists a file's hunks, and takes one back.

use std::{
    hash::{BuildHasher, Hasher, RandomState},
    io::{self, BufRead, Write},
};

use darn_model::{Code, Error, Result, TreeId, TreeIsh};
use git2::{Oid, Repository, Tree};

use super::{
    Mirror,
    lines::Pair,
    stream::{next_line, stream_error, write_blob},
};
use crate::{
    names::{display_path, raw_path, tree_id, tree_ish},
    trees::{self, Edit, Entry},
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
        let (old, new, path, this) = (tree_ish(old)?, tree_ish(new)?, raw_path(path), self.clone());
        self.with(move |repo| this.hunks_of(repo, &this.pair(repo, old, new, &path)?)).await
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
        let (old, new, path, this) = (tree_ish(old)?, tree_ish(new)?, raw_path(path), self.clone());
        self.with(move |repo| {
            let pair = this.pair(repo, old, new, &path)?;
            let (old, new) = (trees::tree(repo, old)?, trees::tree(repo, new)?);
            let find = |at: usize| {
                this.hunks_of(repo, &pair)?.get(at).copied().ok_or_else(|| {
                    let message =
                        format!("The change to {} has no hunk {}.", display_path(&path), at.saturating_add(1));
                    Error::new(Code::NotChanged, message, "Load the list of changes again.")
                })
            };
            let renamed_from = pair.renamed_from().map(<[u8]>::to_vec);
            let before = pair.old.as_ref().map(|side| side.entry);

            let edits = match (hunk.map(find).transpose()?, before, trees::entry(&new, &path)) {
                (Some(hunk), Some(before), Some(after)) if before.is_file() && after.is_file() => {
                    let id = this.without_hunk(repo, before, after, hunk)?;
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

    fn hunks_of(&self, repo: &Repository, pair: &Pair) -> Result<Vec<Hunk>> {
        let mut hunks = Vec::new();
        for half in pair.halves() {
            let mut patch = self.patch_of(repo, &half)?;
            while let Some(hunk) = next_hunk(&mut patch).map_err(stream_error)? {
                hunks.push(hunk);
            }
        }
        Ok(hunks)
    }

    fn without_hunk(&self, repo: &Repository, before: Entry, after: Entry, hunk: Hunk) -> Result<Oid> {
        let (mut old, mut new) = (self.open_blob(repo, before.id)?.bytes, self.open_blob(repo, after.id)?.bytes);
        // An empty range is numbered by the line before it.
        let lines_before = |start: u32, lines: u32| if lines == 0 { start } else { start.saturating_sub(1) };
        write_blob(repo, |blob| {
            copy_lines(&mut new, lines_before(hunk.new_start, hunk.new_lines), blob)?;
            copy_lines(&mut new, hunk.new_lines, &mut io::sink())?;
            copy_lines(&mut old, lines_before(hunk.old_start, hunk.old_lines), &mut io::sink())?;
            copy_lines(&mut old, hunk.old_lines, blob)?;
            io::copy(&mut new, blob).map(drop)
        })
    }
}

fn next_hunk(patch: &mut dyn BufRead) -> io::Result<Option<Hunk>> {
    let mut heading = Vec::new();
    while !heading.starts_with(b"@@") {
        heading.clear();
        if patch.read_until(b'\n', &mut heading)? == 0 {
            return Ok(None);
        }
    }
    // What is not white space is hashed, since a hunk may be a whole file.
    let (keys, mut ink) = (RandomState::new(), Vec::new());
    let (mut old, mut new) = (keys.build_hasher(), keys.build_hasher());
    while let Some(&sign) = patch.fill_buf()?.first().filter(|&&sign| sign != b'@') {
        patch.consume(1);
        next_line(patch, |piece| {
            ink.clear();
            ink.extend(piece.iter().filter(|byte| !byte.is_ascii_whitespace()));
            if matches!(sign, b' ' | b'-') {
                old.write(&ink);
            }
            if matches!(sign, b' ' | b'+') {
                new.write(&ink);
            }
            Ok(())
        })?;
    }
    // As in `@@ -1,3 +1 @@`, where a range of one line has no length.
    let heading = String::from_utf8_lossy(&heading);
    let range = |at: usize| {
        let range = heading.split(' ').nth(at)?.get(1..)?;
        let (start, lines) = range.split_once(',').unwrap_or((range, "1"));
        Some((start.parse().ok()?, lines.parse().ok()?))
    };
    let ((old_start, old_lines), (new_start, new_lines)) = range(1).zip(range(2)).ok_or(io::ErrorKind::InvalidData)?;
    Ok(Some(Hunk { old_start, old_lines, new_start, new_lines, whitespace_only: old.finish() == new.finish() }))
}

fn copy_lines(from: &mut dyn BufRead, lines: u32, to: &mut dyn Write) -> io::Result<()> {
    (0..lines).try_for_each(|_| next_line(from, |piece| to.write_all(piece)).map(drop))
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
