//! Looks after the notifications that are on the desktop: a click, a button, and their withdrawal.

use std::{process::Stdio, sync::Arc};

use darn_config::NotifySettings;
use darn_model::{Code, Command, Error, Event, Result, Run};
use darn_protocol::{RunRef, client::sibling_program};
use darn_store::Undelivered;

use super::{
    Notifier, need,
    routes::desktop::{self, Reaction, Shown},
};
use crate::base::Base;

/// Returns the notification's receipt.
pub fn attend(cx: &Arc<Notifier>, items: Vec<Undelivered>, shown: Shown) -> String {
    let (cx, receipt) = (cx.clone(), shown.receipt.clone());
    cx.tasks.clone().spawn(async move {
        let reaction = tokio::select! {
            reaction = shown.reaction() => Some(reaction),
            () = need::passed(&cx, &items) => None,
            // Buttons end with this process, and the agent will ask again. Any other notification stays true.
            () = cx.stop.cancelled() => match &items[..] {
                [only] if !only.notice.options.is_empty() => None,
                _ => return,
            },
        };
        match (&reaction, &items[..]) {
            (Some(Reaction::Chose(option)), [only]) => {
                if let Err(error) = answer(&cx, only, option).await {
                    tracing::warn!(%error, run = only.run, "an answer from a notification was not taken");
                    open_window(&cx, Some(RunRef::from(&only.told.id)));
                }
            }
            (Some(Reaction::Clicked), [only]) => open_window(&cx, Some(RunRef::from(&only.told.id))),
            (Some(Reaction::Clicked), _) => open_window(&cx, None),
            _ => {}
        }
        // Some services leave a notification up after a click.
        if !matches!(reaction, Some(Reaction::Closed)) {
            desktop::withdraw(&shown.receipt).await;
        }
        forget(&cx, &items).await;
    });
    receipt
}

/// Takes over the withdrawal of what an earlier supervisor has shown.
pub async fn resume(cx: &Arc<Notifier>) -> Result<()> {
    for (receipt, items) in cx.store.shown_by(NotifySettings::DESKTOP).await? {
        let own = cx.clone();
        cx.spawn(async move {
            if items.iter().all(|item| item.notice.options.is_empty()) && desktop::may_show(&receipt).await {
                need::passed(&own, &items).await;
            }
            desktop::withdraw(&receipt).await;
            forget(&own, &items).await;
        });
    }
    Ok(())
}

async fn forget(cx: &Base, items: &[Undelivered]) {
    let ids: Vec<_> = items.iter().map(|item| item.id).collect();
    if let Err(error) = cx.store.settle(NotifySettings::DESKTOP, &ids).await {
        tracing::error!(%error, "a notification is remembered until the next start");
    }
}

/// The run may have gone on to another command, which this button must not allow.
pub async fn answer(cx: &Notifier, item: &Undelivered, option: &str) -> Result<()> {
    let still_asks = |run: &Run| {
        if item.notice.options.iter().any(|offered| offered.to_string() == option) && need::is_true_of(item, run) {
            return Ok(());
        }
        Err(Error::new(Code::StaleAnswer, "The run no longer asks that.", "See what it asks now."))
    };
    cx.engine.apply_if(&item.told.id, still_asks, Event::User(Command::Answer(option.to_owned()))).await.map(drop)
}

/// With no run, at the inbox.
pub fn open_window(cx: &Base, run: Option<RunRef>) {
    if cx.hub.raise_window(run.clone()) {
        return;
    }
    let mut window = tokio::process::Command::new(sibling_program("darn-desktop"));
    window
        .args(run.into_iter().flat_map(|run| ["--run".to_owned(), run.to_string()]))
        .envs(cx.places.env())
        .process_group(0);
    if let Err(cause) = window.stdin(Stdio::null()).stdout(Stdio::null()).spawn() {
        tracing::warn!(%cause, "the window could not be started");
    }
}
