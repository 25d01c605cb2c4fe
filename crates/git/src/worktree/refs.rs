//! The branches that git shows inside the sandbox, besides the worktree's own.

use std::path::Path;

use darn_model::{CommitId, IoContext, Result};

use super::Worktree;
use crate::{
    Checkout, branches_clash,
    files::{self, blocking},
    names::{object_id, valid_branch_name},
};

/// What a run's base is called by its repository's scripts.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct BaseNames {
    /// The default branch comes first.
    pub branches: Vec<String>,
    pub remotes: Vec<String>,
}

impl Checkout {
    /// The clone's remotes, its default branch, and the branch that the revision `base` names, if it names one.
    pub async fn base_names(&self, base: &str) -> Result<BaseNames> {
        let (remotes, mut branches) = (self.remote_names().await?, Vec::new());
        for revision in self.default_branch().await?.iter().map(String::as_str).chain([base.trim()]) {
            if branches.iter().any(|branch| branch == revision) {
                continue;
            }
            let call = self.call("read the base branch's name").args(["rev-parse", "-q", "--verify"]);
            let output = call.args(["--symbolic-full-name", "--end-of-options", revision]).output().await?;
            let full = if output.succeeded() { output.text()? } else { continue };
            let on_remote = || remotes.iter().find_map(|remote| full.strip_prefix(&format!("refs/remotes/{remote}/")));
            branches.extend(full.strip_prefix("refs/heads/").or_else(on_remote).map(str::to_owned));
        }
        Ok(BaseNames { branches, remotes })
    }

    /// Whether the history of `revision` holds `commit`.
    pub async fn is_ancestor(&self, commit: &CommitId, revision: &str) -> Result<bool> {
        let call = self.call("compare two commits").args(["merge-base", "--is-ancestor", "--end-of-options"]);
        Ok(call.args([&**commit, revision]).optional_text().await?.is_some())
    }
}

impl Worktree {
    /// Points each of `names` at `base`, as a branch and on each remote, and removes other such names. The worktree's
    /// own branch is put at `head`. For a fresh copy, in which nothing is running.
    pub async fn set_branches(&self, names: &BaseNames, base: &CommitId, head: &CommitId) -> Result<()> {
        let (base, head, (_turn, state)) = (object_id(base)?, object_id(head)?, self.begin().await?);
        let mut refs = vec![(state.head.clone(), head.to_string())];
        let branches = || names.branches.iter().filter(|name| valid_branch_name(name));
        refs.extend(branches().map(|branch| (format!("refs/heads/{branch}"), base.to_string())));
        for remote in names.remotes.iter().filter(|name| valid_branch_name(name)) {
            let folder = format!("refs/remotes/{remote}");
            refs.extend(branches().next().map(|first| (format!("{folder}/HEAD"), format!("ref: {folder}/{first}"))));
            refs.extend(branches().map(|branch| (format!("{folder}/{branch}"), base.to_string())));
        }
        let dir = self.git_dir();
        blocking(move || {
            for folder in ["refs/heads", "refs/remotes"] {
                files::remove(&files::make_way(&dir, Path::new(folder))?)?;
            }
            for (at, (name, target)) in refs.iter().enumerate() {
                // Of two names that git cannot hold together, the first stays.
                if !refs[..at].iter().any(|(earlier, _)| branches_clash(earlier, name)) {
                    let path = files::make_way(&dir, Path::new(name))?;
                    std::fs::write(&path, format!("{target}\n")).or_io("write", &path)?;
                }
            }
            Ok(())
        })
        .await
    }
}
