//! The agent's worktree: made, put away and brought back.

use std::{collections::HashSet, fs, path::PathBuf};

use darn_model::{Code, EffectOutput, Error, Result, Run, TreeId, Warning, WarningKind};

use super::{Effects, base_branch, setup};
use crate::{
    base::{Base, Scratch, blocking, projects, throw_away, transcript},
    services::{preview, skills, terminal},
    workspace::{Workspace, last_commit, layered::Footing, registries_among, renew_ignore_rules, target},
};

/// A copy of the set-up that is ready to become the agent's.
pub struct Fresh {
    scratch: Scratch,
    pub workspace: Workspace,
    /// Until the workspace is in its place, only this keeps the set-up under it.
    setup: setup::Setup,
    included: Vec<String>,
    /// The tree or commit that its worktree holds.
    holding: TreeId,
}

impl Fresh {
    pub async fn make(cx: &Effects, run: &Run, holding: Option<&TreeId>) -> Result<Self> {
        let (target, setup) = (target(run)?, setup::base(cx, run).await?);
        let (scratch, workspace) = setup.lasting(cx, run).await?;
        workspace.worktree.rename_branch(&target.branch).await?;
        base_branch::show(cx, run, &workspace, &target.base.commit).await?;
        let clone = projects::checkout(cx, run.project()).await.ok().flatten();
        workspace.worktree.ignore_as_user(clone.as_ref()).await?;
        if let Some(tree) = holding {
            workspace.worktree.reset_to(&*workspace.git_launcher(cx).await?, tree).await?;
        }
        let holding = holding.unwrap_or(&target.base.tree).to_owned();
        Ok(Self { included: workspace.include(cx, run).await?, scratch, workspace, setup, holding })
    }

    /// Copies in the ignored files that were kept from the last worktree. They also stay where they were kept.
    /// None replaces a file that is tracked by now, as its content would join the change.
    pub async fn take_kept(&self, cx: &Base, run: &Run, paths: &[String]) -> Result<()> {
        let tracked = HashSet::<_>::from_iter(cx.mirror(run.project()).await?.list_files(&self.holding).await?);
        let paths: Vec<_> = paths.iter().filter(|path| !tracked.contains(*path)).cloned().collect();
        let (kept, root) = (cx.layout.kept(&run.id), self.workspace.worktree.path().to_owned());
        blocking(move || {
            for path in paths {
                let (from, to) = (kept.join(&path), root.join(&path));
                let through_link = to.ancestors().take_while(|step| *step != root).any(|step| step.is_symlink());
                if !through_link && from.symlink_metadata().is_ok_and(|file| file.is_file()) {
                    let _ = to.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::copy(&from, &to));
                }
            }
            Ok(())
        })
        .await
    }

    /// Puts it in the place of the run's workspace, with what the agent has changed in its home folder.
    pub async fn install(self, cx: &Effects, run: &Run) -> Result<()> {
        let dir = cx.layout.workspace(&run.id);
        tokio::join!(terminal::close(&cx.terminals, &run.id), preview::close(&cx.previews, &run.id));
        save_home(cx, run).await?;
        let (home, kept) = (self.workspace.home(), kept_home(cx, run));
        copy_home(cx, run, move || home.begin().and_then(|()| home.apply(&kept))).await;
        throw_away(&cx.layout, &dir)?;
        self.scratch.keep_as(&dir)
    }
}

fn kept_home(cx: &Base, run: &Run) -> PathBuf {
    cx.layout.run(&run.id).join("kept-home")
}

async fn save_home(cx: &Base, run: &Run) -> Result<()> {
    let (home, kept) = (Workspace::open(cx, run).await?.home(), kept_home(cx, run));
    copy_home(cx, run, move || home.save(&kept)).await;
    Ok(())
}

/// Lays what an attempt's agent has changed in its home folder over the run's, so that its conversation goes on.
pub async fn take_home(cx: &Base, run: &Run, attempt: &Run) -> Result<()> {
    let _alone = cx.lock_run(&attempt.id).await;
    save_home(cx, attempt).await?;
    let workspace = Workspace::open(cx, run).await?;
    let (home, kept) = (workspace.home(), kept_home(cx, attempt));
    copy_home(cx, run, move || home.apply(&kept)).await;
    Ok(())
}

/// A failure is only reported, or a full disk could not be freed by discarding.
async fn copy_home(cx: &Base, run: &Run, copy: impl FnOnce() -> Result<()> + Send + 'static) {
    if let Err(error) = blocking(copy).await {
        transcript::note(cx, run, format!("The agent's home folder could not be kept whole. {}", error.message));
    }
}

