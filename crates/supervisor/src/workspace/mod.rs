//! A workspace: a worktree with the home folder and the download caches that go with it.
//!
//! A set-up is a frozen workspace. An agent works on top of it, and so does each command of a proof.

pub mod layered;
mod network;
pub mod output;
pub mod setups;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use darn_git::{Checkout, Mirror, Overlay, Worktree};
use darn_model::{
    CommitId, Error, Result, Run, Snapshot, Target, TreeIsh,
    launch::{ATTACHMENTS_DIR, CACHE_DIR, HOME_DIR, Launch, Launcher, Mount},
};
use darn_sandbox::{Layers, Policy};

pub use self::{
    network::{Gateway, allowed_hosts, registries_among, shell_sandbox},
    output::OutputFile,
};
use crate::base::{Base, projects, secrets};

pub const HOME: &str = "home";
pub const CACHE: &str = "cache";
const INCLUDE_FILE: &str = ".worktreeinclude";

pub struct Workspace {
    pub worktree: Worktree,
    dir: PathBuf,
    layers: Option<Arc<Layers>>,
}

impl Workspace {
    /// `name` is the worktree's, for its refs.
    pub fn at(mirror: &Mirror, dir: &Path, name: &str) -> Self {
        Self { worktree: Worktree::at(mirror, &dir.join("work"), name), dir: dir.to_owned(), layers: None }
    }

    /// One whose whole folder is among `layers`.
    pub fn on(mirror: &Mirror, dir: &Path, name: &str, layers: Layers) -> Self {
        let seen = layers.through(dir);
        Self { layers: Some(Arc::new(layers)), ..Self::at(mirror, &seen, name) }
    }

    /// A copy from [`layered::copy`], with its layers mounted. Outside a sandbox those hold only what has changed.
    pub async fn mounted(cx: &Base, run: &Run, dir: &Path) -> Result<Self> {
        Ok(Self { layers: layered::mount(cx, dir).await?, ..Self::at(&cx.mirror(run.project()).await?, dir, &run.id) })
    }

    /// The agent's.
    pub async fn open(cx: &Base, run: &Run) -> Result<Self> {
        let mirror = cx.mirror(run.project()).await?;
        let workspace = Self::mounted(cx, run, &cx.layout.workspace(&run.id)).await?;
        if workspace.worktree.exists() && !mirror.has_view(&run.id) {
            workspace.confine(run, &[last_commit(run)?]).await?;
        }
        Ok(workspace)
    }

    pub fn dir(&self) -> &Path {
        &self.dir
    }

    /// The workspace and the repository's variables, with no network.
    pub fn policy(&self, run: &Run) -> Policy {
        let mut mounts =
            vec![Mount::write(self.dir.join(HOME), HOME_DIR), Mount::write(self.dir.join(CACHE), CACHE_DIR)];
        mounts.extend(self.worktree.mounts_in_view(&run.id));
        let env = run.target.iter().flat_map(|target| target.rules.env.clone()).collect();
        Policy { mounts, layers: self.layers.clone(), env, stranger: foreign(run).is_some(), ..Policy::default() }
    }

    /// The same with the repository's services, for whatever may run its tests.
    pub fn test_policy(&self, run: &Run) -> Policy {
        Policy {
            services: run.target.iter().flat_map(|target| target.rules.services.clone()).collect(),
            ..self.policy(run)
        }
    }

    /// The same with the attachments, for an agent or a person.
    pub fn work_policy(&self, cx: &Base, run: &Run) -> Policy {
        let (mut policy, attachments) = (self.test_policy(run), cx.layout.attachments(&run.id));
        policy.mounts.extend(attachments.exists().then(|| Mount::read(attachments, ATTACHMENTS_DIR)));
        policy
    }

    /// The same for an agent. A service's commands may run a stranger's files, which must not start beside its sign-in.
    pub fn agent_policy(&self, cx: &Base, run: &Run) -> Policy {
        let mut policy = self.work_policy(cx, run);
        if foreign(run).is_some() {
            policy.services.retain(|service| service.command.is_none());
            policy.services.iter_mut().for_each(|service| service.ready = None);
        }
        policy
    }

