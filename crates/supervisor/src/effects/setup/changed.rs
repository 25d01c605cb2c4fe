//! The set-up of a tree that changes what the base's set-up read. It starts afresh, so nothing that was made lingers.

use std::{collections::BTreeSet, fs};

use darn_git::Objects;
use darn_model::{Exit, FileChange, IoContext, LogItem, Result, Run, TreeId};
use darn_sandbox::{Access, Policy};
use tokio::sync::oneshot;

use super::{
    Setup, base, by_last_use, check_out,
    inputs::{self, Record},
    mark_used, prune, reserve, reuse,
};
use crate::{
    base::{Base, JsonFile, Scratch, key, transcript},
    effects::{Effects, base_branch},
    workspace::{Gateway, HOME, OutputFile, Workspace, allowed_hosts, target},
};

/// A run keeps this many set-ups of its own: enough for red and green of each attempt in a race.
const KEPT: usize = 8;
/// Where package managers install inside a checkout.
const PACKAGE_FOLDERS: [&str; 6] = ["node_modules", ".venv", "venv", "vendor", ".bundle", ".yarn/cache"];

/// Marks a run with a set-up that was made on top of the base's installed packages. Its results outlast the set-up.
const ON_BASE_PACKAGES: &str = "on-base-packages";

/// Why a set-up cannot serve a tree.
pub(super) enum Misfit {
    /// The tree moves this submodule, or names LFS content here that Darn has yet to fetch.
    Checkout(String),
    Input(String),
}

fn needs_checkout(objects: &Objects, tree: &TreeId, change: &FileChange) -> Result<bool> {
    const SUBMODULE: &str = "160000";
    if [&change.old_mode, &change.new_mode].iter().any(|mode| mode.as_deref() == Some(SUBMODULE)) {
        return Ok(true);
    }
    if change.binary || !(1..=3).contains(&change.additions) {
        return Ok(false);
    }
    // A pointer whose content the mirror has is opened as that content.
    const POINTER: &[u8] = b"version https://git-lfs";
    let start = objects.open_content(tree, &change.path)?.map(|content| content.start(POINTER.len()));
    Ok(start.transpose()?.is_some_and(|start| start == POINTER))
}

impl Setup {
    /// Readies it to serve `tree`, unless that could alter what it made.
    pub(super) async fn fit(&mut self, cx: &Base, run: &Run, tree: &TreeId) -> Result<Option<Misfit>> {
        let mirror = cx.mirror(run.project()).await?;
        let changes = mirror.changes(&self.tree, tree).await?;
        let (all, own) = (changes.clone(), tree.clone());
        let first = move |objects: Objects| {
            for change in all {
                if needs_checkout(&objects, &own, &change)? {
                    return Ok(Some(change.path));
                }
            }
            Ok(None)
        };
        if let Some(path) = mirror.with_objects(first).await? {
            return Ok(Some(Misfit::Checkout(path)));
        }
        if changes.is_empty() || target(run)?.rules.commands.setup.is_none() {
            return Ok(None);
        }
        let habits = inputs::habits(cx, run, &self.tree).await?;
        let changed = inputs::first_changed(&Workspace::at(&mirror, &self.dir, &run.id), &habits, changes).await?;
        self.build_scripts = habits.build_scripts;
        Ok(changed.map(Misfit::Input))
    }
}

/// The set-up that serves `tree`: the base's or an earlier tree's, unless the tree changes what that read. `None` if
/// setting it up fails, as `output` then shows.
pub async fn of_tree(cx: &Effects, run: &Run, tree: &TreeId, output: &OutputFile) -> Result<Option<Setup>> {
    let mut base = base(cx, run).await?;
    let Some(misfit) = base.fit(cx, run, tree).await? else { return Ok(Some(base)) };
    let (target, folder) = (target(run)?, cx.layout.own_setups(&run.id));
    let command = target.rules.commands.setup.as_deref();
    let name = key(&[tree, &target.base.commit, command.unwrap_or_default()]);
    // One at a time for a run, since red's often serves green too.
    let _turn = cx.locks.lock(&format!("setting up for {}", run.id)).await;
    let _making = cx.locks.lock(&format!("making {}", folder.join(&name).display())).await;
    let (dir, in_use) = reserve(cx, &folder, &name).await;
    if !dir.exists() {
        if let Some(earlier) = earlier(cx, run, &base, tree).await? {
            return Ok(Some(earlier));
        }
        let (Misfit::Checkout(path) | Misfit::Input(path)) = &misfit;
        let text = format!("The set-up runs again, since it may depend on `{path}`.");
        transcript::say(cx, run, command.map(|_| LogItem::note(text)));
        let own = Own { cx, run, base: &base, tree, name: &name, checkout: matches!(misfit, Misfit::Checkout(_)) };
        let Some(scratch) = own.make(output).await? else { return Ok(None) };
        scratch.keep_as(&dir)?;
    }
    mark_used(&dir);
    prune(cx, &folder, KEPT);
    Ok(Some(Setup { notes: base.notes, ..Setup::at(dir, tree.to_owned(), in_use) }))
}

/// Whether any of the run's own set-ups was made on top of the base's installed packages.
pub fn kept_base_packages(cx: &Base, run: &Run) -> bool {
    // An older run has the mark in the set-up.
    let places = by_last_use(&cx.layout.own_setups(&run.id)).into_iter().chain([cx.layout.run(&run.id.family())]);
    places.map(|dir| dir.join(ON_BASE_PACKAGES)).any(|mark| mark.exists())
}

