//! Keeps desktop notifications for the machines that have added this one, for as long as each is true.
//!
//! Each listener is a route of the outbox that no lane serves: it fetches what stands, whenever its link is up.

use std::{
    fs::{self, File},
    path::PathBuf,
    sync::Arc,
    time::{Duration, SystemTime},
};

use darn_config::NotifySettings;
use darn_model::{Code, Error, Result, error::IoContext, request::NotifyTo};
use darn_protocol::link::{AnswerNotice, KeptNotice};

use super::{lane::GATHER, message, need, screen};
use crate::app::App;

const PREFIX: &str = "listener/";
/// A listener that stays away for this long is forgotten.
const PATIENCE: Duration = Duration::from_secs(30 * 24 * 3600);

/// Its route, and the file whose age says when it last listened.
fn places(app: &App, listener: &str) -> Result<(String, PathBuf)> {
    if !(1..=64).contains(&listener.len()) || !listener.chars().all(|c| c.is_ascii_alphanumeric()) {
        return Err(Error::new(Code::BadRequest, "That is not a listener's name.", "Use up to 64 letters and digits."));
    }
    Ok((format!("{PREFIX}{listener}"), app.layout.listeners().join(listener)))
}

struct Listening(PathBuf);

impl Drop for Listening {
    fn drop(&mut self) {
        let _ = File::options().write(true).open(&self.0).and_then(|file| file.set_modified(SystemTime::now()));
    }
}

pub fn attach(app: &App, listener: &str) -> Result<()> {
    let (_, file) = places(app, listener)?;
    fs::create_dir_all(app.layout.listeners()).and_then(|()| fs::write(&file, "")).or_io("write", &file)
}

pub async fn detach(app: &App, listener: &str) -> Result<()> {
    let (route, file) = places(app, listener)?;
    let _ = fs::remove_file(file);
    need::still_wanted(app, &route, |_| true).await.map(drop)
}

/// The listeners' routes, unless the run has asked for one route that is not the desktop.
pub fn routes(app: &App, to: Option<&NotifyTo>) -> Vec<String> {
    if to.is_some_and(|to| to.route != NotifySettings::DESKTOP) {
        return Vec::new();
    }
    let route = |entry: fs::DirEntry| {
        let (route, file) = places(app, entry.file_name().to_str()?).ok()?;
        let away = entry.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default();
        if away > PATIENCE && app.locks.get(&route).try_write().is_ok() {
            let _ = fs::remove_file(file);
            return None;
        }
        Some(route)
    };
    fs::read_dir(app.layout.listeners()).into_iter().flatten().flatten().filter_map(route).collect()
}

/// Tells the route's listener that it has notices. False if it is no listener's.
pub async fn ring(app: &App, route: &str) -> Result<bool> {
    let Some(Ok((_, file))) = route.strip_prefix(PREFIX).map(|listener| places(app, listener)) else {
        return Ok(false);
    };
    // Even while it is away, what is no longer true does not pile up.
    let is_forgotten = !file.exists();
    need::still_wanted(app, route, |_| is_forgotten).await?;
    app.machines.kept_notices.send_replace(());
    Ok(true)
}

pub async fn notices(app: &App, listener: &str, known: Option<Vec<String>>) -> Result<Vec<KeptNotice>> {
    let (route, file) = places(app, listener)?;
    let _here = (Listening(file), app.locks.get(&route).read_owned().await);
    let (mut kept, mut steps) = (app.machines.kept_notices.subscribe(), app.engine.steps());
    loop {
        let items = need::still_wanted(app, &route, |_| false).await?;
        if known != Some(items.iter().map(message::id).collect()) {
            let kept =
                |item| KeptNotice { notice: message::event(app, item), asked_for: item.told.request.notify.is_some() };
            return Ok(items.iter().map(kept).collect());
        }
        tokio::select! {
            _ = kept.changed() => {}
            _ = steps.changed(), if !items.is_empty() => {}
        }
        tokio::time::sleep(GATHER).await;
    }
}

pub async fn settle(app: &App, listener: &str, notices: &[String]) -> Result<()> {
    need::still_wanted(app, &places(app, listener)?.0, |item| notices.contains(&message::id(item))).await.map(drop)
}

pub async fn answer(app: &Arc<App>, params: AnswerNotice) -> Result<()> {
    let items = app.store.waiting_for(&places(app, &params.listener)?.0).await?;
    let item = items.iter().find(|item| message::id(item) == params.notice);
    let item =
        item.ok_or_else(|| Error::new(Code::StaleAnswer, "The run no longer asks that.", "See what it asks now."))?;
    screen::answer(app, item, &params.option).await
}
