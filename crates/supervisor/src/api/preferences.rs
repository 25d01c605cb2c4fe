//! What the user has chosen for one repository.

use std::fs;

use darn_model::{Code, Error, Event, Preferences, Project, RepoRef, Result, Run, Watched, text::decode};
use darn_protocol::{
    PreferencesView, RepoPermissionUse, RunRef,
    methods::{SetNotes, SetPreferences},
};
use darn_workflow::checked_host;

use super::{Api, pulls, request::checked_model};
use crate::base::{Base, accounts, projects};

const LONGEST_NOTES: usize = 16_000;
const MOST_ROUNDS: u32 = 20;

/// A run needs no added repository, so the id of any repository on a known host will do too.
async fn project(cx: &Base, name: &str) -> Result<Project> {
    let found = projects::resolve(cx, name).await;
    let Some(repo) = RepoRef::parse(name) else { return found };
    if found.is_ok() || !accounts::hosts(cx, &cx.settings()?).contains(&repo.host) {
        return found;
    }
    Ok(Project { path: None, repo: Some(repo) })
}

pub async fn show(cx: &Base, repo: &str) -> Result<PreferencesView> {
    let project = project(cx, repo).await?;
    let mut permission_uses = Vec::new();
    let take = |run: Run| {
        let listed = |used| RepoPermissionUse {
            run: RunRef::from(&run.id),
            pr_number: darn_workflow::follow::pull_of(&run),
            used,
        };
        if run.project().id() == project.id() {
            permission_uses.extend(run.follow.uses.iter().cloned().map(listed));
        }
    };
    cx.store.each_with_rounds(take).await?;
    permission_uses.sort_by_key(|listed| std::cmp::Reverse(listed.used.at));
    Ok(PreferencesView {
        preferences: cx.store.preferences(&project).await?,
        credentials_found: cx.registry_credentials().await.describe(),
        notes: decode(&fs::read(cx.layout.notes(&project)).unwrap_or_default()).into_owned(),
        permission_uses,
    })
}

pub async fn set_notes(cx: &Base, params: SetNotes) -> Result<PreferencesView> {
    if params.notes.chars().count() > LONGEST_NOTES {
        let message = format!("The notes are over {LONGEST_NOTES} characters.");
        return Err(Error::new(Code::TooLong, message, "Shorten them."));
    }
    change_notes(cx, &project(cx, &params.repo).await?, |_| params.notes.into_bytes()).await?;
    show(cx, &params.repo).await
}

pub async fn change_notes(cx: &Base, project: &Project, edit: impl FnOnce(&[u8]) -> Vec<u8>) -> Result<()> {
    let _alone = cx.locks.lock("preferences").await;
    let file = cx.layout.notes(project);
    darn_skills::write_whole(&file, edit(&fs::read(&file).unwrap_or_default()))
}

pub async fn set(cx: &Api, params: SetPreferences) -> Result<PreferencesView> {
    let mut wanted = params.preferences;
    wanted.agent = wanted.agent.filter(|name| !name.trim().is_empty());
    if let Some(name) = &wanted.agent {
        cx.settings()?.agent(Some(name))?;
    }
    wanted.model = checked_model(wanted.model)?;
    wanted.allow_hosts = wanted.allow_hosts.iter().map(|host| checked_host(host)).collect::<Result<_>>()?;
    let (project, policy) = (project(cx, &params.repo).await?, wanted.follow_up);
    if !(1..=MOST_ROUNDS).contains(&policy.max_rounds) {
        let message = format!("A standing permission covers from 1 to {MOST_ROUNDS} rounds of a pull request.");
        return Err(Error::new(Code::BadRequest, message, "Give a number in that range."));
    }
    change(cx, &project, |preferences| *preferences = wanted).await?;
    // A permission that is taken back is gone for a round that is under way, too.
    for run in pulls::followers(cx, &project).await? {
        cx.engine.apply(&run.id, Event::Watched(Watched::Policy(policy))).await?;
    }
    show(cx, &params.repo).await
}

pub async fn change(cx: &Base, project: &Project, edit: impl FnOnce(&mut Preferences)) -> Result<()> {
    let _alone = cx.locks.lock("preferences").await;
    let mut preferences = cx.store.preferences(project).await?;
    edit(&mut preferences);
    preferences.allow_hosts.sort();
    preferences.allow_hosts.dedup();
    cx.store.set_preferences(project, &preferences).await
}
