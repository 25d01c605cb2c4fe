//! What the user has chosen for one repository.

use darn_model::{
    Result,
    repo::{Preferences, Project},
};
use darn_protocol::{methods::SetPreferences, repos::PreferencesView};
use darn_workflow::checked_host;

use super::request::checked_model;
use crate::{app::App, projects};

pub async fn show(app: &App, repo: &str) -> Result<PreferencesView> {
    let preferences = app.store.preferences(&projects::resolve(app, repo).await?).await?;
    Ok(PreferencesView { preferences, credentials_found: app.host().await.registry_credentials().describe() })
}

pub async fn set(app: &App, params: SetPreferences) -> Result<PreferencesView> {
    let mut wanted = params.preferences;
    wanted.agent = wanted.agent.filter(|name| !name.trim().is_empty());
    if let Some(name) = &wanted.agent {
        app.settings()?.agent(Some(name))?;
    }
    wanted.model = checked_model(wanted.model)?;
    wanted.allow_hosts = wanted.allow_hosts.iter().map(|host| checked_host(host)).collect::<Result<_>>()?;
    change(app, &projects::resolve(app, &params.repo).await?, |preferences| *preferences = wanted).await?;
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
