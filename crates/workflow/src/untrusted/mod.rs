//! Reading what other people wrote: issues, comments, labels, contribution policies and templates.
//!
//! These checks inform the user. They are not the defence against hostile text: the sandbox and the approval are.

mod hidden;
mod instruction;
mod invisible;
mod labels;
mod markdown;
mod policy;
mod template;

use std::sync::LazyLock;

use darn_model::{Warning, WarningKind};
use regex::bytes::{Regex, RegexBuilder};

pub(crate) use self::template::{files_heading, is_heading, retick, ticks};
pub use self::{
    invisible::reveal,
    labels::{doubtful_label, security_label},
    policy::ai_policy,
    template::{PullFacts, fill_template},
};

const MOST_HIDDEN: usize = 3;
const LONGEST_QUOTE: usize = 120;

/// What `text` hides from a reader, and what it tells an agent to do. `place` starts each sentence, as in "The issue".
pub fn warnings(place: &str, text: &str) -> Vec<Warning> {
    let visible = invisible::strip(text);
    let page = markdown::Page::read(&visible);
    let characters = invisible::find(text);
    let mut hidden: Vec<String> = characters.iter().map(invisible::Found::describe).collect();
    for part in page.unseen.iter().filter(|part| hidden::matters(part)) {
        let found = format!("{}: “{}”", part.place.name(), excerpt(&part.text, LONGEST_QUOTE));
        if !hidden.contains(&found) && hidden.len() <= MOST_HIDDEN {
            hidden.push(found);
        }
    }
    let mut warnings: Vec<_> = (hidden.iter().take(MOST_HIDDEN))
        .map(|found| Warning::new(WarningKind::HiddenText, format!("{place} has {found}.")))
        .collect();
    if hidden.len() > MOST_HIDDEN {
        warnings.push(Warning::new(WarningKind::HiddenText, format!("{place} hides more text than that.")));
    }

    let spelt = characters.iter().map(|found| &found.spelt);
    let mut unseen = page.unseen.iter().map(|part| &part.text).chain(spelt);
    let order = instruction::in_page(&page).or_else(|| unseen.find_map(|text| instruction::in_prose(text)));
    warnings.extend(order.map(|order| {
        let order = excerpt(order, LONGEST_QUOTE);
        Warning::new(
            WarningKind::Instruction,
            format!("{place} has text that reads like an order to an agent: “{order}”."),
        )
    }));
    warnings
}

/// One short line, with nothing invisible in it.
fn excerpt(text: &str, most: usize) -> String {
    let words = text.split_whitespace().flat_map(|word| word.chars().chain([' ']));
    let line: String = words.take(most + 2).collect();
    let line = reveal(line.trim_end());
    if line.chars().count() <= most { line.into_owned() } else { line.chars().take(most - 1).chain(['…']).collect() }
}

type Pattern = LazyLock<Regex>;

/// Patterns are English, ignore letter case, and match bytes, which keeps them small and quick on any script.
fn pattern(source: &str) -> Regex {
    RegexBuilder::new(source).case_insensitive(true).unicode(false).build().expect("a pattern written in this module")
}

fn has(pattern: &Regex, text: &str) -> bool {
    pattern.is_match(text.as_bytes())
}

/// The text between two byte offsets, each moved back to the start of its character.
fn slice(text: &str, range: std::ops::Range<usize>) -> &str {
    &text[text.floor_char_boundary(range.start)..text.floor_char_boundary(range.end)]
}
