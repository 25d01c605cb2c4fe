//! Pull requests.

use std::collections::HashMap;

use darn_model::{Code, Error, IssueId, PullId, PullRequest, PullSpec, PullState, RepoRef, Result};
use serde::Deserialize;
use serde_json::json;

use super::{GitHub, PAGE_SIZE, transport::Request, wire};
use crate::PullsByIssue;

const CLOSING_PULLS: &str = "pulls: closedByPullRequestsReferences(first: 20) { \
    nodes { number url author { login } state isDraft headRefOid } pageInfo { hasNextPage endCursor } }";

#[derive(Deserialize)]
struct Linked {
    pulls: wire::Connection<wire::PullNode>,
}

impl GitHub {
    pub(super) async fn pulls_closing_each(&self, repo: &RepoRef, issues: &[IssueId]) -> Result<PullsByIssue> {
        self.check(repo)?;
        // One number that GraphQL's `Int` cannot hold would fail the whole query.
        let fits = |id: &&IssueId| matches!(id, IssueId::Number(number) if i32::try_from(*number).is_ok());
        let asked: HashMap<_, _> = issues.iter().filter(fits).map(|id| (format!("i{id}"), id)).collect();
        if asked.is_empty() || !self.transport.is_signed_in() {
            return Ok(PullsByIssue::new());
        }
        let fields: String =
            asked.iter().map(|(alias, id)| format!("{alias}: issue(number: {id}) {{ {CLOSING_PULLS} }} ")).collect();
        let query = format!(
            "query($owner: String!, $name: String!) {{ repository(owner: $owner, name: $name) {{ {fields}}} }}"
        );
        let (variables, subject) = (json!({"owner": repo.owner, "name": repo.name}), repo.full_name());
        let found: HashMap<String, Option<Linked>> =
            self.transport.graphql_with_gaps(&query, &variables, "/repository", &subject).await?;
        let whole = |(alias, linked): (String, Option<Linked>)| {
            let mut page = linked?.pulls;
            let open =
                page.take_visible().map(PullRequest::from).filter(|pull| pull.state == PullState::Open).collect();
            page.page_info.filter(|info| !info.has_next_page)?;
            Some(((*asked.get(&alias)?).clone(), open))
        };
        Ok(found.into_iter().filter_map(whole).collect())
    }

    pub(super) async fn pull_as_sent(&self, repo: &RepoRef, number: PullId) -> Result<wire::Pull> {
        let subject = format!("the pull request {}#{number}", repo.full_name());
        let request = Request::get(self.url(repo, &format!("/pulls/{number}"))?, &subject);
        self.transport.json(request).await
    }

    pub(super) async fn make_pull(&self, repo: &RepoRef, spec: &PullSpec) -> Result<PullRequest> {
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

    pub(super) async fn open_pull_of(&self, repo: &RepoRef, spec: &PullSpec) -> Result<Option<PullRequest>> {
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
