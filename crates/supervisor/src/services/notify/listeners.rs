//! Keeps desktop notifications for the machines that have added this one, for as long as each is true.
//!
//! Each listener is a route of the outbox that no queue serves: it fetches what stands, whenever its link is up.

use std::{
    fs::{self, File},
    path::PathBuf,
    time::{Duration, SystemTime},
};

use darn_config::NotifySettings;
use darn_model::{Code, Error, IoContext, NotifyTo, Result};
use darn_protocol::{
    KeptNotice,
    methods::{AnswerNotice, AwaitNotices, DetachLink, SettleNotices},
};

use super::{Notifier, message, need, queue::GATHER, screen};
use crate::base::Base;

const PREFIX: &str = "listener/";
/// A listener that stays away for this long is forgotten.
const PATIENCE: Duration = Duration::from_secs(30 * 24 * 3600);

/// Its route, and the file whose age says when it last listened.
fn route_and_file(cx: &Base, listener: &str) -> Result<(String, PathBuf)> {
    if !(1..=64).contains(&listener.len()) || !listener.chars().all(|c| c.is_ascii_alphanumeric()) {
        return Err(Error::new(Code::BadRequest, "That is not a listener's name.", "Use up to 64 letters and digits."));
    }
    Ok((format!("{PREFIX}{listener}"), cx.layout.listeners().join(listener)))
}

struct Listening(PathBuf);

impl Drop for Listening {
    fn drop(&mut self) {
        let _ = File::options().write(true).open(&self.0).and_then(|file| file.set_modified(SystemTime::now()));
    }
}

pub fn attach(cx: &Base, listener: &str) -> Result<bool> {
    let (_, file) = route_and_file(cx, listener)?;
    fs::create_dir_all(cx.layout.listeners()).and_then(|()| fs::write(&file, "")).or_io("write", &file).map(|()| true)
}

pub async fn detach(cx: &Base, params: DetachLink) -> Result<bool> {
    let (route, file) = route_and_file(cx, &params.listener)?;
    let _ = fs::remove_file(file);
    need::still_wanted(cx, &route, |_| true).await.map(|_| true)
}

/// The listeners' routes, unless the run has asked for one route that is not the desktop.
pub fn routes(cx: &Base, to: Option<&NotifyTo>) -> Vec<String> {
    if to.is_some_and(|to| to.route != NotifySettings::DESKTOP) {
        return Vec::new();
    }
    let route = |entry: fs::DirEntry| {
        let (route, file) = route_and_file(cx, entry.file_name().to_str()?).ok()?;
        let away = entry.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default();
        if away > PATIENCE && cx.locks.get(&route).try_write().is_ok() {
            let _ = fs::remove_file(file);
            return None;
        }
        Some(route)
    };
    fs::read_dir(cx.layout.listeners()).into_iter().flatten().flatten().filter_map(route).collect()
}

/// Tells the route's listener that it has notices. False if it is no listener's.
pub async fn wake(cx: &Notifier, route: &str) -> Result<bool> {
    let Some(Ok((_, file))) = route.strip_prefix(PREFIX).map(|listener| route_and_file(cx, listener)) else {
        return Ok(false);
    };
    // Even while it is away, what is no longer true does not pile up.
    let is_forgotten = !file.exists();
    need::still_wanted(cx, route, |_| is_forgotten).await?;
    cx.kept_notices.send_replace(());
    Ok(true)
}

pub async fn notices(cx: &Notifier, AwaitNotices { listener, known }: AwaitNotices) -> Result<Vec<KeptNotice>> {
    let (route, file) = route_and_file(cx, &listener)?;
    let _here = (Listening(file), cx.locks.get(&route).read_owned().await);
    let (mut kept, mut steps) = (cx.kept_notices.subscribe(), cx.engine.steps());
    loop {
        let items = need::still_wanted(cx, &route, |_| false).await?;
        if known != Some(items.iter().map(message::id).collect()) {
            let kept =
                |item| KeptNotice { notice: message::event(cx, item), asked_for: item.told.request.notify.is_some() };
            return Ok(items.iter().map(kept).collect());
        }
        tokio::select! {
            _ = kept.changed() => {}
            _ = steps.changed(), if !items.is_empty() => {}
        }
        tokio::time::sleep(GATHER).await;
    }
}

pub async fn settle(cx: &Base, SettleNotices { listener, notices }: SettleNotices) -> Result<bool> {
    let (route, _) = route_and_file(cx, &listener)?;
    need::still_wanted(cx, &route, |item| notices.contains(&message::id(item))).await.map(|_| true)
}

pub async fn answer(cx: &Notifier, params: AnswerNotice) -> Result<bool> {
    let items = cx.store.waiting_for(&route_and_file(cx, &params.listener)?.0).await?;
    let item = items.iter().find(|item| message::id(item) == params.notice);
    let item =
        item.ok_or_else(|| Error::new(Code::StaleAnswer, "The run no longer asks that.", "See what it asks now."))?;
    screen::answer(cx, item, &params.option).await.map(|()| true)
}
