//! Puts the tests of an earlier tree back onto a change, so that they can be run against its fix.

use std::{
    cell::LazyCell,
    collections::{HashMap, HashSet},
};

use darn_model::{EditedLines, RemovedTest, TestEdits};
use similar::{Algorithm, DiffOp, capture_diff_slices};

use crate::{
    Changed, ChangedFile, TestSide,
    additions::{self, Line, Remainder},
    changed::fingerprint,
    definitions, doctests,
    paths::{file_name, is_generated, is_named_as_test, is_requirements, is_source, is_test_path, is_test_settings},
    pattern::Pattern,
    split::{manifest, rust},
    warnings::changes_test_settings,
};

/// A longer file is restored, but its edits are not quoted.
const MOST_LINES: usize = 20_000;
const MOST_EDITS: usize = 2_000;
/// Of an edit outside any test, only the start is ever shown.
const MOST_QUOTED: usize = 4_000;

/// Expected results that projects keep outside their test folders.
static EXPECTED: Pattern = Pattern::any_of(&[
    r"(?i)(^|[/._-])(expect(ed|ations?)|golden|approved|baselines?|snapshots?|fixtures?)[/._-]|\.std(out|err)$",
]);

#[derive(Debug, Default)]
pub struct Restored {
    /// What goes onto the changed tree, where [`TestSide::Whole`] is the earlier file. Nothing if the change only adds
    /// tests.
    pub parts: Vec<(String, TestSide)>,
    pub edits: TestEdits,
}

impl Restored {
    pub(crate) fn quote(&mut self, path: &str, remainder: &Remainder) {
        let room = MOST_EDITS - self.edits.lines.len();
        if room > 0 {
            self.edits.lines.extend(edited_lines(path, remainder).into_iter().take(room));
        }
    }
}

/// `changes` lead from the earlier tree, and `test_side` is their split.
pub fn earlier_tests(changes: &[impl ChangedFile], test_side: &[(String, TestSide)]) -> Restored {
    let (mut restored, mut alters) = (Restored::default(), false);
    let sides: HashMap<_, _> = test_side.iter().map(|(path, side)| (path.as_str(), side)).collect();
    for file in changes {
        let change = &*file.read();
        let Some(part) = earlier_version(change, sides.get(file.path()).copied()) else { continue };
        let (old, new) = (change.old_text(), change.new_text());
        // Of a source file only the tests are compared. A manifest is written anew, so its own lines are not.
        let is_manifest = manifest::is_manifest(file_name(&change.path));
        let earlier = match &part {
            TestSide::Content(bytes) if !is_manifest => str::from_utf8(bytes).unwrap_or_default(),
            _ => old,
        };
        let remainder = LazyCell::new(|| Remainder::of(earlier, new));
        let only_adds = match (&change.old, &change.new) {
            (None, _) => is_only_a_new_test(&change.path, new),
            (_, None) => false,
            _ => is_source(&change.path) && !earlier.is_empty() && remainder.is_unchanged(&change.path),
        };
        if !only_adds {
            alters = true;
            restored.quote(&change.path, &remainder);
        }
        restored.parts.push((change.path.clone(), file.put_away(part)));
    }
    if !alters {
        restored.parts.clear();
    }
    restored.edits.removed = removed_tests(changes);
    restored
}

/// Absent if the file stays as the change has it. The dependencies do, since the fix may need them.
fn earlier_version(change: &Changed, side: Option<&TestSide>) -> Option<TestSide> {
    let (path, name) = (change.path.as_str(), file_name(&change.path));
    let (old, new) = (change.old_text(), change.new_text());
    if is_requirements(path) || (is_generated(path) && !is_test_path(path)) {
        return None;
    }
    if manifest::is_manifest(name) && !is_test_path(path) {
        return manifest::with_earlier_settings(name, old, new);
    }
    // The fix may need a new data file that only looks like a test's.
    let may_be_needed = change.old.is_none() && !is_source(path) && !is_test_path(path) && !is_test_settings(path);
    let is_expectation = change.old.is_some() && !is_source(path) && EXPECTED.is_match(path);
    let selects = path != ".darn/config.toml" && changes_test_settings(change);
    if (side == Some(&TestSide::Whole) && !may_be_needed) || is_expectation || selects {
        return Some(TestSide::Whole);
    }
    change.new.as_ref()?;
    let with_old_tests = match path.ends_with(".rs").then(|| rust::test_side(new, old)).flatten() {
        Some(TestSide::Whole) => return Some(TestSide::Whole),
        Some(TestSide::Content(bytes)) => String::from_utf8(bytes).ok(),
        Some(TestSide::Stored(_)) | None => None,
    };
    let with_old_examples = doctests::restore(path, old, with_old_tests.as_deref().unwrap_or(new));
    with_old_examples.or(with_old_tests).map(|text| TestSide::Content(text.into_bytes()))
}

