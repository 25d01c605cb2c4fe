//! Path resolution that remembers the symbolic links on the way, so that a sandbox can have the same ones.

use std::{
    fs,
    path::{Component, Path, PathBuf},
};

/// The kernel's own limit, which also ends a loop of links.
pub(crate) const MAX_LINKS: usize = 40;

#[derive(Default)]
pub(crate) struct Resolved {
    /// The path without links. It need not exist.
    pub real: PathBuf,
    /// Where each link is, and what it says.
    pub links: Vec<(PathBuf, PathBuf)>,
}

pub(crate) fn resolve(path: &Path) -> Resolved {
    let mut resolved = Resolved::default();
    resolved.walk(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned()));
    resolved
}

pub(crate) fn real(path: &Path) -> PathBuf {
    resolve(path).real
}

/// Where the entry itself is: links are followed in every part but the last.
pub(crate) fn location(path: &Path) -> PathBuf {
    match (path.parent(), path.file_name()) {
        (Some(parent), Some(name)) => real(parent).join(name),
        _ => real(path),
    }
}

/// A folder's entries in order; none if it cannot be read.
pub(crate) fn entries(dir: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> = fs::read_dir(dir).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    entries.sort();
    entries
}

pub(crate) fn name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

pub(crate) fn push_new<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    for item in items {
        if !list.contains(&item) {
            list.push(item);
        }
    }
}

impl Resolved {
    fn walk(&mut self, path: &Path) {
        for part in path.components() {
            match part {
                Component::CurDir => {}
                Component::ParentDir => _ = self.real.pop(),
                Component::RootDir | Component::Prefix(_) => self.real.push(part),
                Component::Normal(name) => {
                    self.real.push(name);
                    if self.links.len() < MAX_LINKS
                        && let Ok(text) = fs::read_link(&self.real)
                    {
                        self.links.push((self.real.clone(), text.clone()));
                        self.real.pop();
                        self.walk(&text);
                    }
                }
            }
        }
    }
}
