//! The list of repositories, and the cache of their issues.

pub mod cloning;
mod index;
pub mod issues;
pub mod search;

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::Arc,
};

use darn_model::{Code, Error, Project, Result};
use darn_protocol::{RepoView, wire::Change};
use parking_lot::Mutex;

use crate::base::{Base, extends_base, projects};

pub struct Repos {
    base: Arc<Base>,
    /// Both by the repository's id.
    syncs: Mutex<HashMap<String, SyncState>>,
    indexes: tokio::sync::Mutex<HashMap<String, index::IssueIndex>>,
}

extends_base!(Repos);

impl Repos {
    pub fn new(base: Arc<Base>) -> Arc<Self> {
        Arc::new(Self { base, syncs: Mutex::default(), indexes: Default::default() })
    }
}

#[derive(Clone, Default)]
struct SyncState {
    running: bool,
    error: Option<Error>,
}

pub async fn list(cx: &Repos) -> Result<Vec<RepoView>> {
    let view = |repo: darn_store::StoredRepo| {
        let id = repo.project.id();
        let sync = cx.syncs.lock().get(&id).cloned().unwrap_or_default();
        RepoView {
            name: repo.project.name(),
            host: repo.project.repo.map(|forge| forge.host),
            path: repo.project.path.map(|path| path.display().to_string()),
            open_issues: repo.open_issues,
            syncing: sync.running,
            synced_at: repo.synced_at,
            sync_error: sync.error,
            id,
        }
    };
    Ok(cx.store.repos().await?.into_iter().map(view).collect())
}

pub async fn find(cx: &Repos, id: &str) -> Result<RepoView> {
    let missing = || {
        Error::new(Code::NoRepo, format!("`{id}` has not been added."), "See the names with `darn repo list`.")
            .with_darn("repo list")
    };
    list(cx).await?.into_iter().find(|repo| repo.id == id).ok_or_else(missing)
}

/// Tells clients of the list as it is now.
pub async fn announce(cx: &Repos) -> Result<()> {
    let _in_order = cx.locks.lock("repos").await;
    cx.hub.publish(Change::Repos { repos: list(cx).await? });
    Ok(())
}

/// A folder as the user typed it, which may start with `~/`.
pub fn absolute(cx: &Base, path: &str) -> Result<PathBuf> {
    let path = match (path.trim().strip_prefix("~/"), cx.var("HOME")) {
        (Some(rest), Some(home)) => Path::new(home).join(rest),
        _ => path.into(),
    };
    if !path.is_absolute() {
        let message = format!("`{}` is not a folder's full path.", path.display());
        return Err(Error::new(Code::NoRepo, message, "Give a path that starts with `/` or `~/`."));
    }
    Ok(path)
}

pub async fn add(cx: &Arc<Repos>, path: &str) -> Result<RepoView> {
    let path = absolute(cx, path)?;
    let project = projects::at(cx, &path).await?;
    // A clone whose remote changed is the same entry to its user.
    for old in cx.store.repos().await? {
        if old.project.path == project.path && old.project.id() != project.id() {
            cx.store.remove_repo(&old.project.id()).await?;
        }
    }
    cx.store.add_repo(&project).await?;
    issues::sync_soon(cx, project.clone());
    announce(cx).await?;
    find(cx, &project.id()).await
}

/// Adds the project unless it is there. Returns whether it was new.
pub async fn remember(cx: &Repos, project: &Project) -> Result<bool> {
    let new = !cx.store.repos().await?.iter().any(|repo| repo.project.id() == project.id());
    if new {
        cx.store.add_repo(project).await?;
        announce(cx).await?;
    }
    Ok(new)
}

pub async fn remove(cx: &Repos, name: &str) -> Result<RepoView> {
    // A clone that was deleted can still be named by its path.
    let view = match list(cx).await?.into_iter().find(|repo| repo.path.as_deref() == Some(name)) {
        Some(view) => view,
        None => find(cx, &projects::resolve(cx, name).await?.id()).await?,
    };
    cx.store.remove_repo(&view.id).await?;
    announce(cx).await?;
    Ok(view)
}
