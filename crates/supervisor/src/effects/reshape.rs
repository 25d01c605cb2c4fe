//! Changes the worktree's files without an agent. What it held before is always saved first.

use darn_model::{
    Error, Result,
    effect::Reshape,
    fact::{Product, Reshaped},
    log::LogItem,
    run::{Run, Snapshot, Target},
};

use super::{
    check, effect_id, last_commit, target,
    worktree::{self, Fresh},
};
use crate::{app::App, transcript};

pub async fn reshape(app: &App, run: &Run, how: &Reshape) -> Result<Product> {
    let mirror = app.mirror(&run.request.project).await?;
    let bench = worktree::ensure(app, run).await?;
    let git = bench.git_launcher(app).await?;
    bench.worktree.switch_back(&*git).await?;

    // A repeat must not take its own half-done work for what the worktree held.
    let pin = format!("runs/{}/before/{}", run.id, effect_id(run));
    let commit = match mirror.pinned(&pin).await? {
        Some(commit) => commit,
        None => bench.worktree.snapshot(&*git, last_commit(run)?, "Before a change by Darn").await?.commit,
    };
    mirror.pin(&pin, &commit).await?;
    let before = Snapshot { tree: mirror.tree_of(&commit).await?, commit };

    let tree = match how {
        Reshape::UpdateBase => return update_base(app, run, before).await,
        Reshape::SwitchBack => before.tree.clone(),
        Reshape::Adopt { tree } => tree.clone(),
        Reshape::Rewind { checkpoint, .. } => {
            let to =
                run.checkpoints.get(*checkpoint).ok_or_else(|| Error::internal("The run has no such checkpoint."))?;
            to.snapshot.tree.clone()
        }
        Reshape::Drop { path, hunk } => {
            mirror.revert(target(run)?.origin().1, last_commit(run)?, path, hunk.map(|hunk| hunk as usize)).await?
        }
    };
    bench.worktree.reset_to(&*git, &tree).await?;
    let after = bench.worktree.snapshot(&*git, &before.commit, "After a change by Darn").await?;
    Ok(Product::Reshaped(Box::new(Reshaped { before, after, target: None, conflicts: Vec::new() })))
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
    fresh.take_kept(app, run, &worktree::save_and_remove(app, run).await?);
    if let Err(error) = fresh.bench.worktree.restore_private(&*fresh.bench.git_launcher(app).await?).await {
        transcript::say(app, run, [LogItem::note(app.masked(error).message)]);
    }
    fresh.install(app, run).await?;
    Ok(Product::Reshaped(Box::new(Reshaped { before, after, target: Some(new), conflicts: merged.conflicts })))
}
