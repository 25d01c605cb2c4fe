//! Searches the cached issues.

use std::collections::BTreeMap;

use darn_forge::{Forge, IssueQuery, Searchable};
use darn_model::{Code, Error, Result};
use darn_protocol::{
    Facet, Facets, FoundIssue, FoundIssues,
    methods::{ListFacets, SearchIssues},
};

use super::{Repos, index::IssueIndex};
use crate::{
    base::{Base, JsonFile, projects},
    views,
};

const LONGEST_QUERY: usize = 2000;

/// Hands over the id and the index of `repo`, or with none, of each repository.
async fn each_index(
    cx: &Repos,
    repo: Option<&str>,
    mut take: impl FnMut(&str, &mut IssueIndex) -> Result<()>,
) -> Result<()> {
    let mut projects: Vec<_> = cx.store.repos().await?.into_iter().map(|stored| stored.project).collect();
    let mut known = cx.indexes.lock().await;
    known.retain(|id, _| projects.iter().any(|project| project.id() == *id));
    if let Some(name) = repo {
        projects = match projects.into_iter().find(|project| project.id() == name) {
            Some(project) => vec![project],
            None => vec![projects::resolve(cx, name).await?],
        };
        projects.iter().try_for_each(|project| projects::on_forge(project).map(drop))?;
    }
    for (id, repo) in projects.into_iter().filter_map(|project| Some((project.id(), project.repo?))) {
        let mut index = match known.remove(&id) {
            Some(index) => index,
            None => IssueIndex::build(cx, &id, repo).await?,
        };
        take(&id, &mut index)?;
        known.insert(id, index);
    }
    Ok(())
}

pub async fn search(cx: &Repos, params: SearchIssues) -> Result<FoundIssues> {
    let text = params.query.unwrap_or_default();
    if text.chars().count() > LONGEST_QUERY {
        let message = format!("The search is over {LONGEST_QUERY} characters.");
        return Err(Error::new(Code::TooLong, message, "Shorten it."));
    }
    let (query, limit) = (IssueQuery::parse(&text), params.limit.map_or(usize::MAX, |limit| limit as usize));
    let logins = if query.names_me() { logins(cx) } else { BTreeMap::new() };
    let (mut result, mut first) =
        (FoundIssues { notes: query.notes.clone(), ..FoundIssues::default() }, BTreeMap::new());
    let look_through = |id: &str, index: &mut IssueIndex| {
        let (me, name) = (logins.get(&index.repo.host).map(String::as_str), index.repo.full_name());
        if query.names_me() && me.is_none() {
            result.notes.push(format!("Darn does not know who `@me` is on {}. Sign in, then sync.", index.repo.host));
        }
        index.each(|one| {
            result.total += 1;
            if !query.matches(&one, me) {
                return;
            }
            result.found += 1;
            let key = (query.sort_key(&one.issue), result.found);
            if first.len() == limit && first.last_key_value().is_some_and(|(last, _)| key < *last) {
                first.pop_last();
            }
            if first.len() < limit {
                first.insert(key, listed(id, &name, one));
            }
        })
    };
    each_index(cx, params.repo.as_deref(), look_through).await?;
    result.notes.dedup();
    Ok(FoundIssues { issues: first.into_values().collect(), ..result })
}

fn listed(repo: &str, repo_name: &str, Searchable { mut issue, .. }: Searchable) -> FoundIssue {
    FoundIssue {
        repo: repo.to_owned(),
        repo_name: repo_name.to_owned(),
        assignees: std::mem::take(&mut issue.assignees),
        milestone: issue.milestone.take(),
        summary: views::issue(issue),
    }
}

pub async fn facets(cx: &Repos, params: ListFacets) -> Result<Facets> {
    let mut uses: [BTreeMap<String, u32>; 4] = Default::default();
    let mut count = |Searchable { issue, .. }| {
        let names = [issue.labels, issue.assignees, Vec::from_iter(issue.author), Vec::from_iter(issue.milestone)];
        for (uses, names) in uses.iter_mut().zip(names) {
            names.into_iter().for_each(|name| *uses.entry(name).or_default() += 1);
        }
    };
    each_index(cx, params.repo.as_deref(), |_, index| index.each(&mut count)).await?;
    let [label, assignee, author, milestone] = uses.map(|uses| {
        let mut facets: Vec<_> = uses.into_iter().map(|(name, issues)| Facet { name, issues }).collect();
        facets.sort_by_key(|facet| std::cmp::Reverse(facet.issues));
        facets
    });
    Ok(Facets { label, assignee, author, milestone })
}

fn logins_file(cx: &Base) -> JsonFile {
    JsonFile(cx.places.data.join("github-logins.json"))
}

/// Who `@me` is on each host, in lower case.
fn logins(cx: &Base) -> BTreeMap<String, String> {
    logins_file(cx).load()
}

/// Saves who is signed in, so that `@me` works offline. A failure leaves the last answer.
pub async fn learn_login(cx: &Base, host: &str, forge: &dyn Forge) {
    let Ok(login) = forge.login().await.map(|login| login.to_lowercase()) else { return };
    let _alone = cx.locks.lock("logins").await;
    let mut logins = logins(cx);
    if logins.insert(host.to_owned(), login.clone()) != Some(login) {
        logins_file(cx).save(&logins);
    }
}
