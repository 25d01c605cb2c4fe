//! A checkout for a sandbox to work in.
//!
//! A worktree's folder holds `repo` (the checkout), `git` (a private git directory) and `state` (which no agent can
//! write). Nothing in it depends on the folder's own path, so a copy of it is a worktree too.

mod artefacts;
mod branch;
mod confine;
mod hooks;
mod ignore;
mod include;
mod installed;
mod joining;
mod large;
mod overwrite;
mod populate;
mod private;
mod rebuild;
mod recovery;
mod refs;
mod scan;
mod snapshot;
mod state;

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
    time::Duration,
};

use darn_model::{
    Code, CommitId, Error, IoContext, Result,
    launch::{GIT_DIR, Mount, REPO_DIR},
};

use self::state::WorktreeState;
pub use self::{populate::Populate, recovery::Archived, refs::BaseNames};
use crate::{
    Mirror,
    files::{self, blocking},
    layout::{self, OBJECTS_DIR},
    names::{branch_ref, object_id},
};

/// For git on the private git directory, which an agent can make it wait on for ever.
const PRIVATE_GIT_LIMIT: Duration = Duration::from_secs(60);
/// A folder in `state` that stands in for a deleted checkout, while the git directory is being saved.
const NO_CHECKOUT: &str = "no-checkout";

#[derive(Clone)]
pub struct Worktree {
    mirror: Mirror,
    dir: PathBuf,
    checkout: PathBuf,
    name: String,
    /// In bytes. A new file that is larger stays out of snapshots.
    largest_new: u64,
}

impl Worktree {
    /// The worktree that owns the folder `dir`. Its refs are under `refs/darn/runs/NAME/`.
    pub fn at(mirror: &Mirror, dir: &Path, name: &str) -> Self {
        let dir = std::path::absolute(dir).unwrap_or_else(|_| dir.to_owned());
        Self { mirror: mirror.clone(), checkout: dir.join("repo"), dir, name: name.to_owned(), largest_new: u64::MAX }
    }

    /// The checked-out files. Outside a sandbox they are no repository, so an editor's git cannot be made to run
    /// anything that an agent put in the git directory.
    pub fn path(&self) -> &Path {
        &self.checkout
    }

    pub fn exists(&self) -> bool {
        self.state_file(state::FILE).is_file() && self.checkout.is_dir()
    }

    pub fn mounts(&self) -> Vec<Mount> {
        self.mounts_with(self.mirror.path().join("objects"))
    }

    fn mounts_with(&self, objects: PathBuf) -> Vec<Mount> {
        let is_deleted = !self.checkout.is_dir() && self.state_file(state::FILE).is_file();
        let checkout = if is_deleted { self.state_file(NO_CHECKOUT) } else { self.checkout.clone() };
        vec![
            Mount::write(checkout, REPO_DIR),
            Mount::write(self.git_dir(), GIT_DIR),
            Mount::read(objects, OBJECTS_DIR),
            Mount::read(self.state_file("gitfile"), format!("{REPO_DIR}/.git")),
        ]
    }

    /// Checks out `base_commit` on `branch`, replacing whatever was in the folder.
    pub async fn create(&self, base_commit: &CommitId, branch: &str) -> Result<()> {
        let (base, head) = (object_id(base_commit)?, branch_ref(branch)?);
        self.mirror.pin(&self.pin_name("base"), base_commit).await?;
        let (this, head_name) = (self.clone(), head.clone());
        blocking(move || {
            this.remove_folder()?;
            for folder in [this.checkout.clone(), this.dir.join("state")] {
                fs::create_dir_all(&folder).or_io("create", &folder)?;
            }
            let git_dir = this.git_dir();
            layout::make_private(&git_dir, &head_name)?;
            let gitfile = format!("gitdir: {GIT_DIR}\n").into_bytes();
            let files = [
                (git_dir.join("info/exclude"), artefacts::as_ignore_rules().into_bytes()),
                (this.checkout.join(".git"), gitfile.clone()),
                (this.state_file("gitfile"), gitfile),
            ];
            files.iter().try_for_each(|(path, bytes)| fs::write(path, bytes).or_io("write", path))
        })
        .await?;

        let state = WorktreeState { base, head, setup: None, held: None };
        self.write_refs(&state).await?;
        let call = self.mirror.call("check out the base commit").env("GIT_INDEX_FILE", self.git_dir().join("index"));
        call.env("GIT_WORK_TREE", &self.checkout).args(["read-tree", "--reset", "-u", base_commit]).bytes().await?;
        self.save(state).await
    }

    /// Waits until nothing else is working on this folder, which lasts until the file is dropped.
    async fn begin(&self) -> Result<(File, WorktreeState)> {
        let this = self.clone();
        blocking(move || {
            if !this.exists() {
                return Err(this.missing());
            }
            Ok((files::lock(&this.state_file("lock"))?, this.state()?))
        })
        .await
    }

    fn state(&self) -> Result<WorktreeState> {
        if self.exists() { WorktreeState::read(&self.state_file(state::FILE)) } else { Err(self.missing()) }
    }

    async fn save(&self, state: WorktreeState) -> Result<()> {
        let path = self.state_file(state::FILE);
        blocking(move || state.write(&path)).await
    }

    /// Renames the folder first, so that a crash never leaves half a worktree that looks whole.
    fn remove_folder(&self) -> Result<()> {
        let mut name = self.dir.file_name().unwrap_or_default().to_owned();
        name.push(".removing");
        let trash = self.dir.with_file_name(name);
        files::remove(&trash)?;
        if self.dir.symlink_metadata().is_ok() {
            fs::rename(&self.dir, &trash).or_io("remove", &self.dir)?;
        }
        files::remove(&trash)
    }

    fn missing(&self) -> Error {
        Error::new(
            Code::NoWorktree,
            format!("There is no worktree at {}.", self.checkout.display()),
            "Restore the run with `darn restore`, or start it again.",
        )
    }

    fn git_dir(&self) -> PathBuf {
        self.dir.join("git")
    }

    fn state_file(&self, name: &str) -> PathBuf {
        self.dir.join("state").join(name)
    }

    fn pin_name(&self, what: &str) -> String {
        format!("runs/{}/{what}", self.name)
    }
}
