//! A template's check boxes. A tick is a claim in the user's name, so any doubt leaves the box empty.

use std::sync::LazyLock;

use darn_model::{IssueKind, Tick};
use regex::bytes::Regex;

use super::PullFacts;
use crate::untrusted::{Pattern, has, pattern, slice};

static BOX: Pattern = Pattern::new(|| pattern(r"^\s*(?:[-*+]|\d+[.)])\s+\[([ x])\]\s"));
static LINK_TARGET: Pattern = Pattern::new(|| pattern(r"\]\([^)]*\)|https?://\S+"));
/// The words of the claims that Darn can check. Any other word may add a claim, or turn one round.
const KNOWN_WORDS: &str = "\
    a accordingly add added affected all also an and any applicable appropriate are as associated at been bug bugs by \
    case cases change changed changes check checks clean code commit commits corresponding cover covered covering \
    covers created dco demonstrate doc docs documentation documented e each effective etc every existing \
    feature features fix fixed fixes fixing for functionality g green has have i if in include included includes is it \
    least lint linter linters linting lints local locally made my necessary needed new of off old one or pass passed \
    passes passing patch possible pr prove proves pull ran regression related relevant request run s sign signed still \
    succeed successfully suite test tests that the them these they this to unit update updated ve verify was were when \
    where which with works written wrote";
/// Where a box says that a change breaks something, Darn cannot know.
static BREAKING: Pattern = Pattern::new(|| pattern(r"(non[ -]?)?breaking"));
/// An option under "Type of change": the kind alone, perhaps with an explanation after it.
static KINDS: LazyLock<[(Regex, IssueKind); 4]> = LazyLock::new(|| {
    [
        ("bug ?-?fix(?:es)?|bug|fix", IssueKind::Bug),
        ("(?:new )?feat(?:ure)?|enhancement", IssueKind::Feature),
        ("doc(?:s|umentation)(?: (?:update|change|content changes|only))?", IssueKind::Docs),
        ("chore|maintenance", IssueKind::Chore),
    ]
    .map(|(names, kind)| (pattern(&format!(r"^(?::\w+:|\W)*(?:an? )?(?:{names})[*_`\\\s]*(?:[(:]|- |\W*$)")), kind))
});

type Event = fn(&PullFacts) -> bool;

/// Each claim that a box may make, and the fact that shows it.
static CLAIMS: LazyLock<[(Regex, Event); 6]> = LazyLock::new(|| {
    let claims: [(&str, Event); 6] = [
        (
            r"\b(?:add|wr[io]t|includ|creat|updat)\w*\b.*\btests?\b|\btests?\b.*\b(?:added|written|included|updated|cover\w*)\b|\bcovered by\b.*\btests?\b",
            |facts| facts.tests_added,
        ),
        (r"\btests?\b.*\b(?:pass\w*|green|succe\w+)\b|\b(?:pass\w*|ran|run)\b.*\btests?\b", |facts| facts.tests_pass),
        (r"\b(?:proves?|demonstrate|effective)\b", |facts| facts.proven),
        (r"\blint\w*", |facts| facts.lint_passes),
        (r"\bdoc(?:s|umentation|umented)?\b", |facts| facts.docs_changed),
        (r"\bsign(?:ed)?[ -]off\b|\bdco\b", |facts| facts.signed_off),
    ];
    claims.map(|(source, fact)| (pattern(source), fact))
});

/// What comes before a box's mark, and what comes after it.
fn around_mark(line: &str) -> Option<(&str, &str)> {
    let mark = BOX.captures(line.as_bytes())?.get(1)?;
    Some((slice(line, 0..mark.start()), slice(line, mark.end()..line.len())))
}

fn without_links(label: &str) -> String {
    String::from_utf8_lossy(&LINK_TARGET.replace_all(label.as_bytes(), b"")).into_owned()
}

/// The line with its box, if it has one, ticked or emptied. `closes` is whether the line now closes the issue.
pub fn mark(line: &str, facts: &PullFacts, closes: bool) -> String {
    let Some((before, after)) = around_mark(line) else { return line.to_owned() };
    let label = without_links(after);
    let ticked = closes || is_kind(&label, facts).or_else(|| is_shown(&label, facts)) == Some(true);
    format!("{before}{}{after}", if ticked { 'x' } else { ' ' })
}

/// The box on this line, if it claims something that Darn measures.
pub fn tick(line: &str, facts: &PullFacts) -> Option<Tick> {
    let (_, after) = around_mark(line)?;
    let label = Some(without_links(after)).filter(|label| is_kind(label, facts).is_none())?;
    Some(Tick { label: after[1..].trim().to_owned(), ticked: is_shown(&label, facts)? })
}

/// The line with its box as `ticks` has it. Any other box is the user's to tick.
pub fn retick(line: &str, ticks: &[Tick]) -> String {
    let Some((before, after)) = around_mark(line) else { return line.to_owned() };
    let label = after[1..].trim();
    let exact = ticks.iter().find(|tick| tick.label == label);
    // Words that the user added to a label can claim more than Darn saw, so such a box is only ever emptied.
    match exact.or_else(|| ticks.iter().find(|tick| !tick.ticked && label.starts_with(&tick.label))) {
        Some(tick) => format!("{before}{}{after}", if tick.ticked { 'x' } else { ' ' }),
        None => line.to_owned(),
    }
}

/// `None` unless the label names a kind of change.
fn is_kind(label: &str, facts: &PullFacts) -> Option<bool> {
    let (_, kind) = KINDS.iter().find(|(names, _)| has(names, label))?;
    Some(facts.kind == Some(*kind) && BREAKING.captures_iter(label.as_bytes()).all(|word| word.get(1).is_some()))
}

/// `None` unless Darn can check all that the label claims.
fn is_shown(label: &str, facts: &PullFacts) -> Option<bool> {
    let mut claims = CLAIMS.iter().filter(|(claim, _)| has(claim, label)).peekable();
    let mut words = label.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let plain = words.all(|word| KNOWN_WORDS.split(' ').any(|known| known.eq_ignore_ascii_case(word)));
    (plain && claims.peek().is_some()).then(|| claims.all(|(_, fact)| fact(facts)))
}
