//! Reads and builds trees with git2.

use std::{collections::BTreeMap, sync::Once};

use darn_model::{Code, Error, Result};
use git2::{DiffOptions, ErrorCode, ObjectType, Oid, Repository, Tree};

use crate::{files::as_path, names::unknown_object};

pub(crate) const FILE: i32 = 0o100_644;
pub(crate) const EXECUTABLE: i32 = 0o100_755;
pub(crate) const LINK: i32 = 0o120_000;
pub(crate) const SUBMODULE: i32 = 0o160_000;
const FOLDER: i32 = 0o040_000;

/// Anything in a tree but a folder.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Entry {
    pub id: Oid,
    pub mode: i32,
}

impl Entry {
    /// Neither a link nor a submodule.
    pub fn is_file(&self) -> bool {
        matches!(self.mode, FILE | EXECUTABLE)
    }
}

/// A path, and what it is to hold.
pub(crate) type Edit = (Vec<u8>, Option<Entry>);

pub(crate) trait GitContext<T> {
    fn or_git(self) -> Result<T>;
}

impl<T> GitContext<T> for std::result::Result<T, git2::Error> {
    fn or_git(self) -> Result<T> {
        self.map_err(|cause| {
            Error::new(
                Code::Git,
                format!("Could not use Darn's copy of the repository: {}.", cause.message()),
                "Check that the disk has space and that Darn's data folder is intact, then try again.",
            )
        })
    }
}

/// Bounds libgit2's memory. Call it before any repository is opened.
#[allow(unsafe_code)]
pub(crate) fn set_limits() {
    static DONE: Once = Once::new();
    DONE.call_once(|| {
        // SAFETY: each call sets a number that only an open repository reads, and none is open yet.
        unsafe {
            // By default a folder of over a hundred files is read again for each path that leads through it.
            _ = git2::opts::set_cache_object_limit(ObjectType::Tree, 64 << 20);
            _ = git2::opts::set_cache_max_size(8 << 20);
            // By default every page of a pack that has been read stays mapped.
            _ = git2::opts::set_mwindow_size(1 << 20);
            _ = git2::opts::set_mwindow_mapped_limit(8 << 20);
        }
    });
}

/// A blob's size, without reading it.
pub(crate) fn size(repo: &Repository, blob: Oid) -> Result<usize> {
    Ok(repo.odb().or_git()?.read_header(blob).or_git()?.0)
}

/// The tree that `id` is, or that the commit `id` has.
pub(crate) fn tree(repo: &Repository, id: Oid) -> Result<Tree<'_>> {
    match repo.find_object(id, None).and_then(|object| object.peel_to_tree()) {
        Err(cause) if matches!(cause.code(), ErrorCode::NotFound | ErrorCode::InvalidSpec | ErrorCode::Peel) => {
            Err(unknown_object(&id.to_string()))
        }
        other => other.or_git(),
    }
}

pub(crate) fn commit(repo: &Repository, id: Oid) -> Result<git2::Commit<'_>> {
    match repo.find_commit(id) {
        Err(cause) if cause.code() == ErrorCode::NotFound => Err(unknown_object(&id.to_string())),
        other => other.or_git(),
    }
}

pub(crate) fn entry(tree: &Tree, path: &[u8]) -> Option<Entry> {
    let found = tree.get_path(as_path(path)).ok()?;
    (found.filemode() != FOLDER).then(|| Entry { id: found.id(), mode: found.filemode() })
}

pub(crate) fn has_folder(tree: &Tree, path: &[u8]) -> bool {
    tree.get_path(as_path(path)).is_ok_and(|found| found.filemode() == FOLDER)
}

/// The edits that turn `old` into `new`, in path order. With no `old`, that is all of `new`.
pub(crate) fn difference(repo: &Repository, old: Option<&Tree>, new: &Tree) -> Result<Vec<Edit>> {
    let diff = repo.diff_tree_to_tree(old, Some(new), Some(DiffOptions::new().include_typechange(true))).or_git()?;
    let paths = diff.deltas().filter_map(|delta| delta.new_file().path_bytes());
    Ok(paths.map(|path| (path.to_vec(), entry(new, path))).collect())
}

/// Each submodule's path and commit.
pub(crate) fn submodules(repo: &Repository, tree: &Tree) -> Result<Vec<(Vec<u8>, Oid)>> {
    let all = difference(repo, None, tree)?.into_iter();
    Ok(all.filter_map(|(path, entry)| Some((path, entry.filter(|entry| entry.mode == SUBMODULE)?.id))).collect())
}

/// `base` with `edits` made. A new file replaces a folder of its name, and a new folder a file.
pub(crate) fn edit<'r>(repo: &'r Repository, base: &Tree, edits: &[Edit]) -> Result<Tree<'r>> {
    let edits: Vec<_> = edits.iter().map(|(path, entry)| (path.as_slice(), *entry)).collect();
    edit_folder(repo, Some(base), &edits).or_git()
}

fn edit_folder<'r>(
    repo: &'r Repository,
    base: Option<&Tree>,
    edits: &[(&[u8], Option<Entry>)],
) -> std::result::Result<Tree<'r>, git2::Error> {
    let mut builder = repo.treebuilder(base)?;
    let mut below = BTreeMap::<_, Vec<_>>::new();
    for &(path, entry) in edits {
        if let Some(slash) = path.iter().position(|&byte| byte == b'/') {
            below.entry(&path[..slash]).or_default().push((&path[slash + 1..], entry));
        } else if let Some(entry) = entry {
            builder.insert(path, entry.id, entry.mode)?;
        } else if builder.get(path)?.is_some_and(|found| found.filemode() != FOLDER) {
            builder.remove(path)?;
        }
    }
    for (name, edits) in below {
        let old = builder.get(name)?.filter(|found| found.kind() == Some(ObjectType::Tree)).map(|found| found.id());
        let old = old.map(|id| repo.find_tree(id)).transpose()?;
        let new = edit_folder(repo, old.as_ref(), &edits)?;
        if !new.is_empty() {
            builder.insert(name, new.id(), FOLDER)?;
        } else if old.is_some() {
            builder.remove(name)?;
        }
    }
    repo.find_tree(builder.write()?)
}
