//! Whether two failures of a test are the same failure.

use std::{borrow::Cow, sync::LazyLock};

use darn_model::TestResult;
use regex::Regex;

use super::{
    names,
    results::{Results, is_failure},
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Likeness {
    Same,
    /// The message differs, and the place does not or is unknown.
    OtherMessage,
    OtherPlace,
}

/// Addresses, scratch files, line numbers, thread ids and durations.
static NOISE: LazyLock<Regex> = LazyLock::new(|| {
    let parts = [r"0x[0-9a-fA-F]+", r"/tmp/\S+", r"(:\d+)+", r"\bline \d+", r"' \(\d+\)", r"\b\d+(\.\d+)? ?[mµn]?s\b"];
    Regex::new(&parts.join("|")).expect("a valid pattern")
});

fn steady_message(result: &TestResult) -> Cow<'_, str> {
    NOISE.replace_all(result.message.as_deref().unwrap_or_default(), "")
}

pub fn compare(before: &TestResult, after: &TestResult) -> Likeness {
    if !before.places.is_empty() && after.places.iter().any(|place| !before.places.contains(place)) {
        Likeness::OtherPlace
    } else if after.places.len() < before.places.len() && !after.places.is_empty() {
        // Some of its subtests are mended, and the message is that of the first one left.
        Likeness::Same
    } else if steady_message(before) == steady_message(after) {
        Likeness::Same
    } else {
        Likeness::OtherMessage
    }
}

pub fn failure<'a>(run: &Results<'a>, name: &str) -> Option<&'a TestResult> {
    run.get(name).filter(|result| is_failure(result.outcome))
}

/// How the test's failure in all of `after` compares with that in all of `before`. A difference that comes and goes
/// counts for nothing.
pub fn likeness(name: &str, before: &[Results], after: &[Results]) -> Likeness {
    fn steady<'a>(runs: &[Results<'a>], name: &str) -> Option<Vec<&'a TestResult>> {
        runs.iter().map(|run| failure(run, name)).collect()
    }
    let (Some(before), Some(after)) = (steady(before, name), steady(after, name)) else { return Likeness::Same };
    let (Some(first), Some(second)) = (before.first(), after.first()) else { return Likeness::Same };
    let found = compare(first, second);
    let varies = |all: &[&TestResult]| all.iter().any(|other| compare(all[0], other) == found);
    if varies(&before) || varies(&after) { Likeness::Same } else { found }
}

/// Whether the failure may be an old one that the change's tests have moved: the test was edited, or a new row in its
/// table has renumbered it.
pub fn may_have_moved(name: &str, base: &Results, green: &Results) -> bool {
    let Some(now) = failure(green, name) else { return false };
    let rows = |run: &Results<'_>| run.failing().filter(|other| names::are_siblings(name, other)).count();
    let is_like = |other| names::are_siblings(name, other) && base.get(other).is_some_and(|old| is_alike(old, now));
    failure(base, name).is_some() || (rows(green) <= rows(base) && base.failing().any(is_like))
}

fn is_alike(before: &TestResult, after: &TestResult) -> bool {
    steady_message(before) == steady_message(after)
}

/// Whether the test fails in the same way without the fix.
pub fn fails_alike(name: &str, red: &Results, green: &Results) -> bool {
    red.count(name, is_failure) >= green.count(name, is_failure)
        && failure(red, name)
            .zip(failure(green, name))
            .is_some_and(|(red, green)| compare(red, green) == Likeness::Same)
}
