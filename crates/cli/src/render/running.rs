//! A set-up or a test command while it runs.

use darn_model::text::strip_ansi;
use darn_protocol::RunningCommand;

use super::{indent, length, one_line};
use crate::style::Style;

/// One line: what it is, how far it is, and what it last printed. `others` run beside it.
pub fn status(command: &RunningCommand, others: usize) -> String {
    let others = if others == 0 { String::new() } else { format!(" (and {others} more)") };
    let last = printed(command).lines().rfind(|line| !line.trim().is_empty()).map(one_line);
    format!("{}{others} · {}", heading(command), last.unwrap_or_else(|| one_line(&command.command)))
}

/// Its new output, under a heading if `is_other` than the one before.
pub fn lines(command: &RunningCommand, is_other: bool) -> String {
    let heading = format!("{}: {} · {}\n", Style::Accent.on("running"), heading(command), one_line(&command.command));
    format!("{}{}", if is_other { &heading } else { "" }, indent(&printed(command), 4).trim_end())
}

fn heading(command: &RunningCommand) -> String {
    let tests = command.tests.map(|tests| match tests.failed {
        0 => format!(" · {} passed", tests.passed),
        failed => format!(" · {} passed, {failed} failed", tests.passed),
    });
    let time = length(command.elapsed_ms.try_into().unwrap_or_default());
    format!("{} · {time}{}", command.title, tests.unwrap_or_default())
}

fn printed(command: &RunningCommand) -> String {
    strip_ansi(&command.text).replace("\r\n", "\n").replace('\r', "\n")
}
