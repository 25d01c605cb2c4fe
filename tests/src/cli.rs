//! The `darn` command, and what it prints.

use std::{
    fmt,
    fs::File,
    ops::Deref,
    path::{Path, PathBuf},
    process::{Command, Output},
};

use serde_json::Value;

use crate::{World, eventually, world::program, write};

/// Reads JSON that must have a certain type.
pub trait Text {
    fn text(&self) -> &str;
    fn items(&self) -> &[Value];
}

impl Text for Value {
    #[track_caller]
    fn text(&self) -> &str {
        self.as_str().unwrap_or_else(|| panic!("{self} is not a string"))
    }

    #[track_caller]
    fn items(&self) -> &[Value] {
        self.as_array().unwrap_or_else(|| panic!("{self} is not an array"))
    }
}

/// A `darn` command that has not run yet.
#[must_use]
pub struct Darn<'a> {
    world: &'a World,
    command: Command,
    args: Vec<String>,
}

impl Darn<'_> {
    pub fn within(mut self, dir: impl AsRef<Path>) -> Self {
        self.command.current_dir(dir);
        self
    }

    pub fn stdin(mut self, text: &str) -> Self {
        write(self.world.path("stdin"), text);
        self.command.stdin(File::open(self.world.path("stdin")).unwrap());
        std::fs::remove_file(self.world.path("stdin")).unwrap();
        self
    }

    /// For a command that goes on in the background.
    pub fn into_command(mut self) -> Command {
        self.command.args(self.args);
        self.command
    }

    /// Runs it as it is, whatever comes of it.
    pub fn output(self) -> Output {
        self.into_command().output().expect("darn; `cargo build --workspace` builds it")
    }

    /// Runs it as it is. It must succeed.
    #[track_caller]
    pub fn printed(self) -> String {
        self.expect_status(0)
    }

    /// Runs it with `--json`. It must succeed, and print one value.
    #[track_caller]
    pub fn json(self) -> Value {
        self.json_with_status(0)
    }

    #[track_caller]
    pub fn json_with_status(mut self, status: i32) -> Value {
        self.command.arg("--json");
        let printed = self.expect_status(status);
        serde_json::from_str(&printed).unwrap_or_else(|cause| panic!("{cause}: {printed}"))
    }

    /// It must print a run, or an array of one.
    #[track_caller]
    pub fn run(self) -> Run {
        match self.json() {
            Value::Array(runs) => {
                assert_eq!(runs.len(), 1, "{runs:?}");
                Run(runs[0].clone())
            }
            run => Run(run),
        }
    }

    #[track_caller]
    pub fn runs(self) -> Vec<Run> {
        self.json().items().iter().cloned().map(Run).collect()
    }

    /// It must fail with this code.
    #[track_caller]
    pub fn fails(self, code: &str) -> Problem {
        Problem::expect(&self.json_with_status(1)["error"], code)
    }

    #[track_caller]
    fn expect_status(self, status: i32) -> String {
        let args = self.args.join(" ");
        let output = self.output();
        let [said, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(output.status.code(), Some(status), "darn {args}\n{said}{errors}");
        said
    }
}

/// An error that has a cause and a remedy.
#[derive(Debug)]
pub struct Problem {
    message: String,
    hint: String,
}

impl Problem {
    #[track_caller]
    pub fn expect(error: &Value, code: &str) -> Self {
        assert_eq!(error["code"], code, "{error}");
        let [message, hint] = ["message", "hint"].map(|key| error[key].text().to_owned());
        assert!(!message.is_empty() && !hint.is_empty(), "{error}");
        Self { message, hint }
    }

    /// The message must contain `cause`, and the hint `remedy`.
    #[track_caller]
    pub fn says(&self, cause: &str, remedy: &str) {
        assert!(self.message.contains(cause) && self.hint.contains(remedy), "no {cause:?} or {remedy:?} in {self:?}");
    }
}

