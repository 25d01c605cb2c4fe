//! Masks text that arrives in pieces, wherever they are cut.

use super::{Found, Masker, hide, shapes};

/// Longer than any secret. It bounds the memory and the work that an endless word costs.
const MOST_HELD: usize = 32 << 10;
/// So many of a secret's first bytes give nothing away.
const HARMLESS: usize = 3;

/// Holds back an ending that may be the start of a secret, until what follows settles it.
#[derive(Debug)]
pub struct MaskedStream {
    masker: Masker,
    /// The ending that is not settled.
    open: String,
    /// How much of it has been given out all the same.
    shown: usize,
}

impl MaskedStream {
    pub fn new(masker: &Masker) -> Self {
        Self { masker: masker.clone(), open: String::new(), shown: 0 }
    }

    /// Takes the next piece, and returns what can be shown now.
    pub fn push(&mut self, piece: &str) -> String {
        self.open.push_str(piece);
        let found = self.masker.find(&self.open);
        let settled = self.settled(&found);
        let ready = self.show_up_to(settled, &found);
        self.open.drain(..settled);
        self.shown -= settled;
        ready
    }

    /// Returns all that is held, for the end of a message. If a secret goes on after all, its rest is still masked.
    pub fn flush(&mut self) -> String {
        self.show_up_to(self.open.len(), &self.masker.find(&self.open))
    }

    /// Whether what is held is only a letter or two that a secret could start with, like the `g` of "Working".
    pub fn holds_only_harmless(&self) -> bool {
        self.shown < self.open.len() && self.open.len() <= HARMLESS
    }

    fn show_up_to(&mut self, end: usize, found: &[Found]) -> String {
        if end <= self.shown {
            return String::new();
        }
        hide(&self.open, std::mem::replace(&mut self.shown, end)..end, found)
    }

    /// The length of the text that no later piece can change the masking of.
    fn settled(&self, found: &[Found]) -> usize {
        let text = &self.open;
        let from = text.ceil_char_boundary(text.len().saturating_sub(MOST_HELD));
        let of_shape = shapes::unfinished(&text[from..]).map(|at| from + at);
        let of_known = self.masker.known.read().keys().filter_map(|value| unfinished(text, value)).min();
        let mut end = of_shape.into_iter().chain(of_known).min().unwrap_or(text.len());
        // A secret that is already whole is not cut in two.
        while let Some(one) = found.iter().find(|one| one.whole.start < end && end < one.whole.end) {
            end = one.whole.start;
        }
        if end < from { text.len() } else { end }
    }
}

/// Where `text` ends in the start of `value`.
fn unfinished(text: &str, value: &str) -> Option<usize> {
    let earliest = (text.len() + 1).saturating_sub(value.len());
    (earliest..text.len()).find(|&at| value.as_bytes().starts_with(&text.as_bytes()[at..]))
}
