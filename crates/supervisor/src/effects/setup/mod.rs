//! Set-ups: made once for a commit, frozen, and put under every agent and every command.

mod changed;
mod inputs;
mod refresh;
mod reuse;
mod watch;

use std::{
    fs,
    path::{Path, PathBuf},
    time::{Duration, SystemTime, UNIX_EPOCH},
};

use darn_git::Populate;
use darn_model::{Code, CommitId, Error, Exit, IoContext, LogItem, Result, Run, Subject, Target, TreeId};
use darn_sandbox::{Credentials, Finished, Layer, Policy, remove_tree};
use serde::{Deserialize, Serialize};
use tokio::sync::OwnedRwLockReadGuard;

pub use self::{
    changed::{kept_base_packages, of_tree},
    refresh::refresh,
};
use super::{Effects, base_branch};
use crate::{
    base::{Base, JsonFile, Scratch, accounts, blocking, key, projects, random_name, transcript},
    workspace::{
        CACHE, Gateway, HOME, OutputFile, Workspace,
        layered::{self, Footing},
        setups::{self, Dependent, by_last_use},
        target,
    },
};

/// Holds the set-up's [`Notes`]. Its time is that of the last use.
const NOTES_FILE: &str = "notes.json";
/// A project keeps this many set-ups. A run that needs an older one makes it again.
const KEPT: usize = 4;
/// The branch of a set-up and its throwaway copies. No repository is likely to have one of this name.
const BRANCH: &str = "darn-work";

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Notes {
    /// The hosts that the set-up used.
    pub hosts: Vec<String>,
    /// The submodules and LFS files that could not be had, one sentence each.
    pub missing: Vec<String>,
    /// It was given the user's registry credentials.
    credentials: bool,
}

pub struct Setup {
    dir: PathBuf,
    /// The tree that is checked out in it.
    tree: TreeId,
    pub notes: Notes,
    /// These must run again in a copy that holds another tree.
    build_scripts: Vec<String>,
    /// It was made for another base.
    is_reused: bool,
    /// Keeps it from being pruned.
    _in_use: OwnedRwLockReadGuard<()>,
}

/// How a throwaway workspace differs from the usual one.
#[derive(Default)]
pub struct Throwaway {
    /// The change is staged, as it is for a commit hook, and not committed on top of the base, as it is for CI.
    pub staged: bool,
    /// It is a real copy, and no layer.
    pub copied: bool,
    /// A layer from elsewhere that its sandboxes need too.
    pub beside: Option<Layer>,
}

impl Setup {
    fn at(dir: PathBuf, tree: TreeId, in_use: OwnedRwLockReadGuard<()>) -> Self {
        Self { notes: notes_of(&dir), dir, tree, build_scripts: Vec::new(), is_reused: false, _in_use: in_use }
    }

    pub fn dir(&self) -> &Path {
        &self.dir
    }

    /// When its command ran, in nanoseconds. 0 if it has none.
    fn made(&self) -> u128 {
        inputs::made_at(&self.dir).and_then(|time| time.duration_since(UNIX_EPOCH).ok()).unwrap_or_default().as_nanos()
    }

    /// Differs from that of any set-up which may hold other files.
    pub fn identity(&self) -> String {
        format!("{} {:?}", self.made(), self.notes.missing)
    }

    /// A workspace that holds `tree`. It lasts as long as the folder that comes with it, and needs this set-up.
    pub async fn throwaway(&self, cx: &Base, run: &Run, tree: &TreeId, how: Throwaway) -> Result<(Scratch, Workspace)> {
        let (scratch, mirror) = (Scratch::new(&cx.layout)?, cx.mirror(run.project()).await?);
        let dir = scratch.folder("workspace")?;
        let mounting = async {
            if how.beside.is_none() && (how.copied || !cx.uses_overlays().await?) {
                return scratch.copy(&self.dir, &dir).await.map(|()| Workspace::at(&mirror, &dir, &run.id));
            }
            let own = Layer { lower: self.dir.clone(), root: scratch.path().to_owned(), folder: "workspace".into() };
            let layers: Vec<_> = [own].into_iter().chain(how.beside).collect();
            Ok(Workspace::on(&mirror, &dir, &run.id, cx.sandbox().await?.mount(&layers, &cx.layout.temp()).await?))
        };
        let head = base_branch::commit_of(cx, run, if how.staged { &target(run)?.base.tree } else { tree });
        let (workspace, head) = tokio::try_join!(mounting, head)?;
        self.fill(cx, run, &workspace, tree, &head).await.map(|()| (scratch, workspace))
    }

