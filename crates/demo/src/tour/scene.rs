//! What the scripted agent can do in a turn: speak, edit and run tests. Each is safe to repeat.

use std::{
    fs,
    io::{self, Write},
    path::Path,
    process::Command,
    thread,
    time::Duration,
};

use darn_model::{Code, Error, IoContext, Result};
use serde_json::{Value, json};

const WORD_PAUSE: Duration = Duration::from_millis(35);
const REPAIR_PROMPT: &str = "repair-prompt.txt";

pub(super) struct Scene<'a> {
    pub prompt: &'a str,
    pub repo: &'a Path,
    /// Lasts for the run.
    pub home: &'a Path,
    /// Multiplies the pauses.
    pub pace: f32,
    pub out: &'a mut dyn Write,
}

impl Scene<'_> {
    /// Prints a paragraph, word by word.
    pub fn say(&mut self, text: &str) -> Result<()> {
        for word in text.split_inclusive(' ') {
            self.print(word)?;
            thread::sleep(WORD_PAUSE.mul_f32(self.pace));
        }
        self.print("\n\n")
    }

    pub fn show(&mut self, language: &str, code: &str) -> Result<()> {
        self.print(&format!("```{language}\n{}\n```\n\n", code.trim_end()))
    }

    fn print(&mut self, text: &str) -> Result<()> {
        self.out.write_all(text.as_bytes()).and_then(|()| self.out.flush()).or_io("write to", "standard output")
    }

    pub fn read(&self, name: &str) -> Result<String> {
        fs::read_to_string(self.repo.join(name)).or_io("read", name)
    }

    /// The number of the first line that holds `text`.
    pub fn line_of(&self, name: &str, text: &str) -> Result<Option<usize>> {
        Ok(self.read(name)?.lines().position(|line| line.contains(text.trim())).map(|index| index + 1))
    }

    /// Whether this is the turn that takes `wrong` out of the file.
    pub fn has_to_mend(&self, name: &str, wrong: &str) -> Result<bool> {
        // A repeated turn has the same prompt, and may find its edit already made.
        let due = self.read(name)?.contains(wrong) || self.recall(REPAIR_PROMPT).as_deref() == Some(self.prompt);
        if due {
            self.remember(REPAIR_PROMPT, self.prompt)?;
        }
        Ok(due)
    }

    /// Replaces `old` with `new`, and shows the change.
    pub fn edit(&mut self, name: &str, old: &str, new: &str) -> Result<()> {
        let text = self.read(name)?;
        if !text.contains(new) {
            if !text.contains(old) {
                let message = format!("`{name}` is not as my script expects it, and I cannot improvise.");
                return Err(Error::new(Code::OffScript, message, "Undo the change to it, or pick another issue."));
            }
            self.write(name, &text.replacen(old, new, 1))?;
        }
        let marked = |mark: char, text: &str, other: &str| -> String {
            let changed = text.lines().filter(|line| !other.lines().any(|kept| kept == *line));
            changed.map(|line| format!("{mark}{line}\n")).collect()
        };
        self.show("diff", &(marked('-', old, new) + &marked('+', new, old)))
    }

    /// Adds a method to the last class of `tests/MODULE.py`, runs it, and returns the `reproduce` report.
    pub fn add_test(&mut self, module: &str, class: &str, method: &str) -> Result<Value> {
        let file = format!("tests/{module}.py");
        let text = self.read(&file)?;
        let name = method.split_once("def ").and_then(|(_, rest)| rest.split_once('(')).map_or("", |(name, _)| name);
        if !text.contains(&format!("def {name}(")) {
            self.write(&file, &format!("{text}\n{method}"))?;
        }
        self.say(&format!("I added this to `{file}`:"))?;
        self.show("python", &method.lines().map(|line| line.get(4..).unwrap_or("")).collect::<Vec<_>>().join("\n"))?;
        let command = self.unittest(&format!("tests.{module}.{class}.{name}"))?;
        Ok(json!({"command": command, "tests": [name]}))
    }

    /// Runs tests and says how they really went. Returns the command.
    pub fn unittest(&mut self, target: &str) -> Result<String> {
        // Without `-B`, a cached module could outlive an edit made in the same second.
        let run = Command::new("python3").args(["-B", "-m", "unittest", target]).current_dir(self.repo).output();
        let output = run.map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => Error::new(Code::NoPython, "The demo needs `python3`.", "Install Python 3."),
            _ => Error::io("run", Path::new("python3"), &cause),
        })?;
        let command = format!("python3 -m unittest {target}");
        let verdict = if output.status.success() { "passes" } else { "fails" };
        self.say(&format!("`{command}` {verdict}:"))?;
        let printed = String::from_utf8_lossy(&output.stderr);
        let telling = |line: &&str| {
            let error = line.split_once(": ").is_some_and(|(kind, _)| kind.ends_with("Error") && !kind.contains(' '));
            error || ["Ran ", "OK", "FAILED"].iter().any(|start| line.starts_with(start))
        };
        self.show("text", &printed.lines().filter(telling).collect::<Vec<_>>().join("\n"))?;
        Ok(command)
    }

    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        replace(&self.repo.join(name), text)
    }

    pub fn recall(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.home.join(name)).ok()
    }

    pub fn remember(&self, name: &str, text: &str) -> Result<()> {
        replace(&self.home.join(name), text)
    }
}

/// In one step, so that a killed turn leaves no half-written file. The repeated turn takes up a leftover draft.
pub(super) fn replace(path: &Path, text: &str) -> Result<()> {
    let draft = path.with_added_extension("draft");
    fs::write(&draft, text).or_io("write", &draft)?;
    fs::rename(&draft, path).or_io("write", path)
}
