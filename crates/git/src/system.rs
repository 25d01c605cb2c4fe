//! The machine's own git, and the user's settings.

use std::{
    collections::BTreeMap,
    ffi::OsStr,
    path::{Path, PathBuf},
    process::Command,
    sync::Arc,
    time::Duration,
};

use darn_model::{Code, Error, Result};

use crate::process::Call;

/// The `GIT_*` variables that hold settings. Any other could point git at the wrong repository or trace a token.
const SETTINGS: &[&str] = &[
    "GIT_AUTHOR_EMAIL",
    "GIT_AUTHOR_NAME",
    "GIT_CEILING_DIRECTORIES",
    "GIT_COMMITTER_EMAIL",
    "GIT_COMMITTER_NAME",
    "GIT_CONFIG_COUNT",
    "GIT_CONFIG_GLOBAL",
    "GIT_CONFIG_KEY_",
    "GIT_CONFIG_NOSYSTEM",
    "GIT_CONFIG_SYSTEM",
    "GIT_CONFIG_VALUE_",
    "GIT_DISCOVERY_ACROSS_FILESYSTEM",
    "GIT_EXEC_PATH",
    "GIT_HTTP_",
    "GIT_PROXY_",
    "GIT_SSH",
    "GIT_SSL_",
];

/// No prompts, no side effects of reading, and messages in the language that Darn matches on.
const FIXED_ENV: &[(&str, &str)] = &[
    ("GCM_INTERACTIVE", "never"),
    ("GIT_ASKPASS", ""),
    ("GIT_NO_LAZY_FETCH", "1"),
    ("GIT_NO_REPLACE_OBJECTS", "1"),
    ("GIT_OPTIONAL_LOCKS", "0"),
    ("GIT_TERMINAL_PROMPT", "0"),
    ("LC_ALL", "C"),
    ("SSH_ASKPASS", "false"),
    ("SSH_ASKPASS_REQUIRE", "force"),
];

const FIXED_CONFIG: &[&str] = &[
    "core.fsmonitor=false",
    "core.hooksPath=/dev/null",
    "fetch.writeCommitGraph=false",
    "gc.auto=0",
    "maintenance.auto=false",
    "protocol.version=2",
];

/// Long enough to type a passphrase into the signer's own dialog.
const SIGNING_LIMIT: Duration = Duration::from_secs(60);

#[derive(Clone)]
pub struct Git {
    env: Arc<BTreeMap<String, String>>,
    pub(crate) signing_limit: Duration,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Identity {
    pub name: String,
    pub email: String,
}

impl Git {
    /// `env` is the whole environment that git gets.
    pub fn new(mut env: BTreeMap<String, String>) -> Self {
        crate::trees::set_limits();
        env.retain(|name, _| !name.starts_with("GIT_") || SETTINGS.iter().any(|kept| name.starts_with(kept)));
        env.remove("GPG_TTY");
        env.extend(FIXED_ENV.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())));
        Self { env: Arc::new(env), signing_limit: SIGNING_LIMIT }
    }

    /// Changes how long a commit waits for the user's signer, which is a minute by default.
    pub fn with_signing_limit(self, signing_limit: Duration) -> Self {
        Self { signing_limit, ..self }
    }

    /// As in `2.47.3`.
    pub async fn version(&self) -> Result<String> {
        let line = self.isolated("run git").arg("version").text().await?;
        Ok(line.trim_start_matches("git version ").to_owned())
    }

    /// Who the user commits as: in `clone`, or else outside any repository. Nothing is guessed from the host's name.
    pub async fn identity(&self, clone: Option<&Path>) -> Result<Identity> {
        self.person(clone, "GIT_AUTHOR_IDENT").await?.ok_or_else(|| {
            Error::new(
                Code::NoIdentity,
                "git does not know your name and email address, so Darn cannot commit as you.",
                "Run `git config --global user.name \"Your Name\"` and \
                 `git config --global user.email you@example.com`, then try again.",
            )
            .with_shell("git config --global user.name \"Your Name\"")
        })
    }

    pub(crate) async fn person(&self, clone: Option<&Path>, variable: &str) -> Result<Option<Identity>> {
        let call = self.within(clone.unwrap_or(Path::new("/")), "read your git identity");
        let output = call.config("user.useConfigOnly=true").args(["var", variable]).output().await?;
        if output.says(&["auto-detection is disabled", "empty ident name", "disallowed characters"]) {
            return Ok(None);
        }
        let line = output.checked()?.text()?;
        let parts = line.split_once(" <").and_then(|(name, rest)| Some((name, rest.split_once('>')?.0)));
        Ok(parts
            .filter(|(_, email)| !email.is_empty())
            .map(|(name, email)| Identity { name: name.to_owned(), email: email.to_owned() }))
    }

    pub(crate) fn with_var(&self, name: &str, value: String) -> Self {
        let mut git = self.clone();
        Arc::make_mut(&mut git.env).insert(name.to_owned(), value);
        git
    }

    pub(crate) fn var(&self, name: &str) -> Option<&str> {
        self.env.get(name).map(String::as_str)
    }

    /// The folder on the PATH that holds git.
    pub(crate) fn folder(&self) -> Option<PathBuf> {
        std::env::split_paths(self.var("PATH")?).find(|folder| folder.is_absolute() && folder.join("git").is_file())
    }

    pub(crate) fn program(&self, name: impl AsRef<OsStr>, purpose: &str) -> Call {
        let mut command = Command::new(name);
        command.env_clear().envs(self.env.iter()).current_dir("/");
        Call::new(command, purpose)
    }

    /// git with the user's settings. `purpose` completes "Could not …".
    pub(crate) fn call(&self, purpose: &str) -> Call {
        // Given a full path, the standard library starts a program without a fork.
        let git = self.folder().unwrap_or_default().join("git");
        FIXED_CONFIG.iter().fold(self.program(git, purpose), |call, setting| call.config(setting))
    }

    pub(crate) fn within(&self, folder: &Path, purpose: &str) -> Call {
        self.call(purpose).harmless().arg("-C").arg(std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned()))
    }

    /// git without the user's settings, for work whose result must not depend on them.
    pub(crate) fn isolated(&self, purpose: &str) -> Call {
        self.call(purpose)
            .env("GIT_CONFIG_GLOBAL", "/dev/null")
            .env("GIT_CONFIG_NOSYSTEM", "1")
            .env("GIT_CONFIG_COUNT", "0")
            .env("GIT_ATTR_NOSYSTEM", "1")
    }
}