    /// A workspace that holds the run's base, with real files for the sources, in a folder that can be kept.
    pub async fn lasting(&self, cx: &Base, run: &Run) -> Result<(Scratch, Workspace)> {
        let (scratch, base) = (Scratch::new(&cx.layout)?, &target(run)?.base);
        let frozen = Workspace::at(&cx.mirror(run.project()).await?, &self.dir, &run.id);
        layered::copy(cx, &self.dir, &frozen.worktree, &scratch).await?;
        let workspace = Workspace::mounted(cx, run, scratch.path()).await?;
        self.fill(cx, run, &workspace, &base.tree, &base.commit).await.map(|()| (scratch, workspace))
    }

    async fn fill(&self, cx: &Base, run: &Run, workspace: &Workspace, tree: &TreeId, head: &CommitId) -> Result<()> {
        if self.is_reused {
            workspace.worktree.move_base(&target(run)?.base.commit).await?;
        }
        if self.tree != *tree {
            workspace.worktree.touch(&self.build_scripts)?;
            workspace.worktree.write_tree_over(&self.tree, tree).await?;
        }
        base_branch::show(cx, run, workspace, head).await
    }
}

/// The folder and the name of the set-up of the run's base.
fn place(cx: &Base, run: &Run, target: &Target) -> (PathBuf, String) {
    let folder = if darn_workflow::branch::base_is_merged(target) {
        cx.layout.setups(run.project())
    } else {
        cx.layout.own_setups(&run.id)
    };
    (folder, key(&[&target.base.commit, target.rules.commands.setup.as_deref().unwrap_or_default()]))
}

fn notes_of(dir: &Path) -> Notes {
    JsonFile(dir.join(NOTES_FILE)).load()
}

/// Lets a set-up that lacks a submodule or an LFS file be made again, as they may be within reach by now.
pub fn forget_if_incomplete(cx: &Effects, run: &Run, target: &Target) -> Result<()> {
    let (folder, name) = place(cx, run, target);
    let dir = folder.join(name);
    let unused = cx.locks.get(&dir.to_string_lossy()).try_write_owned();
    if notes_of(&dir).missing.is_empty() || unused.is_err() {
        return Ok(());
    }
    // Worktrees may stand on it.
    let aside = dir.with_extension(random_name(6));
    fs::rename(&dir, &aside).or_io("move", &dir)?;
    for Dependent { workspace, .. } in setups::dependents(&cx.layout)?.iter().filter(|it| it.setup == dir) {
        Footing::of(workspace).map_or(Ok(()), |footing| footing.move_to(cx, workspace, &aside))?;
    }
    Ok(())
}

/// The set-up of the run's base commit.
pub async fn base(cx: &Effects, run: &Run) -> Result<Setup> {
    let target = target(run)?;
    let (command, (folder, name)) = (target.rules.commands.setup.as_deref(), place(cx, run, target));
    let _making = cx.locks.lock(&format!("making {}", folder.join(&name).display())).await;
    let (dir, in_use) = reserve(cx, &folder, &name).await;
    if command.is_some()
        && darn_workflow::branch::base_is_merged(target)
        && let Some(setup) = reuse::serving(cx, run, &folder, &name).await?
    {
        mark_used(&setup.dir);
        return Ok(Setup { is_reused: true, ..setup });
    }
    if !dir.exists() {
        transcript::say(cx, run, command.map(|command| LogItem::note(format!("Setting up with `{command}`."))));
        let output = command.map(|_| OutputFile::new(cx, &run.id, "setup")).transpose()?;
        let (scratch, finished) = make_base(cx, run, &name, command.zip(output.as_ref())).await?;
        if let (Some(command), Some(output), Some(finished)) = (command, output, finished) {
            report(cx, run, command, &output, finished).await?;
        }
        scratch.keep_as(&dir)?;
        prune(cx, &cx.layout.setups(run.project()), KEPT);
    }
    mark_used(&dir);
    Ok(Setup::at(dir, target.base.tree.clone(), in_use))
}

fn mark_used(dir: &Path) {
    let notes = fs::File::options().create(true).append(true).open(dir.join(NOTES_FILE));
    let _ = notes.and_then(|file| file.set_modified(SystemTime::now()));
}