/// One of the run's own set-ups that serves `tree` too, as red's often does green.
async fn earlier(cx: &Base, run: &Run, base: &Setup, tree: &TreeId) -> Result<Option<Setup>> {
    let (target, mirror) = (target(run)?, cx.mirror(run.project()).await?);
    for dir in by_last_use(&cx.layout.own_setups(&run.id)) {
        let in_use = cx.locks.get(&dir.to_string_lossy()).read_owned().await;
        let Some(record) = Record::of(&Workspace::at(&mirror, &dir, &run.id)).filter(|record| {
            (&record.run, &record.base_commit) == (&run.id, &target.base.commit)
                && Some(&record.command) == target.rules.commands.setup.as_ref()
        }) else {
            continue;
        };
        let mut setup = Setup { notes: base.notes.clone(), ..Setup::at(dir, record.tree, in_use) };
        if setup.fit(cx, run, tree).await?.is_none() {
            mark_used(&setup.dir);
            return Ok(Some(setup));
        }
    }
    Ok(None)
}

/// A tree's own set-up, in the making.
struct Own<'a> {
    cx: &'a Effects,
    run: &'a Run,
    base: &'a Setup,
    tree: &'a TreeId,
    name: &'a str,
    /// It has submodules or LFS files that the base lacks.
    checkout: bool,
}

impl Own<'_> {
    async fn make(&self, output: &OutputFile) -> Result<Option<Scratch>> {
        let Self { cx, run, base, tree, .. } = *self;
        // Private packages may not be had afresh without credentials, which changed code never gets. A second try
        // starts from the packages that the base's set-up installed.
        for with_packages in [false].into_iter().chain(base.notes.credentials.then_some(true)) {
            let Some((scratch, workspace)) = self.check_out(output).await? else { break };
            if with_packages {
                let text =
                    "That failed without your registry credentials, so it runs on the base's installed packages.";
                transcript::note(cx, run, text);
                self.copy_packages(&scratch, &workspace).await?;
            }
            let Some(command) = &target(run)?.rules.commands.setup else { return Ok(Some(scratch)) };
            match install_changed(cx, run, (&workspace, tree), &base.notes.hosts, (command, output)).await? {
                exit if exit.success() => {
                    if with_packages {
                        JsonFile(cx.layout.run(&run.id.family()).join(ON_BASE_PACKAGES)).try_save(&())?;
                    }
                    return Ok(Some(scratch));
                }
                Exit::TimedOut => break,
                _ => {}
            }
        }
        Ok(None)
    }

    /// A new workspace that holds the tree. `None` if a submodule or an LFS file cannot be had, as `output` then says.
    async fn check_out(&self, output: &OutputFile) -> Result<Option<(Scratch, Workspace)>> {
        let Self { cx, run, base, tree, .. } = *self;
        let (target, mirror, scratch) = (target(run)?, cx.mirror(run.project()).await?, Scratch::new(&cx.layout)?);
        scratch.folder(HOME)?;
        let workspace = Workspace::at(&mirror, scratch.path(), &format!("setup-{}", self.name));
        let head = base_branch::commit_of(cx, run, tree).await?;
        let mut missing =
            check_out(cx, run, &workspace, if self.checkout { &head } else { &target.base.commit }).await?;
        missing.retain(|sentence| !base.notes.missing.contains(sentence));
        if !missing.is_empty() {
            return fs::write(&output.path, missing.join("\n")).or_io("write", &output.path).map(|()| None);
        }
        if !self.checkout {
            // This leaves the changed files newer than the rest, as they are where the change was written.
            workspace.worktree.write_tree_over(&target.base.tree, tree).await?;
        }
        base_branch::show(cx, run, &workspace, &head).await?;
        reuse::seed(cx, run, &base.dir, (&scratch, &workspace), tree).await?;
        Ok(Some((scratch, workspace)))
    }

    async fn copy_packages(&self, scratch: &Scratch, workspace: &Workspace) -> Result<()> {
        let mirror = self.cx.mirror(self.run.project()).await?;
        scratch.copy(&self.base.dir.join(HOME), HOME).await?;
        let files = mirror.list_files(self.tree).await?;
        let folders = files.iter().map(|file| file.rfind('/').map_or("", |at| &file[..=at])).chain([""]);
        let folders = folders.collect::<BTreeSet<_>>().into_iter();
        let packages = folders.flat_map(|folder| PACKAGE_FOLDERS.map(|name| format!("{folder}{name}"))).collect();
        workspace
            .worktree
            .copy_folders_of(&Workspace::at(&mirror, &self.base.dir, &self.run.id).worktree, packages)
            .await
    }
}

/// Runs the set-up on code that nobody has merged: with no credentials, and only `hosts` and those that are allowed.
pub async fn install_changed(
    cx: &Effects,
    run: &Run,
    (workspace, tree): (&Workspace, &TreeId),
    hosts: &[String],
    command: (&str, &OutputFile),
) -> Result<Exit> {
    let allowed = [&allowed_hosts(cx, run).await?, hosts].concat();
    let mut gateway = Gateway::open(cx, Access::Allow(allowed), None).await?;
    let (policy, (over, ended)) =
        (Policy { network: gateway.network(), ..workspace.policy(run) }, oneshot::channel::<()>());
    let installing = async {
        let _over = over;
        inputs::install(cx, run, (workspace, tree), policy, command).await
    };
    Ok(tokio::join!(installing, gateway.supervise(&cx.engine, &run.id, ended)).0?.exit)
}
