//! A stand-in for GitHub on loopback: its API and git's HTTP transport, over real bare repositories.
//!
//! It has three accounts. `contributor` and `maintainer` can push to every repository but another's fork; `visitor`
//! can push only to its own. Those who can push to a repository can push to a fork that has a pull request open there.
//! A method that sets a scene and returns no `Result` panics if its repository or issue does not exist.

mod api;
mod checks;
mod data;
mod device;
mod files;
mod follow;
mod git;
mod lfs;
mod pages;
mod scenes;
mod server;
mod smart_http;
mod traffic;

use std::{
    fs,
    io::ErrorKind,
    net::Ipv4Addr,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use darn_model::{Code, Error, IoContext, Result};
use serde::{Deserialize, Serialize};
use tokio::net::TcpListener;
use tokio_util::sync::DropGuard;

pub use self::{
    checks::{CheckRecord, NewCheck},
    scenes::NewLineComment,
    traffic::{Fault, RequestRecord},
};
use self::{
    data::{Data, Fork, Issue, Repo, now},
    server::Site,
};

/// The site serves these itself, so no account can have one as its name.
const OWN_PATHS: [&str; 4] = ["api", "login", "user-attachments", "-"];

#[derive(Debug, Clone, Default)]
pub struct NewIssue {
    pub title: String,
    pub body: String,
    pub labels: Vec<String>,
    /// Any login; empty for a deleted account.
    pub author: String,
    pub age_minutes: i64,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PullRecord {
    pub number: u64,
    pub title: String,
    pub body: String,
    pub author: String,
    pub url: String,
    pub head: String,
    /// The `owner/name` of the repository that holds `head`.
    pub head_repo: String,
    pub base: String,
    pub head_commit: String,
    pub draft: bool,
    pub open: bool,
    pub merged: bool,
}

/// A repository's settings.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// Hidden from all but those who can push.
    pub private: bool,
    pub archived: bool,
    /// Draft pull requests are refused.
    pub no_drafts: bool,
    pub no_forks: bool,
    /// How long git cannot reach a new fork of it, in place of 400.
    pub fork_delay_ms: Option<u32>,
    pub no_lfs: bool,
    /// Check runs are refused, as they are to a fine-grained token.
    pub hidden_checks: bool,
}

/// A running stand-in. It stops when dropped.
pub struct Forge {
    site: Arc<Site>,
    port: u16,
    _stop: DropGuard,
}

impl Forge {
    /// Serves what is saved under `dir`, tokens included. Port 0 takes any free one.
    pub async fn start(dir: &Path, port: u16) -> Result<Self> {
        fs::create_dir_all(dir).or_io("create", dir)?;
        let dir = dir.canonicalize().or_io("open", dir)?;
        let listener = listen(port).await?;
        let address = listener.local_addr().map_err(Error::internal)?;
        let data = Data::load(&dir)?;
        data.save(&dir)?;
        let site = Arc::new(Site::new(dir, address.to_string(), data));
        let app = axum::Router::new().fallback(server::serve).with_state(site.clone());
        Ok(Self { _stop: crate::spawn_server(listener, app, site.stopped.clone()), site, port: address.port() })
    }

    /// `127.0.0.1:PORT`.
    pub fn host(&self) -> String {
        self.site.host.clone()
    }

    pub fn port(&self) -> u16 {
        self.port
    }

    pub fn api_url(&self) -> String {
        format!("http://{}/api/v3", self.site.host)
    }

    /// The token of `contributor`.
    pub fn token(&self) -> String {
        self.site.data().contributor_token.clone()
    }

    /// The token of `maintainer`.
    pub fn reviewer_token(&self) -> String {
        self.site.data().maintainer_token.clone()
    }

    /// The token of `visitor`.
    pub fn visitor_token(&self) -> String {
        self.site.data().visitor_token.clone()
    }

    pub fn has_repo(&self, full_name: &str) -> bool {
        self.site.data().repo(full_name).is_some()
    }

    /// Copies the branches, tags and LFS objects of the repository at `from`. Its present branch becomes the default.
    pub async fn create_repo(&self, full_name: &str, from: &Path) -> Result<()> {
        let (site, full_name, from) = (self.site.clone(), full_name.to_owned(), from.to_owned());
        let work = tokio::task::spawn_blocking(move || {
            let mut data = site.data();
            check_new_name(&data, &full_name)?;
            let default_branch = site.bare(&full_name).copy_from(&from)?;
            let id = data.repos.len() as u64 + 1;
            let repo = Repo { id, full_name, default_branch, created_at: now(), ..Repo::default() };
            lfs::copy_from(&from, &lfs::store(&site, &repo))?;
            data.repos.push(repo);
            data.save(&site.dir)
        });
        work.await.map_err(Error::internal)?
    }

    /// Renames or transfers a repository. The API redirects from the old name, and git still works under it.
    pub fn rename_repo(&self, full_name: &str, new_name: &str) -> Result<()> {
        let mut data = self.site.data();
        check_new_name(&data, new_name)?;
        let repo = data.repo(full_name).ok_or_else(|| no_repo(full_name))?;
        let (from, to) = (self.site.bare(&repo.full_name).0, self.site.bare(new_name).0);
        to.parent().map(fs::create_dir_all).transpose().or_io("create", &to)?;
        fs::rename(&from, &to).or_io("move", &from)?;
        repo.former_names.push(std::mem::replace(&mut repo.full_name, new_name.to_owned()));
        let renamed = Fork::of(repo);
        let records = data.repos.iter_mut().flat_map(|repo| &mut repo.forks);
        records.filter(|fork| fork.id == renamed.id).for_each(|fork| fork.clone_from(&renamed));
        data.save(&self.site.dir)
    }

    pub fn configure(&self, full_name: &str, settings: Settings) {
        self.change(full_name, |repo| repo.settings = settings);
    }

    /// With the credentials of `contributor`.
    pub fn clone_url(&self, full_name: &str) -> String {
        format!("http://contributor:{}@{}/{full_name}.git", self.token(), self.site.host)
    }

    pub fn plain_clone_url(&self, full_name: &str) -> String {
        format!("http://{}/{full_name}.git", self.site.host)
    }

    /// The bare repository. A rename moves it.
    pub fn git_dir(&self, full_name: &str) -> PathBuf {
        self.site.bare(self.site.data().repo(full_name).map_or(full_name, |repo| &repo.full_name)).0
    }

    /// Returns the issue's number.
    pub fn add_issue(&self, full_name: &str, issue: NewIssue) -> u64 {
        self.change(full_name, |repo| open(repo, issue))
    }

    /// Adds many issues, saving once.
    pub fn add_issues(&self, full_name: &str, issues: impl IntoIterator<Item = NewIssue>) -> Vec<u64> {
        self.change(full_name, |repo| issues.into_iter().map(|issue| open(repo, issue)).collect())
    }

    pub fn add_comment(&self, full_name: &str, number: u64, author: &str, body: &str) {
        let added = self.change(full_name, |repo| repo.comment(number, author, body));
        assert!(added.is_some(), "{full_name} has no issue {number}");
    }

    /// Gives an issue these assignees and this milestone.
    pub fn triage(&self, full_name: &str, number: u64, assignees: &[&str], milestone: Option<&str>) {
        self.change(full_name, |repo| {
            for issue in repo.issues.iter_mut().filter(|issue| issue.number == number) {
                issue.assignees = assignees.iter().map(|&login| login.to_owned()).collect();
                issue.milestone = milestone.map(str::to_owned);
            }
        });
    }

    /// Every pull request, oldest first.
    pub fn pulls(&self, full_name: &str) -> Vec<PullRecord> {
        let mut data = self.site.data();
        let repo = data.repo(full_name).unwrap_or_else(|| panic!("{}", no_repo(full_name)));
        let records = repo.pulls().map(|(issue, pull)| PullRecord {
            number: issue.number,
            title: issue.title.clone(),
            body: issue.body.clone(),
            author: issue.author.clone(),
            url: format!("http://{}/{}/pull/{}", self.site.host, repo.full_name, issue.number),
            head: pull.head.clone(),
            head_repo: repo.fork_of(pull).map_or(&repo.full_name, |fork| &fork.full_name).clone(),
            base: pull.base.clone(),
            head_commit: pull.head_commit.clone(),
            draft: pull.draft,
            open: issue.is_open(),
            merged: pull.merge.is_some(),
        });
        records.collect()
    }

    /// The requests since the start or [`Self::clear_requests`], oldest first.
    pub fn requests(&self) -> Vec<RequestRecord> {
        self.site.traffic().log.iter().cloned().collect()
    }

    /// The most of them that were served at the same time.
    pub fn most_requests_at_once(&self) -> usize {
        self.site.traffic().most_open
    }

    pub fn clear_requests(&self) {
        let mut traffic = self.site.traffic();
        traffic.log.clear();
        traffic.most_open = 0;
    }

    /// Makes each later request take this much longer, as a real network does.
    pub fn set_latency(&self, latency: Duration) {
        self.site.traffic().latency = latency;
    }

    /// Plans `fault` for the next request with this method whose path ends in `path_end`; `""` matches any path.
    pub fn fail_next(&self, method: &str, path_end: &str, fault: Fault) {
        self.site.traffic().plan(method, path_end, fault);
    }

    /// Asks `rule` about every later request, with its method, path and body.
    pub fn fail_when(&self, rule: impl FnMut(&str, &str, &[u8]) -> Option<Fault> + Send + 'static) {
        self.site.traffic().rule = Some(Box::new(rule));
    }

    fn change<T>(&self, full_name: &str, change: impl FnOnce(&mut Repo) -> T) -> T {
        let mut data = self.site.data();
        let result = change(data.repo(full_name).unwrap_or_else(|| panic!("{}", no_repo(full_name))));
        // The change holds in memory, and the next save that works includes it.
        if let Err(error) = data.save(&self.site.dir) {
            eprintln!("{error}");
        }
        result
    }
}

/// Waits a moment for a port in use, as a stand-in that was just dropped lets go of it in the background.
async fn listen(port: u16) -> Result<TcpListener> {
    let mut tries_left = 40;
    loop {
        match TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await {
            Ok(listener) => return Ok(listener),
            Err(cause) if cause.kind() == ErrorKind::AddrInUse && tries_left > 0 => tries_left -= 1,
            Err(cause) => {
                let message = format!("The GitHub stand-in could not listen on port {port}: {cause}.");
                return Err(Error::new(Code::PortInUse, message, "Stop the program that uses it, or choose another."));
            }
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
}

fn open(repo: &mut Repo, new: NewIssue) -> u64 {
    let NewIssue { title, body, labels, author, age_minutes } = new;
    repo.open(Issue { title, body, labels, author, ..Issue::default() }, now() - age_minutes * 60)
}

fn check_new_name(data: &Data, full_name: &str) -> Result<()> {
    let is_name = |part: &str| {
        !matches!(part, "" | "." | "..") && part.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
    };
    if !full_name
        .split_once('/')
        .is_some_and(|(owner, name)| !OWN_PATHS.contains(&owner) && is_name(owner) && is_name(name))
    {
        return Err(Error::new(
            Code::Forge,
            format!("{full_name:?} cannot name a repository."),
            "Write it as owner/name.",
        ));
    }
    if data.repos.iter().any(|repo| repo.is_named(full_name)) {
        return Err(Error::new(Code::Forge, format!("The stand-in already has {full_name}."), "Choose another name."));
    }
    Ok(())
}

fn no_repo(full_name: &str) -> Error {
    Error::new(Code::Forge, format!("The stand-in has no repository {full_name}."), "Create it first.")
}
