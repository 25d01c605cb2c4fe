//! What Darn needs of a service that hosts code: sign-in, repositories, pull requests, reviews and checks.

use std::{collections::BTreeMap, path::Path, pin::Pin};

use async_trait::async_trait;
use darn_model::{
    CheckInfo, CommitId, Etags, Feedback, IssueId, PullId, PullRequest, PullSpec, PullStatus, RepoInfo, RepoRef, Result,
};

/// The most of a log that [`Forge::check_log`] returns, in bytes.
pub const LONGEST_LOG: usize = 2 << 20;

pub const MOST_ISSUES_AT_ONCE: usize = 25;

pub type PullsByIssue = BTreeMap<IssueId, Vec<PullRequest>>;

#[async_trait]
pub trait Forge: Send + Sync {
    /// The name of the account that the token belongs to.
    async fn login(&self) -> Result<String>;
    /// Begins a sign-in through a browser. Fails with `bad_client_id` unless that OAuth app allows it.
    async fn start_sign_in(&self, client_id: &str) -> Result<SignIn>;
    /// The name of the forge's own command line program.
    fn cli_name(&self) -> &'static str;
    /// The token that this program holds for the host. `env` is the whole of its environment.
    async fn cli_token(&self, program: &Path, env: &BTreeMap<String, String>) -> Option<String>;
    /// How git signs in to `url`. Absent without a token, and for a URL on another host, which must not get it.
    fn git_login(&self, url: &str) -> Option<GitLogin>;

    async fn repo(&self, repo: &RepoRef) -> Result<RepoInfo>;
    /// The commit that a branch is at.
    async fn tip(&self, repo: &RepoRef, branch: &str) -> Result<CommitId>;
    /// The user's fork, made if need be, once git can reach it. Fails with `cannot_fork` or `fork_not_ready`.
    async fn fork(&self, repo: &RepoRef) -> Result<RepoInfo>;

    /// The full name of the ref, in the base repository, that holds a pull request's head.
    fn pull_head_ref(&self, number: PullId) -> String;
    async fn pull(&self, repo: &RepoRef, number: PullId) -> Result<PullRequest>;
    async fn pull_detail(&self, repo: &RepoRef, number: PullId) -> Result<PullDetail>;
    async fn pull_activity(&self, repo: &RepoRef, number: PullId) -> Result<Activity>;
    /// An opaque cursor, which equals `last.etags` if nothing has changed. It is cheap enough for polling.
    async fn probe_pull(&self, repo: &RepoRef, pull: &PullRequest, last: &PullStatus, depth: Depth) -> Result<Etags>;
    /// The signed-in user's open pull requests, newest first.
    async fn my_open_pulls(&self, repo: &RepoRef) -> Result<Vec<PullDetail>>;
    /// Each issue that the words of an open pull request of `login` would close, whether or not the forge has linked
    /// the two. The newest pull request comes first.
    async fn closed_by_my_pulls(&self, repo: &RepoRef, login: &str) -> Result<Vec<(IssueId, PullId)>>;
    /// The open pull requests that the forge has linked to an issue. It links none to another tracker's.
    async fn open_pulls_for_issue(&self, repo: &RepoRef, issue: &IssueId) -> Result<Vec<PullRequest>>;
    /// The same for up to [`MOST_ISSUES_AT_ONCE`] issues, in one request. An issue that it cannot answer for is left out.
    async fn open_pulls_for_issues(&self, repo: &RepoRef, issues: &[IssueId]) -> Result<PullsByIssue>;
    /// Opens a pull request, or returns the open one from the same head: a branch, or `owner:branch` in a fork.
    async fn open_pull(&self, spec: &PullSpec) -> Result<PullRequest>;
    async fn edit_pull(&self, repo: &RepoRef, number: PullId, title: &str, body: &str) -> Result<PullRequest>;
    /// Takes a pull request out of draft. Fails with `pull_closed` for a draft that is not open.
    async fn mark_ready(&self, repo: &RepoRef, number: PullId) -> Result<()>;

    /// Posts a comment in the conversation, or updates the one with `marker`. Returns its id.
    async fn put_pull_comment(&self, repo: &RepoRef, number: PullId, marker: &str, body: &str) -> Result<u64>;
    /// Answers any [`Feedback`]: in its thread if it has one, else in the conversation. Returns the answer's id.
    async fn reply(&self, repo: &RepoRef, number: PullId, comment_id: u64, marker: &str, body: &str) -> Result<u64>;
    /// Resolves the thread that holds a comment on lines.
    async fn resolve_thread(&self, repo: &RepoRef, number: PullId, comment_id: u64) -> Result<()>;
    /// The id of every comment in a resolved thread. This is too costly for polling.
    async fn resolved_comments(&self, repo: &RepoRef, number: PullId) -> Result<Vec<u64>>;

    /// The latest result of each check of a commit, by name. Fails with `forbidden` if the token may not read them.
    async fn checks(&self, repo: &RepoRef, commit: &CommitId) -> Result<Vec<CheckInfo>>;
    /// The end of a job's log, or else the check's own output. The address that a check links to is never fetched.
    async fn check_log(&self, repo: &RepoRef, check: &CheckInfo) -> Result<Option<String>>;
    /// Runs a failed check again, unless a newer result has taken its place.
    async fn rerun_check(&self, repo: &RepoRef, check: &CheckInfo) -> Result<()>;
}

/// A sign-in that waits for the user to type a short code into a page of the host's.
pub struct SignIn {
    pub user_code: String,
    pub verification_uri: String,
    /// Ends once the user has agreed, or fails with `sign_in_denied` or `sign_in_expired`. Drop it to give up.
    pub token: Pin<Box<dyn Future<Output = Result<String>> + Send>>,
}

pub struct GitLogin {
    pub user: String,
    pub token: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PullDetail {
    pub pull: PullRequest,
    /// The repository that it is in, under its present name.
    pub repo: RepoRef,
    pub title: String,
    pub body: String,
    /// Absent if the fork was deleted. Its `can_push` is unknown.
    pub head_repo: Option<RepoInfo>,
    pub head_branch: String,
    pub base_branch: String,
    /// The base branch's tip, while the pull request is open.
    pub base_commit: CommitId,
    /// Whether the base has commits that the head lacks.
    pub behind: bool,
    /// Issues of the same repository: those that the forge has linked, then those after a closing keyword.
    pub closes: Vec<IssueId>,
    /// Those who were asked for a review and have not given it.
    pub requested_reviewers: Vec<String>,
}

/// A pull request with its checks, and all that people wrote on it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Activity {
    pub detail: PullDetail,
    /// Those of the head commit.
    pub checks: Vec<CheckInfo>,
    /// The token may not read checks, so nothing is known of CI.
    pub checks_hidden: bool,
    /// Oldest first, the signed-in user's included. Reviews that are not yet submitted are left out.
    pub feedback: Vec<Feedback>,
}

/// How much [`Forge::probe_pull`] looks at.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// The time of the last change, and the checks.
    Glance,
    /// Also the comments and the branch, since two changes in one second have one time.
    Thorough,
}
