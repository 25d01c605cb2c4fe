//! Regular expressions that are written in the source.

use std::{
    borrow::Cow,
    iter,
    sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError},
};

use regex::{Captures, Match, Regex};

/// A regular expression for a `static`. It is compiled when it is first used. Unlike a static `Regex`, which keeps
/// room for searches for each of up to nine threads, it can give that room back.
pub struct Pattern {
    alternatives: &'static [&'static str],
    compiled: OnceLock<Regex>,
    /// A clone shares the compiled program, and has room of its own.
    working: Mutex<Option<Arc<Regex>>>,
}

static IN_USE: Mutex<Vec<&Pattern>> = Mutex::new(Vec::new());

/// Frees what searches have kept only to save time.
pub fn forget_searches() {
    let patterns = std::mem::take(&mut *lock(&IN_USE));
    patterns.iter().for_each(|pattern| *lock(&pattern.working) = None);
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pattern {
    pub const fn any_of(alternatives: &'static [&'static str]) -> Self {
        Self { alternatives, compiled: OnceLock::new(), working: Mutex::new(None) }
    }

    pub fn regex(&'static self) -> Arc<Regex> {
        let compiled = self.compiled.get_or_init(|| Regex::new(&self.alternatives.join("|")).expect("a valid pattern"));
        let fresh = || {
            lock(&IN_USE).push(self);
            Arc::new(compiled.clone())
        };
        lock(&self.working).get_or_insert_with(fresh).clone()
    }

    pub fn is_match(&'static self, text: &str) -> bool {
        self.regex().is_match(text)
    }

    pub fn captures<'t>(&'static self, text: &'t str) -> Option<Captures<'t>> {
        self.regex().captures(text)
    }

    pub fn replace_all<'t>(&'static self, text: &'t str, with: &str) -> Cow<'t, str> {
        self.regex().replace_all(text, with)
    }

    pub fn find_iter<'t>(&'static self, text: &'t str) -> impl Iterator<Item = Match<'t>> {
        self.each(text, Regex::find_at, |found| *found)
    }

    pub fn captures_iter<'t>(&'static self, text: &'t str) -> impl Iterator<Item = Captures<'t>> {
        self.each(text, Regex::captures_at, Captures::get_match)
    }

    fn each<'t, T>(
        &'static self,
        text: &'t str,
        search: fn(&Regex, &'t str, usize) -> Option<T>,
        place: fn(&T) -> Match<'t>,
    ) -> impl Iterator<Item = T> {
        let (regex, mut from) = (self.regex(), 0);
        iter::from_fn(move || {
            let found = search(&regex, text, Some(from).filter(|&from| from <= text.len())?)?;
            from = place(&found).end() + usize::from(place(&found).is_empty());
            Some(found)
        })
    }
}
