//! Finds secrets in text, to hide them before it is stored or shown, and to keep them from being published.

mod shapes;
mod stream;
pub mod values;

use std::{borrow::Cow, collections::BTreeMap, fmt, ops::Range, sync::Arc};

use parking_lot::RwLock;

pub use self::{shapes::starts_like_github_token, stream::MaskedStream};

pub const MASK: &str = "[masked]";

/// Anything shorter is more likely an ordinary word than a secret.
const SHORTEST_SECRET: usize = 8;

/// Where a value that Darn knows came from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Origin {
    /// A token, key or password that the user gave Darn.
    Credential,
    /// The private file at this path, such as one that `.worktreeinclude` copied.
    File(String),
    /// A setting that may be private but is not known to be a secret. It is masked, and may still be published.
    Setting,
}

/// One secret in a text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Found {
    /// All that it was recognised by, such as the name before a value.
    pub whole: Range<usize>,
    /// The part to hide.
    pub secret: Range<usize>,
    /// As in "a private key". `None` for what is masked but does not stop publishing, such as a placeholder.
    pub blocks_as: Option<String>,
}

/// Knows what secrets look like, and the values that it has learnt. Clones share those values.
#[derive(Clone, Default)]
pub struct Masker {
    known: Arc<RwLock<BTreeMap<String, Origin>>>,
}

impl fmt::Debug for Masker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Masker").finish_non_exhaustive()
    }
}

impl Masker {
    pub fn learn(&self, credential: &str) {
        self.learn_from(&Origin::Credential, credential);
    }

    pub fn learn_from(&self, origin: &Origin, value: &str) {
        let value = value.trim();
        if value.len() < SHORTEST_SECRET {
            return;
        }
        // Reports and many outputs are JSON, where quotes, backslashes and line breaks are spelled differently.
        let quoted = serde_json::Value::from(value).to_string();
        let mut known = self.known.write();
        for form in [value, &quoted[1..quoted.len() - 1]] {
            if known.get(form).is_none_or(|earlier| *earlier == Origin::Setting) {
                known.insert(form.to_owned(), origin.clone());
            }
        }
    }

    /// Every secret in `text`, by where it starts. They may overlap.
    pub fn find(&self, text: &str) -> Vec<Found> {
        let mut found = shapes::find(text);
        for (value, origin) in self.known.read().iter().filter(|(value, _)| text.contains(*value)) {
            let blocks_as = match origin {
                Origin::Credential if values::is_distinctive(value) => Some("one of your keys or tokens".to_owned()),
                Origin::File(path) => Some(format!("a secret from your `{path}`")),
                Origin::Credential | Origin::Setting => None,
            };
            for (at, _) in text.match_indices(value) {
                let place = at..at + value.len();
                found.push(Found { whole: place.clone(), secret: place, blocks_as: blocks_as.clone() });
            }
        }
        found.sort_by_key(|one| one.secret.start);
        found
    }

    /// The secrets in `new` that stop publishing and that `old` does not have: the line of each, and what it is.
    /// Secrets that overlap, such as a token in a URL, count once.
    pub fn added(&self, old: &str, new: &str) -> Vec<(u32, String)> {
        const MOST: usize = 100;
        let (mut added, mut line, mut counted, mut covered) = (Vec::new(), 1, 0, 0);
        for Found { secret, blocks_as, .. } in self.find(new) {
            let is_new = || secret.start >= covered && !old.contains(&new[secret.clone()]);
            let Some(what) = blocks_as.filter(|_| is_new()) else { continue };
            line += new[counted..secret.start].matches('\n').count();
            (counted, covered) = (secret.start, secret.end);
            let one = (u32::try_from(line).unwrap_or(u32::MAX), what);
            if added.last() != Some(&one) {
                added.push(one);
            }
            if added.len() == MOST {
                break;
            }
        }
        added
    }

    pub fn mask<'a>(&self, text: &'a str) -> Cow<'a, str> {
        match &self.find(text)[..] {
            [] => Cow::Borrowed(text),
            found => Cow::Owned(hide(text, 0..text.len(), found)),
        }
    }
}

/// `part` of `text`, with one mask for each run of overlapping secrets.
fn hide(text: &str, part: Range<usize>, found: &[Found]) -> String {
    let (mut masked, mut done) = (String::with_capacity(part.len()), part.start);
    for Found { secret, .. } in found.iter().filter(|one| one.secret.start < part.end && one.secret.end > part.start) {
        if secret.start >= done || done == part.start {
            masked.push_str(&text[done..secret.start.max(done)]);
            masked.push_str(MASK);
        }
        done = done.max(secret.end.min(part.end));
    }
    masked + &text[done..part.end]
}