/// A run's JSON at one moment.
#[derive(Clone)]
pub struct Run(Value);

impl Deref for Run {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.0
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [id, state, stage, ask, error] = ["id", "state", "stage", "ask", "error"].map(|key| &self[key]);
        write!(f, "run {id} is {state} at {stage}, with ask {ask} and error {error}")
    }
}

impl Run {
    pub fn id(&self) -> &str {
        self["id"].text()
    }

    #[track_caller]
    pub fn digest(&self) -> &str {
        self["proposal"]["digest"].text()
    }

    /// The proposal's tree.
    #[track_caller]
    pub fn tree(&self) -> &str {
        self["proposal"]["tree"].text()
    }

    #[track_caller]
    pub fn worktree(&self) -> PathBuf {
        self["worktree"].text().into()
    }

    #[track_caller]
    pub fn is(self, state: &str) -> Self {
        assert_eq!(self["state"], state, "{self:?}");
        self
    }

    #[track_caller]
    pub fn asks(self, kind: &str) -> Self {
        assert_eq!(self["ask"]["kind"], kind, "{self:?}");
        self.is("needs_you")
    }

    /// It must wait for approval, with this verdict.
    #[track_caller]
    pub fn offers(self, verdict: &str) -> Self {
        let run = self.asks("approval");
        assert_eq!(run["proof"]["verdict"], verdict, "{}", run["proof"]["reasons"]);
        run
    }

    #[track_caller]
    pub fn failed(&self, code: &str) -> Problem {
        Problem::expect(&self.clone().is("failed")["error"], code)
    }
}

impl World {
    /// `darn ARGS`, in the home folder.
    pub fn darn(&self, args: &[&str]) -> Darn<'_> {
        let args = args.iter().map(|&arg| arg.to_owned()).collect();
        Darn { world: self, command: self.command(program("darn")), args }
    }

    #[track_caller]
    pub fn show(&self, run: &Run) -> Run {
        self.darn(&["show", run.id()]).run()
    }

    /// The run once it is neither queued nor working.
    #[track_caller]
    pub fn wait(&self, run: &Run) -> Run {
        self.darn(&["wait", run.id(), "--timeout", "10m"]).run()
    }

    /// Runs a command that starts or changes a run, then waits for that run.
    #[track_caller]
    pub fn settle(&self, args: &[&str]) -> Run {
        self.wait(&self.darn(args).run())
    }

    /// Approves the proposal that `run` shows, then waits.
    #[track_caller]
    pub fn approve(&self, run: &Run) -> Run {
        self.settle(&["approve", run.id(), "--digest", run.digest()])
    }

    /// The run's log entries of one type.
    pub fn log(&self, run: &Run, kind: &str) -> Vec<Value> {
        self.darn(&["log", run.id()]).json().items().iter().filter(|entry| entry["type"] == kind).cloned().collect()
    }

    /// The prompts that the run's agent was sent for a stage, oldest first.
    pub fn prompts(&self, run: &Run, stage: &str) -> Vec<String> {
        let texts = self.log(run, "prompt").into_iter().map(|entry| entry["text"].text().to_owned());
        texts.filter(|text| text.trim_end().ends_with(&format!("Darn stage: {stage}"))).collect()
    }

    /// All that the run's agent has said.
    pub fn said(&self, run: &Run) -> String {
        self.log(run, "text").iter().map(|entry| entry["text"].text()).collect()
    }

    /// Waits until the agent of a busy run has said `text`, and returns the run.
    #[track_caller]
    pub fn hear(&self, run: &Run, text: &str) -> Run {
        eventually(&format!("the agent says {text:?}"), || {
            let (heard, run) = (self.said(run).contains(text), self.show(run));
            assert!(heard || run["state"] == "working" || run["state"] == "queued", "never said {text:?}: {run:?}");
            heard.then_some(run)
        })
    }
}
