//! Sentences of an agent's that the change does not bear out.

use std::sync::LazyLock;

use regex::Regex;

use super::references::pattern;

static WORK: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"(?i)(?:^\W*(?:@\S+ )?|, |\b(?:I|we)(?:['’]ve| have)? |\b(?:also|and) )",
        r"(?:added|adds|documented|documents|extended|extends|updated|updates|wrote)\b",
    ))
});
/// A test file or a document as the place of some work. Other names are as often what the code deals with.
static WORKED_ON: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"\b(?i:in|to|extended|extends|updated|updates) (?:the )?`?(?:\./)?",
        r"((?:[\w./-]*[/_.-])?(?:tests?|spec)(?:[/_.-][\w./-]*)?\.[a-z]{1,4}|[\w./-]+\.(?:md|rst|adoc)|README|CHANGELOG)\b",
    ))
});
/// More work that the writer claims, which may be on any file.
static ALSO_CHANGED: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"\b(?i:also (?:changed|corrected|fixed|refactored|updated))\b.* in `?([\w.-]+/[\w./-]+\.[a-z]{1,4})\b")
});
static CHANGELOG: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)\b(?:a changelog entry|(?:to|updated) the changelog)\b"));
static TESTS_PASS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"(?i)^\W*(?:(?:all|the|other|old|new|existing|and|full|whole|entire|unit|test|\d+) )*(?:tests|suite) ",
        r"(?:(?:still|now|all|continues? to) )?(?:pass(?:e[sd])?|(?:are|is) (?:green|passing))",
        r"(?: (?:unchanged|locally|now|too|as before))?\W*$",
    ))
});

/// `summary` without the sentences that name one of the `gone` files, or that tell of work on a test or a document
/// which is not among `kept`, the files that the change has.
pub(crate) fn without_files(summary: &str, gone: &[String], kept: &[String]) -> String {
    let file_name = |path: &str| path.rsplit('/').next().unwrap_or(path).to_owned();
    let short = gone.iter().map(|path| file_name(path)).filter(|name| kept.iter().all(|it| file_name(it) != *name));
    let names: Vec<_> = gone.iter().cloned().chain(short).collect();
    without(summary, |sentence| names.iter().any(|it| names_file(sentence, it)) || claims_other_file(sentence, kept))
}

/// Only the proof says that the tests pass.
pub(super) fn without_test_results(text: &str) -> String {
    without(text, |sentence| TESTS_PASS.is_match(sentence))
}

fn without(text: &str, is_false: impl Fn(&str) -> bool) -> String {
    sentences(text).into_iter().filter(|sentence| !is_false(sentence)).collect::<String>().trim().to_owned()
}

/// Whether `text` tells of work on a test file or a document, or of more work on any file, that is not among `files`.
pub(crate) fn claims_other_file(text: &str, files: &[String]) -> bool {
    let is_there = |name: &str| files.iter().any(|path| path.to_lowercase().contains(&name.to_lowercase()));
    let lacks = |places: &Regex, sentence| places.captures_iter(sentence).any(|place| !is_there(&place[1]));
    let has_changelog = ["change", "history", "news", "release"].into_iter().any(is_there);
    sentences(text).into_iter().any(|it| {
        let is_work = WORK.is_match(it) && !it.contains("support for");
        lacks(&ALSO_CHANGED, it) || is_work && (lacks(&WORKED_ON, it) || CHANGELOG.is_match(it) && !has_changelog)
    })
}

fn names_file(sentence: &str, name: &str) -> bool {
    // A name such as `build` is an ordinary word too.
    if !name.contains(['.', '/']) {
        return sentence.contains(&format!("`{name}`"));
    }
    let is_part_of_path = |c: char| c.is_alphanumeric() || "_-/".contains(c);
    sentence.match_indices(name).any(|(at, _)| {
        let after = sentence[at + name.len()..].trim_start_matches('.');
        !sentence[..at].ends_with(is_part_of_path) && !after.starts_with(is_part_of_path)
    })
}

/// Each with the space that ends it. An item of a list counts as a sentence.
fn sentences(text: &str) -> Vec<&str> {
    let (mut sentences, mut start) = (Vec::new(), 0);
    for (at, space) in text.match_indices([' ', '\n']) {
        let (before, after) = (&text[..at], &text[at + 1..]);
        let full_stop = before.ends_with(['.', '!', '?']) && !before.ends_with("e.g.") && !before.ends_with("i.e.");
        let new_block = space == "\n" && (before.ends_with('\n') || after.starts_with(['\n', '-', '*']));
        if full_stop || new_block {
            sentences.push(&text[start..=at]);
            start = at + 1;
        }
    }
    sentences.push(&text[start..]);
    sentences
}
