//! The client, and what it knows of accounts and repositories.

use std::{
    fmt,
    sync::Arc,
    time::{Duration, Instant},
};

use darn_model::{
    Code, Error, Millis, Result,
    repo::{RepoInfo, RepoRef},
};
use serde::de::DeserializeOwned;
use tokio::sync::Mutex;
use url::Url;

use crate::{
    cache::Cache,
    detail::Seen,
    endpoint,
    reference::is_name,
    transport::{Request, Transport},
    wire,
};

pub(crate) const PAGE_SIZE: usize = 100;
pub(crate) const MOST_PAGES: usize = 1000;
const FORK_LIMIT: Duration = Duration::from_secs(300);
const MOST_REMEMBERED: usize = 1000;

/// One account on one host. Clones share their connections, what they have read and a rate limit's pause, so keep one
/// and clone it.
#[derive(Clone)]
pub struct GitHub {
    pub(crate) transport: Transport,
    pub(crate) fork_limit: Duration,
    pub(crate) writing: Arc<Mutex<()>>,
    pub(crate) pulls_seen: Cache<Seen>,
    pub(crate) checks_refused: Cache<(Instant, Error)>,
}

impl GitHub {
    /// Sends nothing. Without a token, public repositories can still be read.
    pub fn new(host: &str, api_url: &str, token: Option<&str>) -> Result<Self> {
        Ok(Self {
            transport: Transport::new(host, api_url, token)?,
            fork_limit: FORK_LIMIT,
            writing: Arc::default(),
            pulls_seen: Cache::new(MOST_REMEMBERED),
            checks_refused: Cache::new(MOST_REMEMBERED),
        })
    }

    /// Whether `url` is on this host's site or its API, and so may be sent its token.
    pub fn serves(&self, url: &str) -> bool {
        let Transport { web, api, .. } = &self.transport;
        Url::parse(url).is_ok_and(|url| url.origin() == web.origin() || url.origin() == api.origin())
    }

    /// Sets how long each request may take, in place of 30 seconds.
    pub fn with_time_limit(mut self, limit: Duration) -> Self {
        self.transport.time_limit = limit;
        self
    }

    /// Sets how long a new fork may take to be ready, in place of five minutes.
    pub fn with_fork_limit(self, fork_limit: Duration) -> Self {
        Self { fork_limit, ..self }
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
        self.repo_info(self.repo_as_sent(repo).await?)
    }

    pub(crate) async fn repo_as_sent(&self, repo: &RepoRef) -> Result<wire::Repo> {
        let subject = format!("the repository {}", repo.full_name());
        self.transport.json(Request::get(self.url(repo, "")?, &subject)).await
    }

    pub(crate) fn repo_info(&self, found: wire::Repo) -> Result<RepoInfo> {
        Ok(RepoInfo {
            repo: self.named(found.owner.login, found.name)?,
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

    /// The same, followed by `parts` that may hold any character.
    pub(crate) fn url_with<'a>(
        &self,
        repo: &RepoRef,
        path: &str,
        parts: impl IntoIterator<Item = &'a str>,
    ) -> Result<Url> {
        let mut url = self.url(repo, path)?;
        url.path_segments_mut().map_err(|()| Error::internal("The API's address takes no path."))?.extend(parts);
        Ok(url)
    }

    pub(crate) fn named(&self, owner: String, name: String) -> Result<RepoRef> {
        let repo = RepoRef { host: self.transport.host.clone(), owner, name };
        self.check(&repo).map(|()| repo)
    }

    pub(crate) fn check(&self, repo: &RepoRef) -> Result<()> {
        if !repo.host.eq_ignore_ascii_case(&self.transport.host) {
            return Err(Error::internal(format!("The client for {} was asked about {repo}.", self.transport.host)));
        }
        if !is_name(&repo.owner) || !is_name(&repo.name) {
            let message = format!("{:?} cannot be the name of a repository.", repo.full_name());
            return Err(Error::new(Code::NotFound, message, "Write it as owner/name, as in its URL."));
        }
        Ok(())
    }

    /// Every page of a list.
    pub(crate) async fn list<T: DeserializeOwned>(&self, url: Url, subject: &str) -> Result<Vec<T>> {
        self.list_within(url, subject, |page: Vec<T>| page).await
    }

    /// Every page of a list whose pages hold more than its items.
    pub(crate) async fn list_within<Page: DeserializeOwned, T>(
        &self,
        mut url: Url,
        subject: &str,
        items_of: impl Fn(Page) -> Vec<T>,
    ) -> Result<Vec<T>> {
        url.query_pairs_mut().append_pair("per_page", &PAGE_SIZE.to_string());
        let (first_query, mut all) = (url.query().unwrap_or_default().to_owned(), Vec::new());
        for page in 1..=MOST_PAGES {
            let reply = self.transport.send(Request::get(url.clone(), subject)).await?;
            let items = items_of(self.transport.read(&reply)?);
            // A full page keeps its ETag when another starts after it, so its cached links may lack that one.
            let after_full = (items.len() >= PAGE_SIZE).then(|| format!("{first_query}&page={}", page + 1));
            all.extend(items);
            let Some(next) = reply.next_query().or(after_full) else { return Ok(all) };
            url.set_query(Some(&next));
        }
        Err(self.too_many_pages(subject))
    }

    pub(crate) fn too_many_pages(&self, subject: &str) -> Error {
        let message = format!("{} lists more than {MOST_PAGES} pages of {subject}.", self.transport.host);
        Error::new(Code::Github, message, "That is more than Darn reads. Use a browser for this list.")
    }
}

/// Leaves out the token.
impl fmt::Debug for GitHub {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GitHub").field("host", &self.transport.host).finish_non_exhaustive()
    }
}
