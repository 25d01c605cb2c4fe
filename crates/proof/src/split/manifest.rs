//! The test-only dependencies and test settings in a project's manifest.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::TestSide;

/// Keys joined by `/`. A `*` stands for any ending of one key.
struct Keys {
    dependencies: &'static [&'static str],
    settings: &'static [&'static str],
}

fn keys(file: &str) -> Option<Keys> {
    Some(match file {
        "package.json" => Keys {
            dependencies: &["devDependencies"],
            settings: &[
                "scripts/test*",
                "scripts/pretest",
                "scripts/posttest",
                "jest",
                "mocha",
                "ava",
                "tap",
                "c8",
                "nyc",
            ],
        },
        "Cargo.toml" => Keys {
            dependencies: &["dev-dependencies", "target/*/dev-dependencies"],
            settings: &["test", "profile/test", "package/autotests", "lib/test", "lib/doctest"],
        },
        "pyproject.toml" => Keys {
            dependencies: &[
                "dependency-groups",
                "project/optional-dependencies/test*",
                "project/optional-dependencies/dev",
                "tool/poetry/dev-dependencies",
                "tool/poetry/group/test*",
                "tool/poetry/group/dev",
                "tool/uv/dev-dependencies",
            ],
            settings: &["tool/pytest", "tool/coverage", "tool/tox"],
        },
        _ => return None,
    })
}

pub fn test_side(file: &str, old: &str, new: &str) -> Option<TestSide> {
    let keys = keys(file)?;
    take_from(file, &parse(file, old)?, &parse(file, new)?, &[keys.dependencies, keys.settings].concat())
}

pub fn is_manifest(file: &str) -> bool {
    keys(file).is_some()
}

/// The new manifest with the old one's test settings, if those differ.
pub fn with_earlier_settings(file: &str, old: &str, new: &str) -> Option<TestSide> {
    with_earlier(file, old, new, keys(file)?.settings)
}

/// The new manifest with what the old one has at `paths`, if that differs.
pub fn with_earlier(file: &str, old: &str, new: &str, paths: &[impl AsRef<str>]) -> Option<TestSide> {
    let old = if old.is_empty() { Node::Table(IndexMap::new()) } else { parse(file, old)? };
    take_from(file, &parse(file, new)?, &old, paths)
}

/// `manifest` with what `source` has at `paths`, if that differs. `Whole` stands for `source` itself.
fn take_from(file: &str, manifest: &Node, source: &Node, paths: &[impl AsRef<str>]) -> Option<TestSide> {
    let mut mixed = manifest.clone();
    paths.iter().for_each(|path| mixed.copy(source, path.as_ref()));
    if mixed.means_the_same(manifest) {
        return None;
    } else if mixed.means_the_same(source) {
        return Some(TestSide::Whole);
    }
    let text =
        if file.ends_with(".json") { serde_json::to_string_pretty(&mixed).ok() } else { toml::to_string(&mixed).ok() };
    text.map(|text| TestSide::Content(text.into_bytes()))
}

pub fn changes_test_settings(file: &str, old: &str, new: &str) -> bool {
    let Some(keys) = keys(file) else { return false };
    let (Some(old), Some(new)) = (parse(file, old), parse(file, new)) else { return false };
    let mut changed = old.clone();
    keys.settings.iter().for_each(|path| changed.copy(&new, path));
    !changed.means_the_same(&old)
}

fn parse(file: &str, text: &str) -> Option<Node> {
    if file.ends_with(".json") { serde_json::from_str(text).ok() } else { toml::from_str(text).ok() }
}

/// A JSON or TOML value that keeps the order of its keys, on which `exports` in package.json depends.
#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged)]
enum Node {
    Table(IndexMap<String, Node>),
    List(Vec<Node>),
    Plain(serde_json::Value),
}

impl Node {
    fn means_the_same(&self, other: &Self) -> bool {
        serde_json::to_value(self).ok() == serde_json::to_value(other).ok()
    }

    /// Makes what lies at `path` the same as in `source`.
    fn copy(&mut self, source: &Self, path: &str) {
        let (Self::Table(own), Self::Table(theirs)) = (self, source) else { return };
        let (pattern, rest) = path.split_once('/').map_or((path, None), |(first, rest)| (first, Some(rest)));
        let fits = |key: &str| pattern.strip_suffix('*').map_or(key == pattern, |start| key.starts_with(start));
        let keys: BTreeSet<_> = own.keys().chain(theirs.keys()).filter(|key| fits(key)).cloned().collect();
        let empty = Self::Table(IndexMap::new());
        for key in keys {
            let (ours, theirs) = (own.get(&key), theirs.get(&key));
            let value = match rest {
                None => theirs.cloned(),
                Some(rest) => {
                    let mut inner = ours.unwrap_or(&empty).clone();
                    inner.copy(theirs.unwrap_or(&empty), rest);
                    let needless = (ours.is_none() || theirs.is_none()) && inner.means_the_same(&empty);
                    (!needless).then_some(inner)
                }
            };
            match value {
                Some(value) => own.insert(key, value),
                None => own.shift_remove(&key),
            };
        }
    }
}
