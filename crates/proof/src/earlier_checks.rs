//! Finds the changed files outside the test side that a check depends on: the scripts that its command reaches, and
//! the data that its tests read.
//!
//! These are guesses, and one may be a part of the fix. So they are tried in a run of their own, where putting back too
//! much cannot hide what the base's tests alone would show.

use std::collections::BTreeSet;

use crate::{
    Changed, Restored, TestSide,
    additions::Remainder,
    doctests,
    earlier_tests::edited_lines,
    paths::{any_of, file_name, folder, is_changelog, is_docs_path, is_generated, is_source, is_test_path},
    pattern::Pattern,
    split::manifest,
    suite_command::{self, Files, MAKEFILES},
};

static WORD: Pattern = Pattern::any_of(&[r"[\w.:/*-]+"]);
static CHECKS: Pattern =
    Pattern::any_of(&[r"(?i)test|check|smoke|verif|valid|sanity|lint|e2e|integration|(^|[/_.-])(ci|spec)[/_.-]"]);
/// The name of a step that makes the product, or a line that compiles it.
static BUILDS: Pattern = Pattern::any_of(&[
    r"^(pre|post)?(all$|build|compile|gen|install|setup|dist|bundle|prepare)",
    r"\$[({](CC|CXX)[)}]| -o ",
]);
static SETTINGS: Pattern = Pattern::any_of(&[
    r"^(package\.json|(Cargo|pyproject)\.toml|setup\.cfg|go\.mod|pom\.xml|[tj]sconfig.*|.*\.gradle|.*requirements.*)$",
    r"^(CMakeLists\.txt|(GNUm|[Mm])akefile|MANIFEST\.in|\..*)$",
]);
static SAMPLES: Pattern = Pattern::any_of(&[r"(^|/)(examples?|samples?|cases|corpus|demos?|docs?)/"]);
static RUST_TESTS: Pattern = Pattern::any_of(&[r"#\[(cfg\(test\)|test)\]"]);

/// Whether the change has a file that [`earlier_checks`] or [`earlier_scripts`] could put back. If not, the base's
/// files need not be read.
pub fn may_alter_checks(changes: &[Changed]) -> bool {
    let may_check = |path: &str| !is_source(path) || path.ends_with("sh") || CHECKS.is_match(path);
    candidates(changes).any(|change| may_check(&change.path))
}

/// The scripts that `command` reaches, and the data that it or the tests read. `base` has the base's files, or is
/// absent if they are too many to read.
pub fn earlier_checks(changes: &[Changed], base: Option<&Files>, command: &str) -> Restored {
    let none = Files::new();
    let reached = Reached::from(command, base.unwrap_or(&none));
    restore(changes, |change| {
        let is_read = match base {
            Some(base) => is_test_data(change, base, &reached.text),
            None => is_data(&change.path) && !is_docs_path(&change.path),
        };
        reached.earlier_version(change).or(is_read.then_some(TestSide::Whole))
    })
}

/// Only the scripts.
pub fn earlier_scripts(changes: &[Changed], base: Option<&Files>, command: &str) -> Restored {
    let reached = Reached::from(command, base.unwrap_or(&Files::new()));
    restore(changes, |change| reached.earlier_version(change))
}

fn candidates(changes: &[Changed]) -> impl Iterator<Item = &Changed> {
    let is_outside = |path: &str| !(is_test_path(path) || is_changelog(path) || is_generated(path));
    changes.iter().filter(move |change| change.old.is_some() && is_outside(&change.path))
}

fn restore(changes: &[Changed], earlier_version: impl Fn(&Changed) -> Option<TestSide>) -> Restored {
    let mut restored = Restored::default();
    for change in candidates(changes) {
        let Some(part) = earlier_version(change) else { continue };
        restored.edits.lines.extend(edited_lines(&change.path, &Remainder::of(change.old_text(), change.new_text())));
        restored.parts.push((change.path.clone(), part));
    }
    restored
}

/// What a command may start, at any remove. A script is taken to start whatever it names.
#[derive(Default)]
struct Reached {
    /// The command, and the text of all that it starts.
    text: String,
    /// Each file, with the name of the package script or Make target in it. A script that is a whole file has none.
    scripts: BTreeSet<(String, Option<String>)>,
}

