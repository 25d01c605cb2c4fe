//! Repositories and their issues, as the API shows them.

use darn_model::{Comment, Error, Issue, IssueId, Millis, PermissionUse, Preferences, PullId, Warning};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::RunRef;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct RepoView {
    /// `host/owner/name`, or the path of a clone that is not on GitHub.
    pub id: String,
    /// `owner/name`, or the folder's name.
    pub name: String,
    /// Absent for a clone that is not on GitHub. It has no issues, but takes `runs.fix` with a text, and tasks.
    pub host: Option<String>,
    pub path: Option<String>,
    pub open_issues: u32,
    pub syncing: bool,
    /// When GitHub last answered.
    pub synced_at: Option<Millis>,
    /// Why the last attempt failed. The cache still serves.
    pub sync_error: Option<Error>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct PreferencesView {
    #[serde(flatten)]
    pub preferences: Preferences,
    /// The credentials that `registry_credentials` would hand over, each as its place and host.
    pub credentials_found: Vec<String>,
    /// The user's own instructions for the repository's agents.
    pub notes: String,
    /// Every round that went out on standing permission, newest first.
    pub permission_uses: Vec<RepoPermissionUse>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct RepoPermissionUse {
    pub run: RunRef,
    pub pr_number: Option<PullId>,
    #[serde(flatten)]
    pub used: PermissionUse,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct IssueSummary {
    pub number: IssueId,
    pub title: String,
    pub author: Option<String>,
    pub labels: Vec<String>,
    pub comment_count: u32,
    pub created_at: Millis,
    pub updated_at: Millis,
    pub url: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct IssueDetail {
    #[serde(flatten)]
    pub issue: Issue,
    pub comments: Vec<Comment>,
    /// Why a refresh failed, so that this is the cached copy.
    pub stale: Option<Error>,
    /// Hidden or instruction-like text in the issue and its comments.
    pub warnings: Vec<Warning>,
}
