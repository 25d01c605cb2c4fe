//! A repository's own `.darn/config.toml`. It chooses commands and conventions, and cannot widen the sandbox.

use std::collections::BTreeMap;

use darn_model::{Result, launch::Service, repo::Commands, target::Narrow};

use crate::{
    conventions::Conventions,
    document::Document,
    repo_env, services,
    table::Table,
    values::{choice, shell_command},
};

const NARROWINGS: [(&str, Narrow); 3] =
    [("never", Narrow::Never), ("package", Narrow::Package), ("module", Narrow::Module)];

/// An absent command is detected, and an empty one is turned off.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct RepoSettings {
    pub setup: Option<String>,
    pub build: Option<String>,
    pub test: Option<String>,
    pub lint: Option<String>,
    /// Mends the files when a pull request's format or lint check fails.
    pub format: Option<String>,
    /// Starts the dev server.
    pub preview: Option<String>,
    pub narrow: Option<Narrow>,
    pub conventions: Conventions,
    /// Variables for the agent and the tests.
    pub env: BTreeMap<String, String>,
    pub services: Vec<Service>,
    /// What was ignored, each with its line.
    pub warnings: Vec<String>,
}

impl RepoSettings {
    /// Where it lies in a repository.
    pub const PATH: &str = ".darn/config.toml";

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let (settings, warnings) = Document::decode(Self::PATH, bytes)?.read(Self::read)?;
        Ok(Self { warnings, ..settings })
    }

    /// As written, with the empty ones.
    pub fn own_commands(&self) -> Commands {
        let Self { setup, build, test, lint, .. } = self;
        Commands { setup: setup.clone(), build: build.clone(), test: test.clone(), lint: lint.clone() }
    }

    pub fn commands(&self, detected: Commands) -> Commands {
        self.own_commands().over(detected)
    }

    fn read(top: &mut Table) -> Result<Self> {
        Ok(Self {
            setup: top.get("setup", shell_command)?,
            build: top.get("build", shell_command)?,
            test: top.get("test", shell_command)?,
            lint: top.get("lint", shell_command)?,
            format: top.get("format", shell_command)?,
            preview: top.get("preview", shell_command)?,
            narrow: top.get("narrow", |field| choice(field, &NARROWINGS))?,
            conventions: Conventions::read(top)?,
            env: top.get("env", repo_env::read)?.unwrap_or_default(),
            services: top.get("services", services::read)?.unwrap_or_default(),
            warnings: Vec::new(),
        })
    }
}
