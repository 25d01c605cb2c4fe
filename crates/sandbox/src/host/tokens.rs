//! The files in and around toolchains where tokens are kept.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::paths::name;

const FILES: &[&str] = &[
    ".bunfig.toml",
    ".condarc",
    ".credentials.json",
    ".env",
    ".envrc",
    ".git-credentials",
    ".netrc",
    ".npmrc",
    ".pypirc",
    ".yarnrc",
    ".yarnrc.yml",
    "auth.json",
    "auth.toml",
    "bunfig.toml",
    "credentials",
    "credentials.json",
    "credentials.toml",
    "gradle.properties",
    "npmrc",
    "pip.conf",
    "uv-receipt.toml",
];
/// Large folders that hold code, not settings.
const CODE: &[&str] =
    &[".git", "bin", "include", "lib", "lib64", "man", "node_modules", "pkg", "pkgs", "share", "shims", "src", "test"];
/// Reaches `tools/image/node/VERSION/etc`, the deepest place where a version manager keeps one.
const DEPTH: usize = 5;

/// Those directly in `root` or its `etc`. Quick enough to ask at every launch.
pub(crate) fn at_top(root: &Path) -> Vec<PathBuf> {
    let candidates = FILES.iter().flat_map(|file| [root.join(file), root.join("etc").join(file)]);
    candidates.filter(|file| file.is_file()).collect()
}

/// Those of every version installed under `root`.
pub(crate) fn under(root: &Path) -> Vec<PathBuf> {
    let walk = WalkDir::new(root).min_depth(1).max_depth(DEPTH + 1).into_iter();
    let paths = walk.filter_entry(|entry| !CODE.contains(&name(entry.path()))).flatten().map(DirEntry::into_path);
    paths.filter(|path| FILES.contains(&name(path)) && path.is_file()).collect()
}
