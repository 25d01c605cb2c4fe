//! What Darn needs of a source of issues. It need not be the forge that hosts the code.

use async_trait::async_trait;
use darn_model::{Comment, Issue, IssueId, RepoRef, Result};

pub const MOST_LINKED_ISSUES: usize = 10;
pub const MOST_ATTACHMENTS: usize = 20;

/// In each method, `repo` is the repository that the issues are about, on whichever forge.
#[async_trait]
pub trait Tracker: Send + Sync {
    /// An issue, open or closed. Fails with `is_pull_request` if the id is a pull request's.
    async fn issue(&self, repo: &RepoRef, id: &IssueId) -> Result<Issue>;
    /// Every page of open issues, given each page's cursor from last time. A page that is not returned is gone.
    /// `progress` is told how many have come.
    async fn open_issues(
        &self,
        repo: &RepoRef,
        cursors: &[String],
        progress: &(dyn Fn(usize) + Sync),
    ) -> Result<Vec<IssuePage>>;
    /// Oldest first.
    async fn comments(&self, repo: &RepoRef, id: &IssueId) -> Result<Vec<Comment>>;
    /// The first [`MOST_LINKED_ISSUES`] issues other than `own` that `texts` refer to, each with its full name, such as
    /// `acme/shop#12`. Anyone can write a reference, so other repositories' private issues are left out. So is
    /// whatever cannot be read: only `rate_limited` is an error.
    async fn linked_issues(&self, repo: &RepoRef, texts: &[&str], own: &IssueId) -> Result<Vec<(String, Issue)>>;
    /// The first [`MOST_ATTACHMENTS`] uploads to this tracker that `texts` show or link to. Sends nothing.
    fn attachment_urls(&self, texts: &[&str]) -> Vec<String>;
    /// Fails with `not_attachment` for any address but an upload's, and with `too_large` past `limit_bytes`. For a
    /// public `repo` it takes only public files, so that a stranger's link cannot bring in a private one.
    async fn download_attachment(&self, repo: &RepoRef, url: &str, limit_bytes: usize) -> Result<Attachment>;

    /// Posts a comment, or updates the one with `marker`. Returns its id.
    async fn put_comment(&self, repo: &RepoRef, id: &IssueId, marker: &str, body: &str) -> Result<u64>;
    /// Opens an issue, or returns the one with `marker` as it is, open or closed.
    async fn open_issue(&self, repo: &RepoRef, marker: &str, title: &str, body: &str) -> Result<Issue>;
    /// Closes an issue as completed.
    async fn close_issue(&self, repo: &RepoRef, id: &IssueId) -> Result<()>;
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct IssuePage {
    /// Opaque. Keep it for the next call.
    pub cursor: String,
    /// `None` if the page is as it was. It can be short or empty.
    pub issues: Option<Vec<Issue>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Attachment {
    /// Safe as a file's name, with an extension that fits the bytes. Two attachments can have the same one.
    pub name: String,
    pub bytes: Vec<u8>,
}
