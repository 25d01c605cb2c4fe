//! Notifications: from the outbox to each of a run's routes.

mod lane;
pub mod listeners;
mod message;
mod need;
mod relayed;
mod routes;
mod screen;

use std::{collections::HashMap, sync::Arc, time::Duration};

use darn_config::NotifySettings;
use darn_model::{
    Error, Result,
    proof::{Warning, WarningKind},
    request::NotifyTo,
};
use darn_protocol::machine::RouteView;
use futures_util::future::join_all;
use tokio::sync::Notify;

pub use self::relayed::announce;
use self::{
    message::{Address, Message},
    routes::{Named, desktop::Service},
};
use crate::app::App;

/// The wait after the database has failed, as when the disk is full.
const STORE_PAUSE: Duration = Duration::from_secs(3);
/// A run's start waits no longer than this to hear whether a route works.
const WARNING_LIMIT: Duration = Duration::from_secs(3);

/// Gives each notice its routes. Each route has a task of its own, so that none waits for another.
pub async fn deliver(app: Arc<App>) {
    if let Err(error) = screen::resume(&app).await {
        tracing::error!(%error, "earlier notifications will not be withdrawn");
    }
    let mut defaults = NotifySettings::default().default;
    let mut lanes = HashMap::new();
    loop {
        // While the settings have a mistake, the last good ones serve.
        if let Ok(settings) = app.settings() {
            defaults = settings.notify.default;
        }
        match hand_out(&app, &defaults, &mut lanes).await {
            Ok(()) => app.outbox.notified().await,
            Err(error) => {
                tracing::error!(%error, "the outbox could not be read");
                tokio::time::sleep(STORE_PAUSE).await;
            }
        }
    }
}

async fn hand_out(app: &Arc<App>, defaults: &[String], lanes: &mut HashMap<String, Arc<Notify>>) -> Result<()> {
    for item in app.store.undelivered().await? {
        let to = item.told.request.notify.as_ref();
        app.store.address(item.id, &[chosen(to, defaults), &listeners::routes(app, to)].concat()).await?;
    }
    for route in app.store.busy_routes().await? {
        if !listeners::ring(app, &route).await? {
            lanes.entry(route).or_insert_with_key(|route| lane::start(app, route)).notify_one();
        }
    }
    Ok(())
}

fn chosen<'a>(to: Option<&'a NotifyTo>, defaults: &'a [String]) -> &'a [String] {
    to.map_or(defaults, |to| std::slice::from_ref(&to.route))
}

/// The name of the desktop's notification service.
pub async fn service() -> Result<String> {
    Ok(Service::find().await?.name)
}

pub async fn routes(app: &App) -> Result<Vec<RouteView>> {
    let settings = app.settings()?.notify;
    let mut views = Vec::new();
    for name in routes::names(&settings) {
        let route = Named::open(app, name)?;
        views.push(view(&route, &settings, route.health(app).await.err()));
    }
    Ok(views)
}

/// Sends a message at once, and only once.
pub async fn test(app: &App, route: &str) -> Result<RouteView> {
    let route = Named::open(app, route)?;
    let error = route.send(app, &Message::test()).await.err().map(|failure| failure.error);
    Ok(view(&route, &app.settings()?.notify, error))
}

fn view(route: &Named, settings: &NotifySettings, error: Option<Error>) -> RouteView {
    let default = settings.default.contains(&route.name);
    RouteView { name: route.name.clone(), kind: route.kind.to_owned(), default, error }
}

/// Refuses an unknown route, and a target or thread that the route cannot use.
pub fn check_route(app: &App, to: &NotifyTo) -> Result<()> {
    Named::open(app, &to.route)?.accepts(&Address::of(Some(to)))
}

/// Says so if none of a run's routes works. Whoever has turned them all off knows it.
pub async fn warning(app: &App, to: Option<&NotifyTo>) -> Option<Warning> {
    if !listeners::routes(app, to).is_empty() {
        return None;
    }
    let defaults = app.settings().ok()?.notify.default;
    let problems = join_all(chosen(to, &defaults).iter().map(|name| async move {
        let health = async { Named::open(app, name)?.health(app).await };
        match tokio::time::timeout(WARNING_LIMIT, health).await {
            Ok(health) => health.err().map(|error| error.message),
            Err(_) => Some(format!("The route `{name}` does not answer.")),
        }
    }));
    let problems = problems.await.into_iter().collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())?.join(" ");
    let text = format!("No notification will reach you. {problems} Watch the inbox, or see `darn notify list`.");
    Some(Warning::new(WarningKind::NoNotifications, text))
}
