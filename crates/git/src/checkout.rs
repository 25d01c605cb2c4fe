//! Finds and reads the user's own clone.

use std::path::{Path, PathBuf};

use darn_model::{Code, CommitId, Error, IoContext, Result};

use crate::{
    Git,
    files::as_path,
    layout::{DARN_EMAIL, DARN_NAME},
    lfs::Store,
    process::{Call, temp_error},
};

#[derive(Clone)]
pub struct Checkout {
    pub(crate) git: Git,
    root: PathBuf,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Head {
    pub commit: CommitId,
    /// Absent when HEAD is detached.
    pub branch: Option<String>,
}

impl Checkout {
    /// The clone, or linked worktree, that the folder `path` is in.
    pub async fn find(git: &Git, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let not_one = |why: &str| {
            let hint = "Choose a folder inside a git clone, or make one with `git clone` or `git init`.";
            Error::new(Code::NotARepository, format!("{} {why}.", path.display()), hint)
        };
        if !path.is_dir() {
            return Err(not_one(if path.exists() { "is a file, not a folder" } else { "does not exist" }));
        }
        let call = git.within(path, &format!("open the repository at {}", path.display()));
        let output = call.args(["rev-parse", "--show-object-format", "--show-toplevel"]).output().await?;
        if output.says(&["not a git repository", "invalid gitfile"]) {
            return Err(not_one("is not in a git repository"));
        } else if output.says(&["must be run in a work tree"]) {
            return Err(not_one("is a bare repository or a git directory, with no checked-out files"));
        } else if output.says(&["dubious ownership"]) {
            let hint = "If you trust its owner, add it to git's `safe.directory` setting.";
            return Err(output.error(Code::UnsupportedRepository, hint));
        } else if output.says(&["repository extension"]) {
            return Err(output.error(Code::UnsupportedRepository, "Install a newer git, or use an ordinary clone."));
        }
        let answer = output.checked()?.bytes()?;
        let Some(root) = answer.strip_prefix(b"sha1\n") else {
            return Err(Error::new(
                Code::UnsupportedRepository,
                format!("The repository at {} uses SHA-256 object ids, which Darn does not support.", path.display()),
                "Use a repository with SHA-1 ids, which is git's default.",
            ));
        };
        Ok(Self { git: git.clone(), root: as_path(root.strip_suffix(b"\n").unwrap_or(root)).to_owned() })
    }

    /// Makes a repository whose `main` has one empty commit. One that is already there stays as it is.
    pub async fn init_scratch(git: &Git, path: impl AsRef<Path>) -> Result<Self> {
        let path = std::path::absolute(path.as_ref()).or_io("find", path.as_ref())?;
        tokio::fs::create_dir_all(&path).await.or_io("create", &path)?;
        let call = || git.isolated("make a scratch repository").arg("-C").arg(&path);
        call().args(["init", "-q", "--template=", "--initial-branch=main", "--object-format=sha1"]).bytes().await?;
        if call().args(["rev-parse", "-q", "--verify", "HEAD"]).optional_text().await?.is_none() {
            let tree = call().arg("mktree").text().await?;
            let mut commit = call();
            for role in ["AUTHOR", "COMMITTER"] {
                commit = commit.env(&format!("GIT_{role}_NAME"), DARN_NAME);
                commit = commit.env(&format!("GIT_{role}_EMAIL"), DARN_EMAIL);
            }
            let commit = commit.args(["commit-tree", "-m", "Start an empty repository", &tree]).text().await?;
            call().args(["update-ref", "HEAD", &commit]).bytes().await?;
        }
        Self::find(git, &path).await
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub async fn head(&self) -> Result<Head> {
        let commit = self.commit_at("HEAD").await?.ok_or_else(|| {
            Error::new(
                Code::NoCommits,
                format!("The repository at {} has no commits yet.", self.root.display()),
                "Make a first commit, then try again.",
            )
        })?;
        let name = self.call("read the current branch").args(["symbolic-ref", "-q", "HEAD"]).optional_text().await?;
        Ok(Head { commit, branch: name.and_then(|name| name.strip_prefix("refs/heads/").map(str::to_owned)) })
    }

    /// Whether a tracked file has changes, staged or not. As in `git describe --dirty`, untracked files do not count.
    pub async fn is_dirty(&self) -> Result<bool> {
        let status = ["status", "--porcelain", "--untracked-files=no", "--no-renames"];
        // git-lfs stores each file that git asks it to compare.
        let aside = tempfile::tempdir().map_err(temp_error)?;
        let call = self.call("read the repository's status").config(&Store(aside.path().to_owned()).setting());
        Ok(!call.args(status).bytes().await?.is_empty())
    }

    pub(crate) async fn git_dir(&self) -> Result<PathBuf> {
        self.folder("--git-dir").await
    }

    /// The git directory that linked worktrees share.
    pub(crate) async fn common_dir(&self) -> Result<PathBuf> {
        self.folder("--git-common-dir").await
    }

    pub(crate) async fn lfs_store(&self) -> Result<Store> {
        let named = self.setting("lfs.storage").await?.filter(|path| !path.is_empty());
        Ok(Store(self.common_dir().await?.join(named.as_deref().unwrap_or("lfs"))))
    }

    async fn folder(&self, option: &str) -> Result<PathBuf> {
        let path = self.call("find the git directory").args(["rev-parse", option]).bytes().await?;
        Ok(self.root.join(as_path(path.strip_suffix(b"\n").unwrap_or(&path))))
    }

    pub(crate) async fn commit_at(&self, name: &str) -> Result<Option<CommitId>> {
        let call = self.call(&format!("read {name}"));
        let found = call.args(["rev-parse", "-q", "--verify", &format!("{name}^{{commit}}")]).optional_text().await?;
        Ok(found.map(CommitId::new))
    }

    /// Whether the clone was made with `--filter`, and so lacks some objects.
    pub(crate) async fn is_partial(&self) -> Result<bool> {
        let keys = ["config", "--get-regexp", r"^(extensions\.partialclone|remote\..*\.promisor)$"];
        Ok(self.call("read the repository's settings").args(keys).optional_text().await?.is_some())
    }

    pub(crate) async fn setting(&self, key: &str) -> Result<Option<String>> {
        self.call("read the repository's settings").args(["config", "--get", key]).optional_text().await
    }

    pub(crate) fn call(&self, purpose: &str) -> Call {
        self.git.within(&self.root, purpose)
    }
}
