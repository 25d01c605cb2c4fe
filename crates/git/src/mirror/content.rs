//! Reads trees, and makes new ones from parts of others.

use std::collections::BTreeMap;

use darn_model::{BlobId, Code, Error, Result, TreeId, TreeIsh, text::decode};

use super::Mirror;
use crate::{
    names::{check_inside, display_path, object_id, raw_path, tree_id, tree_ish},
    trees::{self, EXECUTABLE, Entry, FILE, GitContext, SUBMODULE},
};

/// The most of one file that is read into memory.
pub const LARGEST_READ: usize = 16 << 20;
/// Settings and instructions are far shorter. It leaves room to decode bytes that are no text.
const LONGEST_START: usize = 8 << 20;

/// What one path holds in a composed tree.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Part {
    /// Whatever the green tree has there, which may be nothing.
    Whole,
    Content(Vec<u8>),
    /// Content that the mirror already has.
    Stored(BlobId),
}

impl Mirror {
    pub async fn tree_of(&self, commit: impl Into<TreeIsh>) -> Result<TreeId> {
        let commit = tree_ish(commit)?;
        self.with(move |repo| Ok(tree_id(trees::tree(repo, commit)?.id()))).await
    }

    /// A file's first 8 MiB, or a symbolic link's target. A folder or submodule has none. To edit or compare a file,
    /// use [`Self::read_whole`].
    pub async fn read_file(&self, tree: impl Into<TreeIsh>, path: &str) -> Result<Option<Vec<u8>>> {
        let (tree, path) = (tree.into(), path.to_owned());
        self.with_objects(move |all| all.open(tree, &path)?.map(|file| file.start(LONGEST_START)).transpose()).await
    }

    /// All of a file. Fails with `too_large` past [`LARGEST_READ`].
    pub async fn read_whole(&self, tree: impl Into<TreeIsh>, path: &str) -> Result<Option<Vec<u8>>> {
        let (tree, path) = (tree.into(), path.to_owned());
        self.with_objects(move |objects| match objects.open(tree, &path)? {
            Some(file) if file.size > LARGEST_READ as u64 => {
                let message = format!("`{path}` is over {} MiB, which is more than Darn edits.", LARGEST_READ >> 20);
                Err(Error::new(Code::TooLarge, message, "Make the change in the run's worktree."))
            }
            file => file.map(|file| file.start(LARGEST_READ)).transpose(),
        })
        .await
    }

    /// Every file and symbolic link, in path order.
    pub async fn list_files(&self, tree: impl Into<TreeIsh>) -> Result<Vec<String>> {
        let id = tree_ish(tree)?;
        self.with(move |repo| {
            let all = trees::difference(repo, None, &trees::tree(repo, id)?)?;
            let files = all.iter().filter(|(_, entry)| entry.is_some_and(|entry| entry.mode != SUBMODULE));
            Ok(files.map(|(path, _)| display_path(path)).collect())
        })
        .await
    }

    /// The wanted files that are text of at most `most.0` bytes. Nothing if together they are over `most.1`.
    pub async fn read_texts(
        &self,
        tree: impl Into<TreeIsh>,
        wanted: fn(&str) -> bool,
        most: (usize, usize),
    ) -> Result<Option<BTreeMap<String, String>>> {
        let id = tree_ish(tree)?;
        self.with(move |repo| {
            let (mut files, mut total) = (Vec::new(), 0);
            for (path, entry) in trees::difference(repo, None, &trees::tree(repo, id)?)? {
                let path = display_path(&path);
                let Some(entry) = entry.filter(|entry| entry.is_file() && wanted(&path)) else { continue };
                let size = trees::size(repo, entry.id)?;
                if size <= most.0 {
                    files.push((path, entry.id));
                    total += size;
                }
            }
            let text = |id| repo.find_blob(id).or_git().map(|blob| Some(blob).filter(|blob| !blob.is_binary()));
            // Only reading tells which are binary. Nothing is kept until it is known that the rest fit.
            if total > most.1 {
                total = 0;
                for (_, id) in &files {
                    total += text(*id)?.map_or(0, |blob| blob.size());
                    if total > most.1 {
                        return Ok(None);
                    }
                }
            }
            let mut texts = BTreeMap::new();
            for (path, id) in files {
                texts.extend(text(id)?.map(|blob| (path, decode(blob.content()).into_owned())));
            }
            Ok(Some(texts))
        })
        .await
    }

    /// The tree that is `base` with `parts` put in. A renamed file needs a part for each of its two paths.
    pub async fn compose(
        &self,
        base: impl Into<TreeIsh>,
        green: impl Into<TreeIsh>,
        parts: Vec<(String, Part)>,
    ) -> Result<TreeId> {
        let (base, green) = (tree_ish(base)?, tree_ish(green)?);
        self.with(move |repo| {
            let (base, green) = (trees::tree(repo, base)?, trees::tree(repo, green)?);
            let mut edits = Vec::with_capacity(parts.len());
            for (path, part) in parts {
                let path = raw_path(&path);
                check_inside(&path)?;
                let in_green = trees::entry(&green, &path);
                let model = in_green.or_else(|| trees::entry(&base, &path));
                let mode = model.map(|model| model.mode).filter(|&mode| mode == EXECUTABLE).unwrap_or(FILE);
                let entry = match part {
                    Part::Whole => in_green,
                    Part::Content(bytes) => Some(Entry { id: repo.blob(&bytes).or_git()?, mode }),
                    Part::Stored(id) => Some(Entry { id: object_id(&id)?, mode }),
                };
                edits.push((path, entry));
            }
            Ok(tree_id(trees::edit(repo, &base, &edits)?.id()))
        })
        .await
    }
}
