//! A small Python project with a bug, and an agent that mends it.

use std::{fs, path::PathBuf, process::Command};

use serde_json::Value;

use crate::User;

const CODE: &str = "def total(a, b):\n    return a - b\n\n\n# 1\n# 2\n# 3\n# 4\n# 5\n# 6\nVERSION = 1\n";
const TESTS: &str = "import unittest\nfrom total import total\n\n\nclass Total(unittest.TestCase):\n    \
    def test_zero(self):\n        self.assertEqual(total(1, 0), 1)\n";

impl User {
    pub fn with_project() -> Self {
        let user = Self::new();
        let agent = serde_json::json!(["/bin/sh", "-c", include_str!("agent.sh")]);
        let settings = format!("default_agent = 'mine'\n[agents.mine]\nprotocol = 'command'\ncommand = {agent}\n");
        user.write("../darn/config.toml", settings);
        user.write("../.gitconfig", "[user]\nname = contributor\nemail = contributor@example.com\n");
        user.write(".darn/config.toml", "test = 'python3 -m unittest -v'\n");
        user.write(".gitignore", "__pycache__\n");
        user.write("total.py", CODE);
        user.write("test_total.py", TESTS);
        user.git(&["init", "-b", "main"]);
        user.commit();
        user
    }

    /// Where their commands run.
    pub fn folder(&self) -> PathBuf {
        self.home.path().join("project")
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let file = self.folder().join(name);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, bytes).unwrap();
    }

    pub fn commit(&self) {
        self.git(&["add", "."]);
        self.git(&["commit", "-m", "Change it"]);
    }

    fn git(&self, args: &[&str]) {
        let mut git = Command::new("git");
        git.args(args)
            .current_dir(self.folder())
            .env_clear()
            .env("PATH", "/usr/bin:/bin")
            .env("HOME", self.home.path());
        assert!(git.output().unwrap().status.success(), "{args:?}");
    }

    /// Starts a fix with these flags, and returns its id once it needs the user.
    pub fn fix(&self, flags: &[&str]) -> String {
        let id = self.json(&[&["fix"], flags].concat(), 0)[0]["id"].as_str().unwrap().to_owned();
        let run = self.wait(&id);
        assert_eq!(run["state"], "needs_you", "{run}");
        id
    }

    pub fn wait(&self, id: &str) -> Value {
        self.json(&["wait", id, "--timeout", "5m"], 0)
    }

    /// What a person is shown by a command that succeeds.
    pub fn text(&self, args: &[&str]) -> String {
        let output = self.run(args);
        assert!(output.status.success(), "{args:?}: {output:?}");
        String::from_utf8(output.stdout).unwrap()
    }
}
