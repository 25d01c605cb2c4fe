//! One user on one machine, with a GitHub of their own.

use std::{
    cell::RefCell,
    collections::BTreeMap,
    env,
    ffi::{OsStr, OsString},
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    thread,
};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{Forge, Text, block_on, read, stdout, write};

/// The user's git identity.
pub const USER: &str = "Test User <user@example.invalid>";

/// What toolchains and package registries need of the real environment. Nothing else is passed on.
const PASSED_ON: &[&str] = &[
    "SSL_CERT_FILE",
    "SSL_CERT_DIR",
    "PIP_CERT",
    "REQUESTS_CA_BUNDLE",
    "CURL_CA_BUNDLE",
    "GIT_SSL_CAINFO",
    "NODE_EXTRA_CA_CERTS",
    "CARGO_HTTP_CAINFO",
    "PIP_INDEX_URL",
    "npm_config_registry",
    "HTTPS_PROXY",
    "https_proxy",
    "NO_PROXY",
    "no_proxy",
];
/// Toolchain folders, and where each is in the real home folder when its variable is not set.
const TOOLCHAINS: &[(&str, &str)] = &[("RUSTUP_HOME", ".rustup"), ("PYENV_ROOT", ".pyenv")];
/// Programs that may be on the real `PATH`, and that a test must never run.
const HIDDEN: &[&str] = &["gh", "claude", "codex", "pi", "opencode", "gemini"];

/// A scratch home folder, a data folder for Darn, and a GitHub stand-in that the user is signed in to by
/// `GH_ENTERPRISE_TOKEN`.
///
/// The supervisor takes its environment from the first `darn` command, so set variables before that, or call
/// [`World::shutdown`] after. Settings apply at once. Dropping the world stops its supervisor, and if the test has
/// failed, first prints every run and its log.
pub struct World {
    pub forge: Forge,
    env: RefCell<BTreeMap<String, OsString>>,
    settings: RefCell<Value>,
    root: PathBuf,
    dir: TempDir,
}

impl World {
    #[allow(clippy::new_without_default)]
    pub fn new() -> Self {
        let world = Self::within(tempfile::Builder::new().prefix("darn-test-").tempdir().unwrap(), 0);
        let identity = "[user]\nname = Test User\nemail = user@example.invalid\n[init]\ndefaultBranch = main\n";
        write(world.path("home/.gitconfig"), identity);
        // github.com leads to the stand-in too, so that no default reaches the real one.
        let api = json!({"api_url": world.forge.api_url()});
        world.configure(json!({
            "hosts": {world.forge.host(): api, "github.com": api},
            "agents": {"claude": {"enabled": false}},
        }));
        world
    }

    /// A world that was packed up in `root`, with its stand-in on `port`. Its settings stay as they were.
    pub fn unpack(archive: &str, root: &Path, port: u16) -> Self {
        let (parent, name) = (root.parent().unwrap(), root.file_name().unwrap());
        let dir = tempfile::Builder::new().prefix(name).rand_bytes(0).tempdir_in(parent).unwrap();
        stdout(Command::new("tar").args(["--extract", "--no-same-owner", "--file", archive, "--directory"]).arg(root));
        let world = Self::within(dir, port);
        world.settings.replace(toml::from_str(&read(world.path("darn/config.toml"))).unwrap());
        world
    }

    fn within(dir: TempDir, port: u16) -> Self {
        let root = dir.path().canonicalize().unwrap();
        let forge = block_on(Forge::start(&root.join("forge"), port)).unwrap();
        let world = Self { forge, env: RefCell::default(), settings: json!({}).into(), root, dir };
        world.build_environment();
        world
    }