/// Checks the base out, and runs the set-up command on it with the open network.
pub async fn make_base(
    cx: &Base,
    run: &Run,
    name: &str,
    command: Option<(&str, &OutputFile)>,
) -> Result<(Scratch, Option<Finished>)> {
    let (project, target) = (run.project(), target(run)?);
    let scratch = Scratch::new(&cx.layout)?;
    scratch.folder(HOME)?;
    scratch.folder(CACHE)?;
    let workspace = Workspace::at(&cx.mirror(project).await?, scratch.path(), &format!("setup-{name}"));
    let missing = check_out(cx, run, &workspace, &target.base.commit).await?;
    base_branch::show(cx, run, &workspace, &target.base.commit).await?;
    // A cache may hold private packages, and unmerged code gets the open network. What a warm cache holds came from
    // hosts that this set-up need not ask again.
    let hosts = if target.unmerged_base {
        Vec::new()
    } else {
        reuse::seed_from_last(cx, run, &cx.layout.setups(project), (&scratch, &workspace)).await?
    };

    let (mut notes, mut finished) = (Notes { hosts, missing, credentials: false }, None);
    if let Some((command, output)) = command {
        let consent =
            cx.store.preferences(project).await?.registry_credentials && darn_workflow::branch::base_is_merged(target);
        let credentials = Some(cx.registry_credentials().await).filter(|found| consent && !found.is_empty());
        credentials.iter().flat_map(Credentials::secrets).for_each(|secret| cx.masker.learn(&secret));
        let mut gateway = Gateway::for_setup(cx, run).await?;
        let policy = Policy { network: gateway.network(), credentials: credentials.clone(), ..workspace.policy(run) };
        finished = Some(inputs::install(cx, run, (&workspace, &target.base.tree), policy, (command, output)).await?);
        gateway.log_refused(cx, run);
        notes.hosts.extend(gateway.used_hosts());
        notes.hosts.sort();
        notes.hosts.dedup();
        if let Some(credentials) = credentials {
            notes.credentials = true;
            // Tools write them into their logs, and agents get a copy of all this.
            let folder = scratch.clone();
            blocking(move || credentials.find_in(folder.path()).iter().try_for_each(|path| remove_tree(path))).await?;
        }
        workspace.worktree.note_setup(&*workspace.git_launcher(cx).await?).await?;
    }
    JsonFile(scratch.path().join(NOTES_FILE)).try_save(&notes)?;
    Ok((scratch, finished))
}

/// Returns what is missing of the commit's submodules and LFS files.
async fn check_out(cx: &Base, run: &Run, workspace: &Workspace, commit: &CommitId) -> Result<Vec<String>> {
    workspace.worktree.create(commit, BRANCH).await?;
    let project = run.project();
    let remote = match (run.forge(), &project.repo) {
        (Some(forge), _) => Some(accounts::session(cx, &forge.info.repo.host).await?.source(&forge.info.clone_url)),
        (None, Some(repo)) if matches!(run.request.spec.subject(), Some(Subject::Pull { .. })) => {
            let session = accounts::session(cx, &repo.host).await?;
            Some(session.source(&session.forge.repo(repo).await?.clone_url))
        }
        _ => None,
    };
    let clone = projects::checkout(cx, project).await.ok().flatten();
    let gateway = Gateway::for_setup(cx, run).await?;
    let sandbox = cx.sandbox().await?.launcher(Policy { network: gateway.network(), ..Policy::default() });
    workspace
        .worktree
        .populate(Populate { clone: clone.as_ref(), remote: remote.as_ref(), sandbox: Some(&*sandbox) })
        .await
}

async fn report(cx: &Base, run: &Run, command: &str, output: &OutputFile, finished: Finished) -> Result<()> {
    let how = match finished.exit {
        exit if exit.success() => "finished",
        Exit::TimedOut => "ran out of time",
        _ => "failed",
    };
    let text = format!("The set-up {how} after {} s.", finished.duration_ms.div_ceil(1000));
    transcript::say(cx, run, [LogItem::Note { text, output: Some(output.name.clone()) }]);
    if finished.exit.success() {
        return Ok(());
    }
    let tail = output.tail(cx).await?;
    let lines: Vec<_> = tail.lines().collect();
    let mut hint =
        format!("Retry if the network was at fault, or correct the command with `darn commands {} --setup`.", run.id);
    let withheld = !cx.store.preferences(run.project()).await?.registry_credentials;
    if !cx.registry_credentials().await.is_empty() {
        if !darn_workflow::branch::base_is_merged(target(run)?) {
            hint += " It gets no credentials for your private registry, since this base is not merged code.";
        } else if withheld {
            hint += " If it needs your private registry, allow that in the repository's preferences.";
        }
    }
    let message = format!("The set-up {how}.\n$ {command}\n{}", lines[lines.len().saturating_sub(12)..].join("\n"));
    Err(Error::new(Code::SetupFailed, message, hint))
}

async fn reserve(cx: &Base, folder: &Path, name: &str) -> (PathBuf, OwnedRwLockReadGuard<()>) {
    let dir = folder.join(name);
    let in_use = cx.locks.get(&dir.to_string_lossy()).read_owned().await;
    (dir, in_use)
}

fn prune(cx: &Base, folder: &Path, kept: usize) {
    if let Err(error) = setups::trim(cx, folder, kept, Duration::MAX) {
        tracing::warn!(%error, "an old set-up stays");
    }
}
