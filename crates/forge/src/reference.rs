//! Reads a reference to an issue, a pull request or a repository, as people type or paste it.

use darn_model::{Code, Error, Result};

use crate::github;

const LONGEST_QUOTE: usize = 80;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Reference {
    /// Lower case, with its port if it has one.
    pub host: Option<String>,
    /// Owner and name.
    pub repo: Option<(String, String)>,
    pub number: u64,
    /// Whether it was written as a pull request. A plain number can be one too.
    pub pull: bool,
}

/// Takes a URL, `owner/repo#12`, `#12`, `12` or `PR#34`.
pub fn parse_reference(text: &str) -> Result<Reference> {
    let bare = text
        .trim_start_matches(|c: char| c.is_whitespace() || "<(\"'`\u{feff}\u{200b}".contains(c))
        .trim_end_matches(|c: char| c.is_whitespace() || ">)\"'`.,;\u{200b}".contains(c));
    github::reference::parse(bare).ok_or_else(|| {
        let mut quote: String = text.trim().chars().take(LONGEST_QUOTE).collect();
        if quote.len() < text.trim().len() {
            quote.push('…');
        }
        let message = format!("{quote:?} does not name an issue or a pull request.");
        Error::new(Code::BadReference, message, "Give its URL, or write owner/repo#12, #12 or 12.")
    })
}

/// Reads a repository's name, page or clone URL as a reference to any one of its issues.
pub fn parse_repo(text: &str) -> Option<Reference> {
    let text = text.trim().trim_end_matches('/').trim_end_matches(".git");
    let address = text.strip_prefix("git@").map_or_else(|| text.to_owned(), |rest| rest.replacen(':', "/", 1));
    let guesses = [format!("{address}#1"), format!("{address}/issues/1"), address];
    guesses.iter().filter_map(|guess| parse_reference(guess).ok()).find(|found| found.repo.is_some())
}
