//! What Darn measured, wherever it stands in a pull request's text: the list of files, the line on testing, the
//! template's ticks and the receipt. Each is written anew for every proposal, and all other words stay as they are.

use std::{ops::Range, sync::LazyLock};

use darn_model::{Measured, Verdict};
use regex::{NoExpand, Regex};

use crate::{receipt, untrusted};

pub(super) const CHANGES: &str = "## Changes";
pub(super) const TESTING: &str = "## Testing";
/// What stands above this line tells of earlier commits.
pub(super) const UPDATE: &str = "\n\n---\n\n## Update: ";
pub(super) const ONE_COMMIT: &str = "The proof below is of this commit alone.";
/// Stored edits and open pull requests may still hold it.
const FORMER_WEAK: &str = "A test fails without this change and passes with it, but the proof below is weak.";

pub(super) fn testing(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Proven => "A test fails without this change and passes with it. The proof below has the details.",
        Verdict::Weak => "The proof of this change is weak. It says why below.",
        Verdict::Unproven => "No test proves this change. The proof below says why, and what did run.",
        Verdict::Failed => "The proof below failed.",
    }
}

/// Whatever Darn may have said on testing.
static ANY_TESTING: LazyLock<Regex> = LazyLock::new(|| {
    let verdicts = [Verdict::Proven, Verdict::Weak, Verdict::Unproven, Verdict::Failed].map(testing);
    let sentences: Vec<_> = verdicts.into_iter().chain([FORMER_WEAK, ONE_COMMIT]).map(regex::escape).collect();
    Regex::new(&format!("(?:{0})(?: (?:{0}))*", sentences.join("|"))).expect("escaped sentences")
});
static FILE_LINE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^- (?:`[^`]+`|``+ .+ ``+|and \d+ more files)\s*$").expect("a pattern written in this module")
});

/// The description with its facts made current, and Darn's own part below it. That part holds the receipt, and the
/// facts for which the description has no place.
pub(super) fn compose(description: &str, measured: &Measured, receipt: &str) -> (String, String) {
    let ticked: Vec<_> = description.split('\n').map(|line| untrusted::retick(line, &measured.ticks)).collect();
    let ticked = ticked.join("\n");
    let (earlier, present) = ticked.split_at(ticked.rfind(UPDATE).unwrap_or(0));

    let mut sections = Vec::new();
    let listed = with_files(present, measured);
    if listed.is_none() && !measured.files.is_empty() {
        sections.push(format!("{CHANGES}\n\n{}", measured.files.join("\n")));
    }
    let present = listed.as_deref().unwrap_or(present);
    if !ANY_TESTING.is_match(present) {
        sections.push(format!("{TESTING}\n\n{}", measured.testing));
    }
    let present = ANY_TESTING.replace_all(present, NoExpand(&measured.testing));
    (format!("{earlier}{present}"), receipt::with_sections(receipt, &sections))
}

/// The text of an open pull request after a push. `None` if it has no receipt, and so no words of Darn's.
pub fn update_text(body: &str, measured: Option<&Measured>, receipt: &str) -> Option<String> {
    let body = body.replace("\r\n", "\n");
    let (above, old, below) = receipt::find(&body)?;
    let description = join([above, &typed_into(old)]);
    let (description, receipt) = match measured {
        Some(measured) => compose(&description, measured, receipt),
        None => (description, receipt.to_owned()),
    };
    Some(join([&description, &receipt]) + below)
}

/// The `proposed` text of a pull request that gets one more commit, on top of what was written on GitHub since Darn
/// read it as `seen`.
pub fn keep_later_edits(proposed: &str, seen: &str, present: &str) -> String {
    let Some(at) = proposed.rfind(UPDATE).filter(|_| present != seen) else { return proposed.to_owned() };
    let update = &proposed[at..];
    // After a crash, the update may be there already.
    if present.contains(update.trim()) { present.to_owned() } else { receipt::retire(present) + update }
}

/// A whole text without Darn's own part. What the user wrote above, inside or below that part is kept.
pub(super) fn without_receipt(body: &str) -> String {
    let (above, receipt) = receipt::split(body);
    let (_, receipt, below) = receipt::find(body).unwrap_or((above, receipt, ""));
    join([above, &typed_into(receipt), below])
}

/// The lines in Darn's part that are not of its making.
fn typed_into(part: &str) -> String {
    let part = ANY_TESTING.replace_all(part, "");
    let (mut typed, mut above) = (Vec::new(), "");
    let is_own = |line: &str| [CHANGES, TESTING].contains(&line) || receipt::is_own_line(line);
    for line in part.lines() {
        // A list or a table belongs to whoever wrote the line of prose above it.
        if !line.is_empty() && !line.starts_with(['-', '|']) {
            above = line;
        }
        let is_typed = match above {
            CHANGES => line != CHANGES && !FILE_LINE.is_match(line),
            TESTING => line != TESTING,
            _ => !is_own(above),
        };
        typed.extend(is_typed.then_some(line));
    }
    typed.join("\n")
}

fn join<const N: usize>(parts: [&str; N]) -> String {
    parts.map(str::trim).into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
}

/// `text` with the present files in place of Darn's list, if it has one. A line to which the user added words stays.
fn with_files(text: &str, measured: &Measured) -> Option<String> {
    let mut lines: Vec<_> = text.split('\n').collect();
    let list = find_list(&lines, measured)?;
    let typed: Vec<_> = lines[list.clone()].iter().copied().filter(|line| !FILE_LINE.is_match(line)).collect();
    let mut new = Vec::new();
    for file in &measured.files {
        new.push(typed.iter().copied().find(|line| line.starts_with(file.as_str())).unwrap_or(file));
    }
    let others: Vec<_> = typed.into_iter().filter(|line| !new.contains(line)).collect();
    lines.splice(list, new.into_iter().chain(others));
    Some(lines.join("\n"))
}

/// Darn's list is the one under its heading. If the user has renamed that, it is a list that has every changed file.
fn find_list(lines: &[&str], measured: &Measured) -> Option<Range<usize>> {
    let (mut found, mut under_heading, mut at) = (Vec::new(), false, 0);
    while let Some(line) = lines.get(at) {
        let length = lines[at..].iter().take_while(|line| line.starts_with("- ")).count();
        let list = &lines[at..at + length];
        let is_listed = |file: &&String| list.iter().any(|line| line.starts_with(file.as_str()));
        let listed = measured.files.iter().filter(is_listed).count();
        if list.iter().any(|line| FILE_LINE.is_match(line)) && (under_heading || listed == measured.files.len()) {
            found.push(((under_heading, listed), at..at + length));
        } else if line.trim_end() == measured.files_heading || untrusted::is_heading(line) {
            under_heading = line.trim_end() == measured.files_heading;
        }
        at += length.max(1);
    }
    let best = found.into_iter().min_by_key(|(rank, _)| std::cmp::Reverse(*rank));
    best.map(|(_, list)| list).filter(|_| !measured.files.is_empty())
}
