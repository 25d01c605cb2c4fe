//! Issues: read from the cache, which is refreshed from GitHub.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
};

use darn_model::{
    Code, Error, Result,
    repo::{Comment, Issue, Project},
};
use darn_protocol::{
    jobs::JobKind,
    methods::{ListIssues, ShowIssue},
    repos::{IssueDetail, IssueSummary, RepoView},
    wire::Change,
};
use darn_store::Page;

use super::{repos, search};
use crate::{
    accounts,
    app::{App, now},
    jobs::Job,
    projects, views,
};

#[derive(Debug, Clone, Default)]
pub struct SyncState {
    pub running: bool,
    pub error: Option<Error>,
}

#[derive(Debug, Default)]
pub struct Syncs(Mutex<HashMap<String, SyncState>>);

impl Syncs {
    pub fn of(&self, repo: &str) -> SyncState {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(repo).cloned().unwrap_or_default()
    }

    fn set(&self, repo: &str, state: SyncState) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(repo.to_owned(), state);
    }
}

pub async fn list(app: &App, params: ListIssues) -> Result<Vec<IssueSummary>> {
    let project = projects::resolve(app, &params.repo).await?;
    projects::on_github(&project)?;
    repos::remember(app, &project).await?;
    let id = project.id();
    // An empty cache must not read as "no issues".
    if repos::find(app, &id).await?.synced_at.is_none() {
        sync(app, &project).await?;
    }
    let (words, labels) = (params.query.unwrap_or_default(), params.labels.unwrap_or_default());
    Ok(app.store.open_issues(&id, &words, &labels).await?.into_iter().map(views::issue).collect())
}

pub async fn sync_named(app: &App, name: &str) -> Result<RepoView> {
    let project = projects::resolve(app, name).await?;
    projects::on_github(&project)?;
    repos::remember(app, &project).await?;
    sync(app, &project).await?;
    repos::find(app, &project.id()).await
}

/// Refreshes in the background. A failure shows in the repository's view.
pub fn sync_soon(app: &Arc<App>, project: Project) {
    if project.github.is_some() {
        app.syncs.set(&project.id(), SyncState { running: true, error: None });
        let own = app.clone();
        app.spawn(async move { drop(sync(&own, &project).await) });
    }
}

async fn sync(app: &App, project: &Project) -> Result<()> {
    let id = project.id();
    let _alone = app.locks.lock(&format!("issues {id}")).await;
    app.syncs.set(&id, SyncState { running: true, ..app.syncs.of(&id) });
    repos::announce(app).await?;
    let result = fetch(app, project).await.map_err(|error| app.masked(error));
    app.syncs
        .set(&id, SyncState { running: false, error: result.clone().err().filter(|error| !error.is(Code::Cancelled)) });
    repos::announce(app).await?;
    result
}

async fn fetch(app: &App, project: &Project) -> Result<()> {
    let (id, repo) = (project.id(), projects::on_github(project)?);
    let etags = app.store.page_etags(&id).await?;
    let job = Job::begin(app, JobKind::Sync, &id, &format!("Syncing {}", repo.full_name()));
    let progress = |page: usize| {
        let percent = (page <= etags.len()).then(|| (100 * page / etags.len()) as u8);
        job.progress(format!("Page {page}"), percent);
    };
    let reading = async {
        let github = accounts::session(app, &repo.host).await?.github;
        let pages = github.open_issues_watched(repo, &etags, progress).await?;
        search::learn_login(app, &repo.host, &github).await;
        Ok(pages)
    };
    let pages = job.run(reading).await?;
    let pages: Vec<_> = pages.into_iter().map(|page| Page { etag: page.etag, issues: page.issues }).collect();
    app.store.save_pages(&id, &pages, now()).await?;
    if pages.len() != etags.len() || pages.iter().any(|page| page.issues.is_some()) {
        announce(app, id).await;
    }
    Ok(())
}

async fn announce(app: &App, repo: String) {
    app.indexes.outdate(&repo).await;
    app.hub.publish(Change::Issues { repo });
}

fn detail(issue: Issue, comments: Vec<Comment>, stale: Option<Error>) -> IssueDetail {
    IssueDetail { warnings: darn_workflow::text_warnings(&issue, &comments), issue, comments, stale }
}

pub async fn show(app: &App, params: ShowIssue) -> Result<IssueDetail> {
    let project = projects::resolve(app, &params.repo).await?;
    let (id, repo) = (project.id(), projects::on_github(&project)?);
    let cached = app.store.issue(&id, params.number).await?;
    if let Some((issue, comments)) = cached.clone().filter(|_| params.refresh != Some(true)) {
        let comments = comments.unwrap_or_default();
        if params.cached == Some(true) || comments.len() == issue.comment_count as usize {
            return Ok(detail(issue, comments, None));
        }
    }
    let fetched = async {
        let github = accounts::session(app, &repo.host).await?.github;
        tokio::try_join!(github.issue(repo, params.number), github.comments(repo, params.number))
    };
    match (fetched.await, cached) {
        (Ok((issue, comments)), cached) => {
            app.store.save_issue(&id, &issue, &comments).await?;
            // A repository that was not added has no cache to change.
            let saved = app.store.issue(&id, params.number).await?;
            if saved.map(|(new, _)| new) != cached.map(|(old, _)| old) {
                announce(app, id).await;
            }
            Ok(detail(issue, comments, None))
        }
        (Err(error), Some((issue, comments))) => {
            Ok(detail(issue, comments.unwrap_or_default(), Some(app.masked(error))))
        }
        (Err(error), None) => Err(error),
    }
}
