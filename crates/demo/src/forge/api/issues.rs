//! Issues and their comments. A pull request is an issue too.

use serde_json::Value;

use super::{Answer, Call, Reply};
use crate::forge::data::{Issue, Repo, can_push, now};

pub fn list(call: &Call, repo: &Repo) -> Answer {
    let (labels, since) = (call.incoming.param("labels").unwrap_or_default(), since(call)?);
    let labelled = |issue: &Issue| {
        let mut wanted = labels.split(',').filter(|label| !label.is_empty());
        wanted.all(|wanted| issue.labels.iter().any(|label| label.eq_ignore_ascii_case(wanted)))
    };
    let found = select(call, repo)?.into_iter().filter(|issue| labelled(issue) && issue.updated_at >= since);
    Ok(Reply::page(call.incoming, found, |issue| call.view(repo).issue(issue)))
}

/// Applies `state`, `sort` and `direction`.
pub fn select<'a>(call: &Call, repo: &'a Repo) -> Answer<Vec<&'a Issue>> {
    let state = call.incoming.param("state").unwrap_or_else(|| "open".into());
    if !["open", "closed", "all"].contains(&state.as_str()) {
        return Err(Reply::bad_field("Issue", "state", "invalid"));
    }
    let mut found: Vec<&Issue> = repo.issues.iter().filter(|issue| state == "all" || state == issue.state()).collect();
    match call.incoming.param("sort").as_deref() {
        Some("updated") => found.sort_by_key(|issue| issue.updated_at),
        Some("comments") => found.sort_by_key(|issue| issue.comments.len()),
        _ => found.sort_by_key(|issue| issue.created_at),
    }
    if call.incoming.param("direction").as_deref() != Some("asc") {
        found.reverse();
    }
    Ok(found)
}

fn since(call: &Call) -> Answer<i64> {
    let Some(text) = call.incoming.param("since") else { return Ok(i64::MIN) };
    text.parse().map(jiff::Timestamp::as_second).map_err(|_| Reply::bad_field("Issue", "since", "invalid"))
}

pub fn get(call: &Call, repo: &Repo, number: u64) -> Answer {
    Ok(Reply::ok(call.view(repo).issue(repo.issue(number).ok_or_else(Reply::not_found)?)))
}

pub fn create(call: &Call, repo: &mut Repo) -> Answer {
    call.required("Issue", "title")?;
    let mut issue = Issue { author: call.user()?.into(), ..Issue::default() };
    fill(call, &mut issue)?;
    let number = repo.open(issue, now());
    Ok(Reply::created(get(call, repo, number)?.body))
}

pub fn edit(call: &Call, repo: &mut Repo, number: u64) -> Answer {
    let edited = edited(call, repo, number)?;
    store(repo, edited);
    get(call, repo, number)
}

/// A copy with the request's changes, so that a refusal leaves the issue as it was.
pub fn edited(call: &Call, repo: &Repo, number: u64) -> Answer<Issue> {
    let mut issue = repo.issue(number).ok_or_else(Reply::not_found)?.clone();
    if issue.author != call.user()? {
        call.collaborator()?;
    }
    fill(call, &mut issue)?;
    match call.text("Issue", "state")? {
        None => {}
        Some("closed") => issue.close(),
        Some("open") if issue.is_open() => {}
        Some("open") => {
            issue.pull.as_ref().map(|pull| super::pulls::check_reopening(call, repo, pull)).transpose()?;
            issue.closed_at = None;
        }
        Some(_) => return Err(Reply::bad_field("Issue", "state", "invalid")),
    }
    Ok(issue)
}

pub fn store(repo: &mut Repo, edited: Issue) {
    if let Some(issue) = repo.issue_mut(edited.number) {
        *issue = Issue { updated_at: now(), ..edited };
    }
}

fn fill(call: &Call, issue: &mut Issue) -> Answer<()> {
    if call.text("Issue", "title")?.is_some() {
        issue.title = call.required("Issue", "title")?.into();
    }
    if call.json.get("body").is_some() {
        issue.body = call.text("Issue", "body")?.unwrap_or_default().into();
    }
    // GitHub drops these without a word for someone who cannot push.
    if can_push(call.user()?) {
        for (field, names) in [("labels", &mut issue.labels), ("assignees", &mut issue.assignees)] {
            let Some(given) = call.json.get(field) else { continue };
            let name = |item: &Value| item.as_str().or(item["name"].as_str()).map(str::to_owned);
            let given = given.as_array().and_then(|items| items.iter().map(name).collect());
            *names = given.ok_or_else(|| Reply::bad_field("Issue", field, "invalid"))?;
        }
    }
    Ok(())
}

pub fn comments(call: &Call, repo: &Repo, number: u64) -> Answer {
    let (issue, since) = (repo.issue(number).ok_or_else(Reply::not_found)?, since(call)?);
    let found = issue.comments.iter().filter(|comment| comment.created_at >= since);
    Ok(Reply::page(call.incoming, found, |comment| call.view(repo).comment(issue, comment)))
}

pub fn comment(call: &Call, repo: &mut Repo, number: u64) -> Answer {
    let comment = repo.comment(number, call.user()?, call.required("IssueComment", "body")?);
    let (issue, comment) = repo.issue(number).zip(comment).ok_or_else(Reply::not_found)?;
    Ok(Reply::created(call.view(repo).comment(issue, &comment)))
}
