//! Results as text for a person. Outside text is kept to one line or indented, so that it cannot pass for Darn's own.

pub mod batch;
pub mod disk;
pub mod jobs;
pub mod log;
pub mod machine;
pub mod machines;
mod next;
pub mod patch;
pub mod preview;
pub mod proof;
mod proposal;
pub mod pulls;
pub mod race;
pub mod repos;
mod review;
pub mod run;
pub mod running;
pub mod settings;
pub mod skills;
pub mod spending;
mod table;
pub mod work;

use std::{
    borrow::Cow,
    time::{SystemTime, UNIX_EPOCH},
};

use darn_model::{Millis, Warning};

pub use self::table::clip;
use self::table::{grid, headed, table};
use crate::style::Style;

pub fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Ends with a newline, unless the text is empty.
fn indent(text: &str, by: usize) -> String {
    text.trim_end().lines().map(|line| format!("{:by$}{line}", "").trim_end().to_owned() + "\n").collect()
}

fn section(heading: &str, body: &str) -> String {
    if body.trim().is_empty() { String::new() } else { format!("\n{}\n{}", Style::Strong.on(heading), indent(body, 2)) }
}

/// Names and values in two columns, without the empty ones.
fn facts<const N: usize>(facts: [(&str, Option<String>); N]) -> String {
    table(facts.into_iter().filter_map(|(name, value)| Some([name.to_owned(), value.filter(|v| !v.is_empty())?])))
}

/// Each item on one line.
fn bullets<'a>(items: impl IntoIterator<Item = &'a String>) -> String {
    items.into_iter().map(|item| format!("- {}\n", one_line(item))).collect()
}

fn warnings<'a>(warnings: impl IntoIterator<Item = &'a Warning>) -> String {
    section(&Style::Waiting.on("Warnings"), &bullets(warnings.into_iter().map(|warning| &warning.text)))
}

/// As in `45s`, `20m` or `1h30m`.
fn length(millis: Millis) -> String {
    let seconds = millis.max(0) / 1000;
    match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
        (0, 0, seconds) => format!("{seconds}s"),
        (0, minutes, 0) | (0, minutes @ 10.., _) => format!("{minutes}m"),
        (0, minutes, seconds) => format!("{minutes}m{seconds}s"),
        (hours, 0, _) => format!("{hours}h"),
        (hours, minutes, _) => format!("{hours}h{minutes}m"),
    }
}

fn now() -> Millis {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as Millis)
}

pub fn when(at: Millis) -> String {
    let now = now();
    if at > now { format!("in {}", length(at - now)) } else { format!("{} ago", length(now.saturating_sub(at))) }
}

/// One word of a command that the user may paste into a shell.
fn quote(word: &str) -> Cow<'_, str> {
    shlex::try_quote(word).unwrap_or_default()
}
