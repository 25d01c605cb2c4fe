//! The dependencies that a change adds to a manifest, or takes out. A new version of an old one does not count.

use std::collections::BTreeSet;

use super::{code, list};
use crate::{Changed, ChangedFile, changed::lossy_text, declared, paths::is_generated};

fn names(path: &str, bytes: &Option<Vec<u8>>) -> BTreeSet<String> {
    declared::dependencies(path, &lossy_text(bytes))
}

/// A file that takes away a package or a patch of one, which an install on top of the old packages would keep.
pub fn takes_packages_away<F: ChangedFile>(changes: &[F]) -> Option<&str> {
    let loses = |Changed { path, old, new }: &Changed| !names(path, old).is_subset(&names(path, new));
    let takes_away = |change: &&F| {
        let is_patch = change.path().ends_with(".patch") || change.path().ends_with(".diff");
        !change.is_added() && (is_patch || (declared::has_dependencies(change.path()) && loses(&change.read())))
    };
    changes.iter().find(takes_away).map(F::path)
}

pub fn added(changes: &[impl ChangedFile]) -> Vec<String> {
    let manifests = || changes.iter().filter(|change| declared::has_dependencies(change.path()));
    let is_own = |path: &str| !is_generated(path) && !path.contains("fixtures/") && !path.contains("testdata/");
    let deleted = manifests().filter(|change| change.is_deleted());
    let moved: BTreeSet<_> = deleted.flat_map(|change| names(change.path(), &change.read().old)).collect();
    let sentence = |Changed { path, old, new }: &Changed| {
        let added = Vec::from_iter(&(&names(path, new) - &names(path, old)) - &moved);
        (!added.is_empty()).then(|| format!("{} newly depends on {}.", code(path), list(&added)))
    };
    manifests().filter(|change| is_own(change.path())).filter_map(|change| sentence(&change.read())).collect()
}
