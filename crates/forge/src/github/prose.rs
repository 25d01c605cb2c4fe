//! The part of a Markdown text in which GitHub makes links.

use std::sync::LazyLock;

use darn_model::text::decode;
use pulldown_cmark::{Event, Parser, Tag, TagEnd};
use regex::Regex;

static UNLINKED_HTML: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?is)<!--.*?(-->|\z)|<pre\b[^>]*>.*?</pre>|<code\b[^>]*>.*?</code>"));

#[allow(clippy::unwrap_used, reason = "every pattern is a constant")]
pub fn pattern(source: &str) -> Regex {
    Regex::new(source).unwrap()
}

/// `markdown` without its code and its HTML comments, and with each link's address in place of its text.
pub fn prose(markdown: &str) -> String {
    let (mut text, mut depth_unlinked) = (String::new(), 0_usize);
    for event in Parser::new(&decode(markdown.as_bytes())) {
        match event {
            Event::Start(Tag::CodeBlock(_)) => depth_unlinked += 1,
            Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                depth_unlinked += 1;
                text.extend([" ", &*dest_url, " "]);
            }
            Event::End(TagEnd::CodeBlock | TagEnd::Link | TagEnd::Image) => depth_unlinked -= 1,
            Event::Text(part) | Event::Html(part) | Event::InlineHtml(part) if depth_unlinked == 0 => text += &part,
            Event::Start(Tag::Emphasis | Tag::Strong) | Event::End(TagEnd::Emphasis | TagEnd::Strong) => {}
            _ => text.push('\n'),
        }
    }
    UNLINKED_HTML.replace_all(&text, "\n").into_owned()
}
