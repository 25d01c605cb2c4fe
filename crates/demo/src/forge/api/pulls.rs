//! Opening, listing, editing and closing pull requests between a repository's own branches.

use serde_json::json;

use super::{Answer, Call, Reply, issues, shapes::join};
use crate::forge::data::{Issue, Pull, Repo, now};

const KIND: &str = "PullRequest";

pub fn find(repo: &Repo, number: u64) -> Answer<(&Issue, &Pull)> {
    repo.pulls().find(|(issue, _)| issue.number == number).ok_or_else(Reply::not_found)
}

pub fn list(call: &Call, repo: &Repo) -> Answer {
    // GitHub ignores a `head` that lacks its owner.
    let head = call.incoming.param("head");
    let head = head.as_deref().and_then(|head| head.split_once(':'));
    let base = call.incoming.param("base");
    let found = issues::select(call, repo)?
        .into_iter()
        .filter_map(|issue| Some((issue, issue.pull.as_ref()?)))
        .filter(|(_, pull)| head.is_none_or(|(by, name)| by.eq_ignore_ascii_case(repo.owner()) && name == pull.head))
        .filter(|(_, pull)| base.as_ref().is_none_or(|base| *base == pull.base));
    Ok(Reply::page(call.incoming, found, |(issue, pull)| call.view(repo).pull(issue, pull)))
}

pub fn get(call: &Call, repo: &Repo, number: u64) -> Answer {
    let ((issue, pull), bare, view) = (find(repo, number)?, call.bare(repo), call.view(repo));
    let files = bare.run(&["diff", "--numstat", &pull.range()]).unwrap_or_default();
    let total =
        |column| files.lines().filter_map(|line| line.split('\t').nth(column)?.parse::<u64>().ok()).sum::<u64>();
    let mergeable = issue.is_open().then(|| bare.merged_tree(&pull.base_commit, &pull.head_commit)).transpose()?;
    let mergeable = mergeable.map(|tree| tree.is_some());
    let details = json!({
        "additions": total(0),
        "deletions": total(1),
        "changed_files": files.lines().count(),
        "commits": bare.ahead(&pull.base_commit, &pull.head_commit)?,
        "comments": issue.comments.len(),
        "review_comments": pull.line_comments.len(),
        "maintainer_can_modify": false,
        "mergeable": mergeable,
        "mergeable_state": mergeable.map_or("unknown", |clean| if clean { "clean" } else { "dirty" }),
        "merged": pull.merge.is_some(),
        "merged_by": pull.merge.as_ref().map(|merge| view.user(&merge.by)),
    });
    Ok(Reply::ok(join(view.pull(issue, pull), details)))
}

pub fn create(call: &Call, repo: &mut Repo) -> Answer {
    let (title, body) = (call.required(KIND, "title")?, call.text(KIND, "body")?.unwrap_or_default());
    let head = match call.required(KIND, "head")?.split_once(':') {
        Some((owner, branch)) if owner.eq_ignore_ascii_case(repo.owner()) => branch,
        _ => call.required(KIND, "head")?,
    };
    let draft = call.json["draft"] == true;
    if draft && repo.settings.no_drafts {
        return Err(Reply::invalid(KIND, "Draft pull requests are not supported in this repository."));
    }
    let pull = Pull { draft, ..compare(call, repo, head, call.required(KIND, "base")?)? };
    call.bare(repo).set_pull_ref(repo.issues.len() as u64 + 1, &pull.head_commit)?;
    let (title, body, author) = (title.into(), body.into(), call.user()?.into());
    let number = repo.open(Issue { title, body, author, pull: Some(pull), ..Issue::default() }, now());
    Ok(Reply::created(get(call, repo, number)?.body))
}

/// A new pull request from `head` into `base`, if GitHub would allow one.
fn compare(call: &Call, repo: &Repo, head: &str, base: &str) -> Answer<Pull> {
    let bare = call.bare(repo);
    let branches = bare.branches()?;
    let commit = |field, name| branches.get(name).cloned().ok_or_else(|| Reply::bad_field(KIND, field, "invalid"));
    let (head_commit, base_commit) = (commit("head", head)?, commit("base", base)?);
    if repo.pulls().any(|(issue, pull)| issue.is_open() && pull.head == head && pull.base == base) {
        return Err(Reply::invalid(KIND, &format!("A pull request already exists for {}:{head}.", repo.owner())));
    }
    if bare.run(&["merge-base", &base_commit, &head_commit]).is_err() {
        return Err(Reply::invalid(KIND, &format!("The {head} branch has no history in common with {base}")));
    }
    if bare.ahead(&base_commit, &head_commit)? == 0 {
        return Err(Reply::invalid(KIND, &format!("No commits between {base} and {head}")));
    }
    Ok(Pull { head: head.into(), base: base.into(), head_commit, base_commit, ..Pull::default() })
}

pub fn check_reopening(call: &Call, repo: &Repo, pull: &Pull) -> Answer<()> {
    if pull.merge.is_some() {
        return Err(Reply::invalid(KIND, "state cannot be changed. The pull request has been merged."));
    }
    compare(call, repo, &pull.head, &pull.base).map(drop)
}

pub fn edit(call: &Call, repo: &mut Repo, number: u64) -> Answer {
    find(repo, number)?;
    let mut issue = issues::edited(call, repo, number)?;
    if let (Some(base), Some(pull)) = (call.text(KIND, "base")?, &mut issue.pull)
        && base != pull.base
    {
        pull.base_commit = compare(call, repo, &pull.head, base)?.base_commit;
        pull.base = base.into();
    }
    issues::store(repo, issue);
    call.site.follow_branches(repo)?;
    get(call, repo, number)
}
