//! Fetches into the mirror and pushes from it.

use std::{
    fs::{self, File},
    path::Path,
    time::Duration,
};

use darn_model::{Error, Result, error::IoContext};

use super::{
    Mirror,
    source::{self, Source},
};
use crate::{
    Checkout,
    files::{self, blocking},
    names::{branch_exists, branch_ref, branches_clash, key},
    process::{Call, Output},
};

/// Outer limits. A transfer over HTTP that stalls ends much sooner.
const TRANSFER_LIMIT: Duration = Duration::from_secs(60 * 60);
const LISTING_LIMIT: Duration = Duration::from_secs(2 * 60);

/// Tags follow the commits that they name, because many builds take their version from `git describe`.
const FETCH: [&str; 6] =
    ["fetch", "-q", "--no-prune", "--no-write-fetch-head", "--no-recurse-submodules", "--update-shallow"];

impl Mirror {
    /// Fetches `branch` and returns its commit. What `seed` already has is not downloaded.
    pub async fn fetch_branch(&self, source: &Source, branch: &str, seed: Option<&Checkout>) -> Result<String> {
        let (name, address) = (branch_ref(branch)?, source.address());
        let call = source.prepare(self.call_as_user(&format!("fetch {branch} from {address}")))?;
        let local = format!("fetched/{}", key(&[&address, branch])?);

        let _turn = self.fetch_turn().await?;
        if let Some(seed) = seed
            && let Err(error) = self.seed(seed, branch).await
        {
            tracing::debug!("{}", error.message);
        }
        let refspec = format!("+{name}:refs/darn/{local}");
        let output = call.args(FETCH).args(["--", &address, &refspec]).limit(TRANSFER_LIMIT).output().await?;
        if !output.succeeded() {
            return Err(source::failure(&output));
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

    /// Copies the commit that `checkout` is at, with its history, and returns it.
    pub async fn import_head(&self, checkout: &Checkout) -> Result<String> {
        let commit = checkout.head().await?.commit;
        let refspec = format!("+{commit}:refs/darn/fetched/{commit}");
        let fetch =
            |options: &[&str]| self.fetch_from_clone().args(options).arg("--").arg(checkout.root()).arg(&refspec);

        let _turn = self.fetch_turn().await?;
        let output = fetch(&[]).output().await?;
        if output.succeeded() {
            return Ok(commit);
        } else if !checkout.is_partial().await? {
            return Err(output.failure());
        }
        // A partial clone lacks old files, but has those that are checked out.
        if fetch(&["--depth=1", "--no-tags"]).output().await?.succeeded() {
            return Ok(commit);
        }
        Err(Error::new(
            "unsupported_repository",
            format!("{} is a partial clone that lacks some of its current commit's files.", checkout.root().display()),
            "Run `git sparse-checkout disable` there to download them, or use a full clone.",
        ))
    }

    pub async fn remote_branches(&self, source: &Source) -> Result<Vec<String>> {
        Ok(self.remote_heads(source).await?.into_iter().map(|(branch, _)| branch).collect())
    }

    /// Creates `branch` at `commit`. An existing branch never moves.
    pub async fn push_new_branch(&self, source: &Source, branch: &str, commit: &str) -> Result<()> {
        let (name, address) = (branch_ref(branch)?, source.address());
        self.check_commit(commit).await?;
        let call = source.prepare(self.call_as_user(&format!("push {branch} to {address}")))?;
        let push = ["push", "-q", "--no-verify", "--no-follow-tags", "--no-signed", "--recurse-submodules=no"];
        // A lease on nothing: the server refuses if the branch exists, even where it could fast-forward.
        let lease = format!("--force-with-lease={name}:");
        let call = call.args(push).args([&lease, "--", &address, &format!("{commit}:{name}")]);
        let output = call.limit(TRANSFER_LIMIT).output().await?;
        if output.succeeded() {
            return Ok(());
        }
        // The push may have landed although its answer was lost.
        let heads = self.remote_heads(source).await.unwrap_or_default();
        match heads.iter().find(|(other, _)| branches_clash(other, branch)) {
            Some((found, at)) if found == branch && at == commit => Ok(()),
            Some((found, _)) => Err(branch_exists(branch, found, &address)),
            None if output.says(&["(stale info)"]) => Err(branch_exists(branch, branch, &address)),
            None => Err(push_failure(&output)),
        }
    }

    /// Each branch, with its commit.
    async fn remote_heads(&self, source: &Source) -> Result<Vec<(String, String)>> {
        let address = source.address();
        let call = source.prepare(self.call_as_user(&format!("list the branches of {address}")))?;
        let output = call.args(["ls-remote", "--heads", "--", &address]).limit(LISTING_LIMIT).output().await?;
        if !output.succeeded() {
            return Err(source::failure(&output));
        }
        let listing = output.text()?;
        let heads = listing.lines().filter_map(|line| line.split_once("\trefs/heads/"));
        Ok(heads.map(|(commit, branch)| (branch.to_owned(), commit.to_owned())).collect())
    }

    fn fetch_from_clone(&self) -> Call {
        self.call_as_user("copy commits from your clone").env("GIT_ALLOW_PROTOCOL", "file").args(FETCH)
    }

    /// Fetches go one at a time, so any lock of git's that is there now was left by one that was killed.
    async fn fetch_turn(&self) -> Result<File> {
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

fn remove_locks(path: &Path) -> Result<()> {
    if path.extension().is_some_and(|extension| extension == "lock") {
        files::remove(path)?;
    } else if files::is_folder(path) {
        for entry in fs::read_dir(path).or_io("read", path)? {
            remove_locks(&entry.or_io("read", path)?.path())?;
        }
    }
    Ok(())
}

fn push_failure(output: &Output) -> Error {
    if output.says(&["`workflow` scope", "`workflows` permission"]) {
        output.error("push_denied", "Sign in with a token that may change workflows, then try again.")
    } else if output.says(&["returned error: 403", "[remote rejected]", "denied to", "read only", "read-only"]) {
        output.error("push_denied", "Check that your account and token may push this branch, then try again.")
    } else {
        source::failure(output)
    }
}
