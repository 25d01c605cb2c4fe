//! The test side of a change: what goes onto the base to make the red tree.
//!
//! A helper that is left out makes red fail for the wrong reason, which could prove a wrong fix. Product code that
//! is taken in only makes red pass. So in doubt, a file is on the test side.

pub mod manifest;
pub mod rust;

use std::borrow::Cow;

use darn_model::text::decode;

use crate::{
    definitions,
    paths::{
        NODE_LOCKS, PYTHON_LOCKS, file_name, folder, is_requirements, is_test_by_name_alone, is_test_path,
        is_test_settings,
    },
    pattern::Pattern,
};

/// One changed file. A rename is a deletion and an addition. A big or binary file has empty contents.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Changed {
    pub path: String,
    pub old: Option<Vec<u8>>,
    pub new: Option<Vec<u8>>,
}

impl Changed {
    /// Both versions, if the file is text that was edited.
    pub(crate) fn texts(&self) -> Option<(&str, &str)> {
        let new = self.new.as_deref().filter(|new| !new.is_empty())?;
        Some((exact_text(self.old.as_deref()?)?, exact_text(new)?))
    }

    pub(crate) fn old_text(&self) -> &str {
        self.old.as_deref().and_then(exact_text).unwrap_or_default()
    }

    pub(crate) fn new_text(&self) -> &str {
        self.new.as_deref().and_then(exact_text).unwrap_or_default()
    }
}

/// `None` unless it is valid UTF-8. Parts of such a text are written back into a tree, so none may be replaced.
fn exact_text(bytes: &[u8]) -> Option<&str> {
    match decode(bytes) {
        Cow::Borrowed(text) => Some(text),
        Cow::Owned(_) => None,
    }
}

/// One version of a changed file, for searching. It is empty if the file is absent.
pub(crate) fn lossy_text(bytes: &Option<Vec<u8>>) -> Cow<'_, str> {
    decode(bytes.as_deref().unwrap_or_default())
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum TestSide {
    /// The red tree has the file as the proposal does, or lacks it if the proposal deletes it.
    Whole,
    /// The base's file with the proposal's tests in it.
    Content(Vec<u8>),
}

/// These hold test material in some projects and product code in others, so only new files in them count.
const SHARED_FOLDERS: [&str; 7] = ["fixtures", "snapshots", "testing", "mocks", "golden", "spec", "specs"];
const SAMPLE_FOLDERS: [&str; 4] = ["data", "examples", "samples", "corpus"];

/// The changes that belong to the tests, in the order given.
pub fn split(changes: &[Changed]) -> Vec<(String, TestSide)> {
    let modules: Vec<_> =
        changes.iter().flat_map(|change| rust::test_modules(&change.path, change.new_text())).collect();
    let in_module = |path: &str| {
        modules
            .iter()
            .filter_map(|module| path.strip_prefix(module))
            .any(|rest| matches!(rest, "" | ".rs") || rest.starts_with('/'))
    };
    let sides: Vec<_> = changes
        .iter()
        .map(|change| if in_module(&change.path) { Some(TestSide::Whole) } else { side(change, changes) })
        .collect();
    let settled = || changes.iter().zip(&sides);

    let follows_manifests = |lock: &Changed| {
        let Some(manifest) = manifest_of(file_name(&lock.path)) else { return false };
        let mut own = settled()
            .filter(|(c, _)| file_name(&c.path) == manifest && c.path.starts_with(folder(&lock.path)))
            .peekable();
        own.peek().is_some() && own.all(|(_, side)| *side == Some(TestSide::Whole))
    };
    let is_sample = |sample: &Changed| {
        let mut users = settled()
            .filter(|(c, _)| c.path != sample.path && c.new_text().contains(file_name(&sample.path)))
            .peekable();
        sample.old.is_none()
            && lies_in(&sample.path, &SAMPLE_FOLDERS)
            && users.peek().is_some()
            && users.all(|(_, side)| side.is_some())
    };
    let finish = |(change, side): (&Changed, &Option<TestSide>)| {
        let side =
            side.clone().or_else(|| (follows_manifests(change) || is_sample(change)).then_some(TestSide::Whole))?;
        Some((change.path.clone(), side))
    };
    settled().filter_map(finish).collect()
}

fn side(change: &Changed, all: &[Changed]) -> Option<TestSide> {
    let path = change.path.as_str();
    let test_requirements =
        is_requirements(path) && path.split(['/', '-', '_', '.']).any(|w| w == "dev" || w.starts_with("test"));
    if (is_test_path(path) && !is_misnamed(change, all))
        || is_test_settings(path)
        || test_requirements
        || (change.old.is_none() && lies_in(path, &SHARED_FOLDERS))
        || (path.ends_with(".rs") && change.new_text().lines().any(|line| line == "#![cfg(test)]"))
    {
        return Some(TestSide::Whole);
    }
    let (old, new) = change.texts()?;
    if path.ends_with(".rs") { rust::test_side(old, new) } else { manifest::test_side(file_name(path), old, new) }
}

/// Whether a file with a test's name is product code: it uses no test framework, and either checks nothing or is
/// itself imported by a test.
fn is_misnamed(change: &Changed, all: &[Changed]) -> bool {
    static FRAMEWORK: Pattern =
        Pattern::any_of(&[r"unittest|pytest|node:test|\b(jest|vitest|mocha|chai|tape?|ava|minitest|rspec)\b"]);
    static CHECK: Pattern = Pattern::any_of(&[r"(?i:assert|expect|should)|\bmain\(|\bTEST\w*\("]);
    let Some((old, new)) = change.texts().filter(|_| is_test_by_name_alone(&change.path)) else { return false };
    let Some((stem, "py" | "js" | "mjs" | "cjs" | "ts" | "rs" | "rb")) = file_name(&change.path).split_once('.') else {
        return false;
    };
    let imports = |line: &str| (line.contains("import ") || line.contains("require")) && line.contains(stem);
    let mut tests = all.iter().filter(|other| other.path != change.path && is_test_path(&other.path));
    let is_imported = tests.any(|test| test.new_text().lines().any(imports));
    let is_product = |text| {
        let (checks, has_tests) = (CHECK.is_match(text), definitions::test_names(text).next().is_some());
        if is_imported { !(checks && has_tests) } else { !(checks || has_tests || stem.starts_with("test")) }
    };
    [old, new].into_iter().all(|text| !FRAMEWORK.is_match(text) && is_product(text))
}

fn lies_in(path: &str, folders: &[&str]) -> bool {
    folder(path).split('/').any(|name| folders.contains(&name))
}

fn manifest_of(lock: &str) -> Option<&'static str> {
    let kinds = [(&NODE_LOCKS[..], "package.json"), (&PYTHON_LOCKS, "pyproject.toml"), (&["Cargo.lock"], "Cargo.toml")];
    kinds.into_iter().find(|(locks, _)| locks.contains(&lock)).map(|(_, manifest)| manifest)
}
