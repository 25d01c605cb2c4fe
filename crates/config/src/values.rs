//! Kinds of value that several tables hold.

use std::{collections::BTreeMap, path::PathBuf, time::Duration};

use darn_model::Result;

use crate::table::{Field, Table};
use crate::{parse_duration, schema::Choice};

pub const PROGRAM_LABEL: &str = "The program, then each argument on a line of its own";
const LONGEST_DURATION: Duration = Duration::from_secs(1000 * 3600);

pub fn table<T>(read: fn(&mut Table) -> Result<T>) -> impl Fn(&Field) -> Result<T> {
    move |field| field.table(read)
}

pub fn flag(field: &Field) -> Result<bool> {
    field.parse(|text| text.to_lowercase().parse().ok(), "is neither true nor false.", "Write `true` or `false`.")
}

pub fn words(field: &Field) -> Result<Vec<String>> {
    field.list(Field::word)
}

pub fn named_texts(field: &Field) -> Result<BTreeMap<String, String>> {
    field.entries(|_, text| text.word())
}

pub fn duration(field: &Field) -> Result<Duration> {
    let parse = |text: &str| parse_duration(text).filter(|time| !time.is_zero() && *time <= LONGEST_DURATION);
    let hint = "Write it with its unit: \"90s\", \"20m\" or \"2h\".";
    field.parse(parse, "must be a length of time, above 0 and at most 1000h.", hint)
}

/// One command for the shell, which may be empty.
pub fn shell_command(field: &Field) -> Result<String> {
    let hint = "Write one shell command in quotes, as in \"npm ci && npm run build\", or \"\" for none.";
    if !field.value.is_str() {
        return Err(field.error("must be a shell command.", hint));
    }
    Ok(field.text()?.trim().to_owned())
}

/// A program and its arguments, which no shell reads.
pub fn program(field: &Field) -> Result<Vec<String>> {
    let hint = "List the program and each argument, as in `command = [\"python3\", \"/opt/script.py\"]`.";
    let mut words = field.list(Field::scalar)?;
    let Some(program) = words.first_mut().filter(|program| !program.trim().is_empty()) else {
        return Err(field.error("names no program.", hint));
    };
    if !field.value.is_array() && program.contains(char::is_whitespace) {
        return Err(field.error("is one piece of text, and Darn does not split it.", hint));
    }
    *program = expand_home(field, program)?;
    Ok(words)
}

pub fn paths(field: &Field) -> Result<Vec<PathBuf>> {
    field.list(path)
}

pub fn path(field: &Field) -> Result<PathBuf> {
    let path = PathBuf::from(expand_home(field, &field.word()?)?);
    if path.is_relative() {
        return Err(field.error(&format!("has the relative path `{}`.", path.display()), "Start it with `/` or `~/`."));
    }
    Ok(path)
}

fn expand_home(field: &Field, path: &str) -> Result<String> {
    let Some(rest) = path.strip_prefix('~').filter(|rest| rest.is_empty() || rest.starts_with('/')) else {
        return Ok(path.to_owned());
    };
    let home = std::env::home_dir().and_then(|home| home.into_os_string().into_string().ok());
    let home =
        home.ok_or_else(|| field.error("uses `~`, and the home folder is not known.", "Write the whole path."))?;
    Ok(format!("{}{rest}", home.trim_end_matches('/')))
}

/// Reads one of a few words, in any letter case. A wrong one is not quoted back, since it may be a pasted secret.
pub fn one_of<T: Copy>(choices: &[Choice<T>]) -> impl Fn(&Field) -> Result<T> {
    move |field| {
        let word = field.scalar().unwrap_or_default();
        let found = choices.iter().find(|(name, ..)| name.eq_ignore_ascii_case(word.trim()));
        found.map(|(.., value)| *value).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|(name, ..)| format!("\"{name}\"")).collect();
            field.error("has a value that Darn does not know.", &format!("Choose from {}.", names.join(", ")))
        })
    }
}

pub fn without_repeats<T: PartialEq>(items: Vec<T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
