//! Splits Markdown into what a rendered page shows and what it does not.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use super::{Pattern, pattern, slice};

static COMMENT: Pattern = Pattern::new(|| pattern(r"(?s)<!--(.*?)(?:-->|\z)"));
static DECLARATION: Pattern = Pattern::new(|| pattern(r"(?s)<(?:\?|!\[CDATA\[|!)(.*?)(?:\?>|\]\]>|>|\z)"));
static TAG: Pattern = Pattern::new(|| pattern(r#"</?[a-z][a-z0-9-]*((?:"[^"]*"|'[^']*'|[^<>"'])*)>"#));
static VALUE: Pattern = Pattern::new(|| pattern(r#""([^"]*)"|'([^']*)'"#));
static CONCEALED: Pattern = Pattern::new(|| {
    pattern(concat!(
        r#"(?s)<[a-z][a-z0-9]*\s(?:[^<>]*\s)?(?:hidden(?:[\s=][^<>]*)?|style\s*=[^<>]*"#,
        r#"(?:display\s*:\s*none|visibility\s*:\s*hidden|(?:font-size|opacity)\s*:\s*0[a-z%]*\s*[;"'])[^<>]*)>"#,
        r"(.*?)(?:</|\z)",
    ))
});
static PHANTOM: Pattern = Pattern::new(|| pattern(r"\$[^$\n]*\\[hv]?phantom\{(?:\\text\{)?([^}]*)"));
static DEFINITION: Pattern = Pattern::new(|| pattern(r"\[([^\]]+)\]:\s*(<[^>\n]*>|\S+)"));

#[derive(Default)]
pub struct Page {
    /// What is shown, with inline code. Each block ends with an empty line.
    pub prose: String,
    /// The code blocks, each with the length that `prose` had when it began.
    pub code: Vec<(usize, String)>,
    pub unseen: Vec<Unseen>,
}

pub struct Unseen {
    pub place: Place,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Comment,
    /// A link reference that leads nowhere, as in `[//]: # (text)`.
    Reference,
    /// An element or formula that is marked as not to be shown.
    Concealed,
    /// Alternative text, a title, an attribute or the like, all of which have honest uses.
    Markup,
}

impl Place {
    pub fn name(self) -> &'static str {
        match self {
            Self::Comment => "a hidden HTML comment",
            Self::Reference => "a hidden link reference",
            Self::Concealed => "text that is marked as invisible",
            Self::Markup => "text hidden in its markup",
        }
    }
}

impl Page {
    pub fn read(text: &str) -> Self {
        let mut page = Self::default();
        // The source with its code blanked out, for markup that spans several events.
        let mut markup = text.as_bytes().to_vec();
        let (mut covered, mut in_code, mut alt, mut html) = (0, false, None::<String>, String::new());
        for (event, range) in Parser::new_ext(text, Options::ENABLE_TABLES).into_offset_iter() {
            if !is_container(&event) {
                page.definitions(text, covered..range.start);
                covered = covered.max(range.end);
            }
            match event {
                Event::Start(Tag::CodeBlock(kind)) => {
                    if let CodeBlockKind::Fenced(info) = kind {
                        page.hide(Place::Markup, &info);
                    }
                    markup[range].fill(b' ');
                    page.code.push((page.prose.len(), String::new()));
                    in_code = true;
                }
                Event::End(TagEnd::CodeBlock) => in_code = false,
                Event::Start(Tag::Link { title, .. }) => page.hide(Place::Markup, &title),
                Event::Start(Tag::Image { title, .. }) => {
                    page.hide(Place::Markup, &title);
                    alt.get_or_insert_default();
                }
                Event::End(TagEnd::Image) => page.hide(Place::Markup, &alt.take().unwrap_or_default()),
                Event::Text(words) => match (page.code.last_mut().filter(|_| in_code), &mut alt) {
                    (Some((_, sink)), _) | (_, Some(sink)) => sink.push_str(&words),
                    _ => page.prose += &words,
                },
                Event::Code(code) => {
                    markup[range].fill(b' ');
                    page.prose += &code;
                }
                Event::Html(line) => html += &line,
                Event::InlineHtml(tag) => page.html(&tag),
                Event::End(TagEnd::HtmlBlock) => {
                    page.html(&std::mem::take(&mut html));
                    page.prose += "\n\n";
                }
                Event::SoftBreak | Event::HardBreak | Event::Start(Tag::Item) => page.prose += "\n",
                Event::End(TagEnd::Paragraph | TagEnd::Heading(_) | TagEnd::Item | TagEnd::TableCell) => {
                    page.prose += "\n\n";
                }
                _ => {}
            }
        }
        page.definitions(text, covered..text.len());
        for found in CONCEALED.captures_iter(&markup).chain(PHANTOM.captures_iter(&markup)) {
            page.hide(Place::Concealed, &String::from_utf8_lossy(&found[1]));
        }
        page
    }

    fn hide(&mut self, place: Place, text: &str) {
        if text.contains(char::is_alphanumeric) {
            self.unseen.push(Unseen { place, text: text.trim().to_owned() });
        }
    }

    fn html(&mut self, html: &str) {
        let mut shown = html.as_bytes().to_vec();
        for (unshown, place) in [(&COMMENT, Place::Comment), (&DECLARATION, Place::Markup)] {
            for found in unshown.captures_iter(&shown) {
                self.hide(place, &String::from_utf8_lossy(&found[1]));
            }
            shown = unshown.replace_all(&shown, b"").into_owned();
        }
        for tag in TAG.captures_iter(&shown) {
            for value in VALUE.captures_iter(&tag[1]) {
                let (_, [value]) = value.extract();
                self.hide(Place::Markup, &String::from_utf8_lossy(value));
            }
        }
        self.prose += &String::from_utf8_lossy(&TAG.replace_all(&shown, b""));
    }

    /// The parser gives no event for a link reference's definition, so those lie in the gaps between events.
    fn definitions(&mut self, text: &str, gap: Range<usize>) {
        let Some(gap) = text.get(gap).filter(|gap| gap.contains("]:")) else { return };
        let found: Vec<_> = DEFINITION.captures_iter(gap.as_bytes()).collect();
        for (at, definition) in found.iter().enumerate() {
            let end = found.get(at + 1).map_or(gap.len(), |next| next.get_match().start());
            let title = slice(gap, definition.get_match().end()..end).trim().trim_matches(['(', ')', '"', '\'']);
            let label = String::from_utf8_lossy(&definition[1]);
            let label = if label.contains(' ') { &label } else { "" };
            let place = if matches!(&definition[2], b"#" | b"<>") { Place::Reference } else { Place::Markup };
            self.hide(place, &format!("{label} {title}"));
        }
    }
}

fn is_container(event: &Event) -> bool {
    matches!(
        event,
        Event::Start(Tag::BlockQuote(_) | Tag::List(_) | Tag::Item)
            | Event::End(TagEnd::BlockQuote(_) | TagEnd::List(_) | TagEnd::Item)
    )
}
