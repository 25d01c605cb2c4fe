//! The part of GitHub's GraphQL API that REST lacks: links between issues and pull requests, and one's own forks.

use serde_json::{Value, json};

use super::{
    Answer, Call, Reply, graph_pulls,
    query::{self, Field},
};
use crate::forge::data::{Data, Issue, Pull, Repo};

/// `Err` is an entry of `errors` that ends the whole query.
pub type Resolved = Result<Value, Value>;

pub fn serve(call: &Call, data: &mut Data) -> Answer {
    let user = call.user()?;
    let Some(fields) = call.json["query"].as_str().and_then(|text| query::parse(text, &call.json["variables"])) else {
        return Ok(Reply::ok(json!({"errors": [{"message": "The stand-in cannot parse this query."}]})));
    };
    let mut missing = Vec::new();
    let resolved = object(&fields, |field| match field.name.as_str() {
        "viewer" => plain(&json!({"login": user}), &field.fields),
        "resolveReviewThread" | "unresolveReviewThread" | "markPullRequestReadyForReview" => {
            graph_pulls::mutate(call, data, user, field)
        }
        "repository" => {
            let part = |name| field.arguments[name].as_str().unwrap_or_default();
            let full_name = format!("{}/{}", part("owner"), part("name"));
            let Some(repo) = data.repo(&full_name).filter(|repo| repo.is_visible_to(Some(user))) else {
                return not_found(&mut missing, &[field], &format!("a Repository with the name '{full_name}'"));
            };
            call.site.follow_branches(repo).map_err(|error| json!({"message": error.message}))?;
            repository(call, repo, field, &mut missing)
        }
        _ => Err(unknown(field)),
    });
    Ok(Reply::ok(match resolved {
        Ok(data) if missing.is_empty() => json!({"data": data}),
        Ok(data) => json!({"data": data, "errors": missing}),
        Err(error) => json!({"errors": [error]}),
    }))
}

fn repository(call: &Call, repo: &Repo, parent: &Field, missing: &mut Vec<Value>) -> Resolved {
    object(&parent.fields, |field| {
        let number = &field.arguments["number"];
        let found = number.as_u64().and_then(|number| repo.issue(number)).map(|issue| (issue, &issue.pull));
        match (field.name.as_str(), found) {
            ("issue", Some((issue, None))) => object(&field.fields, |field| match field.name.as_str() {
                "closedByPullRequestsReferences" => closing_pulls(call, repo, issue.number, field),
                _ => pick(&json!({"number": issue.number, "title": issue.title}), field),
            }),
            ("issue", _) => not_found(missing, &[parent, field], &format!("an Issue with the number of {number}")),
            ("pullRequest", Some((issue, Some(pull)))) => graph_pulls::pull(repo, issue, pull, &field.fields),
            ("pullRequest", _) => {
                not_found(missing, &[parent, field], &format!("a PullRequest with the number of {number}"))
            }
            ("forks", _) => forks(call, repo, field),
            _ => pick(&json!({"nameWithOwner": repo.full_name}), field),
        }
    })
}

fn forks(call: &Call, repo: &Repo, field: &Field) -> Resolved {
    let only_own = field.arguments["affiliations"] == json!(["OWNER"]);
    let found = repo.forks.iter().filter(|fork| !only_own || call.incoming.user == Some(fork.owner()));
    let node = |fork: Repo| json!({"name": fork.name(), "owner": {"login": fork.owner()}});
    connection(found.map(|fork| node(fork.outline(repo))).collect(), field)
}

fn closing_pulls(call: &Call, repo: &Repo, number: u64, field: &Field) -> Resolved {
    let found = repo
        .pulls()
        .filter(|(issue, pull)| issue.is_open() || pull.merge.is_some() || field.arguments["includeClosedPrs"] == true)
        .filter(|(issue, pull)| pull.base == repo.default_branch && repo.closed_by(&issue.body).contains(&number));
    let node = |(issue, pull): (&Issue, &Pull)| {
        json!({
            "number": issue.number,
            "title": issue.title,
            "url": call.view(repo).page_of(issue),
            "state": if pull.merge.is_some() { "MERGED".to_owned() } else { issue.state().to_uppercase() },
            "isDraft": pull.draft,
            "headRefName": pull.head,
            "headRefOid": pull.head_commit,
            "author": {"login": issue.author},
        })
    };
    connection(found.map(node).collect(), field)
}

/// The page of `nodes` that `field` asks for. A cursor is how many come before it.
pub fn connection(nodes: Vec<Value>, field: &Field) -> Resolved {
    let size = field.arguments["first"].as_u64().filter(|size| *size <= 100);
    let size = size.ok_or_else(|| json!({"message": "You must provide a `first` value of at most 100."}))?;
    let start = field.arguments["after"].as_str().and_then(|cursor| cursor.parse::<usize>().ok());
    let start = start.unwrap_or(0).min(nodes.len());
    let end = (start + size as usize).min(nodes.len());
    let page_info = json!({"hasNextPage": end < nodes.len(), "endCursor": (start < end).then(|| end.to_string())});
    plain(&json!({"nodes": nodes[start..end], "pageInfo": page_info}), &field.fields)
}

pub fn object(fields: &[Field], mut resolve: impl FnMut(&Field) -> Resolved) -> Resolved {
    fields.iter().map(|field| Ok((field.alias.clone(), resolve(field)?))).collect()
}

/// Keeps the selected fields of a value that is already worked out.
fn plain(value: &Value, fields: &[Field]) -> Resolved {
    match value {
        Value::Array(items) => items.iter().map(|item| plain(item, fields)).collect(),
        Value::Object(_) => object(fields, |field| pick(value, field)),
        _ => Ok(value.clone()),
    }
}

pub fn pick(value: &Value, field: &Field) -> Resolved {
    let found = value.get(&field.name).ok_or_else(|| unknown(field))?;
    match found["nodes"].as_array() {
        Some(nodes) => connection(nodes.clone(), field),
        None => plain(found, &field.fields),
    }
}

fn unknown(field: &Field) -> Value {
    json!({"message": format!("The stand-in has no field '{}' here.", field.name)})
}

fn not_found(missing: &mut Vec<Value>, path: &[&Field], what: &str) -> Resolved {
    let path: Vec<&str> = path.iter().map(|field| field.alias.as_str()).collect();
    missing.push(json!({"type": "NOT_FOUND", "path": path, "message": format!("Could not resolve to {what}.")}));
    Ok(Value::Null)
}
