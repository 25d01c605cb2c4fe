//! Tells whether a pull request has changed, without keeping what it said.
//!
//! The pull request and the combined status are of no use here: their replies hold the repository, whose counters
//! change with every star, and only a reply of "not modified" is free.

use darn_model::{Code, Etags, PullRequest, PullStatus, RepoRef, Result};

use super::{GitHub, PAGE_SIZE, transport::Request};
use crate::Depth;

impl GitHub {
    /// The ETag of each part of a pull request. While none changes, this costs a signed-in account nothing.
    pub(super) async fn pull_etags(
        &self,
        repo: &RepoRef,
        pull: &PullRequest,
        last: &PullStatus,
        depth: Depth,
    ) -> Result<Etags> {
        let (number, mut etags) = (pull.number, last.etags.clone());
        let mut parts = vec![("issue", self.url(repo, &format!("/issues/{number}"))?)];
        for name in ["check-runs", "statuses"].into_iter().filter(|_| !last.checks_hidden) {
            parts.push((name, self.url_with(repo, "/commits", [&*pull.head_commit, name])?));
        }
        if depth == Depth::Thorough {
            parts.push(("comments", self.url(repo, &format!("/issues/{number}/comments"))?));
            parts.push(("lines", self.url(repo, &format!("/pulls/{number}/comments"))?));
            parts.push(("reviews", self.url(repo, &format!("/pulls/{number}/reviews"))?));
            if let Some(head) = &last.head_repo {
                parts.push(("head", self.url_with(&head.repo, "/git/ref/heads", last.head_branch.split('/'))?));
            }
        }
        let subject = format!("the pull request {}#{number}", repo.full_name());
        for (name, mut url) in parts {
            url.query_pairs_mut().append_pair("per_page", &PAGE_SIZE.to_string());
            let known = last.etags.get(name).map(String::as_str);
            match self.transport.send(Request::get(url, &subject).if_none_match(known)).await {
                Ok(reply) if reply.status == 304 => {}
                // A server that sends no ETag is taken to have news each time.
                Ok(reply) => {
                    let new =
                        reply.header("etag").map_or_else(|| format!("\"{}\"", jiff::Timestamp::now()), str::to_owned);
                    etags.insert(name.to_owned(), new);
                }
                // The branch goes with the merge, and checks may be hidden.
                Err(error) if name != "issue" && (error.is(Code::NotFound) || error.is(Code::Forbidden)) => {
                    etags.remove(name);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(etags)
    }
}