/// Whether a new file leaves the old tests alone. A helper may not: runners load some by their names alone.
fn is_only_a_new_test(path: &str, text: &str) -> bool {
    let has_tests = is_named_as_test(path) || path.ends_with(".rs") || definitions::test_names(text).next().is_some();
    let is_data = !is_source(path) && is_test_path(path);
    let is_harmless =
        is_data || text.trim().is_empty() || (has_tests && !additions::reaches_other_tests(path, text, text));
    is_harmless && !is_test_settings(path)
}

fn edited_lines<'a>(path: &str, Remainder { old, new, .. }: &Remainder<'a>) -> Vec<EditedLines> {
    if old.len().max(new.len()) > MOST_LINES {
        return Vec::new();
    }
    let texts = |lines: &[Line<'a>]| lines.iter().map(|line| line.text.trim()).collect::<Vec<_>>();
    let mut edits = Vec::new();
    for step in capture_diff_slices(Algorithm::Myers, &texts(old), &texts(new)) {
        if matches!(step, DiffOp::Equal { .. }) {
            continue;
        }
        let (old, new) = (&old[step.old_range()], &new[step.new_range()]);
        let mut seen = HashSet::new();
        for test in old.iter().chain(new).map(|line| line.test).filter(|test| seen.insert(*test)) {
            let own = |lines: &[Line]| {
                let own: Vec<_> = lines.iter().filter(|line| line.test == test).map(|line| line.text.trim()).collect();
                own.join("\n").trim().to_owned()
            };
            let (old, new) = (own(old), own(new));
            if old != new {
                let quoted = |text: String| match test {
                    Some(_) => text,
                    None => text[..text.floor_char_boundary(MOST_QUOTED)].to_owned(),
                };
                let (old, new) = (quoted(old), quoted(new));
                edits.push(EditedLines { path: path.to_owned(), test: test.map(String::from), old, new });
            }
        }
    }
    edits
}

/// A test's name and its statements.
struct Body {
    name: String,
    /// The fingerprint of each.
    lines: Vec<u64>,
    /// Its old form can be run against the fix, wherever it went.
    is_in_test_file: bool,
}

/// The tests of `text` whose names `other` lacks.
fn bodies_missing_from(path: &str, text: &str, other: &str) -> Vec<Body> {
    let (lines, kept): (Vec<_>, HashSet<_>) = (text.lines().collect(), definitions::test_names(other).collect());
    let missing = definitions::tests(text).into_iter().filter(|test| !kept.contains(test.name));
    let body = |test: definitions::Definition| {
        let first = if test.lines.end > test.head + 1 { test.head + 1 } else { test.head };
        let statements = lines[first..test.lines.end].iter().map(|line| line.trim().replace(test.name, ""));
        let lines = statements.filter(|line| !line.is_empty()).map(fingerprint).collect();
        Body { name: test.name.to_owned(), lines, is_in_test_file: is_test_path(path) }
    };
    missing.take(MOST_EDITS).map(body).collect()
}

fn removed_tests(changes: &[impl ChangedFile]) -> Vec<RemovedTest> {
    let with_tests = || changes.iter().filter(|change| is_test_path(change.path()) || change.path().ends_with(".rs"));
    let earlier = with_tests().filter(|change| !change.is_added()).map(ChangedFile::read);
    let removed = earlier.flat_map(|file| bodies_missing_from(&file.path, file.old_text(), file.new_text()));
    let mut removed: Vec<_> = removed.take(MOST_EDITS).map(|old| (old, Vec::new())).collect();
    if removed.is_empty() {
        return Vec::new();
    }
    let continues = |old: &Body, new: &Body| {
        let mut rest = new.lines.iter();
        (old.name == new.name && old.is_in_test_file) || old.lines.iter().all(|line| rest.any(|own| own == line))
    };
    for file in with_tests().map(ChangedFile::read) {
        for new in bodies_missing_from(&file.path, file.new_text(), file.old_text()) {
            for (_, successors) in removed.iter_mut().filter(|(old, _)| continues(old, &new)) {
                successors.push(new.name.clone());
            }
        }
    }
    removed.into_iter().map(|(old, successors)| RemovedTest { name: old.name, successors }).collect()
}
