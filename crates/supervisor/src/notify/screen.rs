//! Looks after the notifications that are on the desktop: a click, a button, and their withdrawal.

use std::{process::Stdio, sync::Arc};

use darn_config::NotifySettings;
use darn_model::{
    Code, Error, Result,
    fact::{Fact, Wish},
    run::Run,
};
use darn_protocol::client::sibling_program;
use darn_store::Undelivered;

use super::{
    need,
    routes::desktop::{self, Reaction, Shown},
};
use crate::{app::App, engine};

/// Returns the notification's receipt.
pub fn attend(app: &Arc<App>, items: Vec<Undelivered>, shown: Shown) -> String {
    let (app, receipt) = (app.clone(), shown.receipt.clone());
    app.tasks.clone().spawn(async move {
        let reaction = tokio::select! {
            reaction = shown.reaction() => Some(reaction),
            () = need::passed(&app, &items) => None,
            // Buttons end with this process, and the agent will ask again. Any other notification stays true.
            () = app.stop.cancelled() => match &items[..] {
                [only] if !only.notice.options.is_empty() => None,
                _ => return,
            },
        };
        match (&reaction, &items[..]) {
            (Some(Reaction::Chose(option)), [only]) => {
                if let Err(error) = answer(&app, only, option).await {
                    tracing::warn!(%error, run = only.run, "an answer from a notification was not taken");
                    open_window(&app, Some(&only.run));
                }
            }
            (Some(Reaction::Clicked), [only]) => open_window(&app, Some(&only.run)),
            (Some(Reaction::Clicked), _) => open_window(&app, None),
            _ => {}
        }
        // Some services leave a notification up after a click.
        if !matches!(reaction, Some(Reaction::Closed)) {
            desktop::withdraw(&shown.receipt).await;
        }
        forget(&app, &items).await;
    });
    receipt
}

/// Takes over the withdrawal of what an earlier supervisor has shown.
pub async fn resume(app: &Arc<App>) -> Result<()> {
    for (receipt, items) in app.store.shown_by(NotifySettings::DESKTOP).await? {
        let own = app.clone();
        app.spawn(async move {
            if items.iter().all(|item| item.notice.options.is_empty()) && desktop::may_show(&receipt).await {
                need::passed(&own, &items).await;
            }
            desktop::withdraw(&receipt).await;
            forget(&own, &items).await;
        });
    }
    Ok(())
}

async fn forget(app: &App, items: &[Undelivered]) {
    let ids: Vec<_> = items.iter().map(|item| item.id).collect();
    if let Err(error) = app.store.settle(NotifySettings::DESKTOP, &ids).await {
        tracing::error!(%error, "a notification is remembered until the next start");
    }
}

/// The run may have gone on to another command, which this button must not allow.
pub async fn answer(app: &Arc<App>, item: &Undelivered, option: &str) -> Result<()> {
    let still_asks = |run: &Run| {
        if item.notice.options.iter().any(|offered| offered == option) && need::is_true_of(item, run) {
            return Ok(());
        }
        Err(Error::new(Code::StaleAnswer, "The run no longer asks that.", "See what it asks now."))
    };
    engine::apply_if(app, &item.run, still_asks, Fact::User(Wish::Answer(option.to_owned()))).await.map(drop)
}

/// With no run, at the inbox.
pub fn open_window(app: &App, run: Option<&str>) {
    if app.hub.raise_window(run.map(str::to_owned)) {
        return;
    }
    let mut window = tokio::process::Command::new(sibling_program("darn-desktop"));
    window.args(run.into_iter().flat_map(|run| ["--run", run])).envs(app.places.env()).process_group(0);
    if let Err(cause) = window.stdin(Stdio::null()).stdout(Stdio::null()).spawn() {
        tracing::warn!(%cause, "the window could not be started");
    }
}
