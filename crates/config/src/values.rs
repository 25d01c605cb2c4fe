//! Kinds of value that several tables hold.

use std::{path::PathBuf, time::Duration};

use darn_model::Result;

use crate::{duration::parse_duration, table::Field};

const LONGEST_LIMIT: Duration = Duration::from_secs(1000 * 3600);

pub fn limit(field: &Field) -> Result<Duration> {
    let limit = field.scalar().ok().and_then(|text| parse_duration(&text));
    limit.filter(|limit| !limit.is_zero() && *limit <= LONGEST_LIMIT).ok_or_else(|| {
        field.error(
            "must be a length of time, above 0 and at most 1000h.",
            "Write it with its unit: \"90s\", \"20m\" or \"2h\".",
        )
    })
}

pub fn processes(field: &Field) -> Result<u32> {
    let count = field.scalar().ok().and_then(|text| u32::try_from(crate::parse_tokens(&text)?).ok());
    count
        .filter(|count| *count >= 64)
        .ok_or_else(|| field.error("must be a whole number, and at least 64.", "Write it as in `processes = 8192`."))
}

/// Reads `8G`, `8 GB`, `1.5GiB` or `512m`.
pub fn memory(field: &Field) -> Result<u64> {
    let bytes = |text: String| {
        let text = text.to_lowercase();
        let (number, unit) = text.split_at(text.find(|c: char| c.is_alphabetic())?);
        let power = ["m", "g", "t"].iter().position(|letter| unit.starts_with(letter))? as i32 + 2;
        let base = match unit[1..].trim_end() {
            "" | "b" => 1000.0_f64,
            "i" | "ib" => 1024.0,
            _ => return None,
        };
        Some(crate::amounts::decimal(number)? * base.powi(power))
    };
    field
        .scalar()
        .ok()
        .and_then(bytes)
        .filter(|bytes| (1e8..1e18).contains(bytes))
        .map(|bytes| bytes as u64)
        .ok_or_else(|| {
            field.error(
                "must be an amount of memory, and at least 100 MB.",
                "Write it with its unit: \"8 GB\" or \"512 MB\".",
            )
        })
}

/// One command for the shell, which may be empty.
pub fn shell_command(field: &Field) -> Result<String> {
    let hint = "Write one shell command in quotes, as in \"npm ci && npm run build\", or \"\" for none.";
    if !field.is_text() {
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
    if !field.is_list() && program.contains(char::is_whitespace) {
        return Err(field.error("is one piece of text, and Darn does not split it.", hint));
    }
    *program = expand_home(field, program)?;
    Ok(words)
}

pub fn absolute_path(field: &Field) -> Result<PathBuf> {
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

/// The name of a variable that holds a secret. It is never quoted back: the likely slip is to paste the secret itself.
pub fn secret_variable(field: &Field, hint: &str) -> Result<String> {
    let name = field.word()?;
    let name = name.trim_start_matches('$');
    if !is_variable(name) {
        return Err(field.error("is not a variable's name.", hint));
    }
    Ok(name.to_owned())
}

pub fn is_variable(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// One of a few words, in any letter case.
pub fn choice<T: Copy>(field: &Field, choices: &[(&str, T)]) -> Result<T> {
    let word = field.scalar().unwrap_or_default();
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word.trim()));
    found.map(|(_, value)| *value).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|(name, _)| format!("\"{name}\"")).collect();
        field.error("has a value that Darn does not know.", &format!("Choose from {}.", names.join(", ")))
    })
}
