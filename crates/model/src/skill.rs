//! Skills: where they come from, and what the user's settings say of them.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt,
    path::PathBuf,
};

use serde::{Deserialize, Serialize};
use strum::Display;
use ts_rs::TS;

use crate::Millis;

/// How many characters of a catalogue go into a prompt. More would crowd the work out.
pub const LONGEST_CATALOGUE: usize = 30_000;

/// Highest first: of two skills with one name, the higher wins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, Display, TS)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum SkillSource {
    /// The repository's `skills/`.
    Repository,
    /// Its `.agents/skills`.
    RepositoryAgents,
    /// `~/.agents/skills`.
    Personal,
    Managed,
    Workshop,
    Bundled,
    Extra,
    Plugin,
}

impl SkillSource {
    /// Whether its skills belong to one repository, and so get no secret of the user's without consent.
    pub fn is_of_repository(self) -> bool {
        matches!(self, Self::Repository | Self::RepositoryAgents | Self::Workshop)
    }

    /// Whether its links may lead anywhere.
    pub fn is_the_users(self) -> bool {
        matches!(self, Self::Personal | Self::Managed)
    }
}

/// Where an installed skill was fetched from.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum SkillOrigin {
    /// A folder or an archive on this machine.
    Folder {
        path: String,
    },
    /// `revision` is the branch or tag that updates follow, and `path` the skill's folder in the repository.
    Git {
        url: String,
        revision: Option<String>,
        commit: Option<String>,
        path: Option<String>,
    },
    Registry {
        url: String,
        slug: String,
        owner: Option<String>,
        version: Option<String>,
    },
}

impl fmt::Display for SkillOrigin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Folder { path } => write!(f, "{path}"),
            Self::Git { url, commit: Some(commit), .. } => write!(f, "{url} at {commit:.7}"),
            Self::Git { url, .. } => write!(f, "{url}"),
            Self::Registry { url, slug, owner, version } => {
                let owner = owner.as_ref().map(|owner| format!("@{owner}/")).unwrap_or_default();
                let version = version.as_ref().map(|version| format!(" {version}")).unwrap_or_default();
                write!(f, "{owner}{slug}{version} at {url}")
            }
        }
    }
}

/// One exact version of a skill.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct SkillPin {
    /// Absent for a skill that was put in place by hand.
    pub origin: Option<SkillOrigin>,
    /// `sha256:` and the hash of its files.
    pub digest: String,
}

/// What the scanner saw in a skill.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct SkillFinding {
    /// It blocks an install, unless the user overrides it.
    pub critical: bool,
    pub rule: String,
    pub message: String,
    /// Empty for a finding about the whole skill.
    pub file: String,
    /// 0 for a finding about the whole file.
    pub line: u32,
    pub excerpt: String,
}

/// What a skill adds to a prompt.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct SkillCost {
    pub characters: u32,
    /// An estimate.
    pub tokens: u32,
}

/// One file of a skill, before and after an install.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct SkillFileDiff {
    pub path: String,
    /// `added`, `changed` or `removed`.
    pub status: String,
    /// Unified hunks. Absent for a file that is binary or too long.
    pub patch: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum SkillProposalState {
    Pending,
    /// The scanner found it unsafe, so it can only be rejected.
    Quarantined,
    /// The repository's runs get it.
    Approved,
    Rejected,
}

/// A skill that the workshop made from a run.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct SkillProposal {
    pub id: String,
    /// The repository's id.
    pub repo: String,
    pub run: String,
    pub at: Millis,
    /// The user's own words, and not an agent's.
    pub from_correction: bool,
    pub name: String,
    pub description: String,
    pub body: String,
    pub state: SkillProposalState,
    pub findings: Vec<SkillFinding>,
}

/// The `[skills]` tables, and each agent's `skills`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SkillSettings {
    /// Absent means all, and empty means none.
    pub allow: Option<Vec<String>>,
    pub allow_bundled: Option<Vec<String>>,
    /// Each replaces `allow` for its agent.
    pub by_agent: BTreeMap<String, Vec<String>>,
    pub extra_dirs: Vec<PathBuf>,
    pub plugins: Vec<PathBuf>,
    pub watch: bool,
    /// Without a final slash.
    pub registry: String,
    pub node_manager: NodeManager,
    pub workshop: bool,
    pub auto_approve: bool,
    pub entries: BTreeMap<String, SkillEntry>,
    /// The dotted name of every setting in the file that is neither false, zero nor empty.
    pub truthy: BTreeSet<String>,
}

impl Default for SkillSettings {
    fn default() -> Self {
        Self {
            allow: None,
            allow_bundled: None,
            by_agent: BTreeMap::new(),
            extra_dirs: Vec::new(),
            plugins: Vec::new(),
            watch: true,
            registry: "https://clawhub.ai".to_owned(),
            node_manager: NodeManager::Npm,
            workshop: false,
            auto_approve: false,
            entries: BTreeMap::new(),
            truthy: BTreeSet::new(),
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct SkillEntry {
    pub enabled: Option<bool>,
    /// For the variable that the skill names as its `primaryEnv`.
    pub api_key: Option<SkillValue>,
    pub env: BTreeMap<String, SkillValue>,
    pub config: Option<serde_json::Value>,
}

/// Where the value of a skill's variable is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum SkillValue {
    Text(String),
    /// In this variable of the supervisor's.
    Variable(String),
    Keyring,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NodeManager {
    Npm,
    Pnpm,
    Yarn,
    Bun,
}
