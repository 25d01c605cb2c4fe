//! A pull request in full: its branches, how it stands to its base, and the issues that it closes.

use darn_model::{
    Code, Result,
    repo::{Issue, PullRequest, PullState, RepoInfo, RepoRef},
};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{GitHub, links::mentions, transport::Request, wire};

const CLOSING_ISSUES: &str = include_str!("closing_issues.graphql");
/// How many numbers after closing keywords are looked up, beyond those that GitHub has linked.
const MOST_KEYWORDS: usize = 20;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct PullDetail {
    pub pull: PullRequest,
    /// The repository that it is in, under its present name.
    pub repo: RepoRef,
    pub title: String,
    pub body: String,
    /// Absent if the fork was deleted. GitHub does not say here whether the user can push to it.
    pub head_repo: Option<RepoInfo>,
    pub head_branch: String,
    pub base_branch: String,
    /// The base branch's tip, while the pull request is open.
    pub base_commit: String,
    /// Unknown while GitHub works it out, and once it is closed.
    pub mergeable: Option<bool>,
    /// Whether the base has commits that the head lacks.
    pub behind: bool,
    /// Issues of the same repository: those that GitHub has linked, then those after a closing keyword.
    pub closes: Vec<u64>,
    /// Those who were asked for a review and have not given it.
    pub requested_reviewers: Vec<String>,
}

/// What the last look found, so that a poll repeats no request that counts against the limit.
#[derive(Clone)]
pub(crate) struct Seen {
    detail: PullDetail,
    updated_at: String,
}

#[derive(Deserialize)]
struct Comparison {
    behind_by: u64,
}

#[derive(Deserialize)]
struct GitRef {
    object: GitObject,
}

#[derive(Deserialize)]
struct GitObject {
    sha: String,
}

#[derive(Deserialize)]
struct ClosingIssues {
    issues: wire::Nodes<IssueNode>,
}

#[derive(Deserialize)]
struct IssueNode {
    number: u64,
    repository: RepositoryName,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct RepositoryName {
    name_with_owner: String,
}

impl GitHub {
    /// Asking again about one that has not changed costs nothing against the rate limit.
    pub async fn pull_detail(&self, repo: &RepoRef, number: u64) -> Result<PullDetail> {
        let key = format!("{}#{number}", repo.id());
        let seen = self.pulls_seen.get(&key);
        // The redirect from a former name would count each time.
        let asked = seen.as_ref().map_or(repo, |seen| &seen.detail.repo);
        let mut found = self.pull_as_sent(asked, number).await?;
        let (updated_at, said_behind) = (found.updated_at.clone(), found.mergeable_state.as_deref() == Some("behind"));
        let base_repo = found.base.repo.take().map(|repo| self.repo_info(repo)).transpose()?;
        let mut detail = PullDetail {
            repo: base_repo.map_or_else(|| asked.clone(), |info| info.repo),
            title: found.title.clone(),
            body: found.body.clone().unwrap_or_default(),
            head_repo: found.head.repo.take().map(|repo| self.repo_info(repo)).transpose()?,
            head_branch: found.head.name.clone(),
            base_branch: found.base.name.clone(),
            base_commit: found.base.sha.clone(),
            mergeable: found.mergeable,
            behind: false,
            closes: Vec::new(),
            requested_reviewers: found.requested_logins(),
            pull: found.into(),
        };
        if detail.pull.state == PullState::Open {
            // The commit that GitHub gives with a pull request does not follow the branch.
            detail.base_commit = self.tip(&detail.repo, &detail.base_branch).await?;
            let compared = seen.as_ref().map(|seen| &seen.detail).filter(|last| {
                (last.pull.state, &last.base_commit, &last.pull.head_commit)
                    == (PullState::Open, &detail.base_commit, &detail.pull.head_commit)
            });
            detail.behind = match compared {
                Some(last) => last.behind,
                None => said_behind || self.is_behind(&detail).await?,
            };
        }
        // Times are in whole seconds, which two edits can share.
        let same = seen.filter(|seen| {
            (&seen.updated_at, &seen.detail.title, &seen.detail.body) == (&updated_at, &detail.title, &detail.body)
        });
        detail.closes = match same {
            Some(seen) => seen.detail.closes,
            None => self.closes(repo, &detail).await?,
        };
        self.pulls_seen.put(key, Seen { detail: detail.clone(), updated_at }, 1);
        Ok(detail)
    }

