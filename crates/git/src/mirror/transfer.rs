//! Fetches into the mirror and pushes from it.

use std::{fs::File, path::Path, time::Duration};

use darn_model::{Code, CommitId, Error, Result};
use walkdir::WalkDir;

use super::{
    Mirror,
    source::{self, Source},
};
use crate::{
    Checkout, Progress,
    files::{self, blocking},
    names::{branch_exists, branch_moved, branch_ref, branches_clash, key, object_id},
    process::{Call, Finished},
};

/// Outer limits. A transfer over HTTP that stalls ends much sooner.
pub(crate) const TRANSFER_LIMIT: Duration = Duration::from_secs(60 * 60);
const LISTING_LIMIT: Duration = Duration::from_secs(2 * 60);

/// Tags follow the commits that they name, because many builds take their version from `git describe`.
pub(super) const FETCH: [&str; 6] =
    ["fetch", "-q", "--no-prune", "--no-write-fetch-head", "--no-recurse-submodules", "--update-shallow"];

impl Mirror {
    /// Fetches `branch` and returns its commit. What `seed` already has is not downloaded.
    pub async fn fetch_branch(&self, source: &Source, branch: &str, seed: Option<&Checkout>) -> Result<CommitId> {
        self.fetch(source, &branch_ref(branch)?, seed, None).await
    }

    /// Like [`Self::fetch_branch`], and tells `progress` a percentage that only rises.
    pub async fn fetch_branch_with_progress(
        &self,
        source: &Source,
        branch: &str,
        seed: Option<&Checkout>,
        progress: Progress<'_>,
    ) -> Result<CommitId> {
        progress(0);
        self.fetch(source, &branch_ref(branch)?, seed, Some(progress)).await.inspect(|_| progress(100))
    }

    /// Fetches a full ref name and returns its commit. Fails with `no_such_branch`.
    pub async fn fetch_ref(&self, source: &Source, name: &str) -> Result<CommitId> {
        if !name.starts_with("refs/") || !crate::valid_branch_name(name) {
            let hint = "Give a full name, which starts with `refs/`.";
            return Err(Error::new(Code::BadRevision, format!("{name:?} is not the name of a ref."), hint));
        }
        self.fetch(source, name, None, None).await
    }

    async fn fetch(
        &self,
        source: &Source,
        name: &str,
        seed: Option<&Checkout>,
        progress: Option<Progress<'_>>,
    ) -> Result<CommitId> {
        let (short, address) = (name.strip_prefix("refs/heads/").unwrap_or(name), source.address());
        let call = source.prepare(self.call_as_user(&format!("fetch {short} from {address}")))?;
        let local = format!("fetched/{}", key(&[&address, short])?);

        let _turn = self.fetch_turn().await?;
        if let Some(seed) = seed
            && let Err(error) = self.seed(seed, short).await
        {
            tracing::debug!("{}", error.message);
        }
        let call = call.args(FETCH).args(progress.map_or(&[][..], |_| &["--no-quiet", "--progress"]));
        let call = call.args(["--", &address, &format!("+{name}:refs/darn/{local}")]);
        let output = call.limit(TRANSFER_LIMIT).watched(progress).await?;
        if !output.succeeded() {
            return Err(source::failure(source, &output));
        }
        self.pinned(&local).await?.ok_or_else(|| output.failure())
    }

    /// Takes only what the clone itself fetched, since agents can read every object in the mirror.
    async fn seed(&self, seed: &Checkout, branch: &str) -> Result<()> {
        if seed.is_partial().await? {
            return Ok(());
        }
        let refspec = format!("+refs/remotes/*/{branch}:refs/darn/fetched/seed-{}/*", key(&[branch])?);
        // A shallow clone's refs are refused here, which keeps the mirror's history whole.
        let call = self.fetch_from_clone().args(["--no-tags", "--no-update-shallow", "--"]);
        call.arg(seed.root()).arg(refspec).bytes().await.map(drop)
    }

    /// The commit that `branch` is at in `source`. Nothing is fetched.
    pub async fn remote_tip(&self, source: &Source, branch: &str) -> Result<Option<CommitId>> {
        branch_ref(branch)?;
        Ok(self.remote_heads(source).await?.into_iter().find(|(name, _)| name == branch).map(|(_, commit)| commit))
    }

    pub async fn remote_branches(&self, source: &Source) -> Result<Vec<String>> {
        Ok(self.remote_heads(source).await?.into_iter().map(|(branch, _)| branch).collect())
    }

