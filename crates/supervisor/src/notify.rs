//! Desktop notifications, from the outbox.

use std::{process::Stdio, sync::Arc, time::Duration};

use darn_model::{Error, Result, effect::Notice};
use darn_protocol::client::sibling_program;
use notify_rust::{Hint, Notification, NotificationHandle, NotificationResponse};

use crate::{app::App, engine, scratch::blocking};

const SERVICE_LIMIT: Duration = Duration::from_secs(10);

/// A notice that no service takes is dropped: the inbox still shows its run.
pub async fn deliver(app: Arc<App>) {
    loop {
        let waiting = app.store.undelivered().await.inspect_err(|error| tracing::error!(%error, "no outbox"));
        for item in waiting.unwrap_or_default() {
            match show(&item.notice).await {
                Ok(handle) => app.spawn(attend(app.clone(), item.run, handle)),
                Err(error) => tracing::info!(%error, "a notification was not shown"),
            }
            if let Err(error) = app.store.mark_delivered(item.id).await {
                tracing::error!(%error, "a notification may be shown again");
            }
        }
        app.outbox.notified().await;
    }
}

/// The name of the desktop's notification service.
pub async fn service() -> Result<String> {
    let ask = blocking(|| notify_rust::get_server_information().map(|server| server.name).map_err(unavailable));
    tokio::time::timeout(SERVICE_LIMIT, ask).await.map_err(unavailable)?
}

fn unavailable(cause: impl std::fmt::Display) -> Error {
    Error::new(
        "no_notifications",
        format!("No notification service answers ({cause})."),
        "Runs still work. Watch the inbox, or start Darn from a desktop session.",
    )
}

async fn show(notice: &Notice) -> Result<NotificationHandle> {
    // Services read a body as markup.
    let body = notice.body.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('\0', "");
    let mut notification = Notification::new();
    notification.appname("Darn").icon("darn").summary(&notice.title).body(&body);
    notification.hint(Hint::DesktopEntry("darn".to_owned())).action("default", "Open");
    tokio::time::timeout(SERVICE_LIMIT, notification.show_async()).await.map_err(unavailable)?.map_err(unavailable)
}

/// Opens the run on a click, and withdraws the notification once the run has moved on.
async fn attend(app: Arc<App>, id: String, handle: NotificationHandle) {
    let Ok(told) = app.store.find_run(&id).await else { return };
    let moved_on = engine::wait_until(&app, &id, |run| run.state.is_busy() || run.state != told.state || run.dismissed);
    let mut clicked = false;
    let answered = handle.wait_for_action_async(|response| clicked = matches!(response, NotificationResponse::Default));
    tokio::select! {
        () = answered => {}
        _ = moved_on => handle.close_async().await,
    }
    if clicked {
        open_window(&app, id);
    }
}

fn open_window(app: &App, run: String) {
    if app.hub.raise_window(Some(run.clone())) {
        return;
    }
    let mut window = tokio::process::Command::new(sibling_program("darn-desktop"));
    window.args(["--run", &run]).envs(app.places.env()).process_group(0);
    if let Err(cause) = window.stdin(Stdio::null()).stdout(Stdio::null()).spawn() {
        tracing::warn!(%cause, "the window could not be started");
    }
}

pub async fn routes(_app: &App) -> Result<Vec<darn_protocol::machine::RouteView>> {
    let (name, kind) = ("desktop".to_owned(), "desktop".to_owned());
    Ok(vec![darn_protocol::machine::RouteView { name, kind, default: true, error: service().await.err() }])
}

pub async fn test(app: &App, route: &str) -> Result<darn_protocol::machine::RouteView> {
    show(&Notice { title: "Darn".to_owned(), body: "This route works.".to_owned(), options: Vec::new() }).await?;
    routes(app).await?.into_iter().find(|view| view.name == route).ok_or_else(|| unavailable(route))
}

pub fn check_route(_app: &App, to: &darn_model::request::NotifyTo) -> Result<()> {
    if to.route == "desktop" { Ok(()) } else { Err(unavailable(&to.route)) }
}

pub async fn warning(_app: &App, _to: Option<&darn_model::request::NotifyTo>) -> Option<darn_model::proof::Warning> {
    service().await.err().map(|error| darn_model::proof::Warning::new(&error.code, error.message))
}
