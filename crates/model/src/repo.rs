//! Repositories, issues and pull requests, as Darn knows them.

use std::{fmt, path::PathBuf};

use serde::{Deserialize, Serialize};
use strum::Display;
use ts_rs::TS;

use crate::{CommitId, IssueId, Millis, Policy, PullId};

pub const GITHUB_COM: &str = "github.com";

/// A repository on a forge.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RepoRef {
    /// Lower case, with its port if it has one: `github.com`, `127.0.0.1:8080`.
    pub host: String,
    /// A user, or a path of groups of any depth: `acme`, `acme/tools/web`.
    pub owner: String,
    pub name: String,
}

impl RepoRef {
    /// Reads `host/owner/name`.
    pub fn parse(text: &str) -> Option<Self> {
        let (host, path) = text.split_once('/')?;
        let (owner, name) = path.rsplit_once('/')?;
        Some(Self { host: host.to_owned(), owner: owner.to_owned(), name: name.to_owned() })
    }

    /// `owner/name`.
    pub fn full_name(&self) -> String {
        format!("{}/{}", self.owner, self.name)
    }

    /// `host/owner/name` in lower case: the repository's id in the API and the database.
    pub fn id(&self) -> String {
        self.to_string().to_lowercase()
    }
}

impl fmt::Display for RepoRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}/{}", self.host, self.owner, self.name)
    }
}

/// Where a run's code comes from. At least one of the two is set.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Project {
    /// The user's own clone.
    pub path: Option<PathBuf>,
    #[serde(rename = "github")]
    pub repo: Option<RepoRef>,
}

impl Project {
    /// The repository's id, else the clone's path.
    pub fn id(&self) -> String {
        match (&self.repo, &self.path) {
            (Some(repo), _) => repo.id(),
            (None, path) => path.as_ref().map(|path| path.display().to_string()).unwrap_or_default(),
        }
    }

    /// `owner/name`, else the clone's folder name.
    pub fn name(&self) -> String {
        let folder = || Some(self.path.as_ref()?.file_name()?.to_string_lossy().into_owned());
        self.repo.as_ref().map(RepoRef::full_name).or_else(folder).unwrap_or_default()
    }
}

/// What the forge says of a repository.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct RepoInfo {
    /// Under its present name, which differs from the one asked for after a rename.
    pub repo: RepoRef,
    pub default_branch: String,
    pub clone_url: String,
    pub url: String,
    pub archived: bool,
    /// Unknown when nobody is signed in.
    pub can_push: Option<bool>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Issue {
    #[serde(rename = "number")]
    pub id: IssueId,
    pub title: String,
    /// Markdown, as untrusted as the title.
    pub body: String,
    pub open: bool,
    pub locked: bool,
    /// Absent for a deleted account.
    pub author: Option<String>,
    pub assignees: Vec<String>,
    pub labels: Vec<String>,
    /// Its title.
    #[serde(default)]
    pub milestone: Option<String>,
    pub comment_count: u32,
    pub created_at: Millis,
    pub updated_at: Millis,
    pub url: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Comment {
    pub id: u64,
    pub author: Option<String>,
    pub role: Role,
    pub body: String,
    pub created_at: Millis,
}

/// What a comment's author is to the repository.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, Display, TS)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Role {
    Owner,
    Member,
    Collaborator,
    Contributor,
    FirstTimeContributor,
    FirstTimer,
    Mannequin,
    #[serde(other)]
    None,
}

impl Role {
    pub fn is_maintainer(self) -> bool {
        matches!(self, Self::Owner | Self::Member | Self::Collaborator)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct PullRequest {
    pub number: PullId,
    pub url: String,
    pub author: Option<String>,
    pub state: PullState,
    pub draft: bool,
    pub head_commit: CommitId,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PullState {
    Open,
    Closed,
    Merged,
}

/// What the user has chosen for one repository. The repository itself cannot set any of it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(default)]
pub struct Preferences {
    pub agent: Option<String>,
    pub model: Option<String>,
    /// These replace the repository's own and the detected ones. An empty one is turned off.
    pub commands: Commands,
    /// Hosts that every run's agent may reach.
    pub allow_hosts: Vec<String>,
    /// The set-up of a base commit gets the user's credentials for private registries.
    pub registry_credentials: bool,
    /// An agent may work on a stranger's code with its own sign-in, and needs no API key for that.
    pub sign_in_on_strangers: bool,
    pub follow_up: Policy,
}

/// A repository's shell commands, from its `.darn/config.toml` or detected.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Commands {
    pub setup: Option<String>,
    /// Runs offline, for each tree that is tested.
    pub build: Option<String>,
    pub test: Option<String>,
    pub lint: Option<String>,
}

impl Commands {
    /// These where they are set, else `others`. An empty command is turned off.
    pub fn over(self, others: Self) -> Self {
        let choose = |own: Option<String>, other| own.or(other).filter(|command: &String| !command.trim().is_empty());
        Self {
            setup: choose(self.setup, others.setup),
            build: choose(self.build, others.build),
            test: choose(self.test, others.test),
            lint: choose(self.lint, others.lint),
        }
    }
}
