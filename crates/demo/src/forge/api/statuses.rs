//! Commit statuses, with which a script plays CI.

use serde_json::json;

use super::{Answer, Call, Reply};
use crate::forge::data::{Repo, Status, now};

const KIND: &str = "Status";

pub fn resolve(call: &Call, repo: &Repo, name: &str) -> Answer<String> {
    call.bare(repo).resolve(name).ok_or_else(|| Reply::error(404, &format!("No commit found for SHA: {name}")))
}

pub fn create(call: &Call, repo: &mut Repo, name: &str) -> Answer {
    let author = call.collaborator(repo)?.into();
    let commit = resolve(call, repo, name).ok().filter(|commit| commit == name);
    let commit = commit.ok_or_else(|| Reply::invalid(KIND, &format!("No commit found for SHA: {name}")))?;
    let state = call.required(KIND, "state")?;
    if !["error", "failure", "pending", "success"].contains(&state) {
        return Err(Reply::bad_field(KIND, "state", "invalid"));
    }
    let status = Status {
        id: repo.new_id(),
        commit,
        state: state.into(),
        context: call.text(KIND, "context")?.unwrap_or("default").into(),
        description: call.text(KIND, "description")?.map(str::to_owned),
        target_url: call.text(KIND, "target_url")?.map(str::to_owned),
        author,
        created_at: now(),
    };
    let reply = Reply::created(call.view(repo).status(&status));
    repo.statuses.push(status);
    Ok(reply)
}

fn newest_first<'a>(repo: &'a Repo, commit: &str) -> Vec<&'a Status> {
    repo.statuses.iter().rev().filter(|status| status.commit == commit).collect()
}

pub fn list(call: &Call, repo: &Repo, name: &str) -> Answer {
    let statuses = newest_first(repo, &resolve(call, repo, name)?);
    Ok(Reply::page(call.incoming, statuses, |status| call.view(repo).status(status)))
}

pub fn combined(call: &Call, repo: &Repo, name: &str) -> Answer {
    let (commit, view) = (resolve(call, repo, name)?, call.view(repo));
    let mut latest = newest_first(repo, &commit);
    latest.sort_by_key(|status| status.context.to_lowercase());
    latest.dedup_by_key(|status| status.context.to_lowercase());
    let any = |state: &str| latest.iter().any(|status| status.state == state);
    let state = if any("failure") || any("error") {
        "failure"
    } else if any("pending") || latest.is_empty() {
        "pending"
    } else {
        "success"
    };
    let mut reply = Reply::page(call.incoming, &latest, |status| view.status(status));
    reply.body = json!({
        "state": state,
        "sha": commit,
        "total_count": latest.len(),
        "statuses": reply.body,
        "repository": view.repository(),
        "commit_url": view.api(&format!("/commits/{commit}")),
        "url": view.api(&format!("/commits/{commit}/status")),
    });
    Ok(reply)
}
