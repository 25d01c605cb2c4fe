//! The list of repositories.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use darn_model::{Code, Error, Result, repo::Project};
use darn_protocol::{repos::RepoView, wire::Change};

use super::issues;
use crate::{app::App, projects};

pub async fn list(app: &App) -> Result<Vec<RepoView>> {
    let view = |repo: darn_store::StoredRepo| {
        let id = repo.project.id();
        let sync = app.syncs.of(&id);
        RepoView {
            name: repo.project.name(),
            host: repo.project.github.map(|github| github.host),
            path: repo.project.path.map(|path| path.display().to_string()),
            open_issues: repo.open_issues,
            syncing: sync.running,
            synced_at: repo.synced_at,
            sync_error: sync.error,
            id,
        }
    };
    Ok(app.store.repos().await?.into_iter().map(view).collect())
}

pub async fn find(app: &App, id: &str) -> Result<RepoView> {
    let missing =
        || Error::new(Code::NoRepo, format!("`{id}` has not been added."), "See the names with `darn repo list`.");
    list(app).await?.into_iter().find(|repo| repo.id == id).ok_or_else(missing)
}

/// Tells clients of the list as it is now.
pub async fn announce(app: &App) -> Result<()> {
    let _in_order = app.locks.lock("repos").await;
    app.hub.publish(Change::Repos { repos: list(app).await? });
    Ok(())
}

/// A folder as the user typed it, which may start with `~/`.
pub fn absolute(app: &App, path: &str) -> Result<PathBuf> {
    let path = match (path.trim().strip_prefix("~/"), app.var("HOME")) {
        (Some(rest), Some(home)) => Path::new(home).join(rest),
        _ => path.into(),
    };
    if !path.is_absolute() {
        let message = format!("`{}` is not a folder's full path.", path.display());
        return Err(Error::new(Code::NoRepo, message, "Give a path that starts with `/` or `~/`."));
    }
    Ok(path)
}

pub async fn add(app: &Arc<App>, path: &str) -> Result<RepoView> {
    let path = absolute(app, path)?;
    let project = projects::at(app, &path).await?;
    // A clone whose remote changed is the same entry to its user.
    for old in app.store.repos().await? {
        if old.project.path == project.path && old.project.id() != project.id() {
            app.store.remove_repo(&old.project.id()).await?;
        }
    }
    app.store.add_repo(&project).await?;
    issues::sync_soon(app, project.clone());
    announce(app).await?;
    find(app, &project.id()).await
}

/// Adds the project unless it is there. Returns whether it was new.
pub async fn remember(app: &App, project: &Project) -> Result<bool> {
    let new = !app.store.repos().await?.iter().any(|repo| repo.project.id() == project.id());
    if new {
        app.store.add_repo(project).await?;
        announce(app).await?;
    }
    Ok(new)
}

pub async fn remove(app: &App, name: &str) -> Result<RepoView> {
    // A clone that was deleted can still be named by its path.
    let view = match list(app).await?.into_iter().find(|repo| repo.path.as_deref() == Some(name)) {
        Some(view) => view,
        None => find(app, &projects::resolve(app, name).await?.id()).await?,
    };
    app.store.remove_repo(&view.id).await?;
    announce(app).await?;
    Ok(view)
}
