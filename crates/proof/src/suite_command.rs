//! Reads a suite's command, and the scripts that it calls, to tell whether a failing test can stop it early.

use std::collections::BTreeMap;

use crate::pattern::Pattern;

/// A tree's text files, by path.
pub type Files = BTreeMap<String, String>;

pub const MAKEFILES: [&str; 3] = ["GNUmakefile", "makefile", "Makefile"];
/// Scripts that call scripts are followed this far.
const MAX_DEPTH: usize = 5;
/// What ends each of the commands that [`crate::shell::each`] joins.
const GOES_ON: &str = "|| failed=$?;";

static SEPARATOR: Pattern = Pattern::any_of(&[r"&&|\|\|?|;|\n"]);
static RUNNER: Pattern = Pattern::any_of(&[
    r"(^|[ /])(pytest|unittest|jest|vitest|_?mocha|ava|tape?|nextest|mvnw?|gradlew?)( |$)",
    r"\b(go|cargo|bun|react-scripts)( \+\S+)? test\b|\bnode\b.* --test( |$)",
]);
/// A runner that may stop at a failure without naming what it left out, or that is started many times.
static STOPS: Pattern =
    Pattern::any_of(&[r"mvn|gradle|-bail\b|-failfast|-fail-fast\b.*\bava|\bxargs\b|\bfind\b|\$\{?[a-z]"]);
/// A step that tests nothing.
static IDLE: Pattern = Pattern::any_of(&[
    r"^(|#.*|\w+=\S*|\[.*|:)$|\b(install|coverage (report|html|xml|combine|erase))\b",
    r"^(cd|echo|printf|exit|export|set|tee|cat|tail|rm|mkdir|kill|trap|true|source|\.|for|done|fi|else)( |$)",
]);
static PREFIX: Pattern = Pattern::any_of(&[r"^([(){}@\s]|(then|do|if|exec) |\w+=\S+ )*"]);

/// How far the command gets when a test fails.
#[derive(Debug, Default)]
pub struct Reach {
    /// It is one runner, or several that do not depend on each other, and each goes on after a failure.
    pub is_whole: bool,
    /// The steps after a runner whose tests Darn could not see by name.
    pub later_steps: Vec<String>,
}

pub fn reach(command: &str, files: &Files) -> Reach {
    let mut reach = Reach { is_whole: true, later_steps: Vec::new() };
    for part in command.split(GOES_ON) {
        let steps = expand(part, "", files, 0);
        let from_runner: Vec<_> = steps.iter().skip_while(|step| !RUNNER.is_match(step)).collect();
        reach.is_whole &= steps.is_empty() || matches!(from_runner[..], [only] if !STOPS.is_match(only));
        let unseen = from_runner.into_iter().skip(1).filter(|step| !RUNNER.is_match(step) || step.contains("doctest"));
        reach.later_steps.extend(unseen.cloned());
    }
    reach
}

/// Whether a step of `command` is the script at `path`, with no input but options.
pub fn starts_alone(command: &str, path: &str) -> bool {
    let is_last = |step: &str| {
        step.split_whitespace().rfind(|word| !word.starts_with('-')).is_some_and(|last| last.ends_with(path))
    };
    steps(command).iter().any(|step| script_of(step) == Some(path) && is_last(step))
}

fn steps(command: &str) -> Vec<String> {
    let tidy = |step: &str| PREFIX.regex().replace(step, "").trim_end_matches([')', '}', ' ', '\t', '\r']).to_owned();
    let code: Vec<_> = command.lines().filter(|line| !line.trim_start().starts_with('#')).collect();
    SEPARATOR.regex().split(&code.join("\n").replace("\\\n", " ")).map(tidy).collect()
}

fn script_of(step: &str) -> Option<&str> {
    match step.split_whitespace().filter(|word| !word.starts_with('-')).collect::<Vec<_>>()[..] {
        ["sh" | "bash", script, ..] => Some(script.trim_start_matches("./")),
        [script, ..] if script.contains('/') && !RUNNER.is_match(script) => Some(script.trim_start_matches("./")),
        _ => None,
    }
}

/// The steps that do something, with each script that Darn can read replaced by its own.
fn expand(command: &str, folder: &str, files: &Files, depth: usize) -> Vec<String> {
    let (mut folder, mut all) = (folder.to_owned(), Vec::new());
    for step in steps(command) {
        if let Some(target) = step.strip_prefix("cd ").filter(|target| !target.contains(['$', '`'])) {
            folder = format!("{folder}{}/", target.trim_matches(['\'', '"', '/']).trim_start_matches("./"));
        }
        match called(&step, &folder, files).filter(|_| depth < MAX_DEPTH) {
            Some(script) => all.extend(expand(&script, &folder, files, depth + 1)),
            None if IDLE.is_match(&step) => {}
            None => all.push(step),
        }
    }
    all
}

/// The text of the package script, Make target or shell script that the step calls.
fn called(step: &str, folder: &str, files: &Files) -> Option<String> {
    let file = |name: &str| files.get(&format!("{folder}{name}"));
    let words = step.split_whitespace().take_while(|word| *word != "--" && *word != "\"$@\"");
    match words.filter(|word| !["-s", "--silent"].contains(word)).collect::<Vec<_>>()[..] {
        ["npm" | "pnpm" | "yarn" | "bun", "run", name] | ["npm" | "pnpm" | "yarn", name] => {
            let manifest: serde_json::Value = serde_json::from_str(file("package.json")?).ok()?;
            let script = |prefix: &str| manifest["scripts"][format!("{prefix}{name}")].as_str();
            Some([script("pre").unwrap_or_default(), script("")?, script("post").unwrap_or_default()].join("\n"))
        }
        ["make" | "$(MAKE)", target] => recipe(MAKEFILES.into_iter().find_map(file)?, target),
        _ => {
            let text = file(script_of(step)?)?;
            let is_shell = text.lines().next().is_none_or(|first| !first.starts_with("#!") || first.contains("sh"));
            is_shell.then(|| text.clone())
        }
    }
}

/// What Make runs for a target, with a `make` line for each target that it needs.
pub fn recipe(makefile: &str, target: &str) -> Option<String> {
    let mut lines = makefile.lines();
    let needs = lines.find_map(|line| line.strip_prefix(target)?.trim_start().strip_prefix(':'))?;
    let first = needs.split_whitespace().take_while(|need| !need.starts_with('#')).map(|need| format!("make {need}"));
    let own = lines.take_while(|line| line.is_empty() || line.starts_with(['\t', '#'])).map(String::from);
    Some(first.chain(own).collect::<Vec<_>>().join("\n"))
}
