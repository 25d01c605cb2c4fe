//! Changes the worktree's files without an agent. What it held before is always saved first.

use darn_model::{Code, EffectOutput, Error, RepoRules, Reshape, Reshaped, Result, Run, Snapshot, Target};

use super::{
    Effects, check, edit, effect_id, race,
    worktree::{self, Fresh},
};
use crate::{
    base::transcript,
    workspace::{Workspace, last_commit, shown_from, target},
};

/// What the worktree holds before this effect. A repeat must not take its own half-done work for that.
pub async fn held(cx: &Effects, run: &Run) -> Result<Snapshot> {
    let (mirror, workspace) = (cx.mirror(run.project()).await?, worktree::ensure(cx, run).await?);
    let git = workspace.git_launcher(cx).await?;
    workspace.worktree.switch_back(&*git).await?;
    let pin = format!("runs/{}/before/{}", run.id, effect_id(run));
    let commit = match mirror.pinned(&pin).await? {
        Some(commit) => commit,
        None => workspace.worktree.snapshot(&*git, last_commit(run)?, "Before a change by Darn").await?.commit,
    };
    mirror.pin(&pin, &commit).await?;
    Ok(Snapshot { tree: mirror.tree_of(&commit).await?, commit })
}

pub async fn reshape(cx: &Effects, run: &Run, how: &Reshape) -> Result<EffectOutput> {
    let (mirror, before) = (cx.mirror(run.project()).await?, held(cx, run).await?);
    let mut conflicts = Vec::new();
    let tree = match how {
        Reshape::UpdateBase => return update_base(cx, run, before).await,
        Reshape::SwitchBack => before.tree.clone(),
        Reshape::Merge => return merge(cx, run, before).await,
        Reshape::Adopt { tree } | Reshape::Filter { tree } | Reshape::Reset { tree } => tree.clone(),
        Reshape::Apply { edit, .. } => edit::apply(cx, run, &before, edit).await?,
        Reshape::Carry { change } | Reshape::Toggle { change, .. } => {
            let merged = mirror.merge_trees(&change.before, &before.tree, &change.after).await?;
            if matches!(how, Reshape::Toggle { .. }) && !merged.conflicts.is_empty() {
                let message =
                    format!("Another change of this round builds on that one, in {}.", merged.conflicts.join(", "));
                let hint = "Start with the later change, or tell the agent what you want.";
                return Err(Error::new(Code::Entangled, message, hint));
            }
            conflicts = merged.conflicts;
            merged.tree
        }
        Reshape::Pick { pick, .. } => {
            let merged = race::take(cx, run, *pick).await?;
            conflicts = merged.conflicts;
            merged.tree
        }
        Reshape::Rewind { checkpoint, .. } => {
            let to = run
                .workspace
                .checkpoints
                .get(*checkpoint)
                .ok_or_else(|| Error::internal("The run has no such checkpoint."))?;
            to.snapshot.tree.clone()
        }
        Reshape::Drop { path, hunk } => {
            mirror.revert(shown_from(run)?, last_commit(run)?, path, hunk.map(|hunk| hunk as usize)).await?
        }
    };
    let workspace = Workspace::open(cx, run).await?;
    let git = workspace.git_launcher(cx).await?;
    workspace.worktree.reset_to(&*git, &tree).await?;
    let after = workspace.worktree.snapshot(&*git, &before.commit, "After a change by Darn").await?;
    Ok(EffectOutput::Reshaped(Box::new(Reshaped { before, after, target: None, conflicts })))
}

async fn update_base(cx: &Effects, run: &Run, before: Snapshot) -> Result<EffectOutput> {
    let old = target(run)?.clone();
    let new = check::find_target(cx, run).await?.target;
    // The issue stays as it was checked: text added since has had no warnings.
    let new = Target {
        forge: old.forge,
        issue: old.issue,
        attachments: old.attachments,
        branch: old.branch,
        branch_tip: old.branch_tip,
        rules: RepoRules { commands: old.rules.commands, narrow: old.rules.narrow, ..new.rules },
        ..new
    };
    let merged =
        cx.mirror(run.project()).await?.merge_trees(&old.base.commit, &before.commit, &new.base.commit).await?;

    let moved = Run { target: Some(new.clone()), ..run.clone() };
    let fresh = Fresh::make(cx, &moved, Some(&merged.tree)).await?;
    let after = fresh
        .workspace
        .worktree
        .snapshot(&*fresh.workspace.git_launcher(cx).await?, &new.base.commit, "On the new base")
        .await?;
    take_over(cx, run, fresh).await?;
    Ok(EffectOutput::Reshaped(Box::new(Reshaped { before, after, target: Some(new), conflicts: merged.conflicts })))
}

/// Puts a fresh workspace in the place of the run's, with all that the old one held beside its files.
async fn take_over(cx: &Effects, run: &Run, fresh: Fresh) -> Result<()> {
    fresh.take_kept(cx, run, &worktree::save_and_remove(cx, run).await?).await?;
    if let Err(error) = fresh.workspace.worktree.restore_private(&*fresh.workspace.git_launcher(cx).await?).await {
        transcript::note(cx, run, cx.masked(error).message);
    }
    fresh.install(cx, run).await
}

/// Makes the worktree hold `after` on the base of `new`. It is set up anew only if that is another base.
pub async fn move_to(cx: &Effects, run: &Run, new: &Target, before: &Snapshot, after: &Snapshot) -> Result<()> {
    let moved = Run { target: Some(new.clone()), ..run.clone() };
    if new.base.commit != target(run)?.base.commit {
        return take_over(cx, run, Fresh::make(cx, &moved, Some(&after.tree)).await?).await;
    }
    let workspace = Workspace::open(cx, run).await?;
    workspace.confine(&moved, &[]).await?;
    if before.tree != after.tree {
        workspace.worktree.reset_to(&*workspace.git_launcher(cx).await?, &after.tree).await?;
    }
    Ok(())
}

async fn merge(cx: &Effects, run: &Run, before: Snapshot) -> Result<EffectOutput> {
    let base = run.round().and_then(|round| round.base.as_ref());
    let base = base.ok_or_else(|| Error::internal("The run has no head to merge."))?;
    let mirror = cx.mirror(run.project()).await?;
    let merged = mirror.merge_trees(&target(run)?.base.commit, &base.head, &base.base_tip).await?;
    let commit = mirror.commit_tree(&merged.tree, &base.base_tip, "The pull request, on its base\n").await?;
    let (head, after) =
        (Snapshot { commit: base.head.clone(), tree: base.tree.clone() }, Snapshot { commit, tree: merged.tree });
    let new = check::on_base(cx, run, &base.base_tip, &head).await?;
    move_to(cx, run, &new, &before, &after).await?;
    Ok(EffectOutput::Reshaped(Box::new(Reshaped { before, after, target: Some(new), conflicts: merged.conflicts })))
}
