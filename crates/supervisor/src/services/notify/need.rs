//! Whether what a notice says is still true.

use darn_model::{Result, Run};
use darn_store::Undelivered;

use super::Notifier;
use crate::base::Base;

pub fn is_true_of(item: &Undelivered, run: &Run) -> bool {
    darn_workflow::notice::still_holds(&item.told, run)
}

pub async fn holds(cx: &Base, item: &Undelivered) -> Result<bool> {
    if let Some((told, member)) = item.notice.batch.zip(item.told.batch()) {
        return Ok(cx.store.batch(&member.id).await?.counts == told);
    }
    Ok(is_true_of(item, &cx.store.find_run(&item.run).await?))
}

/// What the route has yet to take, oldest first. Whatever is outdated or `needless` leaves its queue.
pub async fn still_wanted(cx: &Base, route: &str, needless: impl Fn(&Undelivered) -> bool) -> Result<Vec<Undelivered>> {
    let (mut wanted, mut dropped) = (Vec::<Undelivered>::new(), Vec::new());
    for item in cx.store.waiting_for(route).await?.into_iter().rev() {
        let outdated = wanted.iter().any(|newer| newer.run == item.run);
        if outdated || needless(&item) || !holds(cx, &item).await? {
            dropped.push(item.id);
        } else {
            wanted.push(item);
        }
    }
    if !dropped.is_empty() {
        cx.store.settle(route, &dropped).await?;
    }
    wanted.reverse();
    Ok(wanted)
}

/// Returns once each of the runs has moved on.
pub async fn passed(cx: &Notifier, items: &[Undelivered]) {
    for item in items {
        let mut steps = if item.notice.batch.is_some() { cx.engine.steps() } else { cx.engine.steps_of(&item.told.id) };
        while holds(cx, item).await.unwrap_or(true) && steps.changed().await.is_ok() {}
    }
}
