//! The dependencies that a change adds to a manifest. A new version of an old one does not count.

use std::collections::BTreeSet;

use super::{code, list};
use crate::{Changed, declared, paths::is_generated};

pub fn added(changes: &[Changed]) -> Vec<String> {
    let names = |path: &str, bytes: &Option<Vec<u8>>| {
        declared::dependencies(path, &String::from_utf8_lossy(bytes.as_deref().unwrap_or_default()))
    };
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
