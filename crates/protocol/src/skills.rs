//! The methods for skills, and what they send.

use darn_model::{
    Error,
    skill::{SkillCost, SkillFileDiff, SkillFinding, SkillOrigin, SkillProposal, SkillSource},
};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{methods::methods, runs::RunView};

// With a `repo`, its own skills count too, as they are in its clone. `name` is a skill's name, or its `path`.
methods! {
    SkillRequest {}

    /// By name. A skill that is shadowed appears only in the winner's `shadows`.
    "skills.list": ListSkills {
        repo: Option<String>,
        /// Whose allowlist and variables count. Without it, the default agent's.
        agent: Option<String>,
        /// Send `skills` events when these change on disk.
        watch: Option<bool>,
    } -> Vec<SkillView>;
    "skills.show": ShowSkill { repo: Option<String>, name: String, agent: Option<String> } -> SkillDetail;
    "skills.enable": EnableSkill { repo: Option<String>, name: String, enabled: bool } -> SkillDetail;
    /// Saves `key` in the keyring, or names the variable that holds it. With neither, removes it.
    "skills.set_key": SetSkillKey {
        repo: Option<String>,
        name: String,
        /// Without it, the skill's `primaryEnv`.
        variable: Option<String>,
        key: Option<String>,
        from_env: Option<String>,
    } -> SkillDetail;
    /// Lets a repository's own skill have the variables that the settings now hold for it, or takes that back.
    "skills.trust": TrustSkill { repo: String, name: String, trusted: bool } -> SkillDetail;
    /// Takes a managed skill away. Its files are kept aside.
    "skills.remove": RemoveSkill { name: String } -> RemovedSkill;
    /// Runs an installer, if `command` is still exactly what it does. Critical findings need `force`.
    "skills.install_tool": InstallSkillTool {
        repo: Option<String>,
        name: String,
        installer: String,
        command: String,
        force: Option<bool>,
    } -> SkillDetail;

    "skills.search": SearchSkills { query: String } -> Vec<SkillHit>;
    /// Fetches and scans what `source` holds: an absolute path, a git URL or a registry's name. Nothing is installed.
    "skills.plan_install": PlanSkillInstall { source: String } -> SkillPlan;
    /// The same for newer versions of one installed skill, or of all.
    "skills.plan_update": PlanSkillUpdate { name: Option<String> } -> SkillPlan;
    /// The same for what the lock file pins: that of a run's base commit, else that of the clone.
    "skills.plan_sync": PlanSkillSync { repo: Option<String>, run: Option<String> } -> SkillPlan;
    /// The same for the skills and settings of `openclaw`, `codex` or `claude`, or of all three.
    "skills.plan_import": PlanSkillImport { from: Option<String> } -> SkillPlan;
    /// Makes the changes that `only` names by id, or else the suggested ones. Critical findings need `force`.
    "skills.apply": ApplySkillPlan { plan: String, only: Option<Vec<String>>, force: Option<bool> } -> SkillPlan;

    /// What the clone's lock file pins.
    "skills.pins": ListSkillPins { repo: String } -> Vec<SkillPinView>;
    /// Pins these skills as they are installed, or with no names, every managed one.
    "skills.lock": LockSkills { repo: String, names: Option<Vec<String>>, remove: Option<bool> } -> Vec<SkillPinView>;

    /// The skills of the run's agent. `refresh` takes the snapshot again, unless a step is under way.
    "skills.of_run": ShowRunSkills { run: String, refresh: Option<bool> } -> RunSkillsView;

    "skills.workshop": ShowWorkshop { repo: Option<String> } -> Workshop;
    "skills.set_workshop": SetWorkshop { enabled: Option<bool>, auto_approve: Option<bool> } -> Workshop;
    /// Rejecting a proposal that was approved takes its skill away again.
    "skills.decide": DecideSkillProposal { proposal: String, approve: bool } -> SkillProposal;
    /// Writes a proposal into the worktree of a run that waits, as an edit by hand.
    "skills.add_to_run": AddSkillToRun { proposal: String, run: String } -> RunView;
}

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
    pub id: String,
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
