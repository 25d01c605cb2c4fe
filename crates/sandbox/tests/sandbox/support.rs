use std::{
    collections::BTreeMap,
    fs,
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use darn_model::launch::Launch;
use darn_sandbox::{Host, Policy, Sandbox};
use tempfile::TempDir;
use tokio::time::{sleep, timeout};

pub const INIT: &str = env!("CARGO_BIN_EXE_darn-sandbox-init");
pub const PATIENCE: Duration = Duration::from_secs(120);

/// A scratch folder with a home and a data folder, and the environment of a desktop launch.
pub struct Machine {
    dir: TempDir,
    pub env: BTreeMap<String, String>,
}

impl Machine {
    pub fn new() -> Self {
        let mut machine = Self { dir: tempfile::tempdir().unwrap(), env: BTreeMap::new() };
        let home = machine.dir("home");
        machine.set("HOME", home.display());
        machine.set("PATH", "/usr/bin:/bin");
        machine.set("SHELL", "/bin/sh");
        machine
    }

    pub fn set(&mut self, name: &str, value: impl ToString) {
        self.env.insert(name.to_owned(), value.to_string());
    }

    pub fn put_on_path(&mut self, dir: &str) {
        self.set("PATH", format!("{}:{}", self.path(dir).display(), self.env["PATH"]));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub fn dir(&self, name: &str) -> PathBuf {
        fs::create_dir_all(self.path(name)).unwrap();
        self.path(name)
    }

    pub fn file(&self, name: &str, text: &str) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text).unwrap();
        path
    }

    /// Written by another process: a file that this one had open while a test forked would be too busy to run.
    pub fn program(&self, name: &str, text: &str) -> PathBuf {
        let (draft, path) = (self.file(&format!("{name}.draft"), text), self.path(name));
        assert!(std::process::Command::new("cp").args([&draft, &path]).status().unwrap().success());
        fs::remove_file(draft).unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
        path
    }

    pub fn link(&self, name: &str, text: impl AsRef<Path>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(text, &path).unwrap();
        path
    }

    pub async fn host(&self) -> Host {
        Host::discover(&self.env).await
    }

    pub async fn sandbox(&self) -> Sandbox {
        let hidden = vec![self.path("apps/darn/data"), self.path("apps/darn/config.toml")];
        Sandbox::new(Arc::new(self.host().await), Path::new(INIT), &self.path("apps/darn/data/sandbox"), hidden)
            .unwrap()
    }
}

pub async fn until(condition: impl Fn() -> bool) {
    let poll = async {
        while !condition() {
            sleep(Duration::from_millis(10)).await;
        }
    };
    timeout(PATIENCE, poll).await.unwrap();
}

pub fn shell(script: &str) -> Launch {
    Launch::new(["sh", "-c", script])
}

/// The status, and the standard output followed by the standard error.
pub async fn run(sandbox: &Sandbox, policy: &Policy, launch: Launch) -> (i32, String) {
    let mut command = tokio::process::Command::from(sandbox.launcher(policy.clone()).command(launch).unwrap());
    let output = timeout(PATIENCE, command.kill_on_drop(true).output()).await.unwrap().unwrap();
    (output.status.code().unwrap(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).trim().to_owned())
}

/// The output of a script that must succeed.
pub async fn sh(sandbox: &Sandbox, policy: &Policy, script: &str) -> String {
    let (status, output) = run(sandbox, policy, Launch::new(["sh", "-ec", script])).await;
    assert_eq!(status, 0, "{script}\n{output}");
    output
}

/// Those of `paths` that exist in the sandbox.
pub async fn visible(sandbox: &Sandbox, policy: &Policy, paths: &[&Path]) -> Vec<PathBuf> {
    let mut launch = Launch::new(["sh", "-c", r#"for p; do if [ -e "$p" ]; then echo "$p"; fi; done"#, "sh"]);
    launch.argv.extend(paths.iter().map(Into::into));
    let (status, output) = run(sandbox, policy, launch).await;
    assert_eq!(status, 0, "{output}");
    output.lines().map(PathBuf::from).collect()
}
