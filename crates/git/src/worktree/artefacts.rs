//! Tells artefacts, such as caches and build output, from files that someone wrote.

use std::collections::HashSet;

use git2::Tree;

use super::Worktree;
use crate::trees;

const FOLDERS: &[&str] = &[
    ".eggs",
    ".gradle",
    ".hypothesis",
    ".mypy_cache",
    ".nox",
    ".nyc_output",
    ".pytest_cache",
    ".ruff_cache",
    ".tox",
    "__pycache__",
    "node_modules",
];
const FOLDER_ENDINGS: &[&str] = &[".egg-info"];
const FILES: &[&str] = &[".DS_Store", ".coverage", ".eslintcache"];
const FILE_ENDINGS: &[&str] = &[".pyc", ".pyo", ".tsbuildinfo"];
/// Beside one of these, `target` is the build's output.
const MANIFESTS: &[&str] = &["Cargo.toml", "pom.xml"];
/// These hold a build's output if the repository ignores them. Otherwise they may well hold source.
const OUTPUT_FOLDERS: &[&str] =
    &[".next", ".nuxt", ".turbo", "_build", "build", "coverage", "dist", "htmlcov", "target"];
/// People leave such files even among a build's output.
const WRITTEN_ENDINGS: &[&str] = &[".csv", ".diff", ".ipynb", ".md", ".org", ".patch", ".rst", ".sh", ".sql", ".txt"];
/// Tests keep their inputs in these, and an input may well look like an artefact.
const FIXTURE_FOLDERS: &[&str] = &["__fixtures__", "fixture", "fixtures", "test-data", "test_data", "testdata"];

pub(super) struct Artefacts<'a> {
    tracked: &'a Tree<'a>,
    untracked: HashSet<&'a [u8]>,
}

impl<'a> Artefacts<'a> {
    pub fn new(tracked: &'a Tree<'a>, untracked: &'a [Vec<u8>]) -> Self {
        Self { tracked, untracked: untracked.iter().map(Vec::as_slice).collect() }
    }

    /// The artefact, a folder or a file, that an untracked path belongs to. A folder with tracked files is never one.
    pub fn root<'p>(&self, path: &'p [u8]) -> Option<&'p [u8]> {
        let name = file_name(path);
        folders(path)
            .find(|folder| self.is_artefact_folder(folder) && !trees::has_folder(self.tracked, folder))
            .or_else(|| (is_one_of(name, FILES) || ends_in_one_of(name, FILE_ENDINGS)).then_some(path))
    }

    /// Whether a path that is in no snapshot can be deleted, because a build or a test makes it again.
    pub fn is_rebuildable(&self, path: &[u8]) -> bool {
        // A build writes beside its project's files, and so not into a folder such as an ignored `notes`.
        let outermost = folders(path).find(|folder| !trees::has_folder(self.tracked, folder));
        let (is_output, name) = (outermost.is_some_and(|it| is_one_of(file_name(it), OUTPUT_FOLDERS)), file_name(path));
        let may_be_written = name.starts_with(b".env")
            || (ends_in_one_of(name, WRITTEN_ENDINGS) && !path.windows(5).any(|word| word == b"CMake"));
        self.root(path).is_some() || (is_output && !may_be_written)
    }

    fn is_artefact_folder(&self, folder: &[u8]) -> bool {
        let name = file_name(folder);
        let beside = |other: &&str| {
            let path = [&folder[..folder.len() - name.len()], other.as_bytes()].concat();
            self.untracked.contains(path.as_slice()) || trees::entry(self.tracked, &path).is_some()
        };
        let holds = |marker: &&str| self.untracked.contains([folder, b"/", marker.as_bytes()].concat().as_slice());
        is_one_of(name, FOLDERS)
            || ends_in_one_of(name, FOLDER_ENDINGS)
            || (name == b"target" && MANIFESTS.iter().any(beside))
            || Worktree::MARKERS.iter().any(holds)
    }
}

/// Whether a build is likely to remove this folder whole before it starts, as `rm -rf dist && tsc` does.
pub(super) fn is_cleaned_by_builds(folder: &[u8]) -> bool {
    const OTHERS: &[&str] = &["bin", "cjs", "es", "esm", "gen", "generated", "lib", "obj", "out", "public", "types"];
    let name = file_name(folder);
    is_one_of(name, OUTPUT_FOLDERS) || is_one_of(name, OTHERS) || name.starts_with(b"dist") || name == b"__pycache__"
}

pub(super) fn is_fixture(path: &[u8]) -> bool {
    folders(path).any(|folder| is_one_of(file_name(folder), FIXTURE_FOLDERS))
}

/// Keeps the same artefacts out of the agent's own `git status`.
pub(super) fn as_ignore_rules() -> String {
    let kinds = [("", FOLDERS, "/"), ("*", FOLDER_ENDINGS, "/"), ("", FILES, ""), ("*", FILE_ENDINGS, "")];
    kinds.iter().flat_map(|(start, names, end)| names.iter().map(move |name| format!("{start}{name}{end}\n"))).collect()
}

/// The folders that `path` is in, outermost first.
pub(super) fn folders(path: &[u8]) -> impl Iterator<Item = &[u8]> {
    path.iter().enumerate().filter(|&(_, &byte)| byte == b'/').map(|(at, _)| &path[..at])
}

fn file_name(path: &[u8]) -> &[u8] {
    path.rsplit(|&byte| byte == b'/').next().unwrap_or(path)
}

fn is_one_of(name: &[u8], names: &[&str]) -> bool {
    names.iter().any(|other| name == other.as_bytes())
}

fn ends_in_one_of(name: &[u8], endings: &[&str]) -> bool {
    endings.iter().any(|ending| name.ends_with(ending.as_bytes()))
}
