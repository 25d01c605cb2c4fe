//! The tests that a failing suite left no result of, and whether they could have noticed the change.

use std::collections::{BTreeSet, HashMap, HashSet};

use darn_model::{Outcome, Reading, Unrun};

use crate::{
    definitions,
    paths::{file_name, folder, is_named_as_test, is_source, is_test_path},
    pattern::Pattern,
    suite_command::{self, Files},
};

static WORD: Pattern = Pattern::any_of(&[r"\w+"]);
/// Ways to use code without naming its file: a process, a computed import, or a package's own entry point.
static INDIRECT: Pattern = Pattern::any_of(&[
    r"subprocess|child_process|os\.system|execa|runpy|import_module|__import__",
    r#"['"]\.\.?(/\.\.)*/?['"]"#,
]);
static FUNCTION: Pattern = Pattern::any_of(&[r"\bdef (\w+)"]);
/// In these languages a file names each other file that it uses.
static NAMES_ITS_IMPORTS: Pattern = Pattern::any_of(&[r"\.(py|java|[cm]?[jt]sx?)$"]);
static SAMPLES: Pattern = Pattern::any_of(&[r"(^|/)_*(fixtures?|test[-_]?data|data|examples?)_*/"]);

/// One run of a suite.
pub struct Suite<'a> {
    pub command: &'a str,
    /// It leaves out what the change cannot affect.
    pub is_narrowed: bool,
    pub reading: &'a Reading,
}

/// `files` are absent if the tree is too big to read, and then nothing is taken to be harmless.
pub fn unrun(suite: &Suite, files: Option<&Files>, fix: &[String]) -> Unrun {
    let none = Files::new();
    let reach = suite_command::reach(suite.command, files.unwrap_or(&none));
    let Some(files) = files else {
        let after_failure = Vec::from_iter((!reach.is_whole).then(|| "the rest of its command".to_owned()));
        return Unrun { after_failure, ..Unrun::default() };
    };
    let related = users(files, fix);
    let is_unrelated = |path: &str| NAMES_ITS_IMPORTS.is_match(path) && !related.contains(path);
    let (mut found, mut unloaded) = (Unrun { after_failure: reach.later_steps, ..Unrun::default() }, BTreeSet::new());
    for gap in suite.reading.results.iter().filter(|result| result.outcome == Outcome::NotLoaded) {
        let own = files_of(&gap.name, files);
        if !own.is_empty() && own.iter().all(|path| is_unrelated(path)) {
            let tests = own.iter().map(|path| definitions::test_names(&files[*path]).count()).sum();
            found.unrelated.insert(gap.name.clone(), tests);
        }
        unloaded.extend(own);
    }
    if !reach.is_whole {
        let silent = without_results(suite.reading, files).filter(|path| !unloaded.contains(path));
        found.after_failure.extend(silent.filter(|path| !(suite.is_narrowed && is_unrelated(path))).map(String::from));
    }
    found
}

fn stem(path: &str) -> &str {
    file_name(path).split('.').next().unwrap_or_default()
}

/// The test files that a runner may mean by a path, a module or a class.
fn files_of<'a>(name: &str, files: &'a Files) -> Vec<&'a str> {
    let path = name.split(" > ").next().unwrap_or(name);
    if let Some((path, _)) = files.get_key_value(path) {
        return if file_name(path) == "conftest.py" { Vec::new() } else { vec![path] };
    }
    let parts: Vec<_> = path.split(['/', '.', ':']).collect();
    let is_meant = |path: &&str| is_test_path(path) && is_source(path) && parts.contains(&stem(path));
    files.keys().map(String::as_str).filter(is_meant).collect()
}

/// The test files that define a test of which `reading` has no result.
fn without_results<'a>(reading: &'a Reading, files: &'a Files) -> impl Iterator<Item = &'a str> {
    let pieces = reading.results.iter().flat_map(|result| result.name.split(" > ").flat_map(|piece| piece.split("::")));
    let seen: HashSet<_> = pieces.flat_map(|piece| piece.split(['/', '.', '[', '(']).chain([piece])).collect();
    let names_files = !matches!(reading.runner.as_deref(), Some("TAP" | "JUnit XML"));
    let is_silent = move |path: &str, text: &str| {
        let is_jvm = path.ends_with(".java") || path.ends_with(".kt");
        // A name that is made up as the test runs cannot be looked for.
        let mut tests = definitions::test_names(text).filter(|name| !name.contains(['$', '%', '\\'])).peekable();
        let is_test_file = is_named_as_test(path) && !path.ends_with(".go") && !text.contains("abstract class");
        let lacks_file = is_test_file && (names_files || tests.peek().is_none()) && !seen.contains(stem(path));
        lacks_file || (!is_jvm && tests.any(|name| !seen.contains(name)))
    };
    let is_candidate = |path: &str| is_test_path(path) && is_source(path) && !SAMPLES.is_match(path);
    files.iter().filter(move |(path, text)| is_candidate(path) && is_silent(path, text)).map(|(path, _)| path.as_str())
}

/// The files that may use the changed ones, at any remove. A file is taken to use whatever it mentions.
fn users<'a>(files: &'a Files, changed: &'a [String]) -> HashSet<&'a str> {
    let mut pending: Vec<_> = changed.iter().map(String::as_str).collect();
    let mut mentions = HashMap::<_, Vec<_>>::new();
    for (path, text) in files.iter().filter(|(path, _)| is_source(path)) {
        for word in WORD.find_iter(text).map(|word| word.as_str()).collect::<HashSet<_>>() {
            mentions.entry(word).or_default().push(path.as_str());
        }
        pending.extend((is_test_path(path) && INDIRECT.is_match(text)).then_some(path.as_str()));
    }
    let mut found = HashSet::new();
    while let Some(path) = pending.pop() {
        if found.insert(path) {
            let names = names_of(path, files);
            let words = names.iter().flat_map(|name| WORD.find_iter(name).map(|word| word.as_str()));
            pending.extend(words.filter_map(|word| mentions.remove(word)).flatten());
        }
    }
    found
}

/// What another file would call this one.
fn names_of(path: &str, files: &Files) -> Vec<String> {
    let mut names = vec![stem(path).to_owned()];
    match stem(path) {
        "conftest" => {
            let text = files.get(path).map_or("", String::as_str);
            names.extend(FUNCTION.captures_iter(text).map(|fixture| fixture[1].to_owned()));
        }
        "__init__" | "__main__" | "index" => names.push(file_name(folder(path).trim_end_matches('/')).to_owned()),
        _ => {}
    }
    let holders = path.match_indices('/').map(|(at, _)| &path[..=at]).chain([""]).filter(|_| !is_test_path(path));
    let manifests = holders.filter_map(|folder| files.get(&format!("{folder}package.json")));
    let package =
        |text: &String| Some(serde_json::from_str::<serde_json::Value>(text).ok()?["name"].as_str()?.to_owned());
    names.extend(manifests.filter_map(package));
    names
}
