//! Cuts a CI log to what matters.

use std::sync::LazyLock;

use darn_model::text::strip_ansi;
use regex::Regex;

use crate::text::clip;

const MOST_LINES: usize = 90;
const LAST_LINES: usize = 25;
const LONGEST_LINE: usize = 300;
/// How many lines before and after one that names a failure go with it.
const AROUND: (usize, usize) = (2, 6);
/// GitHub Actions prints the lines of a step's script in this colour.
const SCRIPT: &str = "\u{1b}[36;1m";

static TIMESTAMP: LazyLock<Regex> = LazyLock::new(|| pattern(r"^\x{feff}?\d{4}-\d\d-\d\dT[\d:.]+Z ?"));
static TELLING: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?i-u)error|fail|panic|assert|traceback|exception|expected|not ok|fatal|reformat|diff in|^E  ")
});

pub(super) fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("the pattern is valid")
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Excerpt {
    /// The script of the step that failed.
    pub command: Option<String>,
    pub text: String,
}

pub fn cut(log: &str) -> Excerpt {
    let raw: Vec<&str> = log.lines().collect();
    // What follows the first failed step is the job's clean-up.
    let failure = raw.iter().position(|line| line.contains("##[error]"));
    let is_step = |line: &&str| line.contains("##[group]Run ");
    let start = raw[..failure.unwrap_or(raw.len())].iter().rposition(is_step).filter(|_| failure.is_some());
    let ends = |line: &&str| is_step(line) || line.contains("Post job cleanup");
    let end = failure.and_then(|at| Some(at + raw[at..].iter().position(ends)?)).unwrap_or(raw.len());
    let step = &raw[start.unwrap_or(0)..end];
    let header = start.and_then(|_| step.iter().position(|line| line.contains("##[endgroup]"))).map_or(0, |at| at + 1);

    let clean =
        |line: &str| strip_ansi(&TIMESTAMP.replace(line.rsplit('\r').find(|part| !part.is_empty()).unwrap_or(""), ""));
    let script: Vec<_> = step[..header].iter().filter(|line| line.contains(SCRIPT)).map(|line| clean(line)).collect();
    let lines = step[header..].iter().map(|line| clean(line).replace("##[error]", "Error: ").replace("##[group]", ""));
    let lines: Vec<_> = lines.filter(|line| !line.trim().is_empty() && !line.contains("##[endgroup]")).collect();
    Excerpt { command: Some(script.join("\n")).filter(|script| !script.trim().is_empty()), text: shorten(&lines) }
}

/// The first failures with what is around them, and the end.
fn shorten(lines: &[String]) -> String {
    let tail = if lines.len() <= MOST_LINES { 0 } else { lines.len() - LAST_LINES };
    let mut kept: Vec<usize> = Vec::new();
    for at in (0..tail).filter(|at| TELLING.is_match(&lines[*at])) {
        let from = at.saturating_sub(AROUND.0).max(kept.last().map_or(0, |last| last + 1));
        kept.extend(from..(at + AROUND.1 + 1).min(tail));
        if kept.len() >= MOST_LINES - LAST_LINES {
            break;
        }
    }
    kept.truncate(MOST_LINES - LAST_LINES);
    let (mut text, mut next) = (Vec::new(), 0);
    for at in kept.into_iter().chain(tail..lines.len()) {
        text.extend((at > next).then(|| format!("[{} lines are left out]", at - next)));
        text.push(clip(&lines[at], LONGEST_LINE).into_owned());
        next = at + 1;
    }
    text.join("\n")
}
