//! Issues and their comments. A pull request is an issue too.

use serde_json::Value;

use super::{Answer, Call, Reply};
use crate::forge::data::{Issue, Repo, now};

pub fn list(call: &Call, repo: &Repo) -> Answer {
    let (labels, since) = (call.incoming.param("labels").unwrap_or_default(), since(call)?);
    let labelled = |issue: &Issue| {
        let mut wanted = labels.split(',').filter(|label| !label.is_empty());
        wanted.all(|wanted| issue.labels.iter().any(|label| label.eq_ignore_ascii_case(wanted)))
    };
    let creator = call.incoming.param("creator");
    let by_creator = |issue: &&Issue| creator.as_ref().is_none_or(|login| login.eq_ignore_ascii_case(&issue.author));
    let found =
        select(call, repo)?.into_iter().filter(by_creator).filter(|issue| labelled(issue) && issue.updated_at >= since);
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
    fill(call, repo, &mut issue)?;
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
        call.collaborator(repo)?;
    }
    fill(call, repo, &mut issue)?;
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

fn fill(call: &Call, repo: &Repo, issue: &mut Issue) -> Answer<()> {
    if call.text("Issue", "title")?.is_some() {
        issue.title = call.required("Issue", "title")?.into();
    }
    if call.json.get("body").is_some() {
        issue.body = call.text("Issue", "body")?.unwrap_or_default().into();
    }
    // GitHub drops these without a word for someone who cannot push.
    if repo.can_push(call.user()?) {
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
    let found = issue.comments.iter().filter(|comment| comment.updated_at() >= since);
    Ok(Reply::page(call.incoming, found, |comment| call.view(repo).comment(issue, comment)))
}

pub fn check_unlocked(call: &Call, repo: &Repo, number: u64) -> Answer<()> {
    if repo.issue(number).is_some_and(|issue| issue.locked) && !repo.can_push(call.user()?) {
        return Err(Reply::error(403, "Unable to create comment because issue is locked."));
    }
    Ok(())
}

pub fn lock(call: &Call, repo: &mut Repo, number: u64, locked: bool) -> Answer {
    call.collaborator(repo)?;
    let issue = repo.issue_mut(number).ok_or_else(Reply::not_found)?;
    (issue.locked, issue.updated_at) = (locked, now());
    Ok(Reply::new(204, Value::Null))
}

pub fn assign(call: &Call, repo: &mut Repo, number: u64, adds: bool) -> Answer {
    let mut issue = repo.issue(number).ok_or_else(Reply::not_found)?.clone();
    if repo.can_push(call.user()?) {
        for login in call.json["assignees"].as_array().into_iter().flatten().filter_map(Value::as_str) {
            issue.assignees.retain(|other| other != login);
            issue.assignees.extend(adds.then(|| login.to_owned()));
        }
        store(repo, issue);
    }
    Ok(Reply::new(if adds { 201 } else { 200 }, get(call, repo, number)?.body))
}

pub fn edit_comment(call: &Call, repo: &mut Repo, id: u64) -> Answer {
    let holder = repo.issues.iter().find(|issue| issue.comments.iter().any(|comment| comment.id == id));
    let mut issue = holder.ok_or_else(Reply::not_found)?.clone();
    let comment = issue.comments.iter_mut().find(|comment| comment.id == id).ok_or_else(Reply::not_found)?;
    if comment.author != call.user()? {
        call.collaborator(repo)?;
    }
    (comment.body, comment.edited_at) = (call.required("IssueComment", "body")?.into(), Some(now()));
    let comment = comment.clone();
    let reply = Reply::ok(call.view(repo).comment(&issue, &comment));
    store(repo, issue);
    Ok(reply)
}

pub fn comment(call: &Call, repo: &mut Repo, number: u64) -> Answer {
    check_unlocked(call, repo, number)?;
    let comment = repo.comment(number, call.user()?, call.required("IssueComment", "body")?);
    let (issue, comment) = repo.issue(number).zip(comment).ok_or_else(Reply::not_found)?;
    Ok(Reply::created(call.view(repo).comment(issue, &comment)))
}
