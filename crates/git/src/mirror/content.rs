//! Reads trees, and makes new ones from parts of others.

use std::collections::BTreeMap;

use darn_model::{Result, TreeId, TreeIsh, text::decode};

use super::Mirror;
use crate::{
    names::{check_inside, display_path, is_inside, raw_path, tree_id, tree_ish},
    trees::{self, EXECUTABLE, Entry, FILE, GitContext, SUBMODULE},
};

/// What one path holds in a composed tree.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Part {
    /// Whatever the green tree has there, which may be nothing.
    Whole,
    Content(Vec<u8>),
}

impl Mirror {
    pub async fn tree_of(&self, commit: impl Into<TreeIsh>) -> Result<TreeId> {
        let commit = tree_ish(commit)?;
        self.with(move |repo| Ok(tree_id(trees::tree(repo, commit)?.id()))).await
    }

    /// A file's bytes, or a symbolic link's target. A folder or submodule has none.
    pub async fn read_file(&self, tree: impl Into<TreeIsh>, path: &str) -> Result<Option<Vec<u8>>> {
        let (id, path) = (tree_ish(tree)?, raw_path(path));
        self.with(move |repo| {
            let tree = trees::tree(repo, id)?;
            let entry = is_inside(&path).then(|| trees::entry(&tree, &path)).flatten();
            let file = entry.filter(|entry| entry.mode != SUBMODULE);
            file.map(|file| Ok(repo.find_blob(file.id).or_git()?.content().to_vec())).transpose()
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
            let (objects, mut texts, mut total) = (repo.odb().or_git()?, BTreeMap::new(), 0);
            for (path, entry) in trees::difference(repo, None, &trees::tree(repo, id)?)? {
                let path = display_path(&path);
                let Some(entry) = entry.filter(|entry| entry.is_file() && wanted(&path)) else { continue };
                if objects.read_header(entry.id).or_git()?.0 > most.0 {
                    continue;
                }
                let blob = repo.find_blob(entry.id).or_git()?;
                if !blob.is_binary() {
                    total += blob.size();
                    if total > most.1 {
                        return Ok(None);
                    }
                    texts.insert(path, decode(blob.content()).into_owned());
                }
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
                let entry = match part {
                    Part::Whole => in_green,
                    Part::Content(bytes) => {
                        let model = in_green.or_else(|| trees::entry(&base, &path));
                        let mode = model.map(|model| model.mode).filter(|&mode| mode == EXECUTABLE).unwrap_or(FILE);
                        Some(Entry { id: repo.blob(&bytes).or_git()?, mode })
                    }
                };
                edits.push((path, entry));
            }
            Ok(tree_id(trees::edit(repo, &base, &edits)?.id()))
        })
        .await
    }
}
