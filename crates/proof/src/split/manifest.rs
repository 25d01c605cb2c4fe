//! The test-only dependencies and test settings in a project's manifest.

use std::fmt;

use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{MapAccess, Visitor},
};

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
    let (old, new) = (parse(file, old)?, parse(file, new)?);
    let mut red = old.clone();
    keys.dependencies.iter().chain(keys.settings).for_each(|path| red.copy(&new, path));
    if red.means_the_same(&old) {
        None
    } else if red.means_the_same(&new) {
        Some(TestSide::Whole)
    } else {
        write(file, &red)
    }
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
    let (old, new) =
        (if old.is_empty() { Node::Table(Table::default()) } else { parse(file, old)? }, parse(file, new)?);
    let mut restored = new.clone();
    paths.iter().for_each(|path| restored.copy(&old, path.as_ref()));
    if restored.means_the_same(&new) {
        None
    } else if restored.means_the_same(&old) {
        Some(TestSide::Whole)
    } else {
        write(file, &restored)
    }
}

fn write(file: &str, manifest: &Node) -> Option<TestSide> {
    let text = if file.ends_with(".json") {
        serde_json::to_string_pretty(manifest).ok()
    } else {
        toml::to_string(manifest).ok()
    };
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
    Table(Table),
    List(Vec<Node>),
    Plain(serde_json::Value),
}

#[derive(Clone, Default)]
struct Table(Vec<(String, Node)>);

impl Node {
    fn means_the_same(&self, other: &Self) -> bool {
        serde_json::to_value(self).ok() == serde_json::to_value(other).ok()
    }

    /// Makes what lies at `path` the same as in `source`.
    fn copy(&mut self, source: &Self, path: &str) {
        let (Self::Table(Table(own)), Self::Table(Table(theirs))) = (self, source) else { return };
        let (pattern, rest) = path.split_once('/').map_or((path, None), |(first, rest)| (first, Some(rest)));
        let fits = |key: &str| pattern.strip_suffix('*').map_or(key == pattern, |start| key.starts_with(start));
        let mut keys: Vec<_> = own.iter().chain(theirs).map(|(key, _)| key.clone()).filter(|key| fits(key)).collect();
        keys.sort();
        keys.dedup();
        let empty = Self::Table(Table::default());
        for key in keys {
            let place = own.iter().position(|(name, _)| *name == key);
            let theirs = theirs.iter().find(|(name, _)| *name == key).map(|(_, value)| value);
            let value = match rest {
                None => theirs.cloned(),
                Some(rest) => {
                    let mut inner = place.map_or(&empty, |place| &own[place].1).clone();
                    inner.copy(theirs.unwrap_or(&empty), rest);
                    let needless = (place.is_none() || theirs.is_none()) && inner.means_the_same(&empty);
                    (!needless).then_some(inner)
                }
            };
            match (place, value) {
                (Some(place), Some(value)) => own[place].1 = value,
                (Some(place), None) => drop(own.remove(place)),
                (None, value) => own.extend(value.map(|value| (key, value))),
            }
        }
    }
}

impl Serialize for Table {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl<'de> Deserialize<'de> for Table {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Table {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a table")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}
