//! Decides which of a checkout's files that no commit tracks join its snapshot.

use std::{
    collections::{BTreeSet, HashSet},
    path::Path,
};

use git2::Tree;

use super::artefacts::{self, Artefacts};
use crate::{
    editors,
    files::{self, as_path},
    names::is_inside,
    trees,
};

/// What git has listed in a checkout.
pub(super) struct Listed {
    /// Neither tracked nor ignored. A nested repository is one path that ends in a slash.
    pub untracked: Vec<Vec<u8>>,
    /// New in the index of the sandbox's own git, which an agent can fill with any path.
    pub staged: Vec<Vec<u8>>,
    /// Ignored, although a commit or the set-up has them.
    pub tracked_and_ignored: Vec<Vec<u8>>,
    /// Copied in from the user's clone.
    pub included: BTreeSet<Vec<u8>>,
}

#[derive(Default)]
pub(super) struct Joining {
    pub new: Vec<Vec<u8>>,
    /// Files and folders that stay out, although someone may have meant them to join.
    pub withheld: BTreeSet<Vec<u8>>,
    /// Files that only the set-up made, and that stay out whatever they hold by now.
    pub private: Vec<Vec<u8>>,
}

impl Listed {
    /// `committed` has the paths of the run's commits, and `tracked` those that the set-up made too.
    pub fn sort(&self, checkout: &Path, committed: &Tree, tracked: &Tree) -> Joining {
        let staged: HashSet<_> = self.staged.iter().collect();
        let mut candidates: BTreeSet<_> = self.untracked.iter().collect();
        candidates.extend(staged.iter().filter(|path| is_new_file(checkout, tracked, path)));

        let (artefacts, mut sorted) = (Artefacts::new(tracked, &self.untracked), Joining::default());
        for path in candidates.into_iter().filter(|path| !editors::is_scratch(tracked, path)) {
            let is_staged = staged.contains(path);
            let is_staged_fixture = is_staged && artefacts::is_fixture(path);
            if self.included.contains(path) {
                sorted.withheld.extend(is_staged.then(|| path.clone()));
            } else if let Some(root) = artefacts.root(path).filter(|_| !is_staged_fixture) {
                sorted.withheld.extend(is_staged.then(|| root.to_vec()));
            } else if let Some(settings) = editors::settings(tracked, path).filter(|_| !is_staged) {
                sorted.withheld.insert(settings.to_vec());
            } else {
                sorted.new.push(path.clone());
            }
        }

        let ignored = self.tracked_and_ignored.iter().filter(|path| !staged.contains(path));
        let from_setup =
            |path: &&Vec<u8>| trees::entry(tracked, path).is_some() && trees::entry(committed, path).is_none();
        sorted.private = ignored.chain(&self.included).filter(from_setup).cloned().collect();
        sorted
    }
}

/// Whether `path` is a file or link on disk that `tracked` lacks, and that lies in no submodule or nested repository.
fn is_new_file(checkout: &Path, tracked: &Tree, path: &[u8]) -> bool {
    let is_file = |found: &Path| found.symlink_metadata().is_ok_and(|about| about.is_file() || about.is_symlink());
    let is_repository = |folder: &[u8]| {
        trees::entry(tracked, folder).is_some_and(|entry| entry.mode == trees::SUBMODULE)
            || files::reach(checkout, &as_path(folder).join(".git")).is_some()
    };
    is_inside(path)
        && trees::entry(tracked, path).is_none()
        && files::reach(checkout, as_path(path)).is_some_and(|found| is_file(&found))
        && !artefacts::folders(path).any(is_repository)
}
