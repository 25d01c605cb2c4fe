//! Darn's own bare repository for a project. It borrows nothing.

mod attributes;
mod commit;
mod content;
mod diff;
mod export;
mod filters;
mod history;
mod hunks;
mod import;
mod isolated;
mod large;
mod lines;
mod merge;
mod modules;
mod prune;
mod related;
mod replay;
pub(crate) mod source;
mod stream;
mod transfer;
mod view;

use std::{
    fs,
    path::{Path, PathBuf},
    sync::Arc,
};

use darn_model::{CommitId, Error, IoContext, Result};
use git2::{ErrorCode, Oid, Reference, Repository};
use tempfile::TempDir;

pub use self::{
    content::{LARGEST_READ, Part},
    diff::{LARGEST_FILE_PATCH, forget_comparisons},
    filters::Filtered,
    hunks::Hunk,
    merge::Merged,
    prune::{Needed, Repacked},
    source::{Auth, Source},
    stream::{Content, Objects},
};
pub(crate) use self::{isolated::Strangers, related::RepoAddress, transfer::TRANSFER_LIMIT};
use crate::{
    Checkout, Git,
    files::{self, blocking},
    layout,
    names::{commit_id, object_id},
    process::{Call, temp_error},
    trees::{self, GitContext},
};

#[derive(Clone)]
pub struct Mirror {
    pub(crate) git: Git,
    dir: PathBuf,
    /// The LFS server that the user's clone names.
    lfs_server: Option<String>,
    _guard: Option<Arc<dyn Send + Sync>>,
}

impl Mirror {
    /// Opens the mirror in `dir`, making it if need be.
    pub async fn open(git: &Git, dir: impl AsRef<Path>) -> Result<Self> {
        let dir = dir.as_ref().to_owned();
        let dir = blocking(move || {
            fs::create_dir_all(&dir).or_io("create", &dir)?;
            layout::make_mirror(&dir)?;
            dir.canonicalize().or_io("find", &dir)
        });
        Ok(Self { git: git.clone(), dir: dir.await?, lfs_server: None, _guard: None })
    }

    /// The same mirror, which holds `guard` for as long as it or any of its clones lives.
    pub fn holding(self, guard: impl Send + Sync + 'static) -> Self {
        Self { _guard: Some(Arc::new(guard)), ..self }
    }

    /// The same mirror, reaching ssh remotes with the clone's own `core.sshCommand`, which often picks the key.
    pub async fn with_ssh_of(&self, clone: &Checkout) -> Result<Self> {
        const VARIABLE: &str = "GIT_SSH_COMMAND";
        Ok(match clone.setting("core.sshCommand").await?.filter(|_| self.git.var(VARIABLE).is_none()) {
            Some(command) => Self { git: self.git.with_var(VARIABLE, command), ..self.clone() },
            None => self.clone(),
        })
    }

    pub fn path(&self) -> &Path {
        &self.dir
    }

    /// Points `refs/darn/NAME` at `commit`.
    pub async fn pin(&self, name: &str, commit: &CommitId) -> Result<()> {
        let (name, commit) = (name.to_owned(), object_id(commit)?);
        self.with(move |repo| pin(repo, &name, trees::commit(repo, commit)?.id())).await
    }

    /// The commit that `refs/darn/NAME` leads to, directly or through a tag.
    pub async fn pinned(&self, name: &str) -> Result<Option<CommitId>> {
        let name = name.to_owned();
        self.with(move |repo| {
            let Some(id) = pinned(repo, &name)? else { return Ok(None) };
            Ok(Some(commit_id(repo.find_object(id, None).and_then(|it| it.peel_to_commit()).or_git()?.id())))
        })
        .await
    }

    pub(crate) async fn check_commit(&self, commit: &CommitId) -> Result<()> {
        let commit = object_id(commit)?;
        self.with(move |repo| trees::commit(repo, commit).map(drop)).await
    }

    pub(crate) async fn with<T, F>(&self, work: F) -> Result<T>
    where
        T: Send + 'static,
        F: FnOnce(&Repository) -> Result<T> + Send + 'static,
    {
        // The work goes on if this future is dropped, so it takes the guard along.
        let this = self.clone();
        blocking(move || work(&Repository::open_bare(this.path()).or_git()?)).await
    }

    /// git on the mirror, without the user's settings.
    pub(crate) fn call(&self, purpose: &str) -> Call {
        self.git.isolated(purpose).env("GIT_DIR", &self.dir)
    }

    /// A git directory that lasts until it is dropped.
    pub(crate) fn scratch(&self) -> Result<TempDir> {
        let dir = tempfile::tempdir().map_err(temp_error)?;
        layout::make_scratch(dir.path()).map(|()| dir)
    }

    /// git on the mirror's objects, with the refs and index of `scratch`.
    fn call_in(&self, scratch: &TempDir, purpose: &str) -> Call {
        self.git.isolated(purpose).env("GIT_DIR", scratch.path()).env("GIT_OBJECT_DIRECTORY", self.dir.join("objects"))
    }

    /// git on the mirror, with the user's settings: proxies, certificates, signers.
    fn call_as_user(&self, purpose: &str) -> Call {
        self.git.call(purpose).env("GIT_DIR", &self.dir)
    }
}

fn pin_ref(name: &str) -> Result<String> {
    let full = format!("refs/darn/{name}");
    if name.contains('\0') || !Reference::is_valid_name(&full) {
        return Err(Error::internal(format!("{full:?} is not a valid name for a ref.")));
    }
    Ok(full)
}

pub(crate) fn pin(repo: &Repository, name: &str, id: Oid) -> Result<()> {
    let name = pin_ref(name)?;
    let _turn = files::lock(&repo.path().join("darn-pin"))?;
    // Every writer takes its turn above, so git's own lock can only be left from a crash.
    files::remove(&repo.path().join(format!("{name}.lock")))?;
    repo.reference(&name, id, true, "").map(drop).or_git()
}

pub(crate) fn pinned(repo: &Repository, name: &str) -> Result<Option<Oid>> {
    match repo.refname_to_id(&pin_ref(name)?) {
        Err(cause) if cause.code() == ErrorCode::NotFound => Ok(None),
        other => other.map(Some).or_git(),
    }
}
