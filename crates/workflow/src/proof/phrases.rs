//! Phrases that the reasons, the log and the feedback share.

use darn_model::{Exit, Outcome};

/// Completes "The command …".
pub fn exit(exit: Exit) -> String {
    match exit {
        Exit::Code { code: 0 } => "succeeds".to_owned(),
        Exit::Code { code: 126 } => "cannot be started".to_owned(),
        Exit::Code { code: 127 } => "is not found".to_owned(),
        Exit::Code { code: code @ 129..=192 } => format!("is killed by signal {}", code - 128),
        Exit::Code { code } => format!("exits with status {code}"),
        Exit::TimedOut => "runs out of time".to_owned(),
        Exit::NotBuilt => "is stopped by a failing set-up or build".to_owned(),
    }
}

/// Completes "The test …".
pub fn outcome(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Passed => "passes",
        Outcome::Failed => "fails",
        Outcome::Crashed => "crashes or hangs",
        Outcome::MissingName => "fails on a name that does not exist",
        Outcome::NotLoaded => "cannot be built or loaded",
        Outcome::Skipped => "is skipped",
        Outcome::NotRun => "does not run",
    }
}

/// A test's name on one line, as code. Names come from the code under test, and reasons end up in Markdown.
pub fn name(name: &str) -> String {
    format!("`{}`", start(&name.replace(['`', '\n', '\r'], " "), 200))
}

/// Source text or a message on one line, as code.
pub fn code(text: &str) -> String {
    let words: Vec<_> = text.split_whitespace().collect();
    format!("`{}`", start(&words.join(" ").replace('`', "'"), 300))
}

pub fn list<T: AsRef<str>>(names: &[T]) -> String {
    const SHOWN: usize = 3;
    let shown = names.iter().take(SHOWN).map(|one| name(one.as_ref())).collect::<Vec<_>>().join(", ");
    if names.len() > SHOWN { format!("{shown} and {} more", names.len() - SHOWN) } else { shown }
}

/// As in "1 passes" and "2 pass".
pub fn count(number: usize, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}

pub fn start(text: &str, bytes: usize) -> String {
    if text.len() <= bytes { text.to_owned() } else { format!("{}…", &text[..text.floor_char_boundary(bytes)]) }
}

pub fn end(text: &str, bytes: usize) -> String {
    let text = text.trim_end();
    if text.len() <= bytes {
        text.to_owned()
    } else {
        format!("…{}", &text[text.ceil_char_boundary(text.len() - bytes)..])
    }
}
