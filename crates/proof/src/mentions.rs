//! Looks for many names in one pass over a text.

use std::collections::BTreeSet;

use aho_corasick::AhoCorasick;

pub struct Names<'a> {
    names: Vec<&'a str>,
    finder: AhoCorasick,
}

pub struct Mention<'a> {
    pub name: &'a str,
    pub before: Option<char>,
    pub after: Option<char>,
}

impl<'a> Names<'a> {
    pub fn new(names: impl IntoIterator<Item = &'a str>) -> Self {
        let names = Vec::from_iter(BTreeSet::from_iter(names));
        Self { finder: AhoCorasick::new(&names).expect("a tree's names are far fewer than its limits"), names }
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// They may overlap.
    pub fn find(&self, text: &str) -> impl Iterator<Item = Mention<'a>> {
        self.finder.find_overlapping_iter(text).map(|found| Mention {
            name: self.names[found.pattern()],
            before: text[..found.start()].chars().next_back(),
            after: text[found.end()..].chars().next(),
        })
    }
}