    /// Whether `commit` is the tip of a branch of `source`, or in the history of a branch that `may_hold` it.
    pub async fn remote_has(
        &self,
        source: &Source,
        commit: &CommitId,
        may_hold: impl Fn(&str) -> bool,
    ) -> Result<bool> {
        let heads = self.remote_heads(source).await?;
        if heads.iter().any(|(_, tip)| tip == commit) {
            return Ok(true);
        }
        for (branch, tip) in heads {
            if !may_hold(&branch) {
                continue;
            }
            let tip = if self.has_commit(&tip).await? { tip } else { self.fetch_branch(source, &branch, None).await? };
            if self.merge_base(commit, &tip).await?.as_ref() == Some(commit) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Creates `branch` at `commit`. An existing branch never moves.
    pub async fn push_new_branch(&self, source: &Source, branch: &str, commit: &CommitId) -> Result<()> {
        // A lease on nothing: the server refuses if the branch exists, even where it could fast-forward.
        let (output, address) = (self.push(source, branch, commit, None).await?, source.address());
        if output.succeeded() {
            return Ok(());
        }
        // The push may have landed although its answer was lost.
        let heads = self.remote_heads(source).await.unwrap_or_default();
        match heads.iter().find(|(other, _)| branches_clash(other, branch)) {
            Some((found, at)) if found == branch && at == commit => Ok(()),
            Some((found, _)) => Err(branch_exists(branch, found, &address)),
            None if output.says(&["(stale info)"]) => Err(branch_exists(branch, branch, &address)),
            None => Err(push_failure(source, &output)),
        }
    }

    /// Moves `branch` to `commit`, forwards or not, if it is at `expected`. Otherwise fails with `branch_moved`.
    pub async fn push_branch(
        &self,
        source: &Source,
        branch: &str,
        commit: &CommitId,
        expected: &CommitId,
    ) -> Result<()> {
        object_id(expected)?;
        let output = self.push(source, branch, commit, Some(expected)).await?;
        if output.succeeded() {
            return Ok(());
        }
        match self.remote_tip(source, branch).await {
            Ok(Some(tip)) if tip == *commit => Ok(()),
            Ok(tip) if tip.as_ref() != Some(expected) => Err(branch_moved(branch, tip.as_deref(), &source.address())),
            _ => Err(push_failure(source, &output)),
        }
    }

    async fn push(
        &self,
        source: &Source,
        branch: &str,
        commit: &CommitId,
        lease: Option<&CommitId>,
    ) -> Result<Finished> {
        let (name, address) = (branch_ref(branch)?, source.address());
        self.check_commit(commit).await?;
        self.upload_lfs(source, commit).await?;
        let call = source.prepare(self.call_as_user(&format!("push {branch} to {address}")))?;
        let push = ["push", "-q", "--no-verify", "--no-follow-tags", "--no-signed", "--recurse-submodules=no"];
        let lease = format!("--force-with-lease={name}:{}", lease.map_or("", |commit| commit));
        call.args(push).args([&lease, "--", &address, &format!("{commit}:{name}")]).limit(TRANSFER_LIMIT).output().await
    }

    /// Each branch, with its commit.
    pub(super) async fn remote_heads(&self, source: &Source) -> Result<Vec<(String, CommitId)>> {
        let address = source.address();
        let call = source.prepare(self.call_as_user(&format!("list the branches of {address}")))?;
        let output = call.args(["ls-remote", "--heads", "--", &address]).limit(LISTING_LIMIT).output().await?;
        if !output.succeeded() {
            return Err(source::failure(source, &output));
        }
        let listing = output.text()?;
        let heads = listing.lines().filter_map(|line| line.split_once("\trefs/heads/"));
        Ok(heads.map(|(commit, branch)| (branch.to_owned(), CommitId::new(commit))).collect())
    }

    pub(super) fn fetch_from_clone(&self) -> Call {
        self.call_as_user("copy commits from your clone").env("GIT_ALLOW_PROTOCOL", "file").args(FETCH)
    }

    /// Fetches go one at a time, so any lock of git's that is there now was left by one that was killed.
    pub(super) async fn fetch_turn(&self) -> Result<File> {
        let dir = self.dir.clone();
        blocking(move || {
            let turn = files::lock(&dir.join("darn-fetch"))?;
            files::remove(&dir.join("shallow.lock"))?;
            remove_locks(&dir.join("refs/darn/fetched"))?;
            remove_locks(&dir.join("refs/tags"))?;
            Ok(turn)
        })
        .await
    }
}

fn remove_locks(folder: &Path) -> Result<()> {
    let paths = WalkDir::new(folder).into_iter().flatten().map(|entry| entry.into_path());
    paths.filter(|path| path.extension() == Some("lock".as_ref())).try_for_each(|path| files::remove(&path))
}

fn push_failure(source: &Source, output: &Finished) -> Error {
    if output.says(&["`workflow` scope", "`workflows` permission"]) {
        output.error(Code::PushDenied, "Sign in with a token that may change workflows, then try again.")
    } else if output.says(&["hook declined", "protected branch", "rule violations"]) {
        output.error(
            Code::PushDenied,
            "A rule of the repository refuses this push. Meet it, or ask a maintainer, then try again.",
        )
    } else if output.says(&["returned error: 403", "[remote rejected]", "denied to", "read only", "read-only"]) {
        output.error(Code::PushDenied, "Check that your account and token may push this branch, then try again.")
    } else {
        source::failure(source, output)
    }
}