pub async fn prepare(cx: &Effects, run: &Run) -> Result<EffectOutput> {
    let fresh = Fresh::make(cx, run, target(run)?.start.as_ref().map(|start| &start.tree)).await?;
    let (notes, included) = (fresh.setup.notes.clone(), fresh.included.clone());
    fresh.install(cx, run).await?;
    if !included.is_empty() {
        let text = format!("`.worktreeinclude` copied these from your clone: {}.", first_of(&included));
        transcript::note(cx, run, text);
    }
    let mut warnings = skills::begin(&cx.skills, run).await?;
    warnings.extend(notes.missing.iter().map(|text| Warning::new(WarningKind::MissingFiles, cx.masker.mask(text))));
    Ok(EffectOutput::Prepared {
        worktree: Workspace::open(cx, run).await?.worktree.path().to_owned(),
        hosts: registries_among(cx, &notes.hosts).await,
        included,
        warnings,
    })
}

fn first_of(paths: &[String]) -> String {
    const SHOWN: usize = 5;
    let more = paths.len().checked_sub(SHOWN).filter(|more| *more > 0).map(|more| format!(" and {more} more"));
    format!("`{}`{}", paths[..paths.len().min(SHOWN)].join("`, `"), more.unwrap_or_default())
}

/// The agent's workspace. One that somebody deleted is made again from the last snapshot.
pub async fn ensure(cx: &Effects, run: &Run) -> Result<Workspace> {
    let dir = cx.layout.workspace(&run.id);
    if let Some(footing) = Footing::of(&dir).filter(|footing| !footing.setup(cx).exists()) {
        footing.move_to(cx, &dir, setup::base(cx, run).await?.dir())?;
    }
    let mut workspace = Workspace::open(cx, run).await?;
    if !workspace.worktree.exists() {
        if workspace.worktree.path().exists() {
            let message = format!("The folder around {} is damaged.", workspace.worktree.path().display());
            return Err(Error::new(Code::DamagedWorktree, message, "Move that worktree somewhere safe, then retry."));
        }
        transcript::note(cx, run, "The worktree was gone, so Darn rebuilt it from the last snapshot.");
        Fresh::make(cx, run, run.tree()).await?.install(cx, run).await?;
        workspace = Workspace::open(cx, run).await?;
    }
    renew_ignore_rules(cx, run, &workspace).await?;
    Ok(workspace)
}

pub async fn refuse_if_switched(cx: &Base, run: &Run) -> Result<()> {
    let workspace = Workspace::open(cx, run).await?;
    let other = if workspace.worktree.exists() { workspace.worktree.switched().await? } else { None };
    other.map_or(Ok(()), |other| {
        let hint = format!("Switch back with `git switch -` in `darn shell {}`, then try again.", run.id);
        Err(Error::new(Code::Switched, format!("The run's worktree was switched to `{other}`."), hint)
            .with_shell("git switch -"))
    })
}

/// Saves the workspace's files, and tells the user where the ignored ones went. Returns their paths.
pub async fn save_and_remove(cx: &Effects, run: &Run) -> Result<Vec<String>> {
    let (workspace, keep) = (Workspace::open(cx, run).await?, cx.layout.kept(&run.id));
    tokio::join!(terminal::close(&cx.terminals, &run.id), preview::close(&cx.previews, &run.id));
    let kept = workspace.worktree.archive(&*workspace.git_launcher(cx).await?, last_commit(run)?, &keep).await?.kept;
    if !kept.is_empty() {
        let text = format!("Files that git ignores ({}) are kept in `{}`.", first_of(&kept), keep.display());
        transcript::note(cx, run, text);
    }
    Ok(kept)
}

pub async fn archive(cx: &Effects, run: &Run) -> Result<EffectOutput> {
    if run.worktree().is_some() {
        refuse_if_switched(cx, run).await?;
        let text = if Workspace::open(cx, run).await?.worktree.exists() {
            "The worktree was removed. Restore brings it back, less its build output and what was installed in it."
        } else {
            "The worktree was gone already. Restore brings back its last snapshot."
        };
        save_and_remove(cx, run).await?;
        save_home(cx, run).await?;
        transcript::note(cx, run, text);
    }
    throw_away(&cx.layout, &cx.layout.workspace(&run.id))?;
    if !run.is_attempt() {
        throw_away(&cx.layout, &cx.layout.own_setups(&run.id))?;
    }
    throw_away(&cx.layout, &cx.mirror(run.project()).await?.view(&run.id))?;
    Ok(EffectOutput::Archived)
}

pub async fn restore(cx: &Effects, run: &Run) -> Result<EffectOutput> {
    let fresh = Fresh::make(cx, run, None).await?;
    fresh.workspace.worktree.restore(&*fresh.workspace.git_launcher(cx).await?, &cx.layout.kept(&run.id)).await?;
    fresh.install(cx, run).await?;
    Ok(EffectOutput::Restored { worktree: Workspace::open(cx, run).await?.worktree.path().to_owned() })
}
