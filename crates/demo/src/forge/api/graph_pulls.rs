//! A pull request in GraphQL: the issues that it closes, its review threads, and leaving draft.

use serde_json::{Value, json};

use super::{
    Call,
    graphql::{Resolved, connection, object, pick},
    query::Field,
};
use crate::forge::data::{Data, Issue, LineComment, Pull, Repo, now};

pub fn pull(repo: &Repo, issue: &Issue, pull: &Pull, fields: &[Field]) -> Resolved {
    object(fields, |field| match field.name.as_str() {
        "closingIssuesReferences" => {
            let mut numbers = if pull.base == repo.default_branch { repo.closed_by(&issue.body) } else { Vec::new() };
            numbers.sort_unstable();
            numbers.dedup();
            let node = |number| json!({"number": number, "repository": {"nameWithOwner": repo.full_name}});
            connection(numbers.into_iter().map(node).collect(), field)
        }
        "reviewThreads" => {
            let firsts = pull.line_comments.iter().filter(|line| line.reply_to.is_none() && pull.is_submitted(line));
            connection(firsts.map(|first| thread(pull, first)).collect(), field)
        }
        _ => pick(&json!({"id": format!("PR_{}", issue.id), "number": issue.number, "isDraft": pull.draft}), field),
    })
}

fn thread(pull: &Pull, first: &LineComment) -> Value {
    let id = first.comment.id;
    let comments = pull.line_comments.iter().filter(|line| line.reply_to.unwrap_or(line.comment.id) == id);
    let nodes: Value = comments.map(|line| json!({"fullDatabaseId": line.comment.id.to_string()})).collect();
    json!({
        "id": format!("PRRT_{id}"),
        "isResolved": first.resolved,
        "isOutdated": first.outdated,
        "comments": {"nodes": nodes},
    })
}

/// `resolveReviewThread`, `unresolveReviewThread` or `markPullRequestReadyForReview`.
pub fn mutate(call: &Call, data: &mut Data, user: &str, field: &Field) -> Resolved {
    let input = &field.arguments["input"];
    let is_thread = |line: &LineComment| input["threadId"] == format!("PRRT_{}", line.comment.id);
    let is_meant = |(issue, pull): &(&Issue, &Pull)| {
        input["pullRequestId"] == format!("PR_{}", issue.id) || pull.line_comments.iter().any(is_thread)
    };
    let missing = || json!({"type": "NOT_FOUND", "message": "Could not resolve to a node with that global id."});
    let mut visible = data.repos.iter_mut().filter(|repo| repo.is_visible_to(Some(user)));
    let found = visible.find_map(|repo| {
        let number = repo.pulls().find(is_meant)?.0.number;
        Some((repo.can_push(user), repo.issue_mut(number)?))
    });
    let (can_push, issue) = found.ok_or_else(missing)?;
    if !can_push && issue.author != user {
        return Err(json!({"type": "FORBIDDEN", "message": format!("{user} may not execute `{}`", field.name)}));
    }
    let pull = issue.pull.as_mut().ok_or_else(missing)?;
    let payload = if field.name == "markPullRequestReadyForReview" {
        (pull.draft, issue.updated_at) = (false, now());
        json!({"pullRequest": {"isDraft": false}})
    } else {
        let first = pull.line_comments.iter_mut().find(|line| is_thread(line)).ok_or_else(missing)?;
        first.resolved = field.name == "resolveReviewThread";
        json!({"thread": {"isResolved": first.resolved}})
    };
    data.save(&call.site.dir).map_err(|error| json!({"message": error.message}))?;
    object(&field.fields, |field| pick(&payload, field))
}
