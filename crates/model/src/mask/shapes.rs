//! The one list of what secrets look like. Whatever matches is masked, and it stops publishing unless it looks made
//! up. So only shapes that are rarely anything else belong here.

use std::{
    collections::HashSet,
    sync::{LazyLock, OnceLock},
};

use regex::{Captures, Regex, RegexSet};

use super::Found;

struct Shape {
    /// As in "a GitHub token".
    what: &'static str,
    /// The literal texts that it can start with.
    starts: &'static [&'static str],
    /// The pattern of what follows. The group `random` is the part that is random in a real one. The group `secret`
    /// is the part to hide, if that is not all of it.
    rest: &'static str,
    /// The pattern of what may follow the start while the rest is still to come.
    unfinished: &'static str,
}

/// A shape with no white space in it.
const fn word(what: &'static str, starts: &'static [&'static str], rest: &'static str) -> Shape {
    Shape { what, starts, rest, unfinished: "[!-~]*" }
}

const GITHUB_TOKEN: &str = "a GitHub token";
const URL_PASSWORD: Shape =
    word("a password in a URL", &["://"], r#"(?<secret>[!-~&&[^/:@"`]]*:(?<random>[!-~&&[^/@"`]]+))@"#);

const SHAPES: &[Shape] = &[
    word(GITHUB_TOKEN, &["ghp_", "gho_", "ghu_", "ghs_", "ghr_"], "(?<random>[A-Za-z0-9]{30}[A-Za-z0-9_]*)"),
    word(GITHUB_TOKEN, &["github_pat_"], "(?<random>[A-Za-z0-9_]{36,})"),
    word(
        "a GitLab token",
        &["glpat-", "gldt-", "glrt-", "glptt-", "gloas-"],
        r"(?<random>[A-Za-z0-9_-]{20,})(?:(?:\.[0-9a-z]{2})?\.[0-9a-z]{9})?",
    ),
    word("an AWS access key", &["AKIA", "ASIA"], r"(?<random>[A-Z2-7]{16})(?-u:\b)"),
    Shape {
        what: "an AWS secret key",
        starts: &["AWS_SECRET", "aws_secret", "awsSecret", "AwsSecret", "AWSSecret", "SecretAccess", "secretAccess"],
        rest: r#"(?i-u:_?(?:access_?)?key)["']?[ \t]*[:=][ \t]*["']?(?<secret>(?<random>[A-Za-z0-9+/]{40,}))"#,
        unfinished: r"[!-~]*[ \t]*(?:[:=][ \t]*[!-~]*)?",
    },
    word("an Azure storage key", &["AccountKey="], "(?<secret>(?<random>[A-Za-z0-9+/]{86})==)"),
    word(
        "a Slack token",
        &["xoxa-", "xoxb-", "xoxp-", "xoxr-", "xoxs-", "xapp-"],
        "(?:[0-9A-Z]+-){2,}(?<random>[A-Za-z0-9]{24,})",
    ),
    word("a Slack webhook", &["hooks.slack.com/services/"], "T[A-Z0-9]+/B[A-Z0-9]+/(?<random>[A-Za-z0-9]{24,})"),
    word("a Discord webhook", &["discord.com/api/webhooks/"], "[0-9]+/(?<random>[A-Za-z0-9_-]{60,})"),
    word("a Stripe key", &["sk_live_", "rk_live_"], "(?<random>[A-Za-z0-9]{24,})"),
    word("a Google API key", &["AIza"], "(?<random>[A-Za-z0-9_-]{35,})"),
    word("a Google client secret", &["GOCSPX-"], "(?<random>[A-Za-z0-9_-]{28,})"),
    word("a Google access token", &["ya29."], "(?<random>[A-Za-z0-9_.-]{50,}[A-Za-z0-9_-])"),
    word("an Anthropic key", &["sk-ant-"], "(?<random>[A-Za-z0-9_-]{20,})"),
    word("an OpenAI key", &["sk-proj-", "sk-svcacct-", "sk-admin-"], "(?<random>[A-Za-z0-9_-]{20,})"),
    word("an OpenAI key", &["sk-"], "(?<random>[A-Za-z0-9]{20}T3BlbkFJ[A-Za-z0-9]{20})"),
    word("an OpenRouter key", &["sk-or-v1-"], "(?<random>[0-9a-f]{64})"),
    word("a Groq key", &["gsk_"], "(?<random>[A-Za-z0-9]{52,})"),
    word("a Hugging Face token", &["hf_"], r"(?<random>[A-Za-z0-9]{34})(?-u:\b)"),
    word("an npm token", &["npm_"], r"(?<random>[A-Za-z0-9]{36})(?-u:\b)"),
    word("a PyPI token", &["pypi-AgE"], "(?<random>[A-Za-z0-9_-]{60,})"),
    word("a RubyGems key", &["rubygems_"], "(?<random>[0-9a-f]{48})"),
    word("a Docker Hub token", &["dckr_pat_", "dckr_oat_"], "(?<random>[A-Za-z0-9_-]{27,})"),
    word("a DigitalOcean token", &["dop_v1_", "doo_v1_", "dor_v1_"], "(?<random>[0-9a-f]{64})"),
    word("a SendGrid key", &["SG."], r"[A-Za-z0-9_-]{22}\.(?<random>[A-Za-z0-9_-]{43})"),
    word("a Shopify token", &["shpat_", "shpca_", "shppa_", "shpss_"], "(?<random>[0-9a-fA-F]{32})"),
    word("a Vault token", &["hvs.", "hvb."], "(?<random>[A-Za-z0-9_-]{90,})"),
    word("an age key", &["AGE-SECRET-KEY-1"], "(?<random>[A-Z0-9]{58})"),
    URL_PASSWORD,
];

/// A private key's first line. Its other lines are found by [`key_after`], since tools put line numbers, quotes or
/// a diff's signs between them.
const KEY_HEADER: &str = "-----BEGIN [A-Z ]*PRIVATE KEY(?: BLOCK)?-----";
/// The most bytes between two lines of a key: its own headers, or its short last line.
const KEY_GAP: usize = 200;
/// A full line has 64 characters or more.
const KEY_LINE: usize = 60;

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("the pattern is valid")
}

fn any_of<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    format!("(?:{})", texts.into_iter().map(regex::escape).collect::<Vec<_>>().join("|"))
}

