//! The branches of the user's clone, which are all that Darn ever writes there.

use darn_model::{CommitId, Result};

use crate::{
    Checkout, Mirror,
    files::blocking,
    mirror::TRANSFER_LIMIT,
    names::{branch_exists, branch_ref, branches_clash},
};

impl Checkout {
    /// The local branches.
    pub async fn branches(&self) -> Result<Vec<String>> {
        let list = ["for-each-ref", "--format=%(refname:lstrip=2)", "refs/heads/"];
        Ok(self.call("list the branches").args(list).text().await?.lines().map(str::to_owned).collect())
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
    pub async fn create_branch(&self, mirror: &Mirror, branch: &str, commit: &CommitId) -> Result<()> {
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

    async fn take_objects(&self, mirror: &Mirror, commit: &CommitId, purpose: &str) -> Result<()> {
        if mirror.uses_lfs(commit).await? {
            let tips = self.call(purpose).args(["rev-parse", "--branches", "--remotes"]).text().await?;
            let pointers = mirror.new_pointers(commit, tips.lines().map(CommitId::new).collect()).await?;
            let (from, to) = (mirror.lfs_store(), self.lfs_store().await?);
            blocking(move || to.fill_from(&from, &pointers)).await?;
        }
        let fetch = ["fetch", "-q", "--no-tags", "--no-prune", "--no-write-fetch-head", "--no-recurse-submodules"];
        let call = self.call(purpose).env("GIT_ALLOW_PROTOCOL", "file").limit(TRANSFER_LIMIT);
        call.args(fetch).arg("--").arg(mirror.path()).arg(&**commit).bytes().await.map(drop)
    }

    /// Whether `branch` is at `commit`. It is an error if it can never be.
    async fn has_branch(&self, branch: &str, commit: &CommitId) -> Result<bool> {
        let Some(found) = self.branches().await?.into_iter().find(|other| branches_clash(other, branch)) else {
            return Ok(false);
        };
        if self.commit_at(&branch_ref(branch)?).await?.as_ref() == Some(commit) {
            return Ok(true);
        }
        Err(branch_exists(branch, &found, &self.root().display().to_string()))
    }
}
