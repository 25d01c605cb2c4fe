//! Where Darn keeps its files.

use std::{
    ffi::OsString,
    path::{Path, PathBuf},
};

use crate::{Code, Error, IoContext, Result};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Places {
    /// The user's `config.toml`.
    pub config_file: PathBuf,
    /// Database, logs, worktrees and the socket. Each data folder has one supervisor.
    pub data: PathBuf,
    /// Whether one folder holds everything, as with `DARN_HOME`.
    pub self_contained: bool,
}

impl Places {
    /// `DARN_HOME` if it is set, else the XDG folders.
    pub fn from_env() -> Result<Self> {
        Self::resolve(|name| std::env::var_os(name))
    }

    pub fn resolve(var: impl Fn(&str) -> Option<OsString>) -> Result<Self> {
        let path = |name: &str| var(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        if let Some(home) = path("DARN_HOME") {
            return Ok(Self::under(&std::path::absolute(&home).or_io("resolve", &home)?));
        }
        let xdg = |name: &str, fallback: &str| {
            path(name)
                .filter(|dir| dir.is_absolute())
                .or_else(|| path("HOME").map(|home| home.join(fallback)))
                .map(|dir| dir.join("darn"))
                .ok_or_else(|| {
                    Error::new(Code::NoHome, "HOME is not set.", "Set HOME, or DARN_HOME to a folder for Darn.")
                })
        };
        Ok(Self {
            config_file: xdg("XDG_CONFIG_HOME", ".config")?.join("config.toml"),
            data: xdg("XDG_DATA_HOME", ".local/share")?,
            self_contained: false,
        })
    }

    pub fn under(home: &Path) -> Self {
        Self { config_file: home.join("config.toml"), data: home.to_owned(), self_contained: true }
    }

    /// The demo's own settings and data, apart from the user's.
    pub fn demo(&self) -> Self {
        if self.is_demo() { self.clone() } else { Self::under(&self.data.join("demo")) }
    }

    /// Its presence makes a data folder the demo's.
    pub fn demo_marker(&self) -> PathBuf {
        self.data.join("demo.json")
    }

    pub fn is_demo(&self) -> bool {
        self.demo_marker().exists()
    }

    /// What a child process needs in its environment to use these places.
    pub fn env(&self) -> Option<(&'static str, &Path)> {
        self.self_contained.then_some(("DARN_HOME", &self.data))
    }

    pub fn socket(&self) -> PathBuf {
        self.data.join("darn.sock")
    }

    /// Held by the supervisor for as long as it lives.
    pub fn lock(&self) -> PathBuf {
        self.data.join("darn.lock")
    }

    pub fn database(&self) -> PathBuf {
        self.data.join("darn.db")
    }

    pub fn supervisor_log(&self) -> PathBuf {
        self.data.join("logs/supervisor.log")
    }
}
