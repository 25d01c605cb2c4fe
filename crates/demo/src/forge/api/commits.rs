//! A branch's tip, and how two commits stand to each other.

use serde_json::{Value, json};

use super::{
    Answer, Call, Reply,
    shapes::{View, encode},
};
use crate::forge::{data::Repo, git::Bare};

pub fn branch(call: &Call, repo: &Repo, name: &str) -> Answer {
    if !repo.is_ready() {
        return Err(Reply::error(409, "Git Repository is empty."));
    }
    let (commit, view) = (call.bare(repo).branches()?.remove(name).ok_or_else(Reply::not_found)?, call.view(repo));
    Ok(Reply::ok(json!({
        "ref": format!("refs/heads/{name}"),
        "node_id": format!("REF_{}", repo.id),
        "url": view.api(&format!("/git/refs/heads/{}", encode(name))),
        "object": {"type": "commit", "sha": commit, "url": view.api(&format!("/git/commits/{commit}"))},
    })))
}

/// It gives the counts, and lists neither commits nor files.
pub fn compare(call: &Call, repo: &Repo, range: &str) -> Answer {
    let (bare, view) = (call.bare(repo), call.view(repo));
    let ends = range.split_once("...").and_then(|(base, head)| bare.resolve(base).zip(bare.resolve(head)));
    let (base, head) = ends.ok_or_else(Reply::not_found)?;
    let common = bare.run(&["merge-base", &base, &head]).map_err(|_| Reply::error(404, "No common ancestor"))?;
    let (ahead, behind) = (bare.ahead(&base, &head)?, bare.ahead(&head, &base)?);
    let status = match (ahead, behind) {
        (0, 0) => "identical",
        (_, 0) => "ahead",
        (0, _) => "behind",
        _ => "diverged",
    };
    let path = format!("/compare/{base}...{head}");
    let page = view.web(&path);
    Ok(Reply::ok(json!({
        "url": view.api(&path),
        "html_url": page,
        "permalink_url": page,
        "diff_url": format!("{page}.diff"),
        "patch_url": format!("{page}.patch"),
        "base_commit": commit(&view, &bare, &base)?,
        "merge_base_commit": commit(&view, &bare, &common)?,
        "status": status,
        "ahead_by": ahead,
        "behind_by": behind,
        "total_commits": ahead,
        "commits": [],
    })))
}

fn commit(view: &View, bare: &Bare, id: &str) -> Answer<Value> {
    let shown = bare.run(&["log", "-1", "--format=%T%n%P%n%B", id])?;
    let mut parts = shown.splitn(3, '\n');
    let [tree, parents, message] = [(); 3].map(|()| parts.next().unwrap_or_default());
    let link = |kind: &str, id: &str| json!({"sha": id, "url": view.api(&format!("/{kind}/{id}"))});
    Ok(json!({
        "sha": id,
        "node_id": format!("C_{id}"),
        "url": view.api(&format!("/commits/{id}")),
        "html_url": view.web(&format!("/commit/{id}")),
        "comments_url": view.api(&format!("/commits/{id}/comments")),
        "author": null,
        "committer": null,
        "parents": parents.split_whitespace().map(|parent| link("commits", parent)).collect::<Value>(),
        "commit": {
            "url": view.api(&format!("/git/commits/{id}")),
            "author": null,
            "committer": null,
            "message": message,
            "comment_count": 0,
            "tree": link("git/trees", tree),
        },
    }))
}
