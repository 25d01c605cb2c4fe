//! The calls that need a run's worktree back, and those that free disk.

use darn_model::{Command, Result, RunId};
use darn_protocol::{RepoView, RunView};

use super::{Api, runs};
use crate::{
    services::{disk, repos, terminal},
    views,
};

/// Does `work` once the run's worktree is there. `work` holds it from then on by other means, or has ended.
pub async fn in_worktree<T>(cx: &Api, id: RunId, work: impl Future<Output = Result<T>>) -> Result<T> {
    // An open terminal holds it already, and typing must not wait for the database.
    let _in_use = if terminal::is_open(&cx.terminals, &id) { None } else { Some(cx.disk.bring_back(&id).await?) };
    work.await
}

/// Brings back a worktree that was discarded, or that Darn has shelved.
pub async fn restore(cx: &Api, id: &RunId) -> Result<RunView> {
    if !cx.store.find_run(id).await?.workspace.shelved {
        return runs::command(cx, id, Command::Restore).await;
    }
    let _in_use = cx.disk.bring_back(id).await?;
    Ok(views::placed(&cx.engine, &cx.store.find_run(id).await?))
}

/// Whoever has brought a run back to a question looks at its files next.
pub async fn after_command(cx: &Api, view: RunView) -> Result<RunView> {
    let is_missing = view.shelved && disk::waits_without_worktree(&cx.store.find_run(&view.id.id).await?);
    if !is_missing {
        return Ok(view);
    }
    let _in_use = cx.disk.bring_back(&view.id.id).await?;
    Ok(views::placed(&cx.engine, &cx.store.find_run(&view.id.id).await?))
}

pub async fn remove_repo(cx: &Api, name: &str) -> Result<RepoView> {
    let removed = repos::remove(&cx.repos, name).await?;
    // The repository is removed even if this is cancelled.
    drop(disk::clean(&cx.disk, Some(cx.layout.project_with_id(&removed.id).0)).await);
    Ok(removed)
}
