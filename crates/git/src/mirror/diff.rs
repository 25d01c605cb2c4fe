//! What differs between two trees. No `.gitattributes` is read, so a change cannot hide itself.

use std::{
    collections::HashMap,
    fs::File,
    io::Read,
    path::PathBuf,
    sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError},
};

use darn_model::{BlobId, Code, Error, FileChange, FileStatus, Result, TreeIsh};
use git2::{Oid, Repository};

use super::{
    Mirror,
    lines::{Counts, Pair, Side},
    stream::stream_error,
};
use crate::{
    names::{display_path, raw_path, readable, split_list, tree_ish},
    trees,
};

/// The most that [`Mirror::file_patch`] returns, in bytes.
pub const LARGEST_FILE_PATCH: usize = 1024 * 1024;
/// The latest comparisons are kept while together they have no more files than this. The very latest always is.
const MOST_REMEMBERED: usize = 30_000;
const MOST_COMPARISONS: usize = 32;

/// One changed file.
struct Changed {
    /// The display form of its new path, or of its old one if it is deleted.
    name: String,
    pair: Pair,
    counts: OnceLock<Counts>,
}

/// A mirror, and two of its trees.
type Key = (PathBuf, Oid, Oid);
/// Newest first.
type Comparisons = Vec<(Key, Arc<[Changed]>)>;

/// A proof, an inspection and a window each ask about the same two trees many times, often once for each file.
static REMEMBERED: Mutex<Comparisons> = Mutex::new(Vec::new());

fn remembered() -> MutexGuard<'static, Comparisons> {
    REMEMBERED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Frees what is kept only to save time.
pub fn forget_comparisons() {
    remembered().clear();
}

impl Mirror {
    /// One entry per path, in path order.
    pub async fn changes(&self, old: impl Into<TreeIsh>, new: impl Into<TreeIsh>) -> Result<Vec<FileChange>> {
        let (old, new, this) = (tree_ish(old)?, tree_ish(new)?, self.clone());
        self.with(move |repo| this.compare(repo, old, new)?.iter().map(|file| this.describe(repo, file)).collect())
            .await
    }

