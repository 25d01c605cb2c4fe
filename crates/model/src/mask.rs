//! Hides secrets in text before it is stored or shown.

use std::{
    borrow::Cow,
    sync::{LazyLock, PoisonError, RwLock},
};

use regex::Regex;

pub const MASK: &str = "[masked]";

/// Anything shorter is more likely an ordinary word than a secret.
const SHORTEST_SECRET: usize = 8;

/// Credentials in a URL, and tokens whose issuer gives them a prefix.
static SHAPES: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(concat!(
        r"(?<scheme>://)[[:graph:]--[/@:]]+:[[:graph:]--[/@]]+(?<at>@)",
        r"|gh[pousr]_[A-Za-z0-9]{30,}|github_pat_[A-Za-z0-9_]{40,}|sk-(?:ant|proj)-[A-Za-z0-9_-]{20,}",
    ))
    .expect("the pattern is valid")
});

#[derive(Debug, Default)]
pub struct Masker {
    known: RwLock<Vec<String>>,
}

impl Masker {
    pub fn learn(&self, secret: &str) {
        let mut known = self.known.write().unwrap_or_else(PoisonError::into_inner);
        if secret.len() >= SHORTEST_SECRET && !known.iter().any(|other| other == secret) {
            known.push(secret.to_owned());
        }
    }

    pub fn mask<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let mut text = SHAPES.replace_all(text, "${scheme}[masked]${at}");
        for secret in self.known.read().unwrap_or_else(PoisonError::into_inner).iter() {
            if text.contains(secret.as_str()) {
                text = Cow::Owned(text.replace(secret.as_str(), MASK));
            }
        }
        text
    }
}
