//! What the check found: the code to start from, the repository's rules, and where the result would go.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Commands, Comment, CommitId, Issue, PullRequest, RepoInfo, RunId, Snapshot, launch::Service};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Target {
    pub forge: Option<ForgeTarget>,
    pub issue: Option<IssueContext>,
    /// The commit that is set up, and that the repository's rules are read from.
    pub base: Snapshot,
    /// The branch that `base` was the tip of, or `HEAD`.
    pub base_name: String,
    /// What the worktree holds at first, where that is not the base: uncommitted edits, or the code to review.
    pub start: Option<Snapshot>,
    /// Set for a review run.
    pub review: Option<ReviewScope>,
    /// The code may be a stranger's, so it gets none of the user's ignored files and hooks.
    pub foreign: bool,
    /// The user named the base by a revision, and the default branch lacks it.
    pub unmerged_base: bool,
    /// The pull request under review is the signed-in user's own.
    pub own_pull: bool,

    /// The name that the user's clone has for the forge's repository.
    pub remote: Option<String>,
    pub branch: String,
    /// Where `branch` already is on the forge.
    pub branch_tip: Option<CommitId>,
    /// The title and the text of the open pull request that the run updates.
    pub pull_text: Option<(String, String)>,
    pub rules: RepoRules,
    /// The files in the sandbox's attachments folder.
    pub attachments: Vec<String>,
    /// Other runs that are at work on the same issue.
    pub other_runs: Vec<RunId>,
}

impl Target {
    /// A target of which only the base is known so far.
    pub fn new(base: Snapshot, base_name: String) -> Self {
        Self {
            forge: None,
            issue: None,
            base,
            base_name,
            start: None,
            review: None,
            foreign: false,
            unmerged_base: false,
            own_pull: false,
            remote: None,
            branch: String::new(),
            branch_tip: None,
            pull_text: None,
            rules: RepoRules::default(),
            attachments: Vec::new(),
            other_runs: Vec::new(),
        }
    }

    /// What the run's own change is measured from.
    pub fn origin(&self) -> &Snapshot {
        self.start.as_ref().filter(|_| self.review.is_some()).unwrap_or(&self.base)
    }

    /// The signed-in user's open pull request for the issue.
    pub fn own_open_pull(&self) -> Option<&PullRequest> {
        let login = self.forge.as_ref()?.login.as_ref()?;
        self.issue.as_ref()?.open_pulls.iter().find(|pull| pull.author.as_ref() == Some(login))
    }
}

/// How the repository is built, tested and written for.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct RepoRules {
    pub commands: Commands,
    /// The repository's own command that formats its files.
    pub formatter: Option<String>,
    pub narrow: Narrow,
    /// Variables for the agent and the tests.
    pub env: BTreeMap<String, String>,
    pub services: Vec<Service>,
    /// The `Signed-off-by` identity, where the repository asks for one.
    pub sign_off: Option<String>,
    /// The key of the trailer that names the agent, such as `Assisted-by`.
    pub trailer: Option<String>,
    /// The pattern of a commit's first line, with `{type}`, `{title}` and `{number}`.
    pub subject: Option<String>,
    pub pull_template: Option<String>,
    /// The repository's own notes for agents, by file name.
    pub guidance: Vec<(String, String)>,
    /// Its notes for one stage, by the stage's name.
    pub stage_guidance: BTreeMap<String, String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReviewScope {
    /// Whole files are read, not a diff.
    pub audit: bool,
    /// The riskiest first.
    pub files: Vec<String>,
    /// The commit that a branch of repairs follows.
    pub head: CommitId,
}

/// How far the suite is narrowed to what a change touches.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Narrow {
    #[default]
    Never,
    /// To the changed packages of a monorepo.
    Package,
    /// To the tests of the changed modules.
    Module,
}

/// What to do about a branch that exists.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum BranchChoice {
    Reuse,
    Recreate,
    NewName,
    /// Reuse the branch of the user's open pull request, and update that.
    UpdatePull,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ForgeTarget {
    pub info: RepoInfo,
    /// Who is signed in.
    pub login: Option<String>,
}

/// An issue, and what surrounds it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct IssueContext {
    pub issue: Issue,
    pub comments: Vec<Comment>,
    /// The issues that it refers to, each as `owner/name#12`.
    pub linked: Vec<(String, Issue)>,
    /// The open pull requests that would close it.
    pub open_pulls: Vec<PullRequest>,
    /// Commits on the base that name it, each with its subject.
    pub earlier_fixes: Vec<(CommitId, String)>,
}

impl IssueContext {
    pub fn of(issue: Issue) -> Self {
        Self { issue, comments: Vec::new(), linked: Vec::new(), open_pulls: Vec::new(), earlier_fixes: Vec::new() }
    }
}
