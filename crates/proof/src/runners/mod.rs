//! Results by test name. A runner is one module here and one line in [`RUNNERS`].

mod cargo;
mod events;
mod go;
mod input;
mod junit;
mod jvm;
mod nextest;
mod node;
mod python;
mod tap;

use std::{fs, os::unix::fs::PermissionsExt, path::Path};

use darn_model::{Error, IoContext, Outcome, Reading, Result, TestResult, launch::REPORT_DIR, text::strip_ansi};

use self::input::Input;
use crate::pattern::Pattern;

const RUNNERS: &[Runner] = &[
    python::PYTEST,
    python::UNITTEST,
    node::RUNNER,
    node::JEST,
    node::VITEST,
    node::MOCHA,
    cargo::RUNNER,
    nextest::RUNNER,
    go::RUNNER,
    jvm::MAVEN,
    jvm::GRADLE,
    junit::RUNNER,
    tap::RUNNER,
];

/// Stands for tests that a runner never reached, and does not name.
const REST: &str = "the remaining tests";
const MAX_NAME: usize = 1_000;
const MAX_MESSAGE: usize = 1_500;
const MAX_MESSAGE_LINES: usize = 15;
/// Results past this many are summed up in one entry.
const MAX_RESULTS: usize = 200_000;

struct Runner {
    name: &'static str,
    /// A format that the other runners may also write. It is read only when none of them was seen.
    generic: bool,
    prepare: fn(&mut Hooks) -> Result<()>,
    /// Nothing if this runner did not run.
    read: fn(&Input) -> Option<Vec<TestResult>>,
}

/// A shell command that leaves results for [`read`], and the variables to add to its environment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Instrumented {
    pub command: String,
    pub env: Vec<(String, String)>,
}

/// Fills `report_dir`, which must be new, and be mounted writable at [`REPORT_DIR`] when the command runs.
/// `files` are those of the tree.
pub fn instrument(command: &str, files: &[String], report_dir: &Path) -> Result<Instrumented> {
    fill(command, report_dir, REPORT_DIR, jvm::may_run(command, files))
}

/// Like [`instrument`], for a command that sees `report_dir` at the path `seen_at`.
pub fn instrument_at(command: &str, report_dir: &Path, seen_at: &str) -> Result<Instrumented> {
    fill(command, report_dir, seen_at, true)
}

fn fill(command: &str, report_dir: &Path, seen_at: &str, may_run_jvm: bool) -> Result<Instrumented> {
    let mut hooks = Hooks { report_dir, seen_at, may_run_jvm, prelude: String::new(), env: Vec::new() };
    for runner in RUNNERS {
        (runner.prepare)(&mut hooks)?;
    }
    Ok(Instrumented { command: format!("{}{command}", hooks.prelude), env: hooks.env })
}

/// Reads what a command left in `report_dir` and in `output`. What cannot be read counts as not there.
pub fn read(report_dir: &Path, output: &Path) -> Reading {
    let input = Input::new(report_dir, output);
    let mut seen = Vec::new();
    let mut results = Vec::new();
    for runner in RUNNERS {
        if (!runner.generic || seen.is_empty())
            && let Some(found) = (runner.read)(&input)
        {
            seen.push(runner.name);
            results.extend(found);
        }
    }
    if input.was_cut() || results.len() > MAX_RESULTS {
        results.truncate(MAX_RESULTS);
        results.push(result("the results past Darn's size limit", Outcome::NotRun, ""));
    }
    Reading { runner: (!seen.is_empty()).then(|| seen.join(", ")), results }
}

struct Hooks<'a> {
    report_dir: &'a Path,
    seen_at: &'a str,
    may_run_jvm: bool,
    prelude: String,
    env: Vec<(String, String)>,
}

impl Hooks<'_> {
    /// Where the command finds a file of the report folder.
    fn path(&self, name: &str) -> String {
        format!("{}/{name}", self.seen_at)
    }

    fn file(&self, name: &str, content: &str) -> Result<()> {
        let path = self.report_dir.join(name);
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder).or_io("create", folder)?;
        }
        fs::write(&path, content).or_io("write", &path)
    }

    fn env(&mut self, name: &str, value: String) {
        self.env.push((name.to_owned(), value));
    }

    /// Runs the shell code `script` ahead of `program`, if that is on the PATH, however deep in scripts it is called.
    fn shim(&mut self, program: &str, script: &str) -> Result<()> {
        let name = format!("shims/{program}/{program}");
        let folder = quote(&self.path(&format!("shims/{program}")))?;
        // The shim leaves the PATH for good, or a version manager's own shim could find it again.
        let leave = format!(
            "shim={folder}\nwhile :; do case :$PATH: in *:\"$shim\":*) ;; *) break ;; esac\n\
             rest=:$PATH:; rest=${{rest%%:\"$shim\":*}}:${{rest#*:\"$shim\":}}; rest=${{rest#:}}; PATH=${{rest%:}}; done"
        );
        self.file(&name, &format!("#!/bin/sh\n{leave}\n{script}\nexec {program} \"$@\"\n"))?;
        let path = self.report_dir.join(name);
        fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).or_io("set the mode of", &path)?;
        self.prelude += &format!("if command -v {program} >/dev/null; then PATH={folder}:$PATH; fi; ");
        Ok(())
    }
}

fn quote(text: &str) -> Result<String> {
    shlex::try_quote(text).map(String::from).map_err(Error::internal)
}

/// Every reader makes its results here, so that all are bounded.
fn result(name: &str, outcome: Outcome, message: &str) -> TestResult {
    let clip = |text: &str, bytes| text[..text.floor_char_boundary(bytes)].to_owned();
    let lines: Vec<_> = message.trim().lines().take(MAX_MESSAGE_LINES).collect();
    let message = (!lines.is_empty()).then(|| clip(&strip_ansi(&lines.join("\n")), MAX_MESSAGE));
    TestResult { name: clip(name, MAX_NAME), outcome, message, places: Vec::new() }
}

/// For formats that do not say where an exception arose. In doubt it is a missing name, which proves less.
fn failure_from(message: &str) -> Outcome {
    static MISSING: Pattern = Pattern::any_of(&[
        r"is not (a function|a constructor|defined)\b|Cannot find (module|package)|does not provide an export",
        r"NameError|ImportError|ModuleNotFoundError|has no attribute|unexpected keyword argument",
        r"NoSuch(Method|Field)(Error|Exception)|NoClassDefFoundError|ClassNotFoundException",
        r"[Uu]ndefined (method|subroutine)|command not found",
    ]);
    if MISSING.is_match(message) && !message.contains("'NoneType' object") {
        Outcome::MissingName
    } else {
        Outcome::Failed
    }
}
