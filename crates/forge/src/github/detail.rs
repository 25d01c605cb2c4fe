//! A pull request in full: its branches, how it stands to its base, and the issues that it closes.

use darn_model::{Code, IssueId, PullId, PullState, RepoRef, Result};
use serde::Deserialize;

use super::{GitHub, links::mentions, transport::Request};
use crate::{Forge, PullDetail, Tracker};

const CLOSING_ISSUES: &str = include_str!("closing_issues.graphql");
/// How many numbers after closing keywords are looked up, beyond those that GitHub has linked.
const MOST_KEYWORDS: usize = 20;

/// What the last look found, so that a poll repeats no request that counts against the limit.
#[derive(Clone)]
pub(super) struct CachedDetail {
    detail: PullDetail,
    updated_at: String,
}

#[derive(Deserialize)]
struct Comparison {
    behind_by: u64,
}

#[derive(Deserialize)]
struct IssueNode {
    number: IssueId,
    repository: RepositoryName,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct RepositoryName {
    name_with_owner: String,
}

impl GitHub {
    /// Asking again about one that has not changed costs nothing against the rate limit.
    pub(super) async fn read_detail(&self, repo: &RepoRef, number: PullId) -> Result<PullDetail> {
        let key = format!("{}#{number}", repo.id());
        let cached = self.details.get(&key);
        // The redirect from a former name would count each time.
        let asked = cached.as_ref().map_or(repo, |cached| &cached.detail.repo);
        let mut found = self.pull_as_sent(asked, number).await?;
        let (updated_at, said_behind) = (found.updated_at.clone(), found.mergeable_state.as_deref() == Some("behind"));
        let base_repo = found.base.repo.take().map(|repo| self.repo_info(repo)).transpose()?;
        let reviewers = found.requested_reviewers.take().into_iter().flatten().flatten();
        let mut detail = PullDetail {
            repo: base_repo.map_or_else(|| asked.clone(), |info| info.repo),
            title: found.title.clone(),
            body: found.body.clone().unwrap_or_default(),
            head_repo: found.head.repo.take().map(|repo| self.repo_info(repo)).transpose()?,
            head_branch: found.head.name.clone(),
            base_branch: found.base.name.clone(),
            base_commit: found.base.sha.clone(),
            behind: false,
            closes: Vec::new(),
            requested_reviewers: reviewers.map(|user| user.login).collect(),
            pull: found.into(),
        };
        if detail.pull.state == PullState::Open {
            // The commit that GitHub gives with a pull request does not follow the branch.
            detail.base_commit = self.tip(&detail.repo, &detail.base_branch).await?;
            let compared = cached.as_ref().map(|cached| &cached.detail).filter(|last| {
                (last.pull.state, &last.base_commit, &last.pull.head_commit)
                    == (PullState::Open, &detail.base_commit, &detail.pull.head_commit)
            });
            detail.behind = match compared {
                Some(last) => last.behind,
                None => said_behind || self.is_behind(&detail).await?,
            };
        }
        // Times are in whole seconds, which two edits can share.
        let same = cached.filter(|cached| {
            (&cached.updated_at, &cached.detail.title, &cached.detail.body)
                == (&updated_at, &detail.title, &detail.body)
        });
        detail.closes = match same {
            Some(cached) => cached.detail.closes,
            None => self.closes(repo, &detail).await?,
        };
        self.details.put(key, CachedDetail { detail: detail.clone(), updated_at }, 1);
        Ok(detail)
    }

    async fn is_behind(&self, detail: &PullDetail) -> Result<bool> {
        let range = format!("{}...{}", detail.base_commit, detail.pull.head_commit);
        let mut url = self.url_with(&detail.repo, "/compare", [range.as_str()])?;
        url.set_query(Some("per_page=1"));
        let subject = format!("the commits of {}#{}", detail.repo.full_name(), detail.pull.number);
        match self.transport.json::<Comparison>(Request::get(url, &subject).if_none_match(None)).await {
            // The two have no commit in common, so the head lacks all of the base's.
            Err(error) if error.is(Code::NotFound) => Ok(true),
            compared => Ok(compared?.behind_by > 0),
        }
    }

    /// GitHub links nothing when the base is not the default branch, and tells only those who are signed in.
    async fn closes(&self, asked_as: &RepoRef, detail: &PullDetail) -> Result<Vec<IssueId>> {
        let (repo, mut closes) = (&detail.repo, Vec::new());
        if self.transport.is_signed_in() {
            let at = "/repository/pullRequest/issues";
            let linked: Vec<IssueNode> = self.nodes(CLOSING_ISSUES, at, repo, detail.pull.number.0).await?;
            let here = |issue: &IssueNode| issue.repository.name_with_owner.eq_ignore_ascii_case(&repo.full_name());
            closes.extend(linked.into_iter().filter(here).map(|issue| issue.number));
        }
        let mut named = Vec::new();
        for mention in [&detail.body, &detail.title].into_iter().flat_map(|text| mentions(repo, text)) {
            let id = IssueId::Number(mention.number);
            let is_new = !closes.contains(&id) && !named.contains(&id);
            if mention.closing && is_new && [repo.id(), asked_as.id()].contains(&mention.repo.id()) {
                named.push(id);
            }
        }
        for id in named.into_iter().take(MOST_KEYWORDS) {
            match self.issue(repo, &id).await {
                Ok(_) => closes.push(id),
                Err(error) if error.is(Code::NotFound) || error.is(Code::IsPullRequest) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(closes)
    }
}
