//! Notifications: from the outbox to each of a run's routes.

pub mod listeners;
pub mod message;
mod need;
pub mod queue;
pub mod routes;
pub mod screen;

use std::{collections::HashMap, sync::Arc, time::Duration};

use darn_config::NotifySettings;
use darn_model::{Error, NotifyTo, Result, Warning, WarningKind};
use darn_protocol::RouteView;
use futures_util::future::join_all;
use tokio::sync::{Notify, watch};

use self::{
    message::{Address, Message},
    routes::{Route, desktop::Service},
};
use crate::{
    base::{Base, extends_base},
    engine::Engine,
};

/// The wait after the database has failed, as when the disk is full.
pub const STORE_PAUSE: Duration = Duration::from_secs(3);
/// A run's start waits no longer than this to hear whether a route works.
const WARNING_LIMIT: Duration = Duration::from_secs(3);

pub struct Notifier {
    base: Arc<Base>,
    engine: Arc<Engine>,
    /// Changes when a notice is kept for a machine that has added this one.
    kept_notices: watch::Sender<()>,
}

extends_base!(Notifier);

impl Notifier {
    pub fn new(base: Arc<Base>, engine: Arc<Engine>) -> Arc<Self> {
        Arc::new(Self { base, engine, kept_notices: watch::Sender::default() })
    }
}

/// Gives each notice its routes. Each route has a task of its own, so that none waits for another.
pub async fn deliver(cx: Arc<Notifier>) {
    if let Err(error) = screen::resume(&cx).await {
        tracing::error!(%error, "earlier notifications will not be withdrawn");
    }
    let mut defaults = NotifySettings::default().default;
    let mut queues = HashMap::new();
    let mut steps = cx.engine.subscribe();
    loop {
        // While the settings have a mistake, the last good ones serve.
        if let Ok(settings) = cx.settings() {
            defaults = settings.notify.default;
        }
        match assign_routes(&cx, &defaults, &mut queues).await {
            Ok(()) => while steps.recv().await.is_ok_and(|step| !step.has_notice) {},
            Err(error) => {
                tracing::error!(%error, "the outbox could not be read");
                tokio::time::sleep(STORE_PAUSE).await;
            }
        }
    }
}

async fn assign_routes(
    cx: &Arc<Notifier>,
    defaults: &[String],
    queues: &mut HashMap<String, Arc<Notify>>,
) -> Result<()> {
    for item in cx.store.undelivered().await? {
        let to = item.told.request.notify.as_ref();
        cx.store.address(item.id, &[chosen(to, defaults), &listeners::routes(cx, to)].concat()).await?;
    }
    for route in cx.store.busy_routes().await? {
        if !listeners::wake(cx, &route).await? {
            queues.entry(route).or_insert_with_key(|route| queue::start(cx, route)).notify_one();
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

pub async fn routes(cx: &Base) -> Result<Vec<RouteView>> {
    let settings = cx.settings()?.notify;
    let mut views = Vec::new();
    for name in routes::names(&settings) {
        let route = Route::open(cx, name)?;
        views.push(view(&route, &settings, route.health(cx).await.err()));
    }
    Ok(views)
}

/// Sends a message at once, and only once.
pub async fn test(cx: &Base, route: &str) -> Result<RouteView> {
    let route = Route::open(cx, route)?;
    let error = route.send(cx, &Message::test()).await.err().map(|failure| failure.error);
    Ok(view(&route, &cx.settings()?.notify, error))
}

fn view(route: &Route, settings: &NotifySettings, error: Option<Error>) -> RouteView {
    let default = settings.default.contains(&route.name);
    RouteView { name: route.name.clone(), kind: route.kind.to_owned(), default, error }
}

/// Refuses an unknown route, and a target or thread that the route cannot use.
pub fn check_route(cx: &Base, to: &NotifyTo) -> Result<()> {
    Route::open(cx, &to.route)?.accepts(&Address::of(Some(to)))
}

/// Says so if none of a run's routes works. Whoever has turned them all off knows it.
pub async fn warning(cx: &Base, to: Option<&NotifyTo>) -> Option<Warning> {
    if !listeners::routes(cx, to).is_empty() {
        return None;
    }
    let defaults = cx.settings().ok()?.notify.default;
    let problems = join_all(chosen(to, &defaults).iter().map(|name| async move {
        let health = async { Route::open(cx, name)?.health(cx).await };
        match tokio::time::timeout(WARNING_LIMIT, health).await {
            Ok(health) => health.err().map(|error| error.message),
            Err(_) => Some(format!("The route `{name}` does not answer.")),
        }
    }));
    let problems = problems.await.into_iter().collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())?.join(" ");
    let text = format!("No notification will reach you. {problems} Watch the inbox, or see `darn notify list`.");
    Some(Warning::new(WarningKind::NoNotifications, text))
}
