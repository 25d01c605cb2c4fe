//! Merging a pull request, by merge commit or squash.

use serde_json::json;

use super::{Answer, Call, Reply, pulls};
use crate::forge::data::{Merge, Repo};

pub fn merge(call: &Call, repo: &mut Repo, number: u64) -> Answer {
    let (user, bare) = (call.collaborator(repo)?, call.bare(repo));
    let (issue, pull) = pulls::find(repo, number)?;
    let (base, head) = (pull.base_commit.as_str(), pull.head_commit.as_str());
    let field = |name| call.text("PullRequest", name);
    let not_mergeable = || Reply::error(405, "Pull Request is not mergeable");
    if !issue.is_open() {
        return Err(not_mergeable());
    }
    // GitHub refuses a draft, but its REST API cannot mark one ready, so here a merge stands for both steps.
    if field("sha")?.is_some_and(|expected| expected != head) {
        return Err(Reply::error(409, "Head branch was modified. Review and try the merge again."));
    }
    let (parents, title) = match field("merge_method")?.unwrap_or("merge") {
        "merge" => {
            (vec![base, head], format!("Merge pull request #{number} from {}/{}", repo.head_owner(pull), pull.head))
        }
        "squash" => (vec![base], format!("{} (#{number})", issue.title)),
        "rebase" => return Err(Reply::error(405, "Rebase merges are not allowed on this repository.")),
        _ => return Err(Reply::bad_field("PullRequest", "merge_method", "invalid")),
    };
    let messages = bare.run(&["log", "--reverse", "--format=%B", &format!("{base}..{head}")])?;
    let detail = field("commit_message")?.unwrap_or(if parents.len() == 1 { &messages } else { &issue.title });
    let message = format!("{}\n\n{detail}", field("commit_title")?.unwrap_or(&title));
    let tree = bare.merged_tree(base, head)?.ok_or_else(not_mergeable)?;
    let commit = bare.commit(&tree, &parents, &message, user)?;
    bare.run(&["update-ref", &format!("refs/heads/{}", pull.base), &commit, base])
        .map_err(|_| Reply::error(405, "Base branch was modified. Review and try the merge again."))?;

    let mut closing = vec![number];
    if pull.base == repo.default_branch {
        closing.extend([&issue.body, &messages].into_iter().flat_map(|text| repo.closed_by(text)));
    }
    for issue in repo.issues.iter_mut().filter(|issue| closing.contains(&issue.number)) {
        issue.close();
        if let Some(pull) = &mut issue.pull {
            pull.merge = Some(Merge { commit: commit.clone(), by: user.into() });
        }
    }
    Ok(Reply::ok(json!({"sha": commit, "merged": true, "message": "Pull Request successfully merged"})))
}
