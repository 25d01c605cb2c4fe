//! GitHub's API, for github.com and Enterprise hosts.

mod checks;
mod detail;
mod download;
mod endpoint;
mod failure;
mod feedback;
mod forge;
mod forks;
mod limit;
mod links;
mod probe;
mod pulls;
pub(crate) mod reference;
mod reviews;
mod sign_in;
mod tracker;
mod transport;
mod uploads;
mod wire;
mod writes;

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use darn_model::{Code, Error, Millis, RepoInfo, RepoRef, Result};
use serde::de::DeserializeOwned;
use serde_json::json;
use tokio::sync::Mutex;
use url::Url;

pub use self::endpoint::default_api_url;
use self::{
    detail::CachedDetail,
    reference::is_name,
    transport::{Request, Transport},
};
use crate::cache::Cache;

pub(crate) const TIME_LIMIT: Duration = Duration::from_secs(30);
/// The user name that goes with a token when git signs in.
const GIT_USER: &str = "x-access-token";
const PAGE_SIZE: usize = 100;
const MOST_PAGES: usize = 1000;
const FORK_LIMIT: Duration = Duration::from_secs(300);
const MOST_REMEMBERED: usize = 1000;

/// One account on one host. Clones share their connections, cached replies and a rate limit's pause. It has no
/// `Debug`, since it holds a token.
#[derive(Clone)]
pub struct GitHub {
    transport: Transport,
    fork_limit: Duration,
    writing: Arc<Mutex<()>>,
    details: Cache<CachedDetail>,
    checks_refused: Cache<(Instant, Error)>,
}

impl GitHub {
    pub fn new(host: &str, api_url: &str, token: Option<&str>) -> Result<Self> {
        Ok(Self {
            transport: Transport::new(host, api_url, token)?,
            fork_limit: FORK_LIMIT,
            writing: Arc::default(),
            details: Cache::new(MOST_REMEMBERED),
            checks_refused: Cache::new(MOST_REMEMBERED),
        })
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

    async fn repo_as_sent(&self, repo: &RepoRef) -> Result<wire::Repo> {
        let subject = format!("the repository {}", repo.full_name());
        self.transport.json(Request::get(self.url(repo, "")?, &subject)).await
    }

    fn repo_info(&self, found: wire::Repo) -> Result<RepoInfo> {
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
    fn url(&self, repo: &RepoRef, path: &str) -> Result<Url> {
        self.check(repo)?;
        Ok(endpoint::rest(&self.transport.api, &format!("/repos/{}{path}", repo.full_name())))
    }

    /// The same, followed by `parts` that may hold any character.
    fn url_with<'a>(&self, repo: &RepoRef, path: &str, parts: impl IntoIterator<Item = &'a str>) -> Result<Url> {
        let mut url = self.url(repo, path)?;
        url.path_segments_mut().map_err(|()| Error::internal("The API's address takes no path."))?.extend(parts);
        Ok(url)
    }

    fn named(&self, owner: String, name: String) -> Result<RepoRef> {
        let repo = RepoRef { host: self.transport.host.clone(), owner, name };
        self.check(&repo).map(|()| repo)
    }

    fn check(&self, repo: &RepoRef) -> Result<()> {
        if !repo.host.eq_ignore_ascii_case(&self.transport.host) {
            return Err(Error::internal(format!("The client for {} was asked about {repo}.", self.transport.host)));
        }
        if repo.owner.contains('/') {
            let message = format!("{repo} cannot be a repository on GitHub, which has no nested groups.");
            return Err(Error::new(Code::NotFound, message, "Check the remote's URL, whose path must be owner/name."));
        }
        if !is_name(&repo.owner) || !is_name(&repo.name) {
            let message = format!("{:?} cannot be the name of a repository.", repo.full_name());
            return Err(Error::new(Code::NotFound, message, "Write it as owner/name, as in its URL."));
        }
        Ok(())
    }

    /// One account's issues and pull requests, newest first. Unlike a search, this does not lag behind a write.
    async fn opened_by(&self, repo: &RepoRef, login: &str, state: &str) -> Result<Vec<wire::Issue>> {
        let mut url = self.url(repo, "/issues")?;
        url.query_pairs_mut().extend_pairs([("creator", login), ("state", state)]);
        self.list(url, &format!("the issues of {}", repo.full_name())).await
    }

    /// Every page of a list.
    async fn list<T: DeserializeOwned>(&self, url: Url, subject: &str) -> Result<Vec<T>> {
        self.list_within(url, subject, |page: Vec<T>| page).await
    }

    /// Every page of a list whose pages hold more than its items.
    async fn list_within<Page: DeserializeOwned, T>(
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

    /// Every page of the list at the JSON pointer `at`, for a GraphQL query about one issue or pull request.
    async fn nodes<T: DeserializeOwned>(&self, query: &str, at: &str, repo: &RepoRef, number: u64) -> Result<Vec<T>> {
        self.transport.require_sign_in()?;
        self.check(repo)?;
        let subject = format!("{}#{number}", repo.full_name());
        let mut variables = json!({"owner": repo.owner, "name": repo.name, "number": number});
        let mut all = Vec::new();
        for _ in 0..MOST_PAGES {
            let mut page: wire::Connection<T> = self.transport.graphql(query, &variables, at, &subject).await?;
            all.extend(page.take_visible());
            let Some(info) = page.page_info.filter(|info| info.has_next_page) else { return Ok(all) };
            variables["after"] = json!(info.end_cursor);
        }
        Err(self.too_many_pages(&subject))
    }

    fn too_many_pages(&self, subject: &str) -> Error {
        let message = format!("{} lists more than {MOST_PAGES} pages of {subject}.", self.transport.host);
        Error::new(Code::Github, message, "That is more than Darn reads. Use a browser for this list.")
    }
}
