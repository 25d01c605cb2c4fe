//! Reads the values of flags. An error completes clap's "invalid value".

use std::time::Duration;

use darn_model::{IssueId, Millis, Stage};
use darn_protocol::LineComment;

const STAGES: [Stage; 7] =
    [Stage::Check, Stage::Prepare, Stage::Analyse, Stage::Reproduce, Stage::Fix, Stage::Prove, Stage::Review];

pub fn timeout(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.or_else(|| darn_config::parse_duration(text)).ok_or("give a number of seconds, or 90s, 20m or 2h")
}

pub fn issue_number(text: &str) -> Result<IssueId, &'static str> {
    text.trim().trim_start_matches('#').parse().map(IssueId::Number).map_err(|_| "give the issue's number, as in 12")
}

pub fn cost(text: &str) -> Result<f64, &'static str> {
    darn_config::parse_cost(text).ok_or("give an amount of US dollars above 0, as in 5 or 2.50")
}

pub fn tokens(text: &str) -> Result<u64, &'static str> {
    darn_config::parse_tokens(text).ok_or("give a whole number above 0, as in 500000, 500k or 2M")
}

pub fn time(text: &str) -> Result<Millis, &'static str> {
    let millis = darn_config::parse_duration(text).and_then(|time| Millis::try_from(time.as_millis()).ok());
    millis.filter(|millis| *millis > 0).ok_or("give a length of time above 0 with its unit: 90s, 20m or 2h")
}

pub fn stage(text: &str) -> Result<Stage, String> {
    let name = text.trim().to_lowercase().replace("analyze", "analyse");
    let found = STAGES.into_iter().find(|stage| stage.to_string() == name);
    found.ok_or_else(|| format!("choose from {}", STAGES.map(|stage| stage.to_string()).join(", ")))
}

/// A path from the repository's root.
pub fn path(text: &str) -> Result<String, &'static str> {
    let path = text.trim_start_matches("./");
    if path.is_empty() { Err("give a path as `darn diff --files` lists it") } else { Ok(path.to_owned()) }
}

/// `PATH:LINE` or `PATH:LINE-LINE`, as a comment that has no text yet.
pub fn lines(text: &str) -> Result<LineComment, &'static str> {
    const FORM: &str = "write PATH:LINE or PATH:FIRST-LAST, as in src/sum.py:12-14";
    let number = |text: &str| text.trim().parse::<u32>().ok().filter(|line| *line > 0).ok_or(FORM);
    let (file, range) = text.rsplit_once(':').ok_or(FORM)?;
    let (first, last) = range.split_once('-').unwrap_or((range, range));
    let (line, last) = (number(first)?, number(last)?);
    if last < line {
        return Err(FORM);
    }
    Ok(LineComment { path: path(file)?, line, end_line: (last > line).then_some(last), ..LineComment::default() })
}
