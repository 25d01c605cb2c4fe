//! GitHub as a [`Forge`]. The longer methods have their work in the neighbouring files.

use std::{
    collections::BTreeMap,
    path::Path,
    time::{Duration, Instant},
};

use async_trait::async_trait;
use darn_model::{
    CheckInfo, CheckKind, Code, CommitId, Error, Etags, FeedbackKind, IssueId, PullId, PullRequest, PullSpec,
    PullState, PullStatus, RepoInfo, RepoRef, Result,
};
use octocrab::models::repos::{Object, Ref};
use serde_json::json;
use url::Url;

use super::{
    GIT_USER, GitHub, endpoint,
    feedback::Remark,
    links::mentions,
    reviews::{MARK_READY, RESOLVE, first_of, no_comment},
    sign_in,
    transport::Request,
    wire,
    writes::{Marker, once, same_text},
};
use crate::{Activity, Depth, Forge, GitLogin, LONGEST_LOG, PullDetail, PullsByIssue, SignIn, Tracker};

const CLOSING_PULLS: &str = include_str!("closing_pulls.graphql");
/// How long a refusal to show checks is remembered. Each one counts against the rate limit.
const REFUSAL_HOLDS: Duration = Duration::from_secs(900);

#[async_trait]
impl Forge for GitHub {
    async fn login(&self) -> Result<String> {
        self.transport.require_sign_in()?;
        let request = Request::get(endpoint::rest(&self.transport.api, "/user"), "your account");
        Ok(self.transport.json::<wire::User>(request).await?.login)
    }

    async fn start_sign_in(&self, client_id: &str) -> Result<SignIn> {
        sign_in::start(&self.transport.host, &self.transport.web, client_id.trim()).await
    }