    /// Lets the run's sandboxes see the git objects that its base, its start and `commits` reach. They see no others.
    pub async fn confine(&self, run: &Run, commits: &[&CommitId]) -> Result<()> {
        let target = target(run)?;
        let start = target.start.as_ref().map(|start| &start.commit);
        let more: Vec<_> = start.into_iter().chain(commits.iter().copied()).collect();
        self.worktree.confine(&run.id, &target.base.commit, &more).await
    }

    /// What has changed in the home folder since the set-up.
    pub fn home(&self) -> Overlay {
        let folder = self.dir.join(HOME);
        let whole = self.layers.as_ref().map_or_else(|| folder.clone(), |layers| layers.through(&folder));
        Overlay { folder, whole, listing: self.dir.join("home-listing") }
    }

    /// For Darn's own git commands, which must not run a program that an agent left in its home folder.
    pub async fn git_launcher(&self, cx: &Base) -> Result<Arc<dyn Launcher>> {
        let policy = Policy { mounts: self.worktree.mounts(), layers: self.layers.clone(), ..Policy::default() };
        Ok(cx.sandbox().await?.launcher(policy))
    }

    /// Copies in the ignored files of the user's clone that the repository names. They never enter a shared set-up.
    /// A stranger's code gets none.
    pub async fn include(&self, cx: &Base, run: &Run) -> Result<Vec<String>> {
        let Some((clone, patterns)) = to_include(cx, run).await? else { return Ok(Vec::new()) };
        let copied = self.worktree.include_from(&clone, &patterns).await?;
        secrets::learn_copied(cx, run, vec![self.worktree.path().to_owned()], &copied).await?;
        Ok(copied)
    }
}

/// The user's clone, and the patterns that name the files to copy from it.
async fn to_include(cx: &Base, run: &Run) -> Result<Option<(Checkout, Vec<u8>)>> {
    let (target, project) = (target(run)?, run.project());
    let Some(root) = project.path.as_ref().filter(|_| !target.foreign) else { return Ok(None) };
    let committed = cx.mirror(project).await?.read_file(&target.base.commit, INCLUDE_FILE).await?;
    let Some(patterns) = committed.or_else(|| std::fs::read(root.join(INCLUDE_FILE)).ok()) else { return Ok(None) };
    Ok(projects::checkout(cx, project).await.ok().flatten().map(|clone| (clone, patterns)))
}

/// Changes whenever the files do that [`Workspace::include`] copies.
pub async fn included_stamp(cx: &Base, run: &Run) -> Result<String> {
    let Some((clone, patterns)) = to_include(cx, run).await? else { return Ok(String::new()) };
    clone.included_stamp(&patterns).await
}

/// While the clone is out of reach, the rules that were last read from it hold.
pub async fn renew_ignore_rules(cx: &Base, run: &Run, workspace: &Workspace) -> Result<()> {
    match projects::checkout(cx, run.project()).await {
        Ok(clone) => workspace.worktree.ignore_as_user(clone.as_ref()).await,
        Err(_) => Ok(()),
    }
}

/// A snapshot of the worktree as it is, unless it is gone or on another branch.
pub async fn present_files(cx: &Base, run: &Run) -> Result<Option<Snapshot>> {
    let workspace = Workspace::open(cx, run).await?;
    if !workspace.worktree.exists() || workspace.worktree.switched().await?.is_some() {
        return Ok(None);
    }
    renew_ignore_rules(cx, run, &workspace).await?;
    Ok(Some(
        workspace.worktree.snapshot(&*workspace.git_launcher(cx).await?, last_commit(run)?, "Edits by hand").await?,
    ))
}

pub fn target(run: &Run) -> Result<&Target> {
    run.target.as_ref().ok_or_else(|| Error::internal("The run has not been checked."))
}

/// The commit that the next snapshot follows.
pub fn last_commit(run: &Run) -> Result<&CommitId> {
    Ok(run.snapshot().map_or(&target(run)?.base.commit, |snapshot| &snapshot.commit))
}

fn foreign(run: &Run) -> Option<&Target> {
    run.target.as_ref().filter(|target| target.foreign)
}

/// People and agents write commands for bash, and nearly every machine has it.
pub fn shell(command: &str) -> Launch {
    let program = if Path::new("/bin/bash").exists() { "/bin/bash" } else { "/bin/sh" };
    Launch::new([program, "-c", command])
}

pub fn shown_from(run: &Run) -> Result<TreeIsh> {
    run.shown_from().ok_or_else(|| Error::internal("The run has not been checked."))
}
