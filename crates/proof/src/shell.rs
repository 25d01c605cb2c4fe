//! Pieces of the shell commands that detection and narrowing write.

pub fn quote(text: &str) -> String {
    shlex::try_quote(&text.replace('\0', "")).map(String::from).unwrap_or_default()
}

/// A relative path that no program takes for an option.
pub fn path(path: &str) -> String {
    quote(format!("./{path}").trim_end_matches('/'))
}

/// `folder` is empty for the root.
pub fn within(folder: &str, command: &str) -> String {
    if folder.is_empty() { command.to_owned() } else { format!("cd {} && {{ {command}; }}", path(folder)) }
}

/// Runs every command, and fails if any does. With `&&`, an old failure in one would hide the rest.
pub fn each(commands: impl IntoIterator<Item = String>) -> Option<String> {
    let mut commands: Vec<_> = commands.into_iter().collect();
    if commands.len() < 2 {
        return commands.pop();
    }
    let steps: String = commands.iter().map(|command| format!("({command}) || failed=$?; ")).collect();
    Some(format!("failed=0; {steps}exit $failed"))
}

/// Stops at the first command that fails.
pub fn in_turn(commands: impl IntoIterator<Item = String>) -> Option<String> {
    let mut commands: Vec<_> = commands.into_iter().collect();
    if commands.len() < 2 {
        return commands.pop();
    }
    Some(commands.iter().map(|command| format!("({command})")).collect::<Vec<_>>().join(" && "))
}

/// Gives `command` those of the paths that exist. The same command runs on the base, which lacks the new ones.
pub fn with_existing<'a>(command: &str, paths: impl IntoIterator<Item = &'a str>) -> String {
    let paths: Vec<_> = paths.into_iter().map(path).collect();
    format!(r#"set --; for p in {}; do [ ! -e "$p" ] || set -- "$@" "$p"; done; {command} "$@""#, paths.join(" "))
}
