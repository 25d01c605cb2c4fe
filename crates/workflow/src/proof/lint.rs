//! The linter, compared with the base.

use std::collections::BTreeMap;

use darn_model::{Exit, LintSummary, Measurement, Purpose, Side, Trial};

use super::{Plan, Record, phrases, services, suite::Standing};

pub fn lint(plan: &Plan, record: Record, command: &str) -> Result<(LintSummary, Standing), Trial> {
    let (summary, standing) = compare(record, Side::Green, command, &plan.changed)?;
    if !summary.passed || plan.old_linter.is_none() {
        return Ok((summary, standing));
    }
    // A linter that the change has silenced has not passed.
    let (old, standing) = compare(record, Side::OldLinter, command, &plan.changed)?;
    if old.passed {
        return Ok((summary, standing));
    }
    let standing = match standing {
        Standing::Sound => Standing::Sound,
        _ => Standing::Doubtful("The linter passes only because the change edits its script.".to_owned()),
    };
    Ok((
        LintSummary { passed: false, text: "Passes only with the change's own script".to_owned(), ..summary },
        standing,
    ))
}

fn compare(record: Record, side: Side, command: &str, changed: &[String]) -> Result<(LintSummary, Standing), Trial> {
    let finding = |passed, text: String, standing| {
        let ok = !matches!(standing, Standing::Broken(_));
        Ok((LintSummary { command: command.to_owned(), ok, passed, text }, standing))
    };
    for attempt in 1..=2 {
        let green = record.get(side, Purpose::Lint, command, attempt)?;
        if let Some(cause) = services::not_started(green) {
            return finding(false, format!("Never ran, as {cause}"), Standing::Sound);
        }
        if green.exit.success() {
            let Some(error) = hidden_error(green) else { return finding(true, "Passes".to_owned(), Standing::Sound) };
            let reason = format!("The linter could not do its work: {error}.");
            return finding(false, format!("Could not do its work: {error}"), Standing::Doubtful(reason));
        }
        let base = record.get(Side::Base, Purpose::Lint, command, attempt)?;
        if !base.exit.success() {
            let standing = match new_complaint(base, green, changed) {
                Some(line) => Standing::Doubtful(format!(
                    "The linter fails on the base too, and has a new complaint with the fix: {line}."
                )),
                None => Standing::Sound,
            };
            let text = match green.exit {
                Exit::Code { code: 126 | 127 } => "Could not be started, on the base either",
                _ => "Fails on the base too",
            };
            return finding(false, text.to_owned(), standing);
        }
    }
    let reason = "The linter passes on the base and fails with the fix.".to_owned();
    finding(false, "Fails with the fix, and passes on the base".to_owned(), Standing::Broken(reason))
}

/// An error of git or the shell in a command that succeeded, as when `git diff` fails at the head of a pipe.
pub fn hidden_error(measurement: &Measurement) -> Option<String> {
    let is_error = |line: &&str| {
        line.starts_with("fatal: ")
            || line.ends_with(": command not found")
            || (line.contains("sh: ") && line.ends_with(": not found"))
    };
    measurement.tail.lines().find(is_error).map(phrases::code)
}

/// A line about a changed file that the base's output does not have as often. Line numbers move, so they are ignored.
fn new_complaint(base: &Measurement, green: &Measurement, changed: &[String]) -> Option<String> {
    let key = |line: &str| line.trim().replace(|c: char| c.is_ascii_digit(), "");
    let mut old = BTreeMap::<_, isize>::new();
    for line in base.tail.lines() {
        *old.entry(key(line)).or_default() += 1;
    }
    let mut about_change = green.tail.lines().filter(|line| changed.iter().any(|path| line.contains(path.as_str())));
    let new = about_change.find(|line| {
        let left = old.entry(key(line)).or_default();
        *left -= 1;
        *left < 0
    });
    new.map(phrases::code)
}
