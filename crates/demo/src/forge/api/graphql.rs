//! The part of GitHub's GraphQL API that REST lacks: the pull requests that would close an issue.

use serde_json::{Value, json};

use super::{
    Answer, Call, Reply,
    query::{self, Field},
};
use crate::forge::data::{Data, Issue, Pull, Repo};

/// `Err` is an entry of `errors` that ends the whole query.
type Resolved = Result<Value, Value>;

pub fn serve(call: &Call, data: &mut Data) -> Answer {
    let user = call.user()?;
    let Some(fields) = call.json["query"].as_str().and_then(|text| query::parse(text, &call.json["variables"])) else {
        return Ok(Reply::ok(json!({"errors": [{"message": "The stand-in cannot parse this query."}]})));
    };
    let mut missing = Vec::new();
    let resolved = object(&fields, |field| match field.name.as_str() {
        "viewer" => plain(&json!({"login": user}), &field.fields),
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
        if field.name != "issue" {
            return pick(&json!({"nameWithOwner": repo.full_name}), field);
        }
        let number = &field.arguments["number"];
        let Some(issue) = number.as_u64().and_then(|number| repo.issue(number)).filter(|it| it.pull.is_none()) else {
            return not_found(missing, &[parent, field], &format!("an Issue with the number of {number}"));
        };
        object(&field.fields, |field| match field.name.as_str() {
            "closedByPullRequestsReferences" => closing_pulls(call, repo, issue.number, field),
            _ => pick(&json!({"number": issue.number, "title": issue.title}), field),
        })
    })
}

fn closing_pulls(call: &Call, repo: &Repo, number: u64, field: &Field) -> Resolved {
    let size = field.arguments["first"].as_u64().filter(|size| *size <= 100);
    let size = size.ok_or_else(|| json!({"message": "You must provide a `first` value of at most 100."}))?;
    let after = field.arguments["after"].as_str().and_then(|cursor| cursor.parse().ok()).unwrap_or(0);
    let mut found = repo
        .pulls()
        .filter(|(issue, pull)| issue.is_open() || pull.merge.is_some() || field.arguments["includeClosedPrs"] == true)
        .filter(|(issue, pull)| pull.base == repo.default_branch && repo.closed_by(&issue.body).contains(&number))
        .filter(|(issue, _)| issue.number > after);
    let page: Vec<_> = found.by_ref().take(size as usize).collect();
    let node = |(issue, pull): &(&Issue, &Pull)| {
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
    let cursor = page.last().map(|(issue, _)| issue.number.to_string());
    let connection = json!({
        "nodes": page.iter().map(node).collect::<Value>(),
        "pageInfo": {"hasNextPage": found.next().is_some(), "endCursor": cursor},
    });
    plain(&connection, &field.fields)
}

fn object(fields: &[Field], mut resolve: impl FnMut(&Field) -> Resolved) -> Resolved {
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

fn pick(value: &Value, field: &Field) -> Resolved {
    plain(value.get(&field.name).ok_or_else(|| unknown(field))?, &field.fields)
}

fn unknown(field: &Field) -> Value {
    json!({"message": format!("The stand-in has no field '{}' here.", field.name)})
}

fn not_found(missing: &mut Vec<Value>, path: &[&Field], what: &str) -> Resolved {
    let path: Vec<&str> = path.iter().map(|field| field.alias.as_str()).collect();
    missing.push(json!({"type": "NOT_FOUND", "path": path, "message": format!("Could not resolve to {what}.")}));
    Ok(Value::Null)
}
