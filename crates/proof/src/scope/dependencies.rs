//! The dependencies that a change adds to a manifest, or takes out. A new version of an old one does not count.

use std::collections::BTreeSet;

use super::{code, list};
use crate::{Changed, declared, paths::is_generated, split::lossy_text};

fn names(path: &str, bytes: &Option<Vec<u8>>) -> BTreeSet<String> {
    declared::dependencies(path, &lossy_text(bytes))
}

/// A file that takes away a package or a patch of one, which an install on top of the old packages would keep.
pub fn takes_packages_away(changes: &[Changed]) -> Option<&str> {
    let takes_away = |Changed { path, old, new }: &&Changed| {
        let is_patch = path.ends_with(".patch") || path.ends_with(".diff");
        (is_patch && old.is_some()) || !names(path, old).is_subset(&names(path, new))
    };
    changes.iter().find(takes_away).map(|change| change.path.as_str())
}

pub fn added(changes: &[Changed]) -> Vec<String> {
    let is_own = |change: &&Changed| {
        !is_generated(&change.path) && !change.path.contains("fixtures/") && !change.path.contains("testdata/")
    };
    let deleted = changes.iter().filter(|change| change.new.is_none());
    let moved: BTreeSet<_> = deleted.flat_map(|change| names(&change.path, &change.old)).collect();
    let sentence = |Changed { path, old, new }: &Changed| {
        let added = Vec::from_iter(&(&names(path, new) - &names(path, old)) - &moved);
        (!added.is_empty()).then(|| format!("{} newly depends on {}.", code(path), list(&added)))
    };
    changes.iter().filter(is_own).filter_map(sentence).collect()
}
