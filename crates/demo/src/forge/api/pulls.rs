//! Opening, listing, editing and closing pull requests from a repository's own branches and from its forks.

use serde_json::json;

use super::{Answer, Call, Reply, issues, shapes::join};
use crate::forge::data::{Fork, Issue, Pull, Repo, now};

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
        .filter(|(_, pull)| {
            head.is_none_or(|(by, name)| by.eq_ignore_ascii_case(repo.head_owner(pull)) && name == pull.head)
        })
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
        "maintainer_can_modify": pull.fork.is_some(),
        "mergeable": mergeable,
        "mergeable_state": mergeable.map_or("unknown", |clean| if clean { "clean" } else { "dirty" }),
        "merged": pull.merge.is_some(),
        "merged_by": pull.merge.as_ref().map(|merge| view.user(&merge.by)),
    });
    Ok(Reply::ok(join(view.pull(issue, pull), details)))
}

pub fn create(call: &Call, repo: &mut Repo) -> Answer {
    let (title, body) = (call.required(KIND, "title")?, call.text(KIND, "body")?.unwrap_or_default());
    let head = call.required(KIND, "head")?;
    let (owner, head) = head.split_once(':').unwrap_or((repo.owner(), head));
    let fork = repo.forks.iter().find(|fork| fork.owner().eq_ignore_ascii_case(owner));
    if fork.is_none() && !owner.eq_ignore_ascii_case(repo.owner()) {
        return Err(Reply::bad_field(KIND, "head", "invalid"));
    }
    let draft = call.json["draft"] == true;
    if draft && repo.settings.no_drafts {
        return Err(Reply::invalid(KIND, "Draft pull requests are not supported in this repository."));
    }
    let pull = Pull { draft, ..compare(call, repo, fork, head, call.required(KIND, "base")?)? };
    call.bare(repo).set_pull_ref(repo.issues.len() as u64 + 1, &pull.head_commit)?;
    let (title, body, author) = (title.into(), body.into(), call.user()?.into());
    let number = repo.open(Issue { title, body, author, pull: Some(pull), ..Issue::default() }, now());
    Ok(Reply::created(get(call, repo, number)?.body))
}

/// A new pull request from `head` into `base`, if GitHub would allow one.
fn compare(call: &Call, repo: &Repo, fork: Option<&Fork>, head: &str, base: &str) -> Answer<Pull> {
    let (bare, fork_id) = (call.bare(repo), fork.map(|fork| fork.id));
    let commit = |field, place: &str, name| {
        call.site.bare(place).branches()?.remove(name).ok_or_else(|| Reply::bad_field(KIND, field, "invalid"))
    };
    let head_commit = commit("head", fork.map_or(&repo.full_name, |fork| &fork.full_name), head)?;
    let base_commit = commit("base", &repo.full_name, base)?;
    let is_same = |pull: &Pull| pull.fork == fork_id && pull.head == head && pull.base == base;
    if repo.pulls().any(|(issue, pull)| issue.is_open() && is_same(pull)) {
        let owner = fork.map_or(repo.owner(), Fork::owner);
        return Err(Reply::invalid(KIND, &format!("A pull request already exists for {owner}:{head}.")));
    }
    call.site.bring(&bare, fork, &head_commit)?;
    if bare.run(&["merge-base", &base_commit, &head_commit]).is_err() {
        return Err(Reply::invalid(KIND, &format!("The {head} branch has no history in common with {base}")));
    }
    if bare.ahead(&base_commit, &head_commit)? == 0 {
        return Err(Reply::invalid(KIND, &format!("No commits between {base} and {head}")));
    }
    Ok(Pull { head: head.into(), fork: fork_id, base: base.into(), head_commit, base_commit, ..Pull::default() })
}

pub fn check_reopening(call: &Call, repo: &Repo, pull: &Pull) -> Answer<()> {
    if pull.merge.is_some() {
        return Err(Reply::invalid(KIND, "state cannot be changed. The pull request has been merged."));
    }
    compare(call, repo, repo.fork_of(pull), &pull.head, &pull.base).map(drop)
}

pub fn edit(call: &Call, repo: &mut Repo, number: u64) -> Answer {
    find(repo, number)?;
    let mut issue = issues::edited(call, repo, number)?;
    if let (Some(base), Some(pull)) = (call.text(KIND, "base")?, &mut issue.pull)
        && base != pull.base
    {
        pull.base_commit = compare(call, repo, repo.fork_of(pull), &pull.head, base)?.base_commit;
        pull.base = base.into();
    }
    issues::store(repo, issue);
    call.site.follow_branches(repo)?;
    get(call, repo, number)
}
