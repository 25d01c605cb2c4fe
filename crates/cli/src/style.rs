//! Colour. Styled text carries marks that outside text cannot guess, and only those become escape sequences.

use std::{
    hash::{BuildHasher, RandomState},
    io::{self, IsTerminal},
    sync::OnceLock,
};

use unicode_width::UnicodeWidthStr;

/// Set only if there is to be colour. One digit follows each mark.
static MARK: OnceLock<String> = OnceLock::new();
const CODES: [&str; 7] = ["0", "1", "2", "32", "33", "31", "36"];

#[derive(Clone, Copy)]
pub enum Style {
    Strong = 1,
    Faint,
    Good,
    Waiting,
    Bad,
    Accent,
}

impl Style {
    pub fn on(self, text: &str) -> String {
        match MARK.get() {
            Some(mark) if !text.is_empty() => format!("{mark}{}{text}{mark}0", self as u8),
            _ => text.to_owned(),
        }
    }
}

/// Turns colour on where standard output can show it and the user has not refused it.
pub fn enable() {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    if is_capable(&io::stdout()) && !refused {
        MARK.get_or_init(|| format!("\u{1}{:x}", RandomState::new().hash_one(0)));
    }
}

pub fn is_on() -> bool {
    MARK.get().is_some()
}

/// Whether it is a terminal that takes escape sequences.
pub fn is_capable(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_some_and(|name| name != "dumb")
}

/// The pieces of `text`, each with the code of the style that starts before it.
pub fn pieces(text: &str) -> Vec<(Option<&'static str>, &str)> {
    let Some(mark) = MARK.get() else { return vec![(None, text)] };
    let mut parts = text.split(mark.as_str());
    let first = parts.next().map(|part| (None, part));
    let styled = parts.filter_map(|part| {
        let (digit, rest) = part.split_at_checked(1)?;
        Some((CODES.get(digit.parse::<usize>().ok()?).copied(), rest))
    });
    first.into_iter().chain(styled).collect()
}

/// The columns that it takes on a terminal.
pub fn width(text: &str) -> usize {
    if is_on() { pieces(text).iter().map(|(_, piece)| piece.width()).sum() } else { text.width() }
}

pub fn is_plain(text: &str) -> bool {
    MARK.get().is_none_or(|mark| !text.contains(mark))
}
