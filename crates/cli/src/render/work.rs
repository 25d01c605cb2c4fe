//! A run's files, checkpoints and commands.

use darn_model::{Commands, FileStatus};
use darn_protocol::{Changes, CheckpointView, RunView, Tried};

use super::{clip, facts, indent, quote, section, table, when};

pub fn changes(changes: &Changes) -> String {
    if changes.files.is_empty() {
        return "Nothing has changed.".to_owned();
    }
    table(changes.files.iter().map(|file| {
        let status = match file.status {
            FileStatus::Added => "added",
            FileStatus::Modified => "modified",
            FileStatus::Deleted => "deleted",
            FileStatus::Renamed => "renamed",
        };
        let size = if file.binary { "binary".to_owned() } else { format!("+{} -{}", file.additions, file.deletions) };
        let from = file.old_path.as_ref().map(|old| format!("{old} -> ")).unwrap_or_default();
        let generated = if changes.generated.contains(&file.path) { " (generated)" } else { "" };
        [status.to_owned(), size, format!("{from}{}{generated}", file.path)]
    }))
}

/// The last few, for `darn show`.
pub fn checkpoints(run: &RunView) -> String {
    const SHOWN: usize = 5;
    let earlier = run.checkpoints.len().saturating_sub(SHOWN);
    let heading =
        if earlier > 0 { format!("Checkpoints (`darn rewind {}` lists all)", run.id) } else { "Checkpoints".into() };
    if run.checkpoints.len() > 1 {
        section(&heading, &checkpoint_rows(&run.checkpoints[earlier..]))
    } else {
        String::new()
    }
}

pub fn rewind_choices(run: &RunView) -> String {
    if run.checkpoints.is_empty() {
        return format!("The run has no checkpoint yet.\n\nNext: darn wait {}", run.id);
    }
    let next = match run.checkpoints.iter().rfind(|checkpoint| checkpoint.can_rewind) {
        Some(last) => format!("darn diff {0} --since {1}, or darn rewind {0} {1}", run.id, last.number),
        None => format!("darn show {}", run.id),
    };
    format!("{}\nNext: {next}", checkpoint_rows(&run.checkpoints))
}

fn checkpoint_rows(checkpoints: &[CheckpointView]) -> String {
    table(checkpoints.iter().enumerate().map(|(at, checkpoint)| {
        let note = match checkpoint.can_rewind {
            true => "",
            false if at + 1 == checkpoints.len() => "(present)",
            false => "(cannot be returned to)",
        };
        let (stage, label) = (checkpoint.stage.to_string(), clip(&checkpoint.label, 60));
        [checkpoint.number.to_string(), stage, when(checkpoint.at), label, note.to_owned()]
    }))
}

pub fn hunks(run: &RunView) -> String {
    let spare: Vec<_> = run.hunks.iter().filter(|mark| !mark.needed).collect();
    let drops = spare.iter().map(|mark| {
        let guard = if mark.path.starts_with('-') { "./" } else { "" };
        [format!("darn drop {} {guard}{} --hunk {}", run.id, quote(&mark.path), mark.hunk)]
    });
    let text = match (spare.len(), run.hunks.len()) {
        (_, 0) => String::new(),
        (0, all) => format!("The tests need every hunk of the fix ({all})."),
        (spare, all) => format!("The tests pass without {spare} of {all}. To take out:\n{}", indent(&table(drops), 2)),
    };
    section("Hunks", &text)
}

pub fn commands(run: &RunView) -> String {
    let Some(Commands { setup, build, test, lint }) = run.commands.clone() else { return String::new() };
    let test = test.or(Some("(none)".to_owned()));
    section("The repository's commands", &facts([("set-up", setup), ("build", build), ("test", test), ("lint", lint)]))
}

pub fn command_choices(run: &RunView) -> String {
    match commands(run).trim_start() {
        "" => format!("The run's commands are not known yet.\n\nNext: darn show {}", run.id),
        text => format!("{text}\nNext: darn try {0} CMD, or darn commands {0} --test CMD", run.id),
    }
}

pub fn tried(tried: &Tried) -> String {
    let cut = if tried.output.truncated { " The middle of its output is left out." } else { "" };
    let (result, seconds) = (if tried.ok { "succeeded" } else { "failed" }, tried.duration_ms as f64 / 1000.0);
    format!("{}The command {result} after {seconds:.1}s.{cut}", indent(&tried.output.text, 2))
}