    fn cli_name(&self) -> &'static str {
        "gh"
    }

    async fn cli_token(&self, program: &Path, env: &BTreeMap<String, String>) -> Option<String> {
        sign_in::gh_token(program, &self.transport.host, env).await
    }

    fn git_login(&self, url: &str) -> Option<GitLogin> {
        let origin = Url::parse(url).ok()?.origin();
        let is_own = origin == self.transport.web.origin() || origin == self.transport.api.origin();
        let token = self.transport.token.clone().filter(|_| is_own)?;
        Some(GitLogin { user: GIT_USER.to_owned(), token })
    }

    async fn repo(&self, repo: &RepoRef) -> Result<RepoInfo> {
        self.repo_info(self.repo_as_sent(repo).await?)
    }

    async fn tip(&self, repo: &RepoRef, branch: &str) -> Result<CommitId> {
        let url = self.url_with(repo, "/git/ref/heads", branch.split('/'))?;
        let subject = format!("the branch {branch} of {}", repo.full_name());
        match self.transport.json::<Ref>(Request::get(url, &subject)).await?.object {
            Object::Commit { sha, .. } => Ok(CommitId::new(sha)),
            _ => Err(self.transport.unexpected(&format!("names no commit for {subject}"))),
        }
    }

    async fn fork(&self, repo: &RepoRef) -> Result<RepoInfo> {
        self.ready_fork(repo).await
    }

    fn pull_head_ref(&self, number: PullId) -> String {
        format!("refs/pull/{number}/head")
    }

    async fn pull(&self, repo: &RepoRef, number: PullId) -> Result<PullRequest> {
        Ok(self.pull_as_sent(repo, number).await?.into())
    }

    async fn pull_detail(&self, repo: &RepoRef, number: PullId) -> Result<PullDetail> {
        self.read_detail(repo, number).await
    }

    /// Seven conditional requests, which cost a signed-in account nothing while nothing changes.
    async fn pull_activity(&self, repo: &RepoRef, number: PullId) -> Result<Activity> {
        let detail = self.pull_detail(repo, number).await?;
        let (checks, checks_hidden) = match self.checks(&detail.repo, &detail.pull.head_commit).await {
            Err(error) if error.is(Code::Forbidden) => (Vec::new(), true),
            checks => (checks?, false),
        };
        let feedback = self.feedback(&detail.repo, number).await?;
        Ok(Activity { detail, checks, checks_hidden, feedback })
    }

    async fn probe_pull(&self, repo: &RepoRef, pull: &PullRequest, last: &PullStatus, depth: Depth) -> Result<Etags> {
        self.pull_etags(repo, pull, last, depth).await
    }

    async fn my_open_pulls(&self, repo: &RepoRef) -> Result<Vec<PullDetail>> {
        let mut pulls = Vec::new();
        for item in self.opened_by(repo, &self.login().await?, "open").await? {
            if item.pull_request.is_some() {
                pulls.push(self.pull_detail(repo, PullId(item.number)).await?);
            }
        }
        pulls.retain(|detail| detail.pull.state == PullState::Open);
        Ok(pulls)
    }

    async fn closed_by_my_pulls(&self, repo: &RepoRef, login: &str) -> Result<Vec<(IssueId, PullId)>> {
        let mut found = Vec::new();
        for pull in self.opened_by(repo, login, "open").await?.iter().filter(|item| item.pull_request.is_some()) {
            let named = pull.body.iter().chain([&pull.title]).flat_map(|text| mentions(repo, text));
            let closed = named.filter(|it| it.closing && it.repo.id() == repo.id());
            found.extend(closed.map(|it| (IssueId::Number(it.number), PullId(pull.number))));
        }
        Ok(found)
    }

    async fn open_pulls_for_issue(&self, repo: &RepoRef, issue: &IssueId) -> Result<Vec<PullRequest>> {
        self.check(repo)?;
        // Only GraphQL tells, and it demands a token.
        let (IssueId::Number(number), true) = (issue, self.transport.is_signed_in()) else { return Ok(Vec::new()) };
        let linked: Vec<wire::PullNode> = self.nodes(CLOSING_PULLS, "/repository/issue/pulls", repo, *number).await?;
        Ok(linked.into_iter().map(PullRequest::from).filter(|pull| pull.state == PullState::Open).collect())
    }

    async fn open_pulls_for_issues(&self, repo: &RepoRef, issues: &[IssueId]) -> Result<PullsByIssue> {
        self.pulls_closing_each(repo, issues).await
    }

    async fn open_pull(&self, spec: &PullSpec) -> Result<PullRequest> {
        let _writing = self.begin_write().await?;
        // A head is looked up under its owner's name, which a transfer changes.
        let repo = self.repo(&spec.repo).await?.repo;
        once(|| self.open_pull_of(&repo, spec), self.make_pull(&repo, spec)).await
    }

    async fn edit_pull(&self, repo: &RepoRef, number: PullId, title: &str, body: &str) -> Result<PullRequest> {
        let _writing = self.begin_write().await?;
        let look = || async {
            let pull = self.pull_as_sent(repo, number).await?;
            let is_same = same_text(&pull.title, title) && same_text(pull.body.as_deref().unwrap_or_default(), body);
            Ok(is_same.then_some(pull))
        };
        let (url, fields) = (self.url(repo, &format!("/pulls/{number}"))?, json!({"title": title, "body": body}));
        let subject = format!("a change to the pull request {}#{number}", repo.full_name());
        Ok(once(look, self.transport.json(Request::patch(url, &fields, &subject))).await?.into())
    }

    async fn mark_ready(&self, repo: &RepoRef, number: PullId) -> Result<()> {
        let _writing = self.begin_write().await?;
        let name = format!("{}#{number}", repo.full_name());
        let look = || async {
            let pull = self.pull(repo, number).await?;
            if pull.draft && pull.state != PullState::Open {
                return Err(Error::new(Code::PullClosed, format!("The draft {name} is closed."), "Reopen it first."));
            }
            Ok((!pull.draft).then_some(()))
        };
        let make = async {
            let id = self.pull_as_sent(repo, number).await?.node_id;
            self.mutate(MARK_READY, &id, &format!("marking {name} ready")).await
        };
        once(look, make).await
    }

    async fn put_pull_comment(&self, repo: &RepoRef, number: PullId, marker: &str, body: &str) -> Result<u64> {
        // To GitHub, a pull request's conversation is that of the issue with its number.
        self.put_comment(repo, &IssueId::Number(number.0), marker, body).await
    }

    async fn reply(&self, repo: &RepoRef, number: PullId, comment_id: u64, marker: &str, body: &str) -> Result<u64> {
        let _writing = self.begin_write().await?;
        let marker = Marker::new(self, marker).await?;
        let body = marker.keep_in(body);
        let feedback = self.feedback(repo, number).await?;
        let Some(answered) = feedback.iter().filter(|item| item.id == comment_id).max_by_key(|item| item.kind) else {
            // What was answered can have been deleted between the answer and its repeat.
            let answer = feedback.iter().find(|item| marker.marks(item.author.as_deref(), &item.body));
            return answer.map(|item| item.id).ok_or_else(|| no_comment(repo, number, "comment", comment_id));
        };
        if answered.kind != FeedbackKind::Line {
            return self.post_comment(repo, &IssueId::Number(number.0), &marker, &body).await;
        }
        let first = answered.in_reply_to.unwrap_or(comment_id);
        let look = || async {
            let is_answer = |comment: &Remark| {
                let author = comment.user.as_ref().map(|user| user.login.as_str());
                first_of(comment) == first && marker.marks(author, comment.body.as_deref().unwrap_or_default())
            };
            Ok(self.remarks(repo, number, FeedbackKind::Line).await?.into_iter().find(is_answer))
        };
        let (url, fields) =
            (self.url(repo, &format!("/pulls/{number}/comments/{first}/replies"))?, json!({"body": body}));
        let subject = format!("a reply on {}#{number}", repo.full_name());
        Ok(once(look, self.transport.json(Request::post(url, &fields, &subject))).await?.id)
    }

    async fn resolve_thread(&self, repo: &RepoRef, number: PullId, comment_id: u64) -> Result<()> {
        let _writing = self.begin_write().await?;
        let find = || async {
            let found = self.threads(repo, number).await?.into_iter().find(|it| it.comments.contains(&comment_id));
            found.ok_or_else(|| no_comment(repo, number, "comment on lines", comment_id))
        };
        let subject = format!("resolving a thread of {}#{number}", repo.full_name());
        let make = async { self.mutate(RESOLVE, &find().await?.id, &subject).await };
        once(|| async { Ok(find().await?.resolved.then_some(())) }, make).await
    }

    async fn resolved_comments(&self, repo: &RepoRef, number: PullId) -> Result<Vec<u64>> {
        let threads = self.threads(repo, number).await?;
        Ok(threads.into_iter().filter(|thread| thread.resolved).flat_map(|thread| thread.comments).collect())
    }

    async fn checks(&self, repo: &RepoRef, commit: &CommitId) -> Result<Vec<CheckInfo>> {
        if let Some((_, refusal)) = self.checks_refused.get(&repo.id()).filter(|(at, _)| at.elapsed() < REFUSAL_HOLDS) {
            return Err(refusal);
        }
        self.read_checks(repo, commit).await.inspect_err(|error| {
            if error.is(Code::Forbidden) {
                self.checks_refused.put(repo.id(), (Instant::now(), error.clone()), 1);
            }
        })
    }

    async fn check_log(&self, repo: &RepoRef, check: &CheckInfo) -> Result<Option<String>> {
        let mut text = check.summary.clone();
        if check.kind == CheckKind::CheckRun {
            let repo = self.repo(repo).await?.repo;
            let log = if check.workflow_run.is_some() { self.job_log(&repo, check).await? } else { None };
            text = match log {
                Some(log) => log,
                None => self.check_output(&repo, check).await?,
            };
        }
        let end = &text[text.ceil_char_boundary(text.len().saturating_sub(LONGEST_LOG))..];
        Ok((!end.trim().is_empty()).then(|| end.to_owned()))
    }

    async fn rerun_check(&self, repo: &RepoRef, check: &CheckInfo) -> Result<()> {
        let workflow_run = check.workflow_run.ok_or_else(|| {
            let message = format!("The check {} is not a job of GitHub Actions.", check.name);
            Error::new(Code::CannotRerun, message, "Run it again from the service that ran it.")
        })?;
        let latest = self.checks(repo, &check.commit).await?;
        if latest.iter().any(|it| (it.kind, it.id) == (check.kind, check.id)) {
            self.rerun_failed(repo, workflow_run).await?;
        }
        Ok(())
    }
}
