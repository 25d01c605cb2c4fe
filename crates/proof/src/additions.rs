//! Tells an edit that only adds tests to a file from one that could alter the tests that it had.
//!
//! A doubt costs one more run of the suite, and a mistake could cost a false `proven`. So in doubt, it is no addition.

use std::collections::{BTreeSet, HashSet};

use crate::{definitions, pattern::Pattern};

static IMPORT: Pattern =
    Pattern::any_of(&[r"^\s*(import \S|from \S+ import |use .*;|(const|let|var) .*= require\()", r#"^\t"[\w./-]+"$"#]);
/// The part of an import that names where its names come from.
static SOURCE: Pattern =
    Pattern::any_of(&[r"\bfrom \S+|= require\(.*|\w+(::|[./])|\b(import|use|const|let|var|static)\b"]);
static WORD: Pattern = Pattern::any_of(&[r"\w+|\*"]);
/// The group is the object whose member is replaced.
static PATCH: Pattern = Pattern::any_of(&[
    r"(?m)^\s*(\w+)(?:\.\w+|\[.*?\])+\s*[-+|]?=[^=]",
    r"^\s*del(?:ete)? (\w+)[.\[]",
    r"^\s*setattr\((\w+)",
]);
/// What changes the process that other tests run in too.
static GLOBAL: Pattern = Pattern::any_of(&[
    r"(?m)^\s*(?:delete )?(process\.env|globalThis|global)\b[^(=\n]*(=[^=]|$)|\b(sys\.modules\[|require\.cache\b)",
    r"\b(environ\.(update|setdefault|pop|clear)|putenv|set_var|os\.Setenv|setProperty|assign\(process)\b",
]);
/// Python's runners load every file before they run any test, so what one does as it loads reaches them all.
static PYTHON_STATEMENT: Pattern =
    Pattern::any_of(&[r"(?m)^(\w+(\.\w+)*\(|(with|for|try)\b)", r"^\w+ = .*\.start\(\)"]);

/// A line of a test file.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub text: &'a str,
    /// The innermost test that holds it.
    pub test: Option<&'a str>,
}

/// Two versions of a file, without the tests and imports that the second one adds.
pub struct Remainder<'a> {
    pub old: Vec<Line<'a>>,
    pub new: Vec<Line<'a>>,
    added: String,
    new_text: &'a str,
}

impl<'a> Remainder<'a> {
    pub fn of(old: &'a str, new: &'a str) -> Self {
        let known = definitions::tests(old).into_iter().chain(definitions::groups(old)).map(|own| own.name).collect();
        let ((mut old_lines, _), (mut new_lines, added)) = (divide(old, &known), divide(new, &known));
        let (old_imports, new_imports) = (imports(&old_lines), imports(&new_lines));
        if only_adds_imports(&old_imports, &new_imports, old) {
            let is_kept = |line: &Line, imports: &[&str]| !imports.iter().any(|own| std::ptr::eq(*own, line.text));
            old_lines.retain(|line| is_kept(line, &old_imports));
            new_lines.retain(|line| is_kept(line, &new_imports));
        }
        Self { old: old_lines, new: new_lines, added: added.join("\n"), new_text: new }
    }

    pub fn is_unchanged(&self, path: &str) -> bool {
        // Blank lines matter only inside a string, where one can be part of an expected text.
        let significant = |lines: &[Line<'a>]| {
            let lines = with_quoting(lines).filter(|(text, in_string)| *in_string || !text.trim().is_empty());
            lines.map(|(text, _)| text).collect::<Vec<_>>()
        };
        !reaches_other_tests(path, &self.added, self.new_text) && significant(&self.old) == significant(&self.new)
    }
}

/// Whether `code`, a part of `file`, changes something that the file imports or that all tests share.
pub fn reaches_other_tests(path: &str, code: &str, file: &str) -> bool {
    let imported: HashSet<_> = file.lines().filter(|line| IMPORT.is_match(line)).flat_map(words).collect();
    let mut objects = PATCH.captures_iter(code).filter_map(|found| found.iter().skip(1).flatten().next());
    objects.any(|object| imported.contains(object.as_str()))
        || GLOBAL.is_match(code)
        || (path.ends_with(".py") && PYTHON_STATEMENT.is_match(code))
}

/// The lines outside new definitions, and those inside.
fn divide<'a>(text: &'a str, known: &HashSet<&str>) -> (Vec<Line<'a>>, Vec<&'a str>) {
    let mut lines: Vec<_> = text.lines().map(|text| (Line { text, test: None }, false)).collect();
    for test in definitions::tests(text) {
        for (line, is_new) in &mut lines[test.lines] {
            // A subtest that is added to an old test changes that test.
            *is_new |= line.test.is_none() && !known.contains(test.name);
            line.test = Some(test.name);
        }
    }
    for group in definitions::groups(text).into_iter().filter(|group| !known.contains(group.name)) {
        // A class in a test's body, or one that holds no test, is a helper.
        let holds_tests = lines[group.head].0.test.is_none() && lines[group.lines.clone()].iter().any(|line| line.1);
        for (line, is_new) in &mut lines[group.lines] {
            *is_new |= holds_tests && line.test.is_none();
        }
    }
    let (added, kept): (Vec<_>, Vec<_>) = lines.into_iter().partition(|(_, is_new)| *is_new);
    (kept.into_iter().map(|(line, _)| line).collect(), added.into_iter().map(|(line, _)| line.text).collect())
}

/// Each line, and whether it may lie in a string of several lines.
fn with_quoting<'a>(lines: &[Line<'a>]) -> impl Iterator<Item = (&'a str, bool)> {
    lines.iter().scan(0, |quotes, line| {
        let in_string = *quotes % 2 == 1;
        *quotes +=
            ["\"\"\"", "'''", "`", "r#\"", "\"#"].iter().map(|mark| line.text.matches(mark).count()).sum::<usize>();
        Some((line.text, in_string))
    })
}

fn imports<'a>(lines: &[Line<'a>]) -> Vec<&'a str> {
    let outside_tests =
        with_quoting(lines).zip(lines).filter(|((_, in_string), line)| !in_string && line.test.is_none());
    outside_tests.map(|((text, _), _)| text).filter(|text| IMPORT.is_match(text)).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    WORD.find_iter(text).map(|word| word.as_str())
}

/// Whether every old import is still there, and no new one takes a name that the old text uses.
fn only_adds_imports(old: &[&str], new: &[&str], old_text: &str) -> bool {
    let is_extended = |line: &&str| new.iter().any(|other| words(line).all(|word| words(other).any(|own| own == word)));
    let bound = |lines: &[&str]| -> Vec<String> {
        let names = |line: &&str| words(&SOURCE.replace_all(line, " ")).map(String::from).collect::<Vec<_>>();
        lines.iter().flat_map(names).collect()
    };
    let mut added = bound(new);
    for name in bound(old) {
        if let Some(place) = added.iter().position(|own| *own == name) {
            added.swap_remove(place);
        }
    }
    let used: BTreeSet<_> = words(old_text).chain(["*"]).collect();
    old.iter().all(is_extended) && added.iter().all(|name| !used.contains(name.as_str()))
}
