//! Issues: read from the cache, which is refreshed from GitHub.

use std::sync::Arc;

use darn_model::{Code, Comment, Error, Issue, Project, Result};
use darn_protocol::{
    IssueDetail, IssueSummary, JobKind, RepoView,
    methods::{ListIssues, ShowIssue, SyncIssues},
    wire::Change,
};
use darn_store::Page;

use super::{Repos, SyncState, search};
use crate::{
    base::{Job, accounts, now, projects},
    services::repos,
    views,
};

pub async fn list(cx: &Repos, params: ListIssues) -> Result<Vec<IssueSummary>> {
    let project = projects::resolve(cx, &params.repo).await?;
    projects::on_forge(&project)?;
    repos::remember(cx, &project).await?;
    let id = project.id();
    // An empty cache must not read as "no issues".
    if repos::find(cx, &id).await?.synced_at.is_none() {
        sync(cx, &project).await?;
    }
    let (words, labels) = (params.query.unwrap_or_default(), params.labels.unwrap_or_default());
    Ok(cx.store.open_issues(&id, &words, &labels).await?.into_iter().map(views::issue).collect())
}

pub async fn sync_named(cx: &Repos, params: SyncIssues) -> Result<RepoView> {
    let project = projects::resolve(cx, &params.repo).await?;
    projects::on_forge(&project)?;
    repos::remember(cx, &project).await?;
    sync(cx, &project).await?;
    repos::find(cx, &project.id()).await
}

/// Refreshes in the background. A failure shows in the repository's view.
pub fn sync_soon(cx: &Arc<Repos>, project: Project) {
    if project.repo.is_some() {
        cx.syncs.lock().insert(project.id(), SyncState { running: true, error: None });
        let own = cx.clone();
        cx.spawn(async move { drop(sync(&own, &project).await) });
    }
}

async fn sync(cx: &Repos, project: &Project) -> Result<()> {
    let id = project.id();
    let _alone = cx.locks.lock(&format!("issues {id}")).await;
    cx.syncs.lock().entry(id.clone()).or_default().running = true;
    repos::announce(cx).await?;
    let result = fetch(cx, project).await.map_err(|error| cx.masked(error));
    let error = result.clone().err().filter(|error| !error.is(Code::Cancelled));
    cx.syncs.lock().insert(id, SyncState { running: false, error });
    repos::announce(cx).await?;
    result
}

async fn fetch(cx: &Repos, project: &Project) -> Result<()> {
    let (id, repo) = (project.id(), projects::on_forge(project)?);
    let etags = cx.store.page_etags(&id).await?;
    let job = Job::begin(cx, JobKind::Sync, &id, &format!("Syncing {}", repo.full_name()));
    let progress = |page: usize| {
        let percent = (page <= etags.len()).then(|| (100 * page / etags.len()) as u8);
        job.progress(format!("Page {page}"), percent);
    };
    let reading = async {
        let session = accounts::session(cx, &repo.host).await?;
        let pages = session.tracker.open_issues(repo, &etags, &progress).await?;
        search::learn_login(cx, &repo.host, &*session.forge).await;
        Ok(pages)
    };
    let pages = job.run(reading).await?;
    let pages: Vec<_> = pages.into_iter().map(|page| Page { etag: page.cursor, issues: page.issues }).collect();
    cx.store.save_pages(&id, &pages, now()).await?;
    if pages.len() != etags.len() || pages.iter().any(|page| page.issues.is_some()) {
        announce(cx, id).await;
    }
    Ok(())
}

async fn announce(cx: &Repos, repo: String) {
    cx.indexes.lock().await.remove(&repo);
    cx.hub.publish(Change::Issues { repo });
}

fn detail(issue: Issue, comments: Vec<Comment>, stale: Option<Error>) -> IssueDetail {
    IssueDetail { warnings: darn_workflow::text_warnings(&issue, &comments), issue, comments, stale }
}

pub async fn show(cx: &Repos, params: ShowIssue) -> Result<IssueDetail> {
    let project = projects::resolve(cx, &params.repo).await?;
    let (id, repo) = (project.id(), projects::on_forge(&project)?);
    let cached = cx.store.issue(&id, &params.number).await?;
    if let Some((issue, comments)) = cached.clone().filter(|_| params.refresh != Some(true)) {
        let comments = comments.unwrap_or_default();
        if params.cached == Some(true) || comments.len() == issue.comment_count as usize {
            return Ok(detail(issue, comments, None));
        }
    }
    let fetched = async {
        let tracker = accounts::session(cx, &repo.host).await?.tracker;
        tokio::try_join!(tracker.issue(repo, &params.number), tracker.comments(repo, &params.number))
    };
    match (fetched.await, cached) {
        (Ok((issue, comments)), cached) => {
            cx.store.save_issue(&id, &issue, &comments).await?;
            // A repository that was not added has no cache to change.
            let saved = cx.store.issue(&id, &params.number).await?;
            if saved.map(|(new, _)| new) != cached.map(|(old, _)| old) {
                announce(cx, id).await;
            }
            Ok(detail(issue, comments, None))
        }
        (Err(error), Some((issue, comments))) => {
            Ok(detail(issue, comments.unwrap_or_default(), Some(cx.masked(error))))
        }
        (Err(error), None) => Err(error),
    }
}