impl Reached {
    fn from(command: &str, files: &Files) -> Self {
        let (mut reached, mut pending) = (Self::default(), vec![command.to_owned()]);
        let holders = || files.iter().filter(|(path, _)| is_holder(path));
        while let Some(script) = pending.pop() {
            let words: BTreeSet<_> =
                WORD.find_iter(&script).map(|word| word.as_str().trim_start_matches("./")).collect();
            let mut found = Vec::new();
            for (path, text) in holders() {
                found.extend(
                    named_scripts(path, text, &words).into_iter().map(|(name, own)| (&**path, Some(name), own)),
                );
            }
            // A file that a script starts may as well be the product, unless its name or its place says otherwise.
            let is_check = |word: &str| {
                let stands_alone = || suite_command::starts_alone(&script, word);
                !BUILDS.is_match(file_name(word))
                    && (CHECKS.is_match(word) || (!is_source(word) || word.ends_with("sh")) && stands_alone())
            };
            for word in words.iter().filter(|word| word.contains(['.', '/']) || script.contains(&format!("./{word}"))) {
                let is_script = |text: &&String| is_source(word) || text.starts_with("#!");
                let own = files.get(*word).filter(is_script).map(String::from).or(files.is_empty().then(String::new));
                found.extend(own.filter(|_| is_check(word)).map(|own| (*word, None, own)));
            }
            for (path, name, own) in found {
                if reached.scripts.insert((path.to_owned(), name)) {
                    pending.push(own);
                }
            }
            reached.text.extend([&script, "\n"]);
        }
        reached
    }

    fn earlier_version(&self, change: &Changed) -> Option<TestSide> {
        let (file, old, new) = (file_name(&change.path), change.old_text(), change.new_text());
        let own: Vec<_> = self.scripts.iter().filter(|(path, _)| *path == change.path).map(|(_, name)| name).collect();
        if file == "package.json" {
            let keys: Vec<_> = own.into_iter().flatten().map(|name| format!("scripts/{name}")).collect();
            return manifest::with_earlier(file, old, new, &keys);
        }
        let differs = |name: &String| suite_command::recipe(old, name) != suite_command::recipe(new, name);
        own.into_iter().any(|name| name.as_ref().is_none_or(differs)).then_some(TestSide::Whole)
    }
}

fn is_holder(path: &str) -> bool {
    file_name(path) == "package.json" || MAKEFILES.contains(&file_name(path))
}

/// The package scripts or Make targets of a file that one of `words` names, each with its text. Builds are left out.
fn named_scripts(path: &str, text: &str, words: &BTreeSet<&str>) -> Vec<(String, String)> {
    let mut found = Vec::new();
    if path.ends_with(".json") {
        let names = |word: &&str, script: &str| match word.trim_start_matches("npm:").split_once('*') {
            Some((start, _)) => !start.is_empty() && script.starts_with(start),
            None => ["", "pre", "post"].iter().any(|hook| script.strip_prefix(hook) == word.rsplit("npm:").next()),
        };
        let manifest: serde_json::Value = serde_json::from_str(text).unwrap_or_default();
        let scripts = manifest["scripts"].as_object().into_iter().flatten();
        let named = scripts.filter(|(script, _)| words.iter().any(|word| names(word, script)));
        found.extend(named.filter_map(|(name, script)| Some((name.clone(), script.as_str()?.to_owned()))));
    } else {
        let targets = words.iter().filter(|word| !word.contains(['.', '/']));
        found.extend(targets.filter_map(|word| Some((word.to_string(), suite_command::recipe(text, word)?))));
    }
    found.retain(|(name, script)| CHECKS.is_match(name) || !(BUILDS.is_match(name) || BUILDS.is_match(script)));
    found
}

fn is_data(path: &str) -> bool {
    !is_source(path) && !SETTINGS.is_match(file_name(path))
}

/// Whether the base's tests name the file or a folder of it, and the product does not.
fn is_test_data(change: &Changed, base: &Files, scripts: &str) -> bool {
    let path = change.path.as_str();
    if !is_data(path) {
        return false;
    }
    let (mut tests, mut product) = (vec![scripts], Vec::new());
    for (own, text) in base.iter().filter(|(own, _)| is_source(own)) {
        let inline = RUST_TESTS.find(text).filter(|_| own.ends_with(".rs")).map_or(text.len(), |found| found.start());
        let (code, checks) = text.split_at(if is_test_path(own) { 0 } else { inline });
        tests.push(checks);
        product.extend((!code.is_empty() && !SAMPLES.is_match(own)).then_some((own, code)));
    }
    let name = file_name(path);
    let is_doc = |line: &str| line.contains("doc") && line.contains("include_str!") && line.contains(name);
    if product.iter().any(|(_, code)| code.lines().any(is_doc)) {
        return doctests::loses_code_block(change.old_text(), change.new_text());
    }
    // What lies among the samples is not the product's, whoever names it.
    product.retain(|_| !SAMPLES.is_match(path));
    let is_only_for_tests = |part: &str, ends: &str| {
        let names = |ends: &str| any_of(&[&format!(r#"["'`/\s]{}{ends}"#, regex::escape(part))]);
        let (in_test, in_string) = (names(ends), names(r#"["'`/]"#));
        tests.iter().any(|text| in_test.is_match(text)) && !product.iter().any(|(_, code)| in_string.is_match(code))
    };
    let holds_code = product.iter().any(|(own, _)| !folder(own).is_empty() && path.starts_with(folder(own)));
    let mut folders = folder(path).split_terminator('/').filter(|_| !holds_code && !is_docs_path(path));
    is_only_for_tests(name, r#"["'`\s)]"#) || folders.any(|folder| is_only_for_tests(folder, r#"["'`/]"#))
}
