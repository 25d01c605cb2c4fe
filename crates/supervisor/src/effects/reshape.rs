//! Changes the worktree's files without an agent. What it held before is always saved first.

use darn_model::{
    Code, Error, Result,
    effect::Reshape,
    fact::{Product, Reshaped},
    log::LogItem,
    run::{Run, Snapshot, Target},
};

use super::{
    check, edit, effect_id, last_commit, race, target,
    worktree::{self, Fresh},
};
use crate::{app::App, transcript};

/// What the worktree holds before this effect. A repeat must not take its own half-done work for that.
pub async fn held(app: &App, run: &Run) -> Result<Snapshot> {
    let (mirror, bench) = (app.mirror(&run.request.project).await?, worktree::ensure(app, run).await?);
    let git = bench.git_launcher(app).await?;
    bench.worktree.switch_back(&*git).await?;
    let pin = format!("runs/{}/before/{}", run.id, effect_id(run));
    let commit = match mirror.pinned(&pin).await? {
        Some(commit) => commit,
        None => bench.worktree.snapshot(&*git, last_commit(run)?, "Before a change by Darn").await?.commit,
    };
    mirror.pin(&pin, &commit).await?;
    Ok(Snapshot { tree: mirror.tree_of(&commit).await?, commit })
}

pub async fn reshape(app: &App, run: &Run, how: &Reshape) -> Result<Product> {
    let (mirror, before) = (app.mirror(&run.request.project).await?, held(app, run).await?);
    let mut conflicts = Vec::new();
    let tree = match how {
        Reshape::UpdateBase => return update_base(app, run, before).await,
        Reshape::SwitchBack => before.tree.clone(),
        Reshape::Merge => return merge(app, run, before).await,
        Reshape::Adopt { tree } | Reshape::Filter { tree } | Reshape::Reset { tree } => tree.clone(),
        Reshape::Apply { edit, .. } => edit::apply(app, run, &before, edit).await?,
        Reshape::Carry { change } | Reshape::Toggle { change, .. } => {
            let merged = mirror.merge_trees(&change.before, &before.tree, &change.after).await?;
            if matches!(how, Reshape::Toggle { .. }) && !merged.conflicts.is_empty() {
                let message =
                    format!("Another change of this round builds on that one, in {}.", merged.conflicts.join(", "));
                return Err(Error::new(
                    Code::Entangled,
                    message,
                    "Start with the later change, or tell the agent what you want.",
                ));
            }
            conflicts = merged.conflicts;
            merged.tree
        }
        Reshape::Pick { pick, .. } => {
            let merged = race::take(app, run, *pick).await?;
            conflicts = merged.conflicts;
            merged.tree
        }
        Reshape::Rewind { checkpoint, .. } => {
            let to =
                run.checkpoints.get(*checkpoint).ok_or_else(|| Error::internal("The run has no such checkpoint."))?;
            to.snapshot.tree.clone()
        }
        Reshape::Drop { path, hunk } => {
            mirror
                .revert(run.shown_from().unwrap_or_default(), last_commit(run)?, path, hunk.map(|hunk| hunk as usize))
                .await?
        }
    };
    let bench = worktree::bench(app, run).await?;
    let git = bench.git_launcher(app).await?;
    bench.worktree.reset_to(&*git, &tree).await?;
    let after = bench.worktree.snapshot(&*git, &before.commit, "After a change by Darn").await?;
    Ok(Product::Reshaped(Box::new(Reshaped { before, after, target: None, conflicts })))
}

async fn update_base(app: &App, run: &Run, before: Snapshot) -> Result<Product> {
    let old = target(run)?.clone();
    let (new, ..) = check::find_target(app, run).await?;
    // The issue stays as it was checked: text added since has had no warnings.
    let new = Target {
        github: old.github,
        attachments: old.attachments,
        branch: old.branch,
        branch_tip: old.branch_tip,
        commands: old.commands,
        narrow: old.narrow,
        ..new
    };
    let merged =
        app.mirror(&run.request.project).await?.merge_trees(&old.base_commit, &before.commit, &new.base_commit).await?;

    let moved = Run { target: Some(new.clone()), ..run.clone() };
    let fresh = Fresh::make(app, &moved, Some(&merged.tree)).await?;
    let after = fresh
        .bench
        .worktree
        .snapshot(&*fresh.bench.git_launcher(app).await?, &new.base_commit, "On the new base")
        .await?;
    take_over(app, run, fresh).await?;
    Ok(Product::Reshaped(Box::new(Reshaped { before, after, target: Some(new), conflicts: merged.conflicts })))
}

/// Puts a fresh bench in the place of the run's, with all that the old one held beside its files.
async fn take_over(app: &App, run: &Run, fresh: Fresh) -> Result<()> {
    fresh.take_kept(app, run, &worktree::save_and_remove(app, run).await?).await?;
    if let Err(error) = fresh.bench.worktree.restore_private(&*fresh.bench.git_launcher(app).await?).await {
        transcript::say(app, run, [LogItem::note(app.masked(error).message)]);
    }
    fresh.install(app, run).await
}

/// Makes the worktree hold `after` on the base of `new`. It is set up anew only if that is another base.
pub async fn move_to(app: &App, run: &Run, new: &Target, before: &Snapshot, after: &Snapshot) -> Result<()> {
    let moved = Run { target: Some(new.clone()), ..run.clone() };
    if new.base_commit != target(run)?.base_commit {
        return take_over(app, run, Fresh::make(app, &moved, Some(&after.tree)).await?).await;
    }
    let bench = worktree::bench(app, run).await?;
    bench.confine(&moved, &[]).await?;
    if before.tree != after.tree {
        bench.worktree.reset_to(&*bench.git_launcher(app).await?, &after.tree).await?;
    }
    Ok(())
}

async fn merge(app: &App, run: &Run, before: Snapshot) -> Result<Product> {
    let footing = run.round().and_then(|round| round.footing.as_ref());
    let footing = footing.ok_or_else(|| Error::internal("The run has no head to merge."))?;
    let mirror = app.mirror(&run.request.project).await?;
    let merged = mirror.merge_trees(&target(run)?.base_commit, &footing.head, &footing.base_tip).await?;
    let commit = mirror.commit_tree(&merged.tree, &footing.base_tip, "The pull request, on its base\n").await?;
    let (head, after) =
        (Snapshot { commit: footing.head.clone(), tree: footing.tree.clone() }, Snapshot { commit, tree: merged.tree });
    let new = check::on_base(app, run, &footing.base_tip, &head).await?;
    move_to(app, run, &new, &before, &after).await?;
    Ok(Product::Reshaped(Box::new(Reshaped { before, after, target: Some(new), conflicts: merged.conflicts })))
}