    fn build_environment(&self) {
        for (name, value) in PASSED_ON.iter().filter_map(|name| Some((name, env::var_os(name)?))) {
            self.set_var(name, value);
        }
        for (name, usual) in TOOLCHAINS {
            let folder = env::var_os(name).map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(usual)));
            folder.filter(|folder| folder.is_dir()).inspect(|folder| self.set_var(name, folder));
        }
        for name in HIDDEN {
            write(self.path("bin").join(name), "#!/bin/sh\nexit 127\n");
        }
        self.set_var("PATH", format!("{}:{}", self.path("bin").display(), env::var("PATH").unwrap()));
        for (name, folder) in [("HOME", "home"), ("DARN_HOME", "darn"), ("XDG_RUNTIME_DIR", "run"), ("TMPDIR", "tmp")] {
            fs::create_dir_all(self.path(folder)).unwrap();
            fs::set_permissions(self.path(folder), std::os::unix::fs::PermissionsExt::from_mode(0o700)).unwrap();
            self.set_var(name, self.path(folder));
        }
        // With no address at all, a client would look for the machine's own bus.
        for name in ["DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"] {
            self.set_var(name, format!("unix:path={}", self.path("run/no-bus").display()));
        }
        self.set_var("SHELL", "/bin/sh");
        self.set_var("LANG", "C.UTF-8");
        self.set_var("GIT_CONFIG_NOSYSTEM", "1");
        self.set_var("GH_ENTERPRISE_TOKEN", self.forge.token());
    }

    /// A path in the world's folder. `home` is `HOME`, `darn` is `DARN_HOME`, and `bin` comes first on `PATH`.
    pub fn path(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    pub fn set_var(&self, name: &str, value: impl AsRef<OsStr>) {
        self.env.borrow_mut().insert(name.to_owned(), value.as_ref().to_owned());
    }

    pub fn remove_var(&self, name: &str) {
        self.env.borrow_mut().remove(name);
    }

    /// Merges `change` into `config.toml`, table by table. A null removes its key.
    pub fn configure(&self, change: Value) {
        let mut settings = self.settings.borrow_mut();
        merge(&mut settings, change);
        // The supervisor may be reading it.
        write(self.path("config.new"), &toml::to_string(&*settings).unwrap());
        fs::rename(self.path("config.new"), self.path("darn/config.toml")).unwrap();
    }

    /// A program with the world's environment, in the home folder.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env_clear().envs(self.env.borrow().iter()).current_dir(self.path("home")).stdin(Stdio::null());
        command
    }

    /// The supervisor's process id. Starts it if need be.
    pub fn supervisor(&self) -> u32 {
        self.darn(&["status"]).json()["pid"].as_u64().unwrap().try_into().unwrap()
    }

    pub fn shutdown(&self) {
        self.darn(&["shutdown"]).json();
    }

    pub(crate) fn keeps_evidence(&self) -> bool {
        thread::panicking() && env::var_os("DARN_TEST_KEEP").is_some()
    }

    /// Never panics, since it runs while a test is failing.
    fn darn_quietly(&self, args: &[&str]) -> String {
        let output = self.command(program("darn")).args(args).output();
        output
            .map(|output| String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into())
            .unwrap_or_default()
    }

    fn print_runs(&self) {
        let runs: Value = serde_json::from_str(&self.darn_quietly(&["list", "--json"])).unwrap_or_default();
        for id in runs.as_array().into_iter().flatten().map(|run| run["id"].text()) {
            eprintln!("---- run {id}\n{}\n{}", self.darn_quietly(&["log", id]), self.darn_quietly(&["show", id]));
        }
        for name in ["supervisor.log", "window.log"] {
            if let Ok(log) = fs::read_to_string(self.path("darn/logs").join(name)) {
                eprintln!("---- {name}\n{log}");
            }
        }
    }
}

impl Drop for World {
    fn drop(&mut self) {
        if thread::panicking() {
            self.print_runs();
        }
        self.darn_quietly(&["shutdown"]);
        if self.path("darn/demo").exists() {
            self.set_var("DARN_HOME", self.path("darn/demo"));
            self.darn_quietly(&["shutdown"]);
        }
        // A sandbox leaves folders that even their owner cannot enter.
        let _ = self.command("chmod").args(["-R", "u+rwX"]).arg(&self.root).output();
        if self.keeps_evidence() {
            self.dir.disable_cleanup(true);
            eprintln!("---- kept {}", self.root.display());
        }
    }
}

/// One of Darn's binaries.
pub fn program(name: &str) -> PathBuf {
    let beside_tests = || env::current_exe().unwrap().parent().and_then(Path::parent).unwrap().to_owned();
    env::var_os("DARN_TEST_BIN").map_or_else(beside_tests, PathBuf::from).join(name)
}

fn merge(into: &mut Value, change: Value) {
    let Value::Object(change) = change else { return *into = change };
    if !into.is_object() {
        *into = json!({});
    }
    for (key, value) in change {
        if value.is_null() {
            into.as_object_mut().unwrap().remove(&key);
        } else {
            merge(&mut into[key], value);
        }
    }
}
