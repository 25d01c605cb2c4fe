//! Changes that a reader of a proof should look at, because they can make tests pass without a fix.

use std::{
    cell::LazyCell,
    collections::{BTreeSet, HashSet},
};

use darn_model::{Warning, WarningKind};

use crate::{
    Changed, ChangedFile,
    changed::{fingerprint, lossy_text},
    definitions,
    paths::{file_name, is_test_path, is_test_settings},
    pattern::Pattern,
    split::manifest,
};

static SKIP: Pattern = Pattern::any_of(&[
    r"\bmark\.(skip|skipif|xfail)\b|\bpytest\.(skip|xfail|importorskip)\(|\bskipTest\(|\bSkipTest\b",
    r"@(unittest\.)?(skip(If|Unless)?|expectedFailure)\b|#\[ignore\b|#\[cfg_attr\(.*\bignore\b",
    r"\b(test|it|describe|suite|t|this)\.(skip|skipIf|todo|only|failing|fails)\b|\bx(it|test|describe)\(|\b(skip|todo|only): *(true|['\x22])",
    r"\bt\.Skip(f|Now)?\(|@(Disabled|Ignore)\b",
]);

/// The first group is the test's name.
static SHOULD_PANIC: Pattern = Pattern::any_of(&[r"#\[should_panic\b(?s:.*?)\bfn (\w+)"]);

static CI: Pattern = Pattern::any_of(&[
    r"^\.(github/(workflows|actions)|circleci|buildkite|woodpecker|ci)/",
    r"^(\.(gitlab-ci|travis|drone|cirrus)|\.?appveyor|azure-pipelines|\.pre-commit-config)\.ya?ml$|^Jenkinsfile$",
]);

fn test_names(text: &str) -> BTreeSet<&str> {
    definitions::test_names(text).collect()
}

/// The tests whose new `#[should_panic]` may only turn a failure into a pass: they were there without it, or they assert.
fn expected_failures(old: &str, new: &str) -> Vec<String> {
    let marked: BTreeSet<_> = SHOULD_PANIC.captures_iter(old).map(|found| found[1].to_owned()).collect();
    let had = LazyCell::new(|| test_names(old));
    let is_suspect = |found: &regex::Captures| {
        let rest = &new[found.get_match().end()..];
        let mut depth = 0;
        let end = rest.find(|c| {
            depth += i32::from(c == '{') - i32::from(c == '}');
            c == '}' && depth <= 0
        });
        !marked.contains(&found[1]) && (had.contains(&found[1]) || rest[..end.unwrap_or(0)].contains("assert"))
    };
    SHOULD_PANIC.captures_iter(new).filter(is_suspect).map(|found| found[1].to_owned()).collect()
}

/// Deleted and skipped tests, expected failures, and edits to test or CI configuration.
pub fn warnings(changes: &[impl ChangedFile]) -> Vec<Warning> {
    let mut deleted = Vec::new();
    let mut skipped = Vec::new();
    let mut inverted = Vec::new();
    let with_tests = || changes.iter().filter(|change| is_test_path(change.path()) || change.path().ends_with(".rs"));
    // A test that turns up in another file has only moved.
    let arrived = LazyCell::new(|| {
        let arrivals = |file: &Changed| {
            let (old, new) = (lossy_text(&file.old), lossy_text(&file.new));
            test_names(&new).difference(&test_names(&old)).map(fingerprint).collect::<Vec<_>>()
        };
        with_tests().flat_map(|change| arrivals(&change.read())).collect::<HashSet<_>>()
    });
    let added_files = LazyCell::new(|| {
        changes.iter().filter(|file| file.is_added()).map(|file| fingerprint(&file.read().new)).collect::<HashSet<_>>()
    });
    let deleted_files = LazyCell::new(|| {
        changes
            .iter()
            .filter(|file| file.is_deleted())
            .map(|file| fingerprint(&file.read().old))
            .collect::<HashSet<_>>()
    });
    for change in with_tests().map(ChangedFile::read) {
        let (path, old, new) = (&change.path, lossy_text(&change.old), lossy_text(&change.new));
        let had = test_names(&old);
        let mut gone = if had.is_empty() { Vec::new() } else { Vec::from_iter(&had - &test_names(&new)) };
        gone.retain(|name| !arrived.contains(&fingerprint(name)));
        let renamed = || !old.is_empty() && added_files.contains(&fingerprint(&change.old));
        if !gone.is_empty() {
            let more = if gone.len() > 3 { format!(" and {} more", gone.len() - 3) } else { String::new() };
            deleted.push(format!(
                "Tests are deleted or renamed in {path}: {}{more}.",
                gone[..gone.len().min(3)].join(", ")
            ));
        } else if change.new.is_none() && had.is_empty() && is_test_path(path) && !renamed() {
            deleted.push(format!("The test file {path} is deleted."));
        }
        let moved = || deleted_files.contains(&fingerprint(&change.new));
        if SKIP.find_iter(&new).count() > SKIP.find_iter(&old).count() && !moved() {
            skipped.push(format!("{path} newly skips tests, or expects them to fail."));
        }
        for test in expected_failures(&old, &new).into_iter().filter(|_| !moved()) {
            let text = format!("`{test}` is newly marked `#[should_panic]`, so it also passes when it fails.");
            inverted.push(Warning::new(WarningKind::ExpectedFailure { test }, text));
        }
    }
    let settings = changes.iter().filter(|change| changes_test_settings(*change));
    let settings = settings.map(|change| format!("{} changes how the tests run.", change.path())).collect();
    let ci = changes.iter().filter(|change| CI.is_match(change.path()));
    let ci = ci.map(|change| format!("{} changes the CI configuration.", change.path())).collect();

    let tests = [(WarningKind::DeletedTest, deleted), (WarningKind::SkippedTest, skipped)];
    let configuration = [(WarningKind::TestConfig, settings), (WarningKind::CiConfig, ci)];
    // The verdict depends on each expected failure, so none of those is left out.
    let tests = tests.into_iter().flat_map(Warning::capped).chain(inverted);
    tests.chain(configuration.into_iter().flat_map(Warning::capped)).collect()
}

pub fn changes_test_settings(change: &impl ChangedFile) -> bool {
    let (path, change) = (change.path(), LazyCell::new(|| change.read()));
    let name = file_name(path);
    // The rule or section that starts with such a line, up to the next one.
    let part = |bytes: &Option<Vec<u8>>, starts: &[&str], goes_on: fn(&str) -> bool| {
        let mut inside = false;
        let text = lossy_text(bytes);
        let lines = text.lines().filter(|line| {
            inside = starts.iter().any(|start| line.starts_with(start)) || (inside && goes_on(line));
            inside && !line.trim().is_empty()
        });
        lines.collect::<Vec<_>>().join("\n")
    };
    let differs = |starts: &[&str], goes_on| part(&change.old, starts, goes_on) != part(&change.new, starts, goes_on);
    match name {
        "conftest.py" => true,
        "setup.cfg" => differs(&["[tool:pytest]"], |line| !line.starts_with('[')),
        "Makefile" | "makefile" | "GNUmakefile" => differs(&["test", "check"], |line| line.starts_with('\t')),
        _ => {
            let in_manifest = |(old, new)| manifest::changes_test_settings(name, old, new);
            path == ".darn/config.toml"
                || is_test_settings(path)
                || (manifest::is_manifest(name) && change.texts().is_some_and(in_manifest))
        }
    }
}
