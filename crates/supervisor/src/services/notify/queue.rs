//! One route's queue: drops what is stale, groups bursts, and tries again after a failure.

use std::{sync::Arc, time::Duration};

use darn_config::NotifySettings;
use darn_model::{Millis, Result};
use darn_protocol::RunRef;
use darn_store::Undelivered;
use tokio::{
    sync::Notify,
    time::{Instant, sleep},
};

use super::{
    Notifier, STORE_PAUSE,
    message::{Address, Message},
    need,
    routes::{Failure, Retry, Route},
    screen,
};
use crate::base::now;

/// How long the first notice waits for others.
pub const GATHER: Duration = Duration::from_millis(200);
/// What comes this soon after a message goes out as one, when the time is up.
pub const QUIET: Duration = Duration::from_secs(3);
/// The seconds to wait after each failure. After one more, the route gives the notice up.
pub const BACK_OFF: [u64; 8] = [2, 5, 15, 60, 300, 900, 1800, 3600];
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(3600);
/// The timer stands still while the machine sleeps, so no wait is long.
const LONGEST_WAIT: Duration = Duration::from_secs(60);

struct Queue {
    cx: Arc<Notifier>,
    route: String,
    quiet_until: Instant,
    /// The server has asked to be left alone until then.
    barred_until: Millis,
}

/// Notify the result when the route has a new notice.
pub fn start(cx: &Arc<Notifier>, route: &str) -> Arc<Notify> {
    let wake = Arc::new(Notify::new());
    let queue = Queue { cx: cx.clone(), route: route.to_owned(), quiet_until: Instant::now(), barred_until: 0 };
    // A shutdown lets a message that is under way finish, since one that is cut off is sent again.
    cx.tasks.spawn(queue.work(wake.clone()));
    wake
}

impl Queue {
    async fn work(mut self, wake: Arc<Notify>) {
        let mut pause = None;
        loop {
            tokio::select! {
                biased;
                () = self.cx.stop.cancelled() => return,
                () = wake.notified() => sleep(GATHER).await,
                () = sleep(pause.unwrap_or(LONGEST_WAIT).min(LONGEST_WAIT)), if pause.is_some() => {}
            }
            pause = self.advance().await.unwrap_or_else(|error| {
                tracing::error!(%error, route = self.route, "notifications wait for the database");
                Some(STORE_PAUSE)
            });
        }
    }

    fn is_desktop(&self) -> bool {
        self.route == NotifySettings::DESKTOP
    }

    /// Sends at most one message, and says when to look again.
    async fn advance(&mut self) -> Result<Option<Duration>> {
        let on_screen = |item: &Undelivered| {
            self.is_desktop() && item.notice.batch.is_none() && self.cx.hub.is_viewing(&RunRef::from(&item.told.id))
        };
        let waiting = need::still_wanted(&self.cx, &self.route, on_screen).await?;
        let (now, quiet) = (now(), self.quiet_until.saturating_duration_since(Instant::now()));
        let due_in = |item: &Undelivered| {
            Duration::from_millis((item.due_at.max(self.barred_until) - now).try_into().unwrap_or(0))
        };
        // An agent stands still until a button is pressed, and a group has no buttons.
        let alone = |item: &Undelivered| self.is_desktop() && !item.notice.options.is_empty();
        let wait = |item: &Undelivered| if alone(item) { due_in(item) } else { due_in(item).max(quiet) };
        let Some(first) = waiting.iter().find(|item| wait(item).is_zero()) else {
            return Ok(waiting.iter().map(wait).min());
        };
        let address = |item: &Undelivered| Address::of(item.told.request.notify.as_ref());
        // Those that wait for a later attempt come along, so that an outage ends in one message.
        let joins = |item: &Undelivered| {
            item.id == first.id || (!alone(first) && !alone(item) && address(item) == address(first))
        };
        // Messages for other targets that have waited out the same quiet spell go before the next one begins.
        let more = waiting.iter().any(|item| !joins(item) && !alone(item) && wait(item).is_zero());
        let hush = !alone(first) && !more;
        let items: Vec<_> = waiting.iter().filter(|item| joins(item)).cloned().collect();
        let message = Message::new(&self.cx, &items, address(first));
        self.send(items, &message).await?;
        if hush {
            self.quiet_until = Instant::now() + QUIET;
        }
        Ok(Some(Duration::ZERO))
    }

    async fn send(&mut self, items: Vec<Undelivered>, message: &Message) -> Result<()> {
        let (cx, route) = (&self.cx, &self.route);
        let ids: Vec<_> = items.iter().map(|item| item.id).collect();
        let sent = async { Route::open(cx, route)?.send(cx, message).await };
        let receipt = match sent.await {
            Ok(shown) => shown.map(|shown| screen::attend(cx, items, shown)),
            Err(failure) => return self.postpone(&items, &failure).await,
        };
        // To go on without this record would be to send the message again.
        loop {
            let saved = match &receipt {
                Some(receipt) => cx.store.mark_shown(route, &ids, receipt).await,
                None => cx.store.settle(route, &ids).await,
            };
            if saved.is_ok() || cx.stop.run_until_cancelled(sleep(STORE_PAUSE)).await.is_none() {
                return saved;
            }
        }
    }

    async fn postpone(&mut self, items: &[Undelivered], failure: &Failure) -> Result<()> {
        let after = |wait: Duration| now().saturating_add(wait.as_millis().try_into().unwrap_or(Millis::MAX));
        if let Retry::After(wait) = failure.retry {
            self.barred_until = after(wait.min(LONGEST_RETRY_AFTER));
        }
        // One that only came along keeps its own attempts.
        for item in items.iter().filter(|item| item.due_at <= now()) {
            let (route, run, cause) = (&self.route, &item.run, &failure.error.message);
            match BACK_OFF.get(item.failures as usize).filter(|_| failure.retry != Retry::Never) {
                Some(&seconds) => {
                    tracing::info!(route, run, cause, "a notification will be tried again");
                    let due_at = after(Duration::from_secs(seconds)).max(self.barred_until);
                    self.cx.store.postpone(route, item.id, due_at).await?;
                }
                None => {
                    tracing::warn!(route, run, cause, "a notification was given up");
                    self.cx.store.settle(route, &[item.id]).await?;
                }
            }
        }
        Ok(())
    }
}
