//! What must not be published: secrets, and the markers of an unfinished merge.
//!
//! A finding blocks publishing, so only shapes that are rarely anything else count.

use std::{collections::HashSet, sync::LazyLock};

use regex::Regex;

use crate::{Changed, paths::any_of};

const MAX_FINDINGS: usize = 100;
const PASSWORD: &str = "a password in a URL";

/// The first group is the part that is random in a real one.
static SHAPES: LazyLock<Vec<(&str, Regex)>> = LazyLock::new(|| {
    let shapes = [
        (
            "a private key",
            r#"-----BEGIN [A-Z ]*PRIVATE KEY(?: BLOCK)?-----(?:\\[rn]|[\s"'+,\\]|[A-Za-z-]+: [^\n\\]*)*([A-Za-z0-9+/]{60,})"#,
        ),
        ("a GitHub token", r"\b(?:gh[pousr]_|github_pat_)([A-Za-z0-9_]{36,})"),
        ("an AWS access key", r"\b(?:AKIA|ASIA)([A-Z2-7]{16})\b"),
        ("an AWS secret key", r#"(?i:aws_?secret_?(?:access_?)?key)["']?\s*[:=]\s*["']?([A-Za-z0-9+/]{40})"#),
        ("a Slack token", r"\b(?:xox[abprs]|xapp)-(?:[0-9A-Z]+-){2,}([A-Za-z0-9]{24,})"),
        ("a Slack webhook", r"hooks\.slack\.com/services/T[A-Z0-9]+/B[A-Z0-9]+/([A-Za-z0-9]{24})"),
        ("a Stripe key", r"\b[sr]k_live_([A-Za-z0-9]{24,})"),
        ("a Google API key", r"\bAIza([A-Za-z0-9_-]{35})"),
        ("a Google client secret", r"\bGOCSPX-([A-Za-z0-9_-]{28})"),
        ("an Anthropic key", r"\bsk-ant-[a-z]+[0-9]+-([A-Za-z0-9_-]{80,})"),
        ("an OpenAI key", r"\bsk-(?:proj|svcacct|admin)-([A-Za-z0-9_-]{48,})"),
        ("an OpenAI key", r"\bsk-([A-Za-z0-9]{20}T3BlbkFJ[A-Za-z0-9]{20})"),
        ("an npm token", r"\bnpm_([A-Za-z0-9]{36})\b"),
        ("a PyPI token", r"\bpypi-AgE([A-Za-z0-9_-]{60,})"),
        (PASSWORD, r#"[a-z]://[^\s/:@"']*:([^\s/@"'`]{8,})@([A-Za-z0-9.-]+)"#),
    ];
    shapes.map(|(what, shape)| (what, any_of(&[&shape.replace(r"\b", r"(?-u:\b)")]))).into()
});

static MADE_UP: LazyLock<Regex> = LazyLock::new(|| {
    any_of(&[r"(?i)example|placeholder|redacted|changeme|dummy|notreal|xxxxxx|0000000|123456|abcdef"])
});
static MADE_UP_PASSWORD: LazyLock<Regex> =
    LazyLock::new(|| any_of(&[r"(?i)p[a4@]ss|p%40ss|s[e3]cr[e3]t|token|test|fake|your|hunter2|[{}<>\[\]]|^[$%#]"]));
static MADE_UP_HOST: LazyLock<Regex> = LazyLock::new(|| {
    any_of(&[r"(?i)^[^.]*$|^(127\.|0\.0\.0\.0)|(^|\.)example\.|\.(example|test|invalid|local|localhost)$"])
});

fn text(bytes: &Option<Vec<u8>>) -> std::borrow::Cow<'_, str> {
    String::from_utf8_lossy(bytes.as_deref().unwrap_or_default())
}

/// The line of each secret that the change adds, and what it is, as in "a private key". Never its value.
pub fn secrets(change: &Changed) -> Vec<(u32, String)> {
    let (old, new) = (text(&change.old), text(&change.new));
    let mut found = Vec::new();
    for (what, shape) in SHAPES.iter() {
        let known: HashSet<_> = shape.captures_iter(&old).filter_map(|one| Some(one.get(1)?.as_str())).collect();
        let is_new_and_real = |one: &regex::Captures| {
            let value = &one[1];
            let varied = value.bytes().collect::<HashSet<_>>().len() >= 8;
            !known.contains(value)
                && varied
                && !MADE_UP.is_match(value)
                && (*what != PASSWORD || is_real_password(value, &one[2]))
        };
        for one in shape.captures_iter(&new).filter(is_new_and_real).take(MAX_FINDINGS) {
            let line = new[..one.get_match().start()].matches('\n').count() + 1;
            found.push((u32::try_from(line).unwrap_or(u32::MAX), (*what).to_owned()));
        }
    }
    // A token in a URL is one finding, under its own name.
    found.sort_by_key(|(line, _)| *line);
    found.dedup_by(|later, earlier| later.0 == earlier.0 && (later.1 == PASSWORD || later.1 == earlier.1));
    found.truncate(MAX_FINDINGS);
    found
}

fn is_real_password(password: &str, host: &str) -> bool {
    let mixed = password.contains(|c: char| c.is_ascii_digit()) && password.contains(|c: char| c.is_alphabetic());
    mixed && !MADE_UP_PASSWORD.is_match(password) && !MADE_UP_HOST.is_match(host)
}

/// Whether the change adds any. A row of `=` alone does not count, as it also underlines a heading.
pub fn has_conflict_markers(change: &Changed) -> bool {
    let (old, new) = (text(&change.old), text(&change.new));
    ["<<<<<<< ", "||||||| ", ">>>>>>> "].iter().any(|marker| {
        let count = |text: &str| text.trim_start_matches('\u{feff}').lines().filter(|l| l.starts_with(marker)).count();
        count(&new) > count(&old)
    })
}