    /// Every path that differs, with both names of a renamed file. No file is read.
    pub async fn changed_paths(&self, old: impl Into<TreeIsh>, new: impl Into<TreeIsh>) -> Result<Vec<String>> {
        let (old, new) = (tree_ish(old)?, tree_ish(new)?);
        self.with(move |repo| {
            let edits = trees::difference(repo, Some(&trees::tree(repo, old)?), &trees::tree(repo, new)?)?;
            Ok(edits.iter().map(|(path, _)| display_path(path)).collect())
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
        let (old, new, path, this) = (tree_ish(old)?, tree_ish(new)?, raw_path(path), self.clone());
        self.with(move |repo| {
            let mut bytes = Vec::new();
            for half in this.pair(repo, old, new, &path)?.halves() {
                let patch = this.patch_of(repo, &half)?;
                patch.take(LARGEST_FILE_PATCH as u64 + 1).read_to_end(&mut bytes).map_err(stream_error)?;
            }
            Ok((bytes.len() <= LARGEST_FILE_PATCH).then(|| readable(&bytes)))
        })
        .await
    }

    /// The whole change, binary files included, in a temporary file. git itself writes it, since git is to apply it.
    pub async fn patch(&self, old: impl Into<TreeIsh>, new: impl Into<TreeIsh>) -> Result<File> {
        let (old, new) = (self.tree_of(old).await?, self.tree_of(new).await?);
        let options = ["diff-tree", "-p", "-M", "--binary", "--full-index", "--no-ext-diff", "--no-textconv"];
        Ok(self.call("write the patch").args(options).args([&*old, &*new]).output().await?.checked()?.stdout)
    }

    /// The two sides of the changed file at `path`.
    pub(super) fn pair(&self, repo: &Repository, old: Oid, new: Oid, path: &[u8]) -> Result<Pair> {
        let (files, name) = (self.compare(repo, old, new)?, display_path(path));
        let found = files.binary_search_by(|file| file.name.cmp(&name)).map(|at| files[at].pair.clone());
        found.map_err(|_| {
            let message = format!("{name} is not among the changed files.");
            Error::new(Code::NotChanged, message, "Load the list of changes again.")
        })
    }

    fn compare(&self, repo: &Repository, old: Oid, new: Oid) -> Result<Arc<[Changed]>> {
        let (old, new) = (trees::tree(repo, old)?, trees::tree(repo, new)?);
        let key = (self.path().to_owned(), old.id(), new.id());
        if let Some((_, files)) = remembered().iter().find(|(known, _)| *known == key) {
            return Ok(files.clone());
        }
        let side = |path: &[u8], entry: Option<_>| entry.map(|entry| Side { path: path.to_vec(), entry });
        let edits = trees::difference(repo, Some(&old), &new)?.into_iter();
        let pair =
            |(path, entry): trees::Edit| Pair { old: side(&path, trees::entry(&old, &path)), new: side(&path, entry) };
        let pairs = self.join_renames(old.id(), new.id(), edits.map(pair).collect())?;
        let changed = |pair: Pair| Changed { name: display_path(pair.path()), pair, counts: OnceLock::new() };
        let mut files: Vec<_> = pairs.into_iter().map(changed).collect();
        files.sort_unstable_by(|one, other| one.name.cmp(&other.name));

        let (files, mut all) = (Arc::<[_]>::from(files), remembered());
        let mut held = files.len();
        all.retain(|(_, earlier)| {
            held += earlier.len();
            held <= MOST_REMEMBERED
        });
        all.insert(0, (key, files.clone()));
        all.truncate(MOST_COMPARISONS);
        Ok(files)
    }

    /// git finds the renames, since libgit2 would load every candidate, and compare each with each.
    fn join_renames(&self, old: Oid, new: Oid, pairs: Vec<Pair>) -> Result<Vec<Pair>> {
        if pairs.iter().all(|pair| pair.old.is_some()) || pairs.iter().all(|pair| pair.new.is_some()) {
            return Ok(pairs);
        }
        let ask = ["diff-tree", "-r", "-z", "-M", "--name-status", "--diff-filter=R"];
        let (call, mut listed) = (self.call("find the renamed files").args(ask), Vec::new());
        call.args([old, new].map(|id| id.to_string())).stream()?.read_to_end(&mut listed).map_err(stream_error)?;
        let mut by_path: HashMap<_, _> = pairs.into_iter().map(|pair| (pair.path().to_vec(), pair)).collect();
        for [_score, from, to] in split_list(&listed).as_chunks().0 {
            if let Some((deleted, added)) = by_path.remove(from).zip(by_path.get_mut(to)) {
                added.old = deleted.old;
            }
        }
        Ok(by_path.into_values().collect())
    }

    fn describe(&self, repo: &Repository, Changed { name, pair, counts }: &Changed) -> Result<FileChange> {
        let Counts { additions, deletions, binary } = match counts.get() {
            Some(known) => *known,
            None => self.count(repo, pair).map(|found| *counts.get_or_init(|| found))?,
        };
        let (old, new) = (pair.old.as_ref(), pair.new.as_ref());
        let mode = |side: &Side| format!("{:06o}", side.entry.mode);
        let old_path = pair.renamed_from().map(display_path);
        Ok(FileChange {
            path: name.clone(),
            status: match (old, new) {
                (None, _) => FileStatus::Added,
                (_, None) => FileStatus::Deleted,
                _ if old_path.is_some() => FileStatus::Renamed,
                _ => FileStatus::Modified,
            },
            old_path,
            additions,
            deletions,
            binary,
            old_mode: old.map(mode),
            new_mode: new.map(mode),
            blob: BlobId::new(new.or(old).map_or(Oid::ZERO_SHA1, |side| side.entry.id).to_string()),
        })
    }
}