impl Shape {
    fn start(&self) -> String {
        any_of(self.starts.iter().copied())
    }

    fn found(&self, text: &str, one: &Captures) -> Found {
        let whole = one.get_match().range();
        let is_real = if self.what == URL_PASSWORD.what {
            is_real_password(&one["random"], &text[whole.end..])
        } else {
            starts_a_word(&text[..whole.start]) && is_random(&one["random"])
        };
        let secret = one.name("secret").map_or(whole.clone(), |secret| secret.range());
        Found { whole, secret, blocks_as: is_real.then(|| self.what.to_owned()) }
    }
}

pub(super) fn find(text: &str) -> Vec<Found> {
    static STARTS: LazyLock<RegexSet> =
        LazyLock::new(|| RegexSet::new(SHAPES.iter().map(Shape::start)).expect("the patterns are valid"));
    // Few texts hold the start of any shape, so each pattern is compiled when it is first needed.
    static PATTERNS: [OnceLock<Regex>; SHAPES.len()] = [const { OnceLock::new() }; SHAPES.len()];

    let mut found: Vec<_> = keys(text).filter_map(|key| key.found).collect();
    let mut passwords = Vec::new();
    for index in STARTS.matches(text) {
        let shape = &SHAPES[index];
        let pattern = PATTERNS[index].get_or_init(|| regex(&(shape.start() + shape.rest)));
        let list = if shape.what == URL_PASSWORD.what { &mut passwords } else { &mut found };
        list.extend(pattern.captures_iter(text).map(|one| shape.found(text, &one)));
    }
    // A token in a URL goes by its own name.
    let tokens: HashSet<_> = found.iter().filter(|one| one.blocks_as.is_some()).map(|one| one.secret.end).collect();
    for password in passwords.iter_mut().filter(|password| tokens.contains(&password.secret.end)) {
        password.blocks_as = None;
    }
    found.append(&mut passwords);
    found
}

/// Where `text` ends in what could still become a secret, or a longer one.
pub(super) fn unfinished(text: &str) -> Option<usize> {
    static UNFINISHED: LazyLock<Regex> = LazyLock::new(|| {
        let starts = SHAPES.iter().flat_map(|shape| shape.starts).chain(&["-----BEGIN "]);
        let cut_starts = any_of(starts.flat_map(|start| (1..start.len()).map(|length| &start[..length])));
        let begun: Vec<_> = SHAPES.iter().map(|shape| shape.start() + shape.unfinished).collect();
        regex(&format!(r"(?:{cut_starts}|{}|-----BEGIN [A-Z ]*-{{0,4}})\z", begun.join("|")))
    });
    let key = keys(text).find(|key| key.may_go_on).map(|key| key.start);
    key.into_iter().chain(UNFINISHED.find(text).map(|one| one.start())).min()
}

