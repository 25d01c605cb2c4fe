//! What the user has chosen for one repository.

use std::{fs, sync::Arc};

use darn_model::{
    Code, Error, Result,
    error::IoContext,
    fact::{Fact, Watched},
    repo::{Preferences, Project, RepoRef},
};
use darn_protocol::{
    methods::{SetNotes, SetPreferences},
    repos::{PreferencesView, RepoPermissionUse},
};
use darn_workflow::checked_host;

use super::{pulls, request::checked_model};
use crate::{accounts, app::App, engine, projects};

const LONGEST_NOTES: usize = 16_000;
const MOST_ROUNDS: u32 = 20;

/// A run needs no added repository, so the id of any repository on a known host will do too.
async fn project(app: &App, name: &str) -> Result<Project> {
    let found = projects::resolve(app, name).await;
    let [host, owner, repo] = name.split('/').collect::<Vec<_>>()[..] else { return found };
    if found.is_ok() || !accounts::hosts(app, &app.settings()?).iter().any(|known| known == host) {
        return found;
    }
    let github = RepoRef { host: host.to_owned(), owner: owner.to_owned(), name: repo.to_owned() };
    Ok(Project { path: None, github: Some(github) })
}

pub async fn show(app: &App, repo: &str) -> Result<PreferencesView> {
    let project = project(app, repo).await?;
    let mut permission_uses = Vec::new();
    let take = |run: darn_model::run::Run| {
        let listed = |used| RepoPermissionUse { run: run.id.to_string(), pr_number: pulls::number(&run), used };
        if run.request.project.id() == project.id() {
            permission_uses.extend(run.follow.uses.iter().cloned().map(listed));
        }
    };
    app.store.each_with_rounds(take).await?;
    permission_uses.sort_by_key(|listed| std::cmp::Reverse(listed.used.at));
    Ok(PreferencesView {
        preferences: app.store.preferences(&project).await?,
        credentials_found: app.registry_credentials().await.describe(),
        notes: String::from_utf8_lossy(&fs::read(app.layout.notes(&project)).unwrap_or_default()).into_owned(),
        permission_uses,
    })
}

pub async fn set_notes(app: &App, params: SetNotes) -> Result<PreferencesView> {
    if params.notes.chars().count() > LONGEST_NOTES {
        return Err(Error::new(
            Code::TooLong,
            format!("The notes are over {LONGEST_NOTES} characters."),
            "Shorten them.",
        ));
    }
    change_notes(app, &project(app, &params.repo).await?, |_| params.notes.into_bytes()).await?;
    show(app, &params.repo).await
}

pub async fn change_notes(app: &App, project: &Project, edit: impl FnOnce(&[u8]) -> Vec<u8>) -> Result<()> {
    let _alone = app.locks.lock("preferences").await;
    let file = app.layout.notes(project);
    let (notes, draft) = (edit(&fs::read(&file).unwrap_or_default()), file.with_extension("draft"));
    let written = file.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(&draft, notes));
    written.and_then(|()| fs::rename(&draft, &file)).or_io("write", &file)
}

pub async fn set(app: &Arc<App>, params: SetPreferences) -> Result<PreferencesView> {
    let mut wanted = params.preferences;
    wanted.agent = wanted.agent.filter(|name| !name.trim().is_empty());
    if let Some(name) = &wanted.agent {
        app.settings()?.agent(Some(name))?;
    }
    wanted.model = checked_model(wanted.model)?;
    wanted.allow_hosts = wanted.allow_hosts.iter().map(|host| checked_host(host)).collect::<Result<_>>()?;
    let (project, policy) = (project(app, &params.repo).await?, wanted.follow_up);
    if !(1..=MOST_ROUNDS).contains(&policy.max_rounds) {
        let message = format!("A standing permission covers from 1 to {MOST_ROUNDS} rounds of a pull request.");
        return Err(Error::new(Code::BadRequest, message, "Give a number in that range."));
    }
    change(app, &project, |preferences| *preferences = wanted).await?;
    // A permission that is taken back is gone for a round that is under way, too.
    for run in pulls::followers(app, &project).await? {
        engine::apply(app, &run.id, Fact::Watched(Watched::Policy(policy))).await?;
    }
    show(app, &params.repo).await
}

pub async fn change(app: &App, project: &Project, edit: impl FnOnce(&mut Preferences)) -> Result<()> {
    let _alone = app.locks.lock("preferences").await;
    let mut preferences = app.store.preferences(project).await?;
    edit(&mut preferences);
    preferences.allow_hosts.sort();
    preferences.allow_hosts.dedup();
    app.store.set_preferences(project, &preferences).await
}
