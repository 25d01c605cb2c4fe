//! Reading, opening and closing issues.

use darn_model::{
    Code, Error, Result,
    repo::{Issue, RepoRef},
};
use http::StatusCode;
use serde_json::json;

use crate::{
    GitHub,
    client::{MOST_PAGES, PAGE_SIZE},
    transport::{Request, is_token},
    wire,
    writes::{Marker, once},
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct IssuePage {
    /// Keep this as it is, for the next call. It holds the ETag and the way to the following page, which a 304 omits.
    pub etag: String,
    /// `None` if the page is as it was. It can be short or empty, as pull requests are left out.
    pub issues: Option<Vec<Issue>>,
}

impl GitHub {
    /// Every page of open issues, given each page's `etag` from last time. A page that is not returned is gone.
    ///
    /// The oldest come first, so a new issue changes only the last page. An issue that changes state during the call
    /// can make another appear twice or not at all; the next call corrects that.
    pub async fn open_issues(&self, repo: &RepoRef, etags: &[String]) -> Result<Vec<IssuePage>> {
        self.open_issues_watched(repo, etags, drop).await
    }

    /// The same, telling `progress` how many pages have come.
    pub async fn open_issues_watched(
        &self,
        repo: &RepoRef,
        etags: &[String],
        progress: impl Fn(usize),
    ) -> Result<Vec<IssuePage>> {
        let (mut url, subject) = (self.url(repo, "/issues")?, format!("the issues of {}", repo.full_name()));
        let query_of = |page| format!("state=open&sort=created&direction=asc&per_page={PAGE_SIZE}&page={page}");
        let (mut pages, mut query) = (Vec::new(), query_of(1));
        while !query.is_empty() {
            if pages.len() == MOST_PAGES {
                return Err(self.too_many_pages(&subject));
            }
            url.set_query(Some(&query));
            let known = etags.get(pages.len()).and_then(|tag| tag.split_once('|'));
            let known = known.filter(|(_, etag)| is_token(etag));
            let request = Request::get(url.clone(), &subject).unless_still(known.map(|(_, etag)| etag));
            let reply = self.transport.send(request).await?;
            let (etag, issues);
            if let Some((next, same)) = known.filter(|_| reply.status == StatusCode::NOT_MODIFIED) {
                (query, etag, issues) = (next.to_owned(), same, None);
            } else {
                let items: Vec<wire::Issue> = self.transport.read(&reply)?;
                // A full page stays the same when another starts after it, so the one after it is always asked for.
                let after_full = || (items.len() >= PAGE_SIZE).then(|| query_of(pages.len() + 2));
                query = reply.next_query().or_else(after_full).unwrap_or_default().replace('|', "%7C");
                etag = reply.header("etag").unwrap_or_default();
                issues = Some(items.into_iter().filter(|item| item.pull_request.is_none()).map(Issue::from).collect());
            }
            pages.push(IssuePage { etag: format!("{query}|{etag}"), issues });
            progress(pages.len());
        }
        Ok(pages)
    }

    /// An issue, open or closed. Fails with `is_pull_request` if the number is a pull request's.
    pub async fn issue(&self, repo: &RepoRef, number: u64) -> Result<Issue> {
        let name = format!("{}#{number}", repo.full_name());
        let (url, subject) = (self.url(repo, &format!("/issues/{number}"))?, format!("the issue {name}"));
        let reply = self.transport.send(Request::get(url, &subject)).await?;
        let found: wire::Issue = self.transport.read(&reply)?;
        if found.pull_request.is_some() {
            let message = format!("{name} is a pull request, not an issue.");
            return Err(Error::new(Code::IsPullRequest, message, "Give the number of the issue that it is about."));
        }
        // A renamed repository redirects, and so does an issue that was moved to another one.
        if reply.redirected && found.html_url != format!("{}/issues/{number}", self.repo(repo).await?.url) {
            let message = format!("The issue {name} was moved to {}.", found.html_url);
            return Err(Error::new(Code::NotFound, message, "Use its new address."));
        }
        Ok(found.into())
    }

    /// Opens an issue, or returns the signed-in user's that holds `marker` as it is, open or closed.
    pub async fn open_issue(&self, repo: &RepoRef, marker: &str, title: &str, body: &str) -> Result<Issue> {
        let _writing = self.begin_write().await?;
        let marker = Marker::new(self, marker).await?;
        let look = || async {
            let own = self.opened_by(repo, marker.login(), "all").await?;
            let mut issues = own.into_iter().filter(|item| item.pull_request.is_none()).map(Issue::from);
            Ok(issues.rfind(|issue| marker.marks(issue.author.as_deref(), &issue.body)))
        };
        let (url, fields) = (self.url(repo, "/issues")?, json!({"title": title, "body": marker.keep_in(body)}));
        let subject = format!("a new issue in {}", repo.full_name());
        let make =
            async { Ok(self.transport.json::<wire::Issue>(Request::post(url, &fields, &subject)).await?.into()) };
        once(look, make).await
    }

    /// Closes an issue as completed, unless it is closed. It never closes a pull request.
    pub async fn close_issue(&self, repo: &RepoRef, number: u64) -> Result<()> {
        let _writing = self.begin_write().await?;
        let (url, subject) =
            (self.url(repo, &format!("/issues/{number}"))?, format!("closing {}#{number}", repo.full_name()));
        let fields = json!({"state": "closed", "state_reason": "completed"});
        let look = || async { Ok((!self.issue(repo, number).await?.open).then_some(())) };
        once(look, async { self.transport.send(Request::patch(url, &fields, &subject)).await.map(drop) }).await
    }

    /// One account's issues and pull requests, newest first. Unlike a search, this does not lag behind a write.
    pub(crate) async fn opened_by(&self, repo: &RepoRef, login: &str, state: &str) -> Result<Vec<wire::Issue>> {
        let mut url = self.url(repo, "/issues")?;
        url.query_pairs_mut().extend_pairs([("creator", login), ("state", state)]);
        self.list(url, &format!("the issues of {}", repo.full_name())).await
    }
}
