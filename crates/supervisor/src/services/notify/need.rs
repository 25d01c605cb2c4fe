//! Whether what a notice says is still true.

use darn_model::{
    Result,
    ask::Topic,
    run::{Run, RunState},
    turn::Permission,
};
use darn_store::Undelivered;

use super::Notifier;
use crate::base::Base;

/// What tells one stop of a run from the next.
#[derive(PartialEq)]
struct Need<'a> {
    state: RunState,
    /// Rises whenever the run goes back to work, so the same question asked again is another need.
    stretches: usize,
    topic: Option<Topic>,
    permission: Option<&'a Permission>,
    stalled: bool,
    put_aside: bool,
}

fn need(run: &Run) -> Need<'_> {
    Need {
        state: run.state,
        stretches: run.spans.len(),
        topic: run.ask.as_ref().map(|ask| ask.topic),
        permission: run.turn.as_ref().and_then(|turn| turn.process.asking.first()),
        stalled: darn_workflow::is_stalled(run),
        // A merge is still news once its worktree has been cleaned up.
        put_aside: run.dismissed || (run.discarded && !(run.state == RunState::Done && run.pull.is_some())),
    }
}

pub fn is_true_of(item: &Undelivered, run: &Run) -> bool {
    need(run) == need(&item.told)
}

pub async fn holds(cx: &Base, item: &Undelivered) -> Result<bool> {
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
        let mut steps = cx.engine.steps_of(&item.told.id);
        while holds(cx, item).await.unwrap_or(true) && steps.changed().await.is_ok() {}
    }
}
