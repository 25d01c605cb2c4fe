//! The client, and what it knows of accounts and repositories.

use std::{fmt, time::Duration};

use darn_model::{
    Error, Millis, Result,
    repo::{RepoInfo, RepoRef},
};
use url::Url;

use crate::{
    endpoint,
    reference::is_name,
    transport::{Request, Transport},
    wire,
};

pub(crate) const PAGE_SIZE: usize = 100;
pub(crate) const MOST_PAGES: usize = 1000;

/// One account on one host. Clones share their connections and a rate limit's pause, so keep one and clone it.
#[derive(Clone)]
pub struct GitHub {
    pub(crate) transport: Transport,
}

impl GitHub {
    /// Sends nothing. Without a token, public repositories can still be read.
    pub fn new(host: &str, api_url: &str, token: Option<&str>) -> Result<Self> {
        Ok(Self { transport: Transport::new(host, api_url, token)? })
    }

    /// Sets how long each request may take, in place of 30 seconds.
    pub fn with_time_limit(mut self, limit: Duration) -> Self {
        self.transport.time_limit = limit;
        self
    }

    /// When a rate limit ends, while one holds. Until then every call fails without a request.
    pub fn paused_until(&self) -> Option<Millis> {
        self.transport.paused_until()
    }

    /// The name of the account that the token belongs to.
    pub async fn login(&self) -> Result<String> {
        self.transport.require_sign_in()?;
        let request = Request::get(endpoint::rest(&self.transport.api, "/user"), "your account");
        Ok(self.transport.json::<wire::User>(request).await?.login)
    }

    pub async fn repo(&self, repo: &RepoRef) -> Result<RepoInfo> {
        let subject = format!("the repository {}", repo.full_name());
        let found: wire::Repo = self.transport.json(Request::get(self.url(repo, "")?, &subject)).await?;
        let present = RepoRef { host: self.transport.host.clone(), owner: found.owner.login, name: found.name };
        self.check(&present)?;
        Ok(RepoInfo {
            repo: present,
            default_branch: found.default_branch,
            clone_url: found.clone_url,
            url: found.html_url,
            archived: found.archived,
            can_push: found.permissions.filter(|_| self.transport.is_signed_in()).map(|rights| rights.push),
        })
    }

    /// The REST address of `path` within `repo`.
    pub(crate) fn url(&self, repo: &RepoRef, path: &str) -> Result<Url> {
        self.check(repo)?;
        Ok(endpoint::rest(&self.transport.api, &format!("/repos/{}{path}", repo.full_name())))
    }

    pub(crate) fn check(&self, repo: &RepoRef) -> Result<()> {
        if !repo.host.eq_ignore_ascii_case(&self.transport.host) {
            return Err(Error::internal(format!("The client for {} was asked about {repo}.", self.transport.host)));
        }
        if !is_name(&repo.owner) || !is_name(&repo.name) {
            let message = format!("{:?} cannot be the name of a repository.", repo.full_name());
            return Err(Error::new("not_found", message, "Write it as owner/name, as in its URL."));
        }
        Ok(())
    }

    pub(crate) fn too_many_pages(&self, subject: &str) -> Error {
        let message = format!("{} lists more than {MOST_PAGES} pages of {subject}.", self.transport.host);
        Error::new("github", message, "That is more than Darn reads. Use a browser for this list.")
    }
}

/// Leaves out the token.
impl fmt::Debug for GitHub {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GitHub").field("host", &self.transport.host).finish_non_exhaustive()
    }
}
