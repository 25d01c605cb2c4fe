//! The test side of a change: what goes onto the base to make the red tree.
//!
//! A helper that is left out makes red fail for the wrong reason, which could prove a wrong fix. Product code that
//! is taken in only makes red pass. So in doubt, a file is on the test side.

pub mod manifest;
pub mod rust;

use std::{
    cell::LazyCell,
    collections::{HashMap, HashSet},
};

use darn_model::BlobId;

use crate::{
    Changed, ChangedFile, definitions,
    mentions::Names,
    paths::{
        NODE_LOCKS, PYTHON_LOCKS, file_name, folder, is_requirements, is_test_by_name_alone, is_test_path,
        is_test_settings,
    },
    pattern::Pattern,
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum TestSide {
    /// The red tree has the file as the proposal does, or lacks it if the proposal deletes it.
    Whole,
    /// The base's file with the proposal's tests in it.
    Content(Vec<u8>),
    /// The same, after [`ChangedFile::put_away`].
    Stored(BlobId),
}

/// These hold test material in some projects and product code in others, so only new files in them count.
const SHARED_FOLDERS: [&str; 7] = ["fixtures", "snapshots", "testing", "mocks", "golden", "spec", "specs"];
const SAMPLE_FOLDERS: [&str; 4] = ["data", "examples", "samples", "corpus"];

/// The changes that belong to the tests, in the order given.
pub fn split(changes: &[impl ChangedFile]) -> Vec<(String, TestSide)> {
    let in_rust = changes.iter().filter(|change| change.path().ends_with(".rs"));
    let modules: HashSet<_> =
        in_rust.flat_map(|change| rust::test_modules(change.path(), change.read().new_text())).collect();
    let in_module = |path: &str| {
        let folders = path.match_indices('/').map(|(at, _)| &path[..at]);
        folders.chain([path]).chain(path.strip_suffix(".rs")).any(|module| modules.contains(module))
    };
    let imports = LazyCell::new(|| imports_of_tests(changes));
    let is_imported =
        |path: &str, stem: &str| imports.iter().any(|(test, lines)| *test != path && lines.contains(stem));
    let sides: Vec<_> = changes
        .iter()
        .map(|change| if in_module(change.path()) { Some(TestSide::Whole) } else { side(change, &is_imported) })
        .collect();
    let settled = || changes.iter().map(ChangedFile::path).zip(&sides);

    let manifests: Vec<_> = settled().filter(|(path, _)| manifest::is_manifest(file_name(path))).collect();
    let follows_manifests = |lock: &str| {
        let Some(manifest) = manifest_of(file_name(lock)) else { return false };
        let is_own = |path: &str| file_name(path) == manifest && path.starts_with(folder(lock));
        let mut own = manifests.iter().filter(|(path, _)| is_own(path)).peekable();
        own.peek().is_some() && own.all(|(_, side)| **side == Some(TestSide::Whole))
    };
    let samples = samples(changes, &sides);
    let finish = |(path, side): (&str, &Option<TestSide>)| {
        let side =
            side.clone().or_else(|| (follows_manifests(path) || samples.contains(path)).then_some(TestSide::Whole))?;
        Some((path.to_owned(), side))
    };
    settled().filter_map(finish).collect()
}

/// The new files among the samples that the change's tests name, and that its other files do not.
fn samples<'a>(changes: &'a [impl ChangedFile], sides: &[Option<TestSide>]) -> HashSet<&'a str> {
    let open = changes.iter().zip(sides).filter(|(change, side)| side.is_none() && change.is_added());
    let mut samples: HashSet<_> =
        open.map(|(change, _)| change.path()).filter(|path| lies_in(path, &SAMPLE_FOLDERS)).collect();
    for by_tests in [true, false] {
        let names = Names::new(samples.iter().map(|path| file_name(path)));
        // A sample may name itself, so two users tell whether it has another.
        let mut users = HashMap::<_, Vec<_>>::new();
        for (user, _) in changes.iter().zip(sides).filter(|(_, side)| side.is_some() == by_tests && !names.is_empty()) {
            for mention in names.find(user.read().new_text()) {
                let known = users.entry(mention.name).or_default();
                if known.len() < 2 && !known.contains(&user.path()) {
                    known.push(user.path());
                }
            }
        }
        samples.retain(|path| users.get(file_name(path)).into_iter().flatten().any(|user| user != path) == by_tests);
    }
    samples
}

/// Each changed test, with the lines in which it imports something.
fn imports_of_tests(changes: &[impl ChangedFile]) -> Vec<(&str, String)> {
    let imports = |test: &Changed| {
        let lines = test.new_text().split_inclusive('\n');
        lines.filter(|line| line.contains("import ") || line.contains("require")).collect()
    };
    changes.iter().filter(|test| is_test_path(test.path())).map(|test| (test.path(), imports(&test.read()))).collect()
}

fn side(change: &impl ChangedFile, is_imported: &dyn Fn(&str, &str) -> bool) -> Option<TestSide> {
    let (path, file) = (change.path(), LazyCell::new(|| change.read()));
    let test_requirements =
        is_requirements(path) && path.split(['/', '-', '_', '.']).any(|w| w == "dev" || w.starts_with("test"));
    let may_be_misnamed = || change.is_edited() && is_test_by_name_alone(path);
    if (is_test_path(path) && !(may_be_misnamed() && is_misnamed(&file, is_imported)))
        || is_test_settings(path)
        || test_requirements
        || (change.is_added() && lies_in(path, &SHARED_FOLDERS))
        || (path.ends_with(".rs") && file.new_text().lines().any(|line| line == "#![cfg(test)]"))
    {
        return Some(TestSide::Whole);
    }
    let side = if path.ends_with(".rs") {
        file.texts().and_then(|(old, new)| rust::test_side(old, new))
    } else if manifest::is_manifest(file_name(path)) {
        file.texts().and_then(|(old, new)| manifest::test_side(file_name(path), old, new))
    } else {
        None
    };
    side.map(|side| change.put_away(side))
}

/// Whether a file with a test's name is product code: it uses no test framework, and either checks nothing or is
/// itself imported by a test.
fn is_misnamed(change: &Changed, is_imported: &dyn Fn(&str, &str) -> bool) -> bool {
    static FRAMEWORK: Pattern =
        Pattern::any_of(&[r"unittest|pytest|node:test|\b(jest|vitest|mocha|chai|tape?|ava|minitest|rspec)\b"]);
    static CHECK: Pattern = Pattern::any_of(&[r"(?i:assert|expect|should)|\bmain\(|\bTEST\w*\("]);
    let Some((old, new)) = change.texts() else { return false };
    let Some((stem, "py" | "js" | "mjs" | "cjs" | "ts" | "rs" | "rb")) = file_name(&change.path).split_once('.') else {
        return false;
    };
    let is_product = |text| {
        let (checks, has_tests) = (CHECK.is_match(text), definitions::test_names(text).next().is_some());
        !(checks || has_tests || stem.starts_with("test"))
            || (!(checks && has_tests) && is_imported(&change.path, stem))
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
