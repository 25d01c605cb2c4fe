//! Pull requests.

use darn_model::{
    Error, Result,
    proposal::PullSpec,
    repo::{PullRequest, PullState, RepoRef},
};
use serde::Deserialize;
use serde_json::json;

use crate::{
    GitHub,
    client::{MOST_PAGES, PAGE_SIZE},
    transport::Request,
    wire::{self, Connection, PullNode},
};

const CLOSING_PULLS: &str = include_str!("closing_pulls.graphql");

#[derive(Deserialize)]
struct ClosingPulls {
    repository: RepositoryNode,
}

#[derive(Deserialize)]
struct RepositoryNode {
    issue: IssueNode,
}

#[derive(Deserialize)]
struct IssueNode {
    pulls: Connection<PullNode>,
}

impl GitHub {
    pub async fn pull(&self, repo: &RepoRef, number: u64) -> Result<PullRequest> {
        let subject = format!("the pull request {}#{number}", repo.full_name());
        let request = Request::get(self.url(repo, &format!("/pulls/{number}"))?, &subject);
        Ok(self.transport.json::<wire::Pull>(request).await?.into())
    }

    /// The open pull requests that would close an issue. Empty without a token, which GraphQL demands.
    pub async fn open_pulls_for_issue(&self, repo: &RepoRef, number: u64) -> Result<Vec<PullRequest>> {
        self.check(repo)?;
        if !self.transport.is_signed_in() {
            return Ok(Vec::new());
        }
        let subject = format!("the issue {}#{number}", repo.full_name());
        let (mut open, mut after) = (Vec::new(), None);
        for _ in 0..MOST_PAGES {
            let variables = json!({"owner": repo.owner, "name": repo.name, "number": number, "after": after});
            let data: ClosingPulls = self.transport.graphql(CLOSING_PULLS, variables, &subject).await?;
            let page = data.repository.issue.pulls;
            let pulls = page.nodes.into_iter().flatten().flatten().map(PullRequest::from);
            open.extend(pulls.filter(|pull| pull.state == PullState::Open));
            if !page.page_info.has_next_page {
                return Ok(open);
            }
            after = page.page_info.end_cursor;
        }
        Err(self.too_many_pages(&format!("pull requests for {subject}")))
    }

    /// Opens a pull request, or returns the open one from the same head as it is. So it is safe to repeat.
    pub async fn open_pull(&self, spec: &PullSpec) -> Result<PullRequest> {
        self.transport.require_sign_in()?;
        // A head is looked up under its owner's name, which a transfer changes.
        let repo = self.repo(&spec.repo).await?.repo;
        if let Some(pull) = self.open_pull_of(&repo, spec).await? {
            return Ok(pull);
        }
        let subject = format!("a pull request from {} into {} of {}", spec.head, spec.base, repo.full_name());
        let body =
            json!({"head": spec.head, "base": spec.base, "title": spec.title, "body": spec.body, "draft": spec.draft});
        let request = Request::post(self.url(&repo, "/pulls")?, &body, &subject);
        let error = match self.transport.json::<wire::Pull>(request).await {
            Ok(pull) => return Ok(pull.into()),
            Err(error) => error,
        };
        // It may exist all the same: the reply was lost, a gateway gave up, or another request came first.
        if (error.is("network") || error.is("github"))
            && let Ok(Some(pull)) = self.open_pull_of(&repo, spec).await
        {
            return Ok(pull);
        }
        if spec.draft && error.message.to_lowercase().contains("draft pull requests are not supported") {
            return Err(Error::new(
                "drafts_unsupported",
                format!("{} does not allow draft pull requests.", repo.full_name()),
                "Open it as ready for review instead; on the command line, that is --ready.",
            ));
        }
        Err(error)
    }

    async fn open_pull_of(&self, repo: &RepoRef, spec: &PullSpec) -> Result<Option<PullRequest>> {
        let (owner, branch) = spec.head.split_once(':').unwrap_or((&repo.owner, &spec.head));
        let label = format!("{owner}:{branch}");
        let mut url = self.url(repo, "/pulls")?;
        url.query_pairs_mut().extend_pairs([("state", "open"), ("head", &label), ("per_page", &PAGE_SIZE.to_string())]);
        let subject = format!("the pull requests of {}", repo.full_name());
        let found: Vec<wire::Pull> = self.transport.json(Request::get(url, &subject)).await?;
        // GitHub answers a filter that it does not understand with every pull request.
        let same_head = found.into_iter().filter(|pull| {
            pull.head.name == branch && pull.head.label.as_ref().is_some_and(|its| its.eq_ignore_ascii_case(&label))
        });
        Ok(same_head.min_by_key(|pull| pull.base.name != spec.base).map(PullRequest::from))
    }
}
