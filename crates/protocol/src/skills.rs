//! Skills, as the API shows them.

use darn_model::{Error, SkillCost, SkillFileDiff, SkillFinding, SkillOrigin, SkillProposal, SkillSource};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::PlanRef;

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct SkillView {
    pub name: String,
    pub description: String,
    pub source: SkillSource,
    /// Its `SKILL.md`.
    pub path: String,
    pub eligible: bool,
    /// Why it is not eligible.
    pub reasons: Vec<String>,
    /// False for a file that cannot be read as a skill.
    pub loaded: bool,
    pub enabled: bool,
    pub warnings: Vec<String>,
    pub shadows: Vec<ShadowedSkill>,
    pub emoji: Option<String>,
    pub cost: SkillCost,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct ShadowedSkill {
    pub source: SkillSource,
    pub path: String,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct SkillDetail {
    #[serde(flatten)]
    pub skill: SkillView,
    /// Its key under `skills.entries`.
    pub key: String,
    pub homepage: Option<String>,
    /// What follows the slash, if the user may invoke it.
    pub command: Option<String>,
    /// Where that goes in place of the model.
    pub tool: Option<String>,
    pub model_invocable: bool,
    pub body: String,
    pub files: Vec<String>,
    pub origin: Option<SkillOrigin>,
    pub variables: Vec<SkillVariable>,
    /// For a repository's skill that the settings hold values for: whether it may have them.
    pub trusted: Option<bool>,
    /// Offered while it lacks a program.
    pub installers: Vec<SkillInstaller>,
    pub findings: Vec<SkillFinding>,
}

/// Never its value.
#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct SkillVariable {
    pub name: String,
    /// `keyring`, `settings`, or `$` and the variable that it comes from.
    pub from: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct SkillInstaller {
    pub id: String,
    /// `brew`, `uv`, `node`, `go` or `download`.
    pub kind: String,
    pub label: Option<String>,
    /// Empty if Darn refuses the installer.
    pub command: String,
    /// It runs outside the sandbox, with the user's rights.
    pub on_host: bool,
    /// Why it cannot run.
    pub problem: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct RemovedSkill {
    pub name: String,
    /// Where its files are now.
    pub kept: String,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct SkillHit {
    /// What `skills.plan_install` takes.
    pub source: String,
    pub title: String,
    pub summary: String,
    pub version: Option<String>,
    pub installed: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct SkillPlan {
    pub id: PlanRef,
    pub changes: Vec<SkillChange>,
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum SkillAction {
    Add,
    Replace,
    /// It is so already, or there is a `problem`.
    None,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct SkillChange {
    /// A skill's name, or a setting's.
    pub id: String,
    pub is_setting: bool,
    pub action: SkillAction,
    /// A skill's description, or a setting's value.
    pub summary: String,
    pub origin: Option<SkillOrigin>,
    /// It is made unless the user chooses otherwise.
    pub suggested: bool,
    pub cautions: Vec<String>,
    pub findings: Vec<SkillFinding>,
    /// Against what is installed.
    pub files: Vec<SkillFileDiff>,
    pub problem: Option<Error>,
    pub done: bool,
}

impl SkillChange {
    pub fn is_critical(&self) -> bool {
        self.findings.iter().any(|finding| finding.critical)
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct SkillPinView {
    pub name: String,
    pub origin: Option<SkillOrigin>,
    pub digest: String,
    /// How what is installed differs.
    pub mismatch: Option<String>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, TS)]
pub struct RunSkillsView {
    pub skills: Vec<RunSkill>,
    pub left_out: Vec<LeftOutSkill>,
    /// Against the lock file of the run's base commit.
    pub mismatches: Vec<String>,
    /// The repository's skills that wait for consent to have the user's variables.
    pub untrusted: Vec<String>,
    /// What the workshop made of this run.
    pub proposals: Vec<SkillProposal>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct RunSkill {
    pub name: String,
    pub description: String,
    pub source: SkillSource,
    /// What follows the slash, if the user may invoke it.
    pub command: Option<String>,
    pub tool: Option<String>,
    pub cost: SkillCost,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct LeftOutSkill {
    pub name: String,
    pub reasons: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Workshop {
    pub enabled: bool,
    pub auto_approve: bool,
    /// Newest first, without the rejected ones.
    pub proposals: Vec<SkillProposal>,
}
