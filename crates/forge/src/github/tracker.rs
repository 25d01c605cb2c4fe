//! GitHub as a [`Tracker`]. The longer methods have their work in the neighbouring files.

use async_trait::async_trait;
use darn_model::{Code, Comment, Error, Issue, IssueId, RepoRef, Result};
use http::StatusCode;
use serde_json::json;

use super::{
    GitHub, MOST_PAGES, PAGE_SIZE,
    feedback::Remark,
    transport::{Request, is_token},
    wire,
    writes::{Marker, once, same_text},
};
use crate::{Attachment, Forge, IssuePage, Tracker};

#[async_trait]
impl Tracker for GitHub {
    async fn issue(&self, repo: &RepoRef, id: &IssueId) -> Result<Issue> {
        let number = issue_number(id)?;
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

    /// The oldest come first, so a new issue changes only the last page. An issue that changes state during the call
    /// can make another appear twice or not at all; the next call corrects that.
    ///
    /// A cursor is the following page's query, which a 304 omits, then `|` and the page's ETag.
    async fn open_issues(
        &self,
        repo: &RepoRef,
        cursors: &[String],
        progress: &(dyn Fn(usize) + Sync),
    ) -> Result<Vec<IssuePage>> {
        let (mut url, subject) = (self.url(repo, "/issues")?, format!("the issues of {}", repo.full_name()));
        let query_of = |page| format!("state=open&sort=created&direction=asc&per_page={PAGE_SIZE}&page={page}");
        let (mut pages, mut query) = (Vec::new(), query_of(1));
        while !query.is_empty() {
            if pages.len() == MOST_PAGES {
                return Err(self.too_many_pages(&subject));
            }
            url.set_query(Some(&query));
            let known = cursors.get(pages.len()).and_then(|tag| tag.split_once('|'));
            let known = known.filter(|(_, etag)| is_token(etag));
            let request = Request::get(url.clone(), &subject).if_none_match(known.map(|(_, etag)| etag));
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
            pages.push(IssuePage { cursor: format!("{query}|{etag}"), issues });
            progress(pages.len());
        }
        Ok(pages)
    }

    async fn comments(&self, repo: &RepoRef, id: &IssueId) -> Result<Vec<Comment>> {
        let url = self.url(repo, &format!("/issues/{}/comments", issue_number(id)?))?;
        let subject = format!("the comments on {}#{id}", repo.full_name());
        Ok(self.list::<Remark>(url, &subject).await?.into_iter().map(Comment::from).collect())
    }

    async fn linked_issues(&self, repo: &RepoRef, texts: &[&str], own: &IssueId) -> Result<Vec<(String, Issue)>> {
        self.mentioned_issues(repo, texts, own).await
    }

    fn attachment_urls(&self, texts: &[&str]) -> Vec<String> {
        self.uploads_in(texts)
    }

    async fn download_attachment(&self, repo: &RepoRef, url: &str, limit_bytes: usize) -> Result<Attachment> {
        self.fetch_upload(url, limit_bytes, self.uploads_need_token(repo).await?).await
    }

    async fn put_comment(&self, repo: &RepoRef, id: &IssueId, marker: &str, body: &str) -> Result<u64> {
        let number = issue_number(id)?;
        let _writing = self.begin_write().await?;
        let marker = Marker::new(self, marker).await?;
        let body = marker.keep_in(body);
        let Some(Comment { id: comment_id, .. }) = self.marked_comment(repo, id, &marker).await? else {
            return self.post_comment(repo, id, &marker, &body).await;
        };
        let (url, fields) = (self.url(repo, &format!("/issues/comments/{comment_id}"))?, json!({"body": body}));
        let subject = format!("your comment on {}#{number}", repo.full_name());
        let look = || async {
            let found = self.marked_comment(repo, id, &marker).await?;
            Ok(found.filter(|comment| same_text(&comment.body, &body)).map(|comment| comment.id))
        };
        let update = async { self.transport.send(Request::patch(url, &fields, &subject)).await.map(|_| comment_id) };
        once(look, update).await
    }

    async fn open_issue(&self, repo: &RepoRef, marker: &str, title: &str, body: &str) -> Result<Issue> {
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

    async fn close_issue(&self, repo: &RepoRef, id: &IssueId) -> Result<()> {
        let number = issue_number(id)?;
        let _writing = self.begin_write().await?;
        let (url, subject) =
            (self.url(repo, &format!("/issues/{number}"))?, format!("closing {}#{number}", repo.full_name()));
        let fields = json!({"state": "closed", "state_reason": "completed"});
        let look = || async { Ok((!self.issue(repo, id).await?.open).then_some(())) };
        once(look, async { self.transport.send(Request::patch(url, &fields, &subject)).await.map(drop) }).await
    }
}

fn issue_number(id: &IssueId) -> Result<u64> {
    match id {
        IssueId::Number(number) => Ok(*number),
        IssueId::Key(key) => {
            let message = format!("{key:?} is not an issue on GitHub, where each has a number.");
            Err(Error::new(Code::BadReference, message, "Give its URL, or write owner/repo#12, #12 or 12."))
        }
    }
}
