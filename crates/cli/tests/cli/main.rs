//! The rules that hold for every command, against the real program and supervisor.

#![allow(clippy::unwrap_used)]

mod attached;
mod conventions;
mod help;
mod person;
mod project;
mod results;
mod shell;
mod supervisor;
mod verdicts;

use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// A user with no display, keyring or token. Their supervisor stops with the test.
struct User {
    home: TempDir,
}

impl User {
    fn new() -> Self {
        let user = Self { home: tempfile::tempdir().unwrap() };
        std::fs::create_dir(user.folder()).unwrap();
        user
    }

    fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_darn"));
        command.args(args).current_dir(self.folder()).stdin(Stdio::null()).env_clear().env("PATH", "/usr/bin:/bin");
        command.envs(["HOME", "TMPDIR", "XDG_RUNTIME_DIR"].map(|name| (name, self.home.path())));
        command.env("DARN_HOME", self.home.path().join("darn"));
        command
    }

    fn run(&self, args: &[&str]) -> Output {
        self.command(args).output().unwrap()
    }

    /// The one JSON value that the command prints, with nothing else on either stream.
    fn json(&self, args: &[&str], status: i32) -> Value {
        let output = self.run(&[args, &["--json"]].concat());
        assert_eq!((output.status.code(), output.stderr.as_slice()), (Some(status), &[][..]), "{args:?}: {output:?}");
        serde_json::from_slice(&output.stdout).unwrap()
    }

    fn is_served(&self) -> bool {
        self.home.path().join("darn/darn.lock").exists()
    }
}

impl Drop for User {
    fn drop(&mut self) {
        self.run(&["shutdown"]);
    }
}
