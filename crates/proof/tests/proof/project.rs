//! A scratch project, in which real test runners run as Darn instruments them.

use std::{
    env,
    fs::{self, File},
    os::unix::fs::symlink,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use darn_model::Reading;
use tempfile::TempDir;

pub struct Project(TempDir);

pub struct Ran {
    pub reading: Reading,
    pub success: bool,
    pub output: String,
}

fn runners() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/runners")
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(TempDir::new().unwrap());
        for (path, text) in files {
            let path = project.root().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        project
    }

    pub fn root(&self) -> PathBuf {
        self.0.path().join("repo")
    }

    /// A project that has Jest, Vitest and Mocha installed.
    pub fn with_node_modules(files: &[(&str, &str)]) -> Self {
        let (project, modules) = (Self::new(files), runners().join("node_modules"));
        assert!(modules.exists(), "the JavaScript runners are not installed: run scripts/test");
        symlink(modules, project.root().join("node_modules")).unwrap();
        project
    }

    pub fn run(&self, command: &str) -> Ran {
        let tools = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/tools/.venv/bin");
        assert!(tools.join("pytest").exists(), "pytest is not installed: run scripts/test");
        let scratch = TempDir::new().unwrap();
        let (report, log) = (scratch.path().join("report"), scratch.path().join("output"));
        let instrumented = darn_proof::instrument_at(command, &report, report.to_str().unwrap()).unwrap();
        let output = File::create(&log).unwrap();
        let rustup = env::var("RUSTUP_HOME").unwrap_or_else(|_| format!("{}/.rustup", env::var("HOME").unwrap()));
        // Only these are taken from the prefix, which also holds its own Java and many libraries' tools.
        let bin = self.0.path().join("bin");
        if fs::create_dir(&bin).is_ok() {
            for name in ["go", "gofmt", "gradle", "cargo-nextest"] {
                symlink(runners().join("prefix/bin").join(name), bin.join(name)).unwrap();
            }
        }
        let status = Command::new("sh")
            .args(["-c", &instrumented.command])
            .current_dir(self.root())
            .env_clear()
            .env("PATH", format!("{}:{}:{}", tools.display(), bin.display(), env::var("PATH").unwrap()))
            .env("HOME", self.0.path())
            .env("RUSTUP_HOME", rustup)
            // Building Go's standard library takes longer than all the rest.
            .env("GOCACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("go-build"))
            .env("CGO_ENABLED", "0")
            .env("GOPROXY", "off")
            .env("GRADLE_USER_HOME", self.0.path().join("gradle"))
            .env("npm_config_update_notifier", "false")
            .envs(instrumented.env)
            .stdin(Stdio::null())
            .stdout(output.try_clone().unwrap())
            .stderr(output)
            .status()
            .unwrap();
        let output = String::from_utf8_lossy(&fs::read(&log).unwrap()).into_owned();
        Ran { reading: darn_proof::read(&report, &log), success: status.success(), output }
    }
}

impl Ran {
    /// `expected` is every result, as `name Outcome`, in any order.
    #[track_caller]
    pub fn expect(&self, runner: &str, expected: &[&str]) -> &Self {
        let mut found: Vec<_> = self.reading.results.iter().map(|r| format!("{} {:?}", r.name, r.outcome)).collect();
        let mut expected = expected.to_vec();
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "{}", self.output);
        assert_eq!(self.reading.runner.as_deref().unwrap_or_default(), runner, "{}", self.output);
        self
    }

    #[track_caller]
    pub fn says(&self, name: &str, text: &str) -> &Self {
        let result = self.reading.results.iter().find(|result| result.name.ends_with(name)).unwrap();
        assert!(result.message.as_deref().unwrap_or_default().contains(text), "{result:?}");
        self
    }
}
