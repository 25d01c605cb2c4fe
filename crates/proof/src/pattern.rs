//! Regular expressions that are written in the source.

use std::{ops::Deref, sync::OnceLock};

use regex::Regex;

/// A regular expression for a `static`. It is compiled when it is first used.
pub struct Pattern {
    alternatives: &'static [&'static str],
    compiled: OnceLock<Regex>,
}

impl Pattern {
    pub const fn any_of(alternatives: &'static [&'static str]) -> Self {
        Self { alternatives, compiled: OnceLock::new() }
    }
}

impl Deref for Pattern {
    type Target = Regex;

    fn deref(&self) -> &Regex {
        self.compiled.get_or_init(|| Regex::new(&self.alternatives.join("|")).expect("a valid pattern"))
    }
}