pub fn starts_like_github_token(word: &str) -> bool {
    let shapes = SHAPES.iter().filter(|shape| shape.what == GITHUB_TOKEN);
    shapes.flat_map(|shape| shape.starts).any(|start| word.starts_with(start))
}

/// The passwords in the URLs of `text`.
pub(super) fn url_passwords(text: &str) -> impl Iterator<Item = &str> {
    static PATTERN: LazyLock<Regex> = LazyLock::new(|| regex(&(URL_PASSWORD.start() + URL_PASSWORD.rest)));
    PATTERN.captures_iter(text).filter_map(|one| Some(one.name("random")?.as_str()))
}

/// The full lines of the private keys in `text`.
pub(super) fn key_lines(text: &str) -> impl Iterator<Item = &str> {
    keys(text).flat_map(|key| key.lines)
}

struct Key<'a> {
    start: usize,
    lines: Vec<&'a str>,
    /// `None` for a header with no key after it.
    found: Option<Found>,
    may_go_on: bool,
}

fn keys(text: &str) -> impl Iterator<Item = Key<'_>> {
    static HEADER: LazyLock<Regex> = LazyLock::new(|| regex(KEY_HEADER));
    HEADER.find_iter(text).map(|header| key_after(text, header.start(), header.end()))
}

/// Follows the lines after a header, up to the footer or to a gap that no key has.
fn key_after(text: &str, start: usize, header_end: usize) -> Key<'_> {
    static PART: LazyLock<Regex> =
        LazyLock::new(|| regex(&format!("[A-Za-z0-9+/]{{{KEY_LINE},}}|-----(?:BEGIN|END) [A-Z ]{{0,40}}-----")));
    let (mut lines, mut end) = (Vec::new(), header_end);
    let may_go_on = loop {
        match PART.find_at(text, end) {
            None => break text.len() - end <= KEY_GAP + KEY_LINE,
            Some(part) if part.start() - end > KEY_GAP || part.as_str().starts_with("-----BEGIN") => break false,
            Some(part) => {
                end = part.end();
                if part.as_str().starts_with("-----END") {
                    break false;
                }
                lines.push(part.as_str());
            }
        }
    };
    // The first line of some formats is mostly fixed, so any line may show that the key is real.
    let blocks_as = lines.iter().any(|line| is_random(line)).then(|| "a private key".to_owned());
    let found = (!lines.is_empty()).then_some(Found { whole: start..end, secret: start..end, blocks_as });
    Key { start, lines, found, may_go_on }
}

/// Whether a word starts after `before`, so that a match is not the middle of a hash. `\n` in a string ends a word.
fn starts_a_word(before: &str) -> bool {
    !before.ends_with(|c: char| c.is_ascii_alphanumeric())
        || [r"\n", r"\r", r"\t"].iter().any(|it| before.ends_with(it))
}

fn is_random(value: &str) -> bool {
    static MADE_UP: LazyLock<Regex> = LazyLock::new(|| {
        regex(concat!(
            "(?i-u)example|placeholder|redacted|changeme|dummy|notreal|xxxxxx|0000000|123456|abcdef",
            "|(?:^|[-_])(?:test|fake|mock|your)(?:[-_]|$)",
        ))
    });
    let is_words =
        !value.contains(|c: char| c.is_ascii_digit() || c.is_ascii_uppercase()) && value.contains(['-', '_']);
    value.bytes().collect::<HashSet<_>>().len() >= 8 && !is_words && !MADE_UP.is_match(value)
}

/// `after` is the text from the URL's host on.
fn is_real_password(password: &str, after: &str) -> bool {
    static MADE_UP: LazyLock<Regex> =
        LazyLock::new(|| regex(r"(?i-u)p[a4@]ss|p%40ss|s[e3]cr[e3]t|token|test|fake|your|hunter2|[{}<>\[\]']|^[$%#]"));
    static MADE_UP_HOST: LazyLock<Regex> = LazyLock::new(|| {
        regex(r"(?i)^[^.]*$|^(127\.|0\.0\.0\.0)|(^|\.)example\.|\.(example|test|invalid|local|localhost)$")
    });
    let host = after.split(|c: char| !c.is_ascii_alphanumeric() && c != '.' && c != '-').next().unwrap_or_default();
    let mixed = password.contains(|c: char| c.is_ascii_digit()) && password.contains(char::is_alphabetic);
    mixed && is_random(password) && !MADE_UP.is_match(password) && !MADE_UP_HOST.is_match(host)
}
