//! Small helpers for text that comes from outside.

use std::borrow::Cow;

use darn_model::{Code, Error, Result};

/// The longest request or message that a user can give an agent, in characters.
pub const MAX_TEXT: usize = 100_000;

/// `text` without the space around it. `what` names it in an error.
pub fn checked_text(what: &str, text: &str) -> Result<String> {
    within(what, text, MAX_TEXT).and_then(|text| not_empty(what, text))
}

pub(crate) fn within(what: &str, text: &str, limit: usize) -> Result<String> {
    if text.chars().count() > limit {
        return Err(Error::new(Code::TooLong, format!("The {what} is over {limit} characters."), "Shorten it."));
    }
    if text.contains('\0') {
        return Err(Error::new(Code::BadText, format!("The {what} holds a NUL character."), "Give plain text."));
    }
    Ok(text.trim_start_matches('\u{feff}').trim().replace("\r\n", "\n"))
}

pub(crate) fn not_empty(what: &str, text: String) -> Result<String> {
    if text.is_empty() {
        return Err(Error::new(Code::EmptyText, format!("The {what} is empty."), "Write a few words, then try again."));
    }
    Ok(text)
}

/// At most `limit` characters, and an ellipsis if there were more.
pub(crate) fn clip(text: &str, limit: usize) -> Cow<'_, str> {
    match text.char_indices().nth(limit) {
        Some((end, _)) => Cow::Owned(format!("{}…", &text[..end])),
        None => Cow::Borrowed(text),
    }
}

pub(crate) fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// "1 file", "2 files".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(crate) fn bullets<T: AsRef<str>>(items: &[T]) -> String {
    items.iter().map(|item| format!("- {}", one_line(item.as_ref()))).collect::<Vec<_>>().join("\n")
}

/// An agent's words may neither hide from their reader nor pass for one of Darn's markers.
pub(crate) fn unhidden(text: &str) -> String {
    text.replace("<!--", "&lt;!--")
}

pub(crate) fn short_id(id: &str) -> &str {
    id.get(..7).unwrap_or(id)
}

/// More backticks than any run of them in `text`, and at least `fewest`.
pub(crate) fn fence_for(text: &str, fewest: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(fewest.max(longest + 1))
}

/// "a", "a and b", "a, b and c".
pub(crate) fn and_list(items: &[String]) -> String {
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}
