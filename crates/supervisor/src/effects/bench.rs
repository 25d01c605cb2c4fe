//! A bench: a worktree with the home folder and the download caches that go with it.
//!
//! A set-up is a frozen bench. An agent works on a copy of it, and so does each command of a proof.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use darn_git::{Mirror, Worktree};
use darn_model::{
    Result,
    launch::{CACHE_DIR, HOME_DIR, Launch, Launcher, Mount},
};
use darn_sandbox::{Network, Policy};

use crate::app::App;

pub const HOME: &str = "home";
pub const CACHE: &str = "cache";

pub struct Bench {
    pub worktree: Worktree,
    dir: PathBuf,
}

impl Bench {
    /// `name` is the worktree's, for its refs.
    pub fn at(mirror: &Mirror, dir: &Path, name: &str) -> Self {
        Self { worktree: Worktree::at(mirror, &dir.join("work"), name), dir: dir.to_owned() }
    }

    pub async fn launcher(&self, app: &App, more: Vec<Mount>, network: Network) -> Result<Arc<dyn Launcher>> {
        let mut mounts =
            vec![Mount::write(self.dir.join(HOME), HOME_DIR), Mount::write(self.dir.join(CACHE), CACHE_DIR)];
        mounts.extend(self.worktree.mounts());
        mounts.extend(more);
        Ok(app.sandbox().await?.launcher(Policy { mounts, network, ..Policy::default() }))
    }

    /// For Darn's own git commands, which must not run a program that an agent left in its home folder.
    pub async fn git_launcher(&self, app: &App) -> Result<Arc<dyn Launcher>> {
        Ok(app.sandbox().await?.launcher(Policy { mounts: self.worktree.mounts(), ..Policy::default() }))
    }
}

/// People and agents write commands for bash, and nearly every machine has it.
pub fn shell(command: &str) -> Launch {
    let program = if Path::new("/bin/bash").exists() { "/bin/bash" } else { "/bin/sh" };
    Launch::new([program, "-c", command])
}
