//! Searches the cached issues. They are held in memory, so that a search can follow each keystroke.

use std::{
    collections::{BTreeMap, HashMap},
    fs,
    path::PathBuf,
    sync::Arc,
};

use darn_github::{GitHub, IssueQuery, Searchable};
use darn_model::{
    Error, Result,
    repo::{Issue, RepoRef},
};
use darn_protocol::search::{Facet, Facets, FoundIssue, FoundIssues, SearchCall, SearchIssues};
use serde_json::Value;
use tokio::sync::Mutex;

use super::json;
use crate::{app::App, projects, views};

const LONGEST_QUERY: usize = 2000;

/// By the repository's id.
#[derive(Default)]
pub struct Indexes(Mutex<HashMap<String, Arc<Index>>>);

impl Indexes {
    /// Call it after each change to the repository's cached issues.
    pub async fn outdate(&self, repo: &str) {
        self.0.lock().await.remove(repo);
    }
}

struct Index {
    id: String,
    repo: RepoRef,
    issues: Vec<Searchable>,
}

pub async fn serve(app: &App, call: SearchCall) -> Result<Value> {
    match call {
        SearchCall::SearchIssues(params) => json(search(app, params).await?),
        SearchCall::ListFacets(params) => {
            let indexes = indexes(app, params.repo.as_deref()).await?;
            json(Facets {
                label: facets(&indexes, |issue| &issue.labels),
                assignee: facets(&indexes, |issue| &issue.assignees),
                author: facets(&indexes, |issue| issue.author.as_slice()),
                milestone: facets(&indexes, |issue| issue.milestone.as_slice()),
            })
        }
    }
}

async fn indexes(app: &App, repo: Option<&str>) -> Result<Vec<Arc<Index>>> {
    let mut projects: Vec<_> = app.store.repos().await?.into_iter().map(|stored| stored.project).collect();
    let mut known = app.indexes.0.lock().await;
    known.retain(|id, _| projects.iter().any(|project| project.id() == *id));
    if let Some(name) = repo {
        projects = match projects.into_iter().find(|project| project.id() == name) {
            Some(project) => vec![project],
            None => vec![projects::resolve(app, name).await?],
        };
        projects.iter().try_for_each(|project| projects::on_github(project).map(drop))?;
    }
    let mut indexes = Vec::new();
    for (id, repo) in projects.into_iter().filter_map(|project| Some((project.id(), project.github?))) {
        if !known.contains_key(&id) {
            let mut issues = Vec::new();
            app.store.each_open_issue(&id, |issue| issues.push(Searchable::new(&repo, issue))).await?;
            known.insert(id.clone(), Arc::new(Index { id: id.clone(), repo, issues }));
        }
        indexes.extend(known.get(&id).cloned());
    }
    Ok(indexes)
}

async fn search(app: &App, params: SearchIssues) -> Result<FoundIssues> {
    let text = params.query.unwrap_or_default();
    if text.chars().count() > LONGEST_QUERY {
        return Err(Error::new("too_long", format!("The search is over {LONGEST_QUERY} characters."), "Shorten it."));
    }
    let (query, indexes) = (IssueQuery::parse(&text), indexes(app, params.repo.as_deref()).await?);
    let logins = if query.names_me() { logins(app) } else { BTreeMap::new() };
    let (mut matches, mut notes) = (Vec::new(), query.notes.clone());
    for index in &indexes {
        let me = logins.get(&index.repo.host).map(String::as_str);
        if query.names_me() && me.is_none() {
            notes.push(format!("Darn does not know who `@me` is on {}. Sign in, then sync.", index.repo.host));
        }
        matches.extend(index.issues.iter().filter(|one| query.matches(one, me)).map(|one| (index, &one.issue)));
    }
    notes.dedup();
    matches.sort_by_cached_key(|(_, issue)| query.sort_key(issue));
    let listed = |(index, issue): &(&Arc<Index>, &Issue)| FoundIssue {
        repo: index.id.clone(),
        repo_name: index.repo.full_name(),
        summary: views::issue((*issue).clone()),
        assignees: issue.assignees.clone(),
        milestone: issue.milestone.clone(),
    };
    Ok(FoundIssues {
        issues: matches.iter().take(params.limit.map_or(usize::MAX, |limit| limit as usize)).map(listed).collect(),
        found: matches.len() as u32,
        total: indexes.iter().map(|index| index.issues.len() as u32).sum(),
        notes,
    })
}

fn facets(indexes: &[Arc<Index>], names: fn(&Issue) -> &[String]) -> Vec<Facet> {
    let mut uses: BTreeMap<&str, u32> = BTreeMap::new();
    for name in indexes.iter().flat_map(|index| &index.issues).flat_map(|one| names(&one.issue)) {
        *uses.entry(name).or_default() += 1;
    }
    let mut facets: Vec<_> = uses.into_iter().map(|(name, issues)| Facet { name: name.to_owned(), issues }).collect();
    facets.sort_by_key(|facet| std::cmp::Reverse(facet.issues));
    facets
}

fn logins_file(app: &App) -> PathBuf {
    app.places.data.join("github-logins.json")
}

/// Who `@me` is on each host, in lower case.
fn logins(app: &App) -> BTreeMap<String, String> {
    serde_json::from_slice(&fs::read(logins_file(app)).unwrap_or_default()).unwrap_or_default()
}

/// Saves who is signed in, so that `@me` works offline. A failure leaves the last answer.
pub async fn learn_login(app: &App, host: &str, github: &GitHub) {
    let Ok(login) = github.login().await.map(|login| login.to_lowercase()) else { return };
    let _alone = app.locks.lock("logins").await;
    let mut logins = logins(app);
    if logins.insert(host.to_owned(), login.clone()) != Some(login) {
        _ = serde_json::to_vec(&logins).map(|bytes| fs::write(logins_file(app), bytes));
    }
}
