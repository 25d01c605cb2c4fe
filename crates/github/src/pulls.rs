//! Pull requests.

use darn_model::{
    Code, Error, Result,
    proposal::PullSpec,
    repo::{PullRequest, PullState, RepoRef},
};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value, json};

use crate::{
    GitHub,
    client::{MOST_PAGES, PAGE_SIZE},
    transport::Request,
    wire::{self, Connection, PullNode},
    writes::{once, same_text},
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

#[derive(Deserialize)]
struct AboutPull<T> {
    repository: WithPull<T>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct WithPull<T> {
    pull_request: T,
}

impl GitHub {
    pub async fn pull(&self, repo: &RepoRef, number: u64) -> Result<PullRequest> {
        Ok(self.pull_as_sent(repo, number).await?.into())
    }

    pub(crate) async fn pull_as_sent(&self, repo: &RepoRef, number: u64) -> Result<wire::Pull> {
        let subject = format!("the pull request {}#{number}", repo.full_name());
        let request = Request::get(self.url(repo, &format!("/pulls/{number}"))?, &subject);
        self.transport.json(request).await
    }

    /// What a GraphQL query selects of one pull request. `variables` holds those beyond the three that name it.
    pub(crate) async fn ask_of_pull<T: DeserializeOwned>(
        &self,
        query: &str,
        repo: &RepoRef,
        number: u64,
        mut variables: Value,
    ) -> Result<T> {
        self.transport.require_sign_in()?;
        self.check(repo)?;
        (variables["owner"], variables["name"], variables["number"]) =
            (json!(repo.owner), json!(repo.name), json!(number));
        let subject = format!("the pull request {}#{number}", repo.full_name());
        Ok(self.transport.graphql::<AboutPull<T>>(query, variables, &subject).await?.repository.pull_request)
    }

    /// Sets a pull request's title and text, unless it has them.
    pub async fn edit_pull(&self, repo: &RepoRef, number: u64, title: &str, body: &str) -> Result<PullRequest> {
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
    ///
    /// The head is a branch of the repository, or `owner:branch` for one of a fork.
    pub async fn open_pull(&self, spec: &PullSpec) -> Result<PullRequest> {
        let _writing = self.begin_write().await?;
        // A head is looked up under its owner's name, which a transfer changes.
        let repo = self.repo(&spec.repo).await?.repo;
        once(|| self.open_pull_of(&repo, spec), self.make_pull(&repo, spec)).await
    }

    async fn make_pull(&self, repo: &RepoRef, spec: &PullSpec) -> Result<PullRequest> {
        let subject = format!("a pull request from {} into {} of {}", spec.head, spec.base, repo.full_name());
        let url = self.url(repo, "/pulls")?;
        let mut body =
            json!({"head": spec.head, "base": spec.base, "title": spec.title, "body": spec.body, "draft": spec.draft});
        let says = |error: &Error, words: &str| error.message.to_lowercase().contains(words);
        let mut made = self.transport.json::<wire::Pull>(Request::post(url.clone(), &body, &subject)).await;
        // Only a fork's owner can let the maintainers push to its branch.
        if made.as_ref().is_err_and(|error| says(error, "fork_collab") || says(error, "fork collab")) {
            body["maintainer_can_modify"] = json!(false);
            made = self.transport.json(Request::post(url, &body, &subject)).await;
        }
        match made {
            Err(error) if spec.draft && says(&error, "draft pull requests are not supported") => Err(Error::new(
                Code::DraftsUnsupported,
                format!("{} does not allow draft pull requests.", repo.full_name()),
                "Open it as ready for review instead; on the command line, that is --ready.",
            )),
            made => made.map(PullRequest::from),
        }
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
