//! The bytes that a proposal's digest covers.
//!
//! They are JSON with a fixed order of keys. Stored approvals depend on them, so they are written out here and not
//! derived: renaming a Rust field cannot change them. Leave a new field out while it holds its default.

use std::fmt::Display;

use serde_json::json;

use crate::{Action, Author, CheckInfo, CommitSpec, Measured, NewCommit, PullSpec, RepoRef, Tick};

/// The keys and values of an object, without its braces. Each value must display as JSON.
macro_rules! fields {
    ($($key:literal: $value:expr),+ $(,)?) => { [$(format!("\"{}\":{}", $key, $value)),+].join(",") };
}

pub(crate) fn encode(actions: &[Action]) -> String {
    list(actions, |it| {
        let (name, fields) = action(it);
        format!("\"action\":\"{name}\",{fields}")
    })
}

fn object(fields: String) -> impl Display {
    format!("{{{fields}}}")
}

fn list<T>(items: &[T], fields: impl Fn(&T) -> String) -> String {
    format!("[{}]", items.iter().map(|item| object(fields(item)).to_string()).collect::<Vec<_>>().join(","))
}

/// The patterns name every field, so a new one does not compile until it is encoded.
#[rustfmt::skip]
fn action(action: &Action) -> (&'static str, String) {
    match action {
        Action::Fork { repo } => ("fork", fields!("repo": repository(repo))),
        Action::KeepTip { repo, url, branch, commit } => ("keep_tip", fields!(
            "repo": repository(repo), "url": json!(url), "branch": json!(branch), "commit": json!(commit),
        )),
        Action::Push { repo, url, branch, commit, replaces } => ("push", fields!(
            "repo": repository(repo), "url": json!(url), "branch": json!(branch), "commit": commit_spec(commit),
            "replaces": json!(replaces),
        )),
        Action::OpenPull(pull) => ("open_pull", pull_spec(pull)),
        Action::EditPull { number, pull } => ("edit_pull", fields!("number": number, "pull": object(pull_spec(pull)))),
        Action::IssueComment { repo, issue, marker, body } => ("comment", fields!(
            "repo": repository(repo), "number": json!(issue), "marker": json!(marker), "body": json!(body),
        )),
        Action::PullComment { repo, number, marker, body } => ("comment", fields!(
            "repo": repository(repo), "number": json!(number), "marker": json!(marker), "body": json!(body),
        )),
        Action::OpenIssue { repo, marker, title, body } => ("open_issue", fields!(
            "repo": repository(repo), "marker": json!(marker), "title": json!(title), "body": json!(body),
        )),
        Action::CloseIssue { repo, issue } => ("close_issue", fields!("repo": repository(repo), "number": json!(issue))),
        Action::PushRound { repo, url, branch, lease, onto, commits } => ("push_round", fields!(
            "repo": repository(repo), "url": json!(url), "branch": json!(branch), "lease": json!(lease),
            "onto": json!(onto), "commits": list(commits, new_commit),
        )),
        Action::Receipt { repo, number, receipt, measured } => {
            let fields = fields!("repo": repository(repo), "number": number, "receipt": json!(receipt));
            ("receipt", measured.iter().fold(fields, |all, it| all + "," + &fields!("measured": measurements(it))))
        }
        Action::Reply { repo, number, to, author, marker, body } => ("reply", fields!(
            "repo": repository(repo), "number": number, "to": to, "author": json!(author), "marker": json!(marker),
            "body": json!(body),
        )),
        Action::Resolve { repo, number, comment } => ("resolve", fields!(
            "repo": repository(repo), "number": number, "comment": comment,
        )),
        Action::Rerun { repo, check } => ("rerun", fields!("repo": repository(repo), "check": check_info(check))),
        Action::MarkReady { repo, number } => ("mark_ready", fields!("repo": repository(repo), "number": number)),
        Action::LocalBranch { clone, branch, commit } => ("local_branch", fields!(
            "clone": json!(clone.to_string_lossy()), "branch": json!(branch), "commit": commit_spec(commit),
        )),
    }
}

fn repository(RepoRef { host, owner, name }: &RepoRef) -> impl Display {
    object(fields!("host": json!(host), "owner": json!(owner), "name": json!(name)))
}

fn commit_spec(CommitSpec { tree, parent, message }: &CommitSpec) -> impl Display {
    object(fields!("tree": json!(tree), "parent": json!(parent), "message": json!(message)))
}

fn new_commit(NewCommit { tree, message, merges, author }: &NewCommit) -> String {
    let author = author.as_ref().map_or("null".to_owned(), |Author { name, email, date }| {
        object(fields!("name": json!(name), "email": json!(email), "date": json!(date))).to_string()
    });
    fields!("tree": json!(tree), "message": json!(message), "merges": json!(merges), "author": author)
}

fn pull_spec(PullSpec { repo, head, base, title, body, draft }: &PullSpec) -> String {
    fields!(
        "repo": repository(repo), "head": json!(head), "base": json!(base), "title": json!(title), "body": json!(body),
        "draft": draft,
    )
}

fn measurements(Measured { files, files_heading, testing, ticks }: &Measured) -> impl Display {
    let ticks = list(ticks, |Tick { label, ticked }| fields!("label": json!(label), "ticked": ticked));
    object(
        fields!("files": json!(files), "files_heading": json!(files_heading), "testing": json!(testing), "ticks": ticks),
    )
}

fn check_info(check: &CheckInfo) -> impl Display {
    let CheckInfo { id, name, state, conclusion, kind, commit, url, summary, workflow_run } = check;
    object(fields!(
        "id": id, "name": json!(name), "state": json!(state), "conclusion": json!(conclusion), "kind": json!(kind),
        "commit": json!(commit), "url": json!(url), "summary": json!(summary), "workflow_run": json!(workflow_run),
    ))
}