    /// The signed-in user's open pull requests, newest first.
    pub async fn my_open_pulls(&self, repo: &RepoRef) -> Result<Vec<PullDetail>> {
        let mut pulls = Vec::new();
        for item in self.opened_by(repo, &self.login().await?, "open").await? {
            if item.pull_request.is_some() {
                pulls.push(self.pull_detail(repo, item.number).await?);
            }
        }
        pulls.retain(|detail| detail.pull.state == PullState::Open);
        Ok(pulls)
    }

    /// The signed-in user's open pull request whose words would close an issue, whether or not GitHub has linked it.
    pub async fn my_pull_closing(&self, repo: &RepoRef, login: &str, issue: u64) -> Result<Option<u64>> {
        let closes = |text: &str| {
            mentions(repo, text).iter().any(|it| it.closing && it.number == issue && it.repo.id() == repo.id())
        };
        let own = self.opened_by(repo, login, "open").await?.into_iter().filter(|item| item.pull_request.is_some());
        Ok(own.map(Issue::from).find(|pull| closes(&pull.body) || closes(&pull.title)).map(|pull| pull.number))
    }

    /// The commit that a branch is at.
    pub async fn tip(&self, repo: &RepoRef, branch: &str) -> Result<String> {
        let url = self.url_with(repo, "/git/ref/heads", branch.split('/'))?;
        let subject = format!("the branch {branch} of {}", repo.full_name());
        Ok(self.transport.json::<GitRef>(Request::get(url, &subject)).await?.object.sha)
    }

    async fn is_behind(&self, detail: &PullDetail) -> Result<bool> {
        let range = format!("{}...{}", detail.base_commit, detail.pull.head_commit);
        let mut url = self.url_with(&detail.repo, "/compare", [range.as_str()])?;
        url.set_query(Some("per_page=1"));
        let subject = format!("the commits of {}#{}", detail.repo.full_name(), detail.pull.number);
        match self.transport.json::<Comparison>(Request::get(url, &subject).unless_still(None)).await {
            // The two have no commit in common, so the head lacks all of the base's.
            Err(error) if error.is(Code::NotFound) => Ok(true),
            compared => Ok(compared?.behind_by > 0),
        }
    }

    /// GitHub links nothing when the base is not the default branch, and tells only those who are signed in.
    async fn closes(&self, asked_as: &RepoRef, detail: &PullDetail) -> Result<Vec<u64>> {
        let (repo, mut closes) = (&detail.repo, Vec::new());
        if self.transport.is_signed_in() {
            let linked: ClosingIssues = self.ask_of_pull(CLOSING_ISSUES, repo, detail.pull.number, json!({})).await?;
            let here = |issue: &IssueNode| issue.repository.name_with_owner.eq_ignore_ascii_case(&repo.full_name());
            closes.extend(linked.issues.visible().filter(here).map(|issue| issue.number));
        }
        let mut named = Vec::new();
        for mention in [&detail.body, &detail.title].into_iter().flat_map(|text| mentions(repo, text)) {
            let is_new = !closes.contains(&mention.number) && !named.contains(&mention.number);
            if mention.closing && is_new && [repo.id(), asked_as.id()].contains(&mention.repo.id()) {
                named.push(mention.number);
            }
        }
        for number in named.into_iter().take(MOST_KEYWORDS) {
            match self.issue(repo, number).await {
                Ok(_) => closes.push(number),
                Err(error) if error.is(Code::NotFound) || error.is(Code::IsPullRequest) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(closes)
    }
}
