//! Finds the changed files outside the test side that a check depends on: the scripts that its command reaches, and
//! the data that its tests read.
//!
//! These are guesses, and one may be a part of the fix. So they are tried in a run of their own, where putting back too
//! much cannot hide what the base's tests alone would show.

use std::collections::{BTreeSet, HashSet};

use crate::{
    Changed, ChangedFile, Restored, TestSide,
    additions::Remainder,
    doctests,
    mentions::Names,
    paths::{file_name, folder, is_changelog, is_docs_path, is_generated, is_source, is_test_path},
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
pub fn may_alter_checks(changes: &[impl ChangedFile]) -> bool {
    let may_check = |path: &str| !is_source(path) || path.ends_with("sh") || CHECKS.is_match(path);
    candidates(changes).any(|change| may_check(change.path()))
}

/// The scripts that `command` reaches, and the data that it or the tests read. `base` has the base's files, or is
/// absent if they are too many to read.
pub fn earlier_checks(changes: &[impl ChangedFile], base: Option<&Files>, command: &str) -> Restored {
    let none = Files::new();
    let reached = Reached::from(command, base.unwrap_or(&none));
    let data = candidates(changes).map(ChangedFile::path).filter(|path| is_data(path));
    let uses = base.map(|base| Uses::of(data, base, &reached.text));
    restore(changes, |change| {
        let is_read = match &uses {
            Some(uses) => uses.is_test_data(change),
            None => is_data(&change.path) && !is_docs_path(&change.path),
        };
        reached.earlier_version(change).or(is_read.then_some(TestSide::Whole))
    })
}

/// Only the scripts.
pub fn earlier_scripts(changes: &[impl ChangedFile], base: Option<&Files>, command: &str) -> Restored {
    let reached = Reached::from(command, base.unwrap_or(&Files::new()));
    restore(changes, |change| reached.earlier_version(change))
}

fn candidates<F: ChangedFile>(changes: &[F]) -> impl Iterator<Item = &F> {
    let is_outside = |path: &str| !(is_test_path(path) || is_changelog(path) || is_generated(path));
    changes.iter().filter(move |change| !change.is_added() && is_outside(change.path()))
}

fn restore(changes: &[impl ChangedFile], earlier_version: impl Fn(&Changed) -> Option<TestSide>) -> Restored {
    let mut restored = Restored::default();
    for file in candidates(changes) {
        let change = file.read();
        let Some(part) = earlier_version(&change) else { continue };
        restored.quote(&change.path, &Remainder::of(change.old_text(), change.new_text()));
        restored.parts.push((change.path.clone(), file.put_away(part)));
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

/// How the base's code uses the names of some data files, and of their folders.
#[derive(Default)]
struct Uses<'a> {
    /// What the tests name as a file, and as a folder.
    files_in_tests: HashSet<&'a str>,
    folders_in_tests: HashSet<&'a str>,
    in_product: HashSet<&'a str>,
    /// The folders that hold the product's code.
    code_folders: HashSet<&'a str>,
    /// The product's lines that take a file in as documentation.
    doc_lines: String,
}

impl<'a> Uses<'a> {
    fn of(data: impl Iterator<Item = &'a str>, base: &'a Files, scripts: &str) -> Self {
        let (names, mut uses) = (Names::new(data.flat_map(|path| path.split('/'))), Self::default());
        let is_quote = |c: char| "\"'`".contains(c);
        let mentions = |text| {
            let whole =
                names.find(text).filter(|it| it.before.is_some_and(|c| is_quote(c) || c == '/' || c.is_whitespace()));
            whole.filter_map(|mention| Some((mention.name, mention.after?)))
        };
        let mut tests = vec![scripts];
        for (own, text) in base.iter().filter(|(own, _)| is_source(own) && !names.is_empty()) {
            let inline = own
                .ends_with(".rs")
                .then(|| RUST_TESTS.regex().find(text))
                .flatten()
                .map_or(text.len(), |it| it.start());
            let (code, checks) = text.split_at(if is_test_path(own) { 0 } else { inline });
            tests.push(checks);
            if !code.is_empty() && !SAMPLES.is_match(own) {
                uses.in_product.extend(mentions(code).filter(|(_, c)| is_quote(*c) || *c == '/').map(|(name, _)| name));
                uses.code_folders.insert(folder(own));
                let is_doc = |line: &&str| line.contains("doc") && line.contains("include_str!");
                uses.doc_lines.extend(code.split_inclusive('\n').filter(is_doc));
            }
        }
        for (name, c) in tests.into_iter().flat_map(mentions) {
            uses.files_in_tests.extend((is_quote(c) || c == ')' || c.is_whitespace()).then_some(name));
            uses.folders_in_tests.extend((is_quote(c) || c == '/').then_some(name));
        }
        uses
    }

    /// Whether the base's tests name the file or a folder of it, and the product does not.
    fn is_test_data(&self, change: &Changed) -> bool {
        let (path, name) = (change.path.as_str(), file_name(&change.path));
        if !is_data(path) {
            return false;
        }
        if self.doc_lines.contains(name) {
            return doctests::loses_code_block(change.old_text(), change.new_text());
        }
        // What lies among the samples is not the product's, whoever names it.
        let is_sample = SAMPLES.is_match(path);
        let is_only_for_tests =
            |part, in_tests: &HashSet<&str>| in_tests.contains(part) && (is_sample || !self.in_product.contains(part));
        let holds_code = !is_sample && path.match_indices('/').any(|(at, _)| self.code_folders.contains(&path[..=at]));
        let mut folders = folder(path).split_terminator('/').filter(|_| !holds_code && !is_docs_path(path));
        is_only_for_tests(name, &self.files_in_tests) || folders.any(|it| is_only_for_tests(it, &self.folders_in_tests))
    }
}
