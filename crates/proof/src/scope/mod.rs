//! What a change does beyond its purpose, for the user to look at before approving it.

mod api;
mod bytes;
mod dependencies;

pub use dependencies::takes_packages_away;

use std::collections::{BTreeSet, HashMap};

use darn_model::{Analysis, Warning, WarningKind, launch::REPO_DIR};

use crate::{
    ChangedFile, TestSide,
    paths::{is_changelog, is_generated},
    split,
};

/// A change is far past its estimate only if it is both this many times as big and this many lines bigger.
const SIZE_FACTOR: u64 = 3;
const SIZE_MARGIN: u64 = 50;
const MOST_NAMED: usize = 10;

/// What the diff of one file says.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ScopeFacts {
    pub path: String,
    pub binary: bool,
    pub added_lines: u32,
    pub removed_lines: u32,
    pub whitespace_only_hunks: u32,
}

pub fn scope<F: ChangedFile>(changes: &[F], expected: Option<&Analysis>, facts: &[ScopeFacts]) -> Vec<Warning> {
    let tests: BTreeSet<_> =
        split(changes).into_iter().filter(|(_, side)| *side == TestSide::Whole).map(|(path, _)| path).collect();
    let is_product = |path: &str| !tests.contains(path) && !is_generated(path);
    let paths = |wanted: &dyn Fn(&F) -> bool| -> Vec<_> {
        changes.iter().filter(|change| wanted(change)).map(F::path).collect()
    };
    let by_path: HashMap<_, _> = facts.iter().map(|fact| (fact.path.as_str(), fact)).collect();
    let fact = |change: &F| by_path.get(change.path());
    let (mut line_endings, mut encodings) = (Vec::new(), Vec::new());
    for file in changes.iter().filter(|change| change.is_edited()).map(F::read) {
        let sentence = |finding| format!("{} {finding}.", code(&file.path));
        line_endings.extend(bytes::line_endings(&file).map(sentence));
        encodings.extend(bytes::encoding(&file).map(sentence));
    }

    let named = expected.map_or(&[][..], |analysis| &analysis.files);
    let outside = paths(&|change| {
        let path = change.path();
        !named.is_empty() && is_product(path) && !is_changelog(path) && !named.iter().any(|one| covers(one, path))
    });
    let whitespace = paths(&|change| {
        fact(change).is_some_and(|fact| fact.whitespace_only_hunks > 0)
            && !is_generated(change.path())
            && bytes::line_endings(&change.read()).is_none()
    });
    let workflows = paths(&|change| change.path().starts_with(".github/workflows/"));
    let binaries = paths(&|change| !change.is_deleted() && fact(change).is_some_and(|fact| fact.binary));
    let size: u64 = facts
        .iter()
        .filter(|fact| is_product(&fact.path))
        .map(|fact| u64::from(fact.added_lines) + u64::from(fact.removed_lines))
        .sum();
    let estimate = expected.and_then(|analysis| analysis.estimated_lines).map(u64::from);
    let oversize = estimate.filter(|estimate| size > estimate * SIZE_FACTOR && size > estimate + SIZE_MARGIN);
    let oversize = oversize.map(|n| format!("The change has {size} lines outside tests; the analysis estimated {n}."));
    let product: Vec<_> = changes.iter().filter(|change| is_product(change.path())).collect();

    let found = [
        (WarningKind::OutsideAnalysis, about("The analysis does not name", &outside)),
        (WarningKind::Whitespace, about("Some hunks change only whitespace, in", &whitespace)),
        (WarningKind::NewDependency, dependencies::added(changes)),
        (WarningKind::PublicApi, api::changed(&product)),
        (
            WarningKind::WorkflowFile,
            about("Workflows can use the repository's secrets, and the change touches", &workflows),
        ),
        (WarningKind::Binary, about("A diff cannot show the binary content of", &binaries)),
        (WarningKind::Size, Vec::from_iter(oversize)),
        (WarningKind::LineEndings, line_endings),
        (WarningKind::Encoding, encodings),
    ];
    found.into_iter().flat_map(Warning::capped).collect()
}

/// Whether an entry of the analysis means `path`. Agents add line numbers and remarks, and name folders.
fn covers(entry: &str, path: &str) -> bool {
    let entry = entry.trim().trim_start_matches('`');
    let entry = entry.strip_prefix(REPO_DIR).unwrap_or(entry).trim_start_matches("./").trim_start_matches('/');
    entry.strip_prefix(path).is_some_and(|rest| rest.is_empty() || rest.starts_with([':', '#', ' ', '`']))
        || path.strip_prefix(entry.trim_end_matches(['/', '*', '`'])).is_some_and(|rest| rest.starts_with('/'))
}

fn about(opening: &str, paths: &[&str]) -> Vec<String> {
    if paths.is_empty() { Vec::new() } else { vec![format!("{opening} {}.", list(paths))] }
}

/// Warnings end up in Markdown, and names come from the repository.
fn code(name: &str) -> String {
    format!("`{}`", name[..name.floor_char_boundary(200)].replace(['`', '\n', '\r'], " "))
}

fn list<T: AsRef<str>>(names: &[T]) -> String {
    let shown: Vec<_> = names.iter().take(MOST_NAMED).map(|name| code(name.as_ref())).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
