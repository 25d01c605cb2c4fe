//! A template's headings, and what each asks for.

use std::{ops::Range, sync::LazyLock};

use pulldown_cmark::{Event, Parser, Tag};
use regex::bytes::Regex;

use crate::untrusted::{Pattern, has, pattern};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    Summary,
    SummaryOfChanges,
    Problem,
    Solution,
    Changes,
    Testing,
    Issue,
}

/// The first that fits a heading counts.
static TOPICS: LazyLock<[(Regex, Option<Topic>); 10]> = LazyLock::new(|| {
    let others = concat!(
        r"check ?list|\b(?:types?|kinds?|category|breaking|screenshots?|release|change ?log|user[ -]facing|notes?|",
        r"reviewers?|ai|licen[sc]e|additional|other|anything|alternatives?|risks?|rollback|submi\w+|requirements|",
        r"documentation|docs|template|thanks?|security|deploy\w*)\b",
    );
    [
        (others, None),
        (r"\b(?:test(?:s|ed|ing)?|verif\w+|validat\w+|qa)\b", Some(Topic::Testing)),
        (r"\b(?:current|old|previous) behaviou?r", Some(Topic::Problem)),
        (r"\b(?:related|linked|relevant|associated|which|closes?|fix(?:es|ed)?|(?:re)?solves?)\b.*\b(?:issue|ticket)|^\W*(?:github )?(?:issues?|tickets?|references?|related|closes|fixes)(?:\(s\)| number| links?| references?)?\W*$", Some(Topic::Issue)),
        (r"\b(?:summary|description|describe|overview|purpose)\b.*\bchanges?\b", Some(Topic::SummaryOfChanges)),
        (r"\b(?:summary|description|overview|purpose|about|tl;?dr)\b|\bwhat\b.*\b(?:pr|pull request|why)\b.*\b(?:do|does)\b|\bwhat\b.*\bwhy\b|\bwhat does\b|^\W*what\W*$", Some(Topic::Summary)),
        (r"\b(?:problem|motivation|why|context|background|cause|rationale|reason)\b", Some(Topic::Problem)),
        (r"\b(?:solution|approach|implementation|new behaviou?r)\b|^\W*(?:how|(?:the )?fix)\W*$|\bhow\b.*\b(?:fix|solve|work|address)", Some(Topic::Solution)),
        (r"\b(?:chang(?:es?|ed)|modifications)\b", Some(Topic::Changes)),
        (r"\bdescribe\b", Some(Topic::Summary)),
    ]
    .map(|(source, topic)| (pattern(source), topic))
});
/// A line in bold serves as a heading in many templates.
static HEADING: Pattern = Pattern::new(|| {
    pattern(r"^ {0,3}(?:#{1,6}\s+(.*)|(?:[*-]\s+|\d+\.\s+)?(?:\*\*|__)([^*_]+)(?:\*\*|__)\s*[:?]?\s*(?:\(.*\))?\s*)$")
});
static UNDERLINE: Pattern = Pattern::new(|| pattern(r"^ {0,3}(?:={3,}|-{3,})\s*$"));
static COMMENT: Pattern =
    Pattern::new(|| pattern(r"(?s)<!--.*?(?:-->|\z)|(?m:^ {0,3}\[[^\]\n]*\]:\s*(?:#|<>)\s+[(\x22].*?$)"));
/// A bot looks for such a comment, so it stays.
static MARKER: Pattern = Pattern::new(|| pattern(r"^<!--\s*/?\w+(?:[:_-]\w+)+\s*-->$"));
static PLACEHOLDER: Pattern = Pattern::new(|| {
    pattern(concat!(
        r"^\s*(?:[-*+]|\d+\.|(?:[-*+]\s+|\d+\.\s+)?(?:\.\.\.|\xE2\x80\xA6|todo|tbd|n/a|",
        r"[\[(<_*]+(?:please |briefly )?(?:describe|explain|insert|add|your|write|provide)\b[^\])>]*[\])>_*])|",
        r"(?:describe|list|explain|add|write) [^.]* here\.?|(?:delete|replace) this (?:text|line|paragraph)\b.*|",
        r">?\s*please (?:briefly )?(?:describe|explain|summari[sz]e|(?:include|provide) an? (?:\w+ )?(?:summary|description))\b.*\.)\s*$",
    ))
});

#[derive(Default)]
pub struct Section {
    /// Empty before the first heading.
    pub heading: String,
    pub topic: Option<Topic>,
    pub lines: Vec<Line>,
}

pub struct Line {
    pub text: String,
    /// It is in a code block, and stays as it is.
    pub code: bool,
}

pub fn is_placeholder(line: &str) -> bool {
    has(&PLACEHOLDER, line)
}

pub fn is_heading(line: &str) -> bool {
    has(&HEADING, line)
}

pub fn read(template: &str) -> Vec<Section> {
    let text = without_comments(&without_front_matter(template));
    let code = code_ranges(&text, false);
    let (mut sections, mut section) = (Vec::new(), Section::default());
    let (mut lines, mut at) = (text.split('\n').peekable(), 0);
    while let Some(line) = lines.next() {
        let in_code = code.iter().any(|range| range.start <= at + line.len() && at < range.end);
        at += line.len() + 1;
        let is_words = line.starts_with(char::is_alphabetic) && !in_code;
        let (heading, words) = if let Some(under) = lines.next_if(|next| is_words && has(&UNDERLINE, next)) {
            at += under.len() + 1;
            (format!("{line}\n{under}"), line.as_bytes())
        } else if let Some(found) = HEADING.captures(line.as_bytes()).filter(|_| !in_code) {
            (line.trim_end().to_owned(), found.extract::<1>().1[0])
        } else {
            section.lines.push(Line { text: line.to_owned(), code: in_code });
            continue;
        };
        let topic = TOPICS.iter().find(|(asks, _)| asks.is_match(words)).and_then(|(_, topic)| *topic);
        sections.push(std::mem::replace(&mut section, Section { heading, topic, lines: Vec::new() }));
    }
    sections.push(section);
    sections
}

fn without_front_matter(template: &str) -> String {
    let text = template.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let matter = text.strip_prefix("---\n").and_then(|rest| rest.split_once("\n---\n"));
    matter.filter(|(matter, _)| matter.starts_with("name:")).map_or(text.clone(), |(_, rest)| rest.to_owned())
}

fn without_comments(text: &str) -> String {
    let code = code_ranges(text, true);
    let (mut kept, mut done, mut at) = (String::new(), 0, 0);
    while let Some(found) = COMMENT.find_at(text.as_bytes(), at) {
        if let Some(range) = code.iter().find(|range| range.contains(&found.start())) {
            at = range.end;
            continue;
        }
        at = found.end();
        if !MARKER.is_match(found.as_bytes()) {
            kept += &text[done..found.start()];
            // A comment on lines of its own takes its line break along, so that it does not split a list or a table.
            let alone = (kept.is_empty() || kept.ends_with('\n')) && text[at..].starts_with('\n');
            done = at + usize::from(alone);
        }
    }
    kept + &text[done..]
}

fn code_ranges(text: &str, inline_too: bool) -> Vec<Range<usize>> {
    let is_code = |event: &Event| match event {
        Event::Start(Tag::CodeBlock(kind)) => kind.is_fenced(),
        Event::Code(_) => inline_too,
        _ => false,
    };
    Parser::new(text).into_offset_iter().filter(|(event, _)| is_code(event)).map(|(_, range)| range).collect()
}
