//! The branches of the user's clone, which are all that Darn ever writes there.

use std::fs;

use darn_model::{Code, Error, Result};

use crate::{
    Checkout, Mirror,
    files::blocking,
    names::{branch_exists, branch_moved, branch_ref, branches_clash, object_id},
};

/// Where git notes the branch that an unfinished rebase or bisection will return to.
const IN_PROGRESS: [&str; 3] = ["rebase-merge/head-name", "rebase-apply/head-name", "BISECT_START"];

impl Checkout {
    /// The local branches.
    pub async fn branches(&self) -> Result<Vec<String>> {
        let list = ["for-each-ref", "--format=%(refname:lstrip=2)", "refs/heads/"];
        Ok(self.call("list the branches").args(list).text().await?.lines().map(str::to_owned).collect())
    }

    /// The commit that the local `branch` is at.
    pub async fn tip(&self, branch: &str) -> Result<Option<String>> {
        self.commit_at(&branch_ref(branch)?).await
    }

    /// A revision such as `origin/trunk`: the HEAD of `upstream`, `origin` or another remote, as last fetched. Failing
    /// that, a remote's and then the local `main` or `master`.
    pub async fn default_branch(&self) -> Result<Option<String>> {
        let remotes = self.remote_names().await?;
        let mut names = Vec::new();
        for remote in &remotes {
            let head = ["symbolic-ref", "-q", &format!("refs/remotes/{remote}/HEAD")];
            names.extend(self.call("read the default branch").args(head).optional_text().await?);
        }
        let folders = remotes.iter().map(|remote| format!("refs/remotes/{remote}")).chain(["refs/heads".to_owned()]);
        names.extend(folders.flat_map(|folder| [format!("{folder}/main"), format!("{folder}/master")]));
        for name in names {
            if self.commit_at(&name).await?.is_some() {
                let shorten = ["rev-parse", "--abbrev-ref=strict", &name];
                return self.call("read the default branch").args(shorten).text().await.map(Some);
            }
        }
        Ok(None)
    }

    /// Adds `branch` and its objects, and nothing else. An existing branch never moves.
    pub async fn create_branch(&self, mirror: &Mirror, branch: &str, commit: &str) -> Result<()> {
        let name = branch_ref(branch)?;
        mirror.check_commit(commit).await?;
        if self.has_branch(branch, commit).await? {
            return Ok(());
        }
        let purpose = format!("make the branch {branch}");
        self.take_objects(mirror, commit, &purpose).await?;
        // The empty old value means that the branch must not exist.
        let create = ["update-ref", "--no-deref", "-m", "darn: approved", &name, commit, ""];
        let output = self.call(&purpose).args(create).output().await?;
        if output.succeeded() || self.has_branch(branch, commit).await? { Ok(()) } else { Err(output.failure()) }
    }

    /// Moves `branch` to `commit`, forwards or not, if it is at `expected` (else `branch_moved`) and is checked out
    /// nowhere (else `branch_checked_out`).
    pub async fn move_branch(&self, mirror: &Mirror, branch: &str, commit: &str, expected: &str) -> Result<()> {
        let name = branch_ref(branch)?;
        object_id(expected)?;
        mirror.check_commit(commit).await?;
        let arrived = async || match self.tip(branch).await? {
            Some(tip) if tip == commit => Ok(true),
            Some(tip) if tip == expected => Ok(false),
            found => Err(branch_moved(branch, found.as_deref(), &self.root().display().to_string())),
        };
        if arrived().await? {
            return Ok(());
        }
        let purpose = format!("move the branch {branch}");
        self.check_not_in_use(branch, &name).await?;
        self.take_objects(mirror, commit, &purpose).await?;
        let update = ["update-ref", "--no-deref", "--create-reflog", "-m", "darn: approved", &name, commit, expected];
        let output = self.call(&purpose).args(update).output().await?;
        if output.succeeded() || arrived().await? { Ok(()) } else { Err(output.failure()) }
    }

    async fn check_not_in_use(&self, branch: &str, name: &str) -> Result<()> {
        let worktrees = self.call("list the worktrees").args(["worktree", "list", "--porcelain"]).text().await?;
        let common = self.common_dir().await?;
        let linked = fs::read_dir(common.join("worktrees")).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut notes = linked.chain([common]).flat_map(|dir| IN_PROGRESS.map(|note| dir.join(note)));
        if worktrees.lines().any(|line| line.strip_prefix("branch ") == Some(name))
            || notes.any(|note| fs::read_to_string(note).is_ok_and(|text| [branch, name].contains(&text.trim_end())))
        {
            return Err(Error::new(
                Code::BranchCheckedOut,
                format!("The branch {branch} is checked out in {} or one of its worktrees.", self.root().display()),
                "Switch to another branch there, then try again. `git worktree list` shows where it is.",
            ));
        }
        Ok(())
    }

    async fn take_objects(&self, mirror: &Mirror, commit: &str, purpose: &str) -> Result<()> {
        if mirror.uses_lfs(commit).await? {
            let tips = self.call(purpose).args(["rev-parse", "--branches", "--remotes"]).text().await?;
            let pointers = mirror.new_pointers(commit, tips.lines().map(str::to_owned).collect()).await?;
            let (from, to) = (mirror.lfs_store(), self.lfs_store().await?);
            blocking(move || to.fill_from(&from, &pointers)).await?;
        }
        let fetch = ["fetch", "-q", "--no-tags", "--no-prune", "--no-write-fetch-head", "--no-recurse-submodules"];
        let call = self.call(purpose).env("GIT_ALLOW_PROTOCOL", "file");
        call.args(fetch).arg("--").arg(mirror.path()).arg(commit).bytes().await.map(drop)
    }

    /// Whether `branch` is at `commit`. It is an error if it can never be.
    async fn has_branch(&self, branch: &str, commit: &str) -> Result<bool> {
        let Some(found) = self.branches().await?.into_iter().find(|other| branches_clash(other, branch)) else {
            return Ok(false);
        };
        if self.tip(branch).await?.as_deref() == Some(commit) {
            return Ok(true);
        }
        Err(branch_exists(branch, &found, &self.root().display().to_string()))
    }
}
