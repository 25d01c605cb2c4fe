//! Words that make GitHub act: a keyword that closes an issue, and a mention that calls a person or a team.
//!
//! An agent's text is reworded so that it does neither. What any other text would do is listed in the approval.

use std::{ops::Range, sync::LazyLock};

use darn_model::IssueId;
use pulldown_cmark::{Event, Parser, Tag, TagEnd};
use regex::{Captures, Regex};

use crate::text::unhidden;

/// It reads like `@` and calls nobody. Backticks would not do: a commit message is not Markdown.
const QUIET_AT: &str = "\u{ff20}";

/// One of GitHub's nine keywords, perhaps a colon or some markup, and then a reference in any of its forms.
static CLOSING: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"(?i)(?<keyword>(?:\b|_)(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?)[\s:*_~`]+)",
        r"(?<target>(?:\[[^\]\n]*\]\(|[\[<])?",
        r"(?:https?://\S+?/(?:issues|pull)/|gh-|(?:[\w.-]+/)?[\w.-]*(?:\\?#|&#35;|&num;))\d+)",
    ))
});
/// The first alternative passes over a web address, in which `@` is no mention.
static MENTION: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?i)https?://[^\s<>()\[\]]+|(?<at>\\?@|&#64;|&commat;)(?<name>[a-z0-9][\w-]*(?:/[a-z0-9][\w-]*)?)")
});

pub(super) fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("a pattern written in this module")
}

/// An agent's words, for a title or a commit message.
pub(crate) fn quiet_plain(text: &str) -> String {
    call_nobody(&close_nothing(text, None), &[], None)
}

/// An agent's words, for a description or a comment.
pub(crate) fn quiet_markdown(text: &str) -> String {
    quiet_reply(text, None)
}

/// An agent's words, for a reply. They may call the person whom they answer, since the approval names that person.
pub(crate) fn quiet_reply(text: &str, to: Option<&str>) -> String {
    // Code is no exception for keywords, because a squash merge can make a commit message of the description.
    let text = close_nothing(&unhidden(text), None);
    call_nobody(&text, &code_ranges(&text), to)
}

/// Turns "fix #8" into "fix issue #8", which still links to the issue and does not close it.
pub(super) fn close_nothing(text: &str, except: Option<&IssueId>) -> String {
    let allowed = except.map(IssueId::mention);
    let reword = |found: &Captures| {
        let (keyword, target) = (&found["keyword"], &found["target"]);
        if allowed.as_deref() == Some(target) {
            return found[0].to_owned();
        }
        let noun = if target.contains("/pull/") { "pull request" } else { "issue" };
        format!("{keyword}{noun} {target}")
    };
    CLOSING.replace_all(text, reword).into_owned()
}

fn call_nobody(text: &str, code: &[Range<usize>], except: Option<&str>) -> String {
    let (mut quiet, mut done) = (String::new(), 0);
    for (at, name) in mentions(text) {
        let allowed = except.is_some_and(|login| login.eq_ignore_ascii_case(name));
        if !allowed && !code.iter().any(|range| range.contains(&at.start)) {
            quiet.extend([&text[done..at.start], QUIET_AT]);
            done = at.end;
        }
    }
    quiet + &text[done..]
}

/// Where each mention's `@` is, and whom it calls. In an e-mail address, a letter or digit comes before the `@`.
fn mentions(text: &str) -> impl Iterator<Item = (Range<usize>, &str)> {
    let all = MENTION.captures_iter(text).filter_map(|found| Some((found.name("at")?, found.name("name")?)));
    all.filter(|(at, _)| !text[..at.start()].ends_with(|c: char| c.is_ascii_alphanumeric()))
        .map(|(at, name)| (at.range(), name.as_str()))
}

pub(crate) fn code_ranges(markdown: &str) -> Vec<Range<usize>> {
    let is_code = |event: &Event| matches!(event, Event::Code(_) | Event::Start(Tag::CodeBlock(_)));
    Parser::new(markdown).into_offset_iter().filter(|(event, _)| is_code(event)).map(|(_, range)| range).collect()
}

/// What some texts would make GitHub do.
#[derive(Default)]
pub(crate) struct Triggers {
    /// Each as it is written, such as `#8` or `acme/shop#8`.
    pub closes: Vec<String>,
    /// Without the `@`.
    pub calls: Vec<String>,
}

impl Triggers {
    pub fn add_plain(&mut self, text: &str) {
        for found in CLOSING.captures_iter(text) {
            let target = found["target"].rsplit(['(', '[', '<']).next().unwrap_or_default();
            push_new(&mut self.closes, target);
        }
        mentions(text).for_each(|(_, name)| push_new(&mut self.calls, name));
    }

    /// Reads the text as it is rendered: without its code, and with each link's address in place of its words.
    pub fn add_markdown(&mut self, markdown: &str) {
        let (mut prose, mut depth) = (String::new(), 0_usize);
        for event in Parser::new(markdown) {
            match event {
                Event::Start(Tag::CodeBlock(_)) => depth += 1,
                Event::Start(Tag::Link { dest_url, .. }) => {
                    depth += 1;
                    prose.extend([&*dest_url, " "]);
                }
                Event::End(TagEnd::CodeBlock | TagEnd::Link) => depth -= 1,
                Event::Text(text) | Event::Html(text) if depth == 0 && !text.starts_with("<!--") => prose += &text,
                Event::Start(Tag::Emphasis | Tag::Strong) | Event::End(TagEnd::Emphasis | TagEnd::Strong) => {}
                Event::SoftBreak => prose += " ",
                // No keyword reaches past anything else.
                _ => prose += " | ",
            }
        }
        self.add_plain(&prose);
    }
}

fn push_new(list: &mut Vec<String>, item: &str) {
    if !list.iter().any(|known| known.eq_ignore_ascii_case(item)) {
        list.push(item.to_owned());
    }
}
