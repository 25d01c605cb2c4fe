//! The packages of a monorepo, and which of them a change can affect.

use std::collections::BTreeSet;

use globset::GlobBuilder;

use super::is_named;
use crate::paths::{file_name, folder, is_docs_path, is_generated, is_test_path};

pub const MANIFESTS: [&str; 7] =
    ["package.json", "Cargo.toml", "go.mod", "pom.xml", "build.gradle", "build.gradle.kts", "pyproject.toml"];
const MAX_MANIFESTS: usize = 400;

pub struct Package {
    /// With its closing slash, and empty at the root.
    pub folder: String,
    pub name: String,
    /// The names that it depends on.
    pub needs: BTreeSet<String>,
}

pub fn manifests(files: &[String]) -> Vec<String> {
    let all: Vec<_> = files.iter().filter(|file| is_named(file, &MANIFESTS) && !is_generated(file)).collect();
    // With some unread, a package that depends on the change could be missed.
    if all.len() > MAX_MANIFESTS { Vec::new() } else { all.into_iter().cloned().collect() }
}

/// Whether a project in this folder is only there to be shown, tested against or copied.
pub fn is_aside(folder: &str) -> bool {
    let names = ["doc", "docs", "example", "examples", "samples", "templates", "fixtures", "benchmarks", "fuzz"];
    is_test_path(folder)
        || is_generated(folder)
        || folder.split('/').any(|name| names.contains(&name) || name.starts_with(['.', '_']))
}

/// Whether a workspace's patterns take in this folder. One that starts with `!` leaves folders out.
pub fn is_member<T: AsRef<str>>(folder: &str, patterns: &[T]) -> bool {
    let fits = |pattern: &str| {
        let glob =
            GlobBuilder::new(pattern.trim_start_matches("./").trim_end_matches('/')).literal_separator(true).build();
        glob.is_ok_and(|glob| glob.compile_matcher().is_match(folder.trim_end_matches('/')))
    };
    let patterns = || patterns.iter().map(AsRef::as_ref);
    patterns().any(fits) && !patterns().filter_map(|pattern| pattern.strip_prefix('!')).any(fits)
}

/// The innermost package that holds `path`.
pub fn owner<'a>(packages: &'a [Package], path: &str) -> Option<&'a Package> {
    packages.iter().filter(|package| path.starts_with(&package.folder)).max_by_key(|package| package.folder.len())
}

/// The changed packages and all that depend on them. Nothing if a path lies at the root, or no package is spared.
pub fn affected<'a>(packages: &'a [Package], changed: &[&str]) -> Option<Vec<&'a Package>> {
    let owners = changed.iter().map(|path| owner(packages, path).filter(|package| !package.folder.is_empty()));
    let mut names: BTreeSet<_> = owners.map(|package| Some(&package?.name)).collect::<Option<_>>()?;
    let reached = |package: &Package, names: &BTreeSet<&String>| package.needs.iter().any(|need| names.contains(need));
    while let Some(next) = packages.iter().find(|one| !names.contains(&one.name) && reached(one, &names)) {
        names.insert(&next.name);
    }
    let affected: Vec<_> = packages.iter().filter(|package| names.contains(&package.name)).collect();
    (affected.len() < packages.len()).then_some(affected)
}

/// The tests named after the changed modules, and the changed tests. Nothing if some change has none.
///
/// `subject` gives the module that a test file is named after, and nothing for any other file.
pub fn tests_of_modules<'a>(
    files: &'a [String],
    changed: &[&'a str],
    endings: &[&str],
    subject: fn(&str) -> Option<&str>,
) -> Option<BTreeSet<&'a str>> {
    let known = || files.iter().map(String::as_str).chain(changed.iter().copied());
    let mut tests = BTreeSet::new();
    for &path in changed.iter().filter(|path| !is_docs_path(path)) {
        if subject(path).is_some() {
            tests.insert(path);
            continue;
        }
        // A helper or a fixture may serve any test.
        let stem = endings.iter().find_map(|end| file_name(path).strip_suffix(end)).filter(|_| !is_test_path(path))?;
        let is_entry = stem == "index" || stem == "__init__";
        let module = if is_entry { file_name(folder(path).trim_end_matches('/')) } else { stem };
        let own: Vec<_> = known().filter(|file| subject(file) == Some(module) && !is_generated(file)).collect();
        if own.is_empty() {
            return None;
        }
        tests.extend(own);
    }
    (!tests.is_empty()).then_some(tests)
}
