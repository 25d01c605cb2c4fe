//! Showing a batch, and giving one command to several runs.

use std::{collections::HashSet, sync::Arc};

use darn_model::{BatchId, Code, Command, CommandKind, Error, Event, Result, RunId};
use darn_protocol::{
    BatchView, BulkCommand, RunRef, RunView,
    methods::{Address, Bulk},
};
use darn_workflow::{batch, budget};
use serde_json::Value;

use super::{Api, runs};
use crate::{
    services::machines::{Machine, Route, route},
    views,
};

fn batch_id(named: &RunRef) -> Result<BatchId> {
    let message = || format!("`{named}` is not the id of a batch.");
    named.id.as_batch().ok_or_else(|| Error::new(Code::NoRun, message(), "`darn show RUN` names a run's batch."))
}

pub async fn show(cx: &Api, named: &RunRef) -> Result<BatchView> {
    let id = batch_id(named)?;
    let (stored, live) = (cx.engine.batch(&id).await?, cx.engine.live_runs().await);
    let members = live.iter().filter(|run| run.batch().is_some_and(|member| member.id == id));
    let paused = members.filter_map(|run| Some((run.phase.paused_until()?, run))).min_by_key(|(until, _)| *until);
    let limit = budget::reached(&stored.allowance, &stored.spent);
    Ok(BatchView {
        id: RunRef::from(&id),
        counts: stored.counts,
        progress: batch::progress(&stored.counts),
        budget_reached: limit.is_some(),
        blocker: limit
            .map(|limit| format!("Its budget of {limit} is spent"))
            .or_else(|| paused.map(|(_, run)| darn_workflow::status(run).blocker)),
        resumes_at: paused.map(|(until, _)| until),
        spent: stored.spent,
        budget: stored.allowance,
    })
}

pub async fn wait(cx: &Api, named: &RunRef) -> Result<BatchView> {
    let (id, mut steps) = (batch_id(named)?, cx.engine.steps());
    while cx.store.batch(&id).await?.counts.busy() > 0 {
        steps.changed().await.map_err(Error::internal)?;
    }
    show(cx, named).await
}

/// Unless the call names a machine, each run gets the command on its own.
pub async fn bulk(cx: &Api, route: Route, is_link: bool, mut params: Bulk) -> Result<Vec<RunView>> {
    let mut by_machine = ByMachine::default();
    for mut run in std::mem::take(&mut params.runs) {
        let own = match &route {
            _ if is_link => Route::Local,
            Route::Remote(machine) if run.machine.is_none() => Route::Remote(machine.clone()),
            Route::Local if run.machine.is_none() => Route::Local,
            _ => {
                route::named(&cx.machines, &Value::Null, Address { run: Some(&mut run), ..Address::default() }).await?
            }
        };
        by_machine.add(if let Route::Remote(machine) = own { Some(machine) } else { None }, run);
    }
    let (mut changed, mut failure) = (Vec::new(), None);
    for (machine, runs) in by_machine.0 {
        let params = Bulk { runs, ..params.clone() };
        let result = match machine {
            Some(machine) => machine.call(params).await,
            None => bulk_here(cx, params).await,
        };
        match result {
            Ok(runs) => changed.extend(runs),
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    failure.map_or(Ok(changed), Err)
}

/// The parts of one call, by the machine that serves them. `None` is this one.
pub struct ByMachine<T>(pub Vec<(Option<Arc<Machine>>, Vec<T>)>);

impl<T> Default for ByMachine<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> ByMachine<T> {
    pub fn add(&mut self, machine: Option<Arc<Machine>>, part: T) {
        let name = machine.as_ref().map(|machine| &machine.name);
        match self.0.iter_mut().find(|(other, _)| other.as_ref().map(|other| &other.name) == name) {
            Some((_, parts)) => parts.push(part),
            None => self.0.push((machine, vec![part])),
        }
    }
}

async fn bulk_here(cx: &Api, params: Bulk) -> Result<Vec<RunView>> {
    let command = match params.command {
        BulkCommand::Cancel => Command::Cancel(params.reason.map(|text| cx.mask_text(&text))),
        BulkCommand::Retry => params.stage.map_or(Command::Retry, Command::Redo),
        BulkCommand::Discard => Command::Discard,
        BulkCommand::Dismiss => Command::Dismiss,
    };
    // A mistyped id stops the call before any run has changed.
    let (mut ids, mut batches) = (Vec::new(), Vec::new());
    for named in &params.runs {
        let Some(batch) = named.id.as_batch() else {
            ids.push(cx.store.find_run(&named.id).await?.id);
            continue;
        };
        let members = cx.store.batch_runs(&batch).await?.into_iter();
        let meant = members.filter(|run| match command {
            Command::Redo(stage) if !darn_workflow::redoable_stages(run).contains(&stage) => false,
            _ => batch::is_reached_by(run, CommandKind::from(&command)),
        });
        ids.extend(meant.map(|run| run.id));
        batches.push(batch);
    }
    let mut seen = HashSet::new();
    ids.retain(|id| seen.insert(id.clone()));
    let mut refusals = cx.engine.apply_to_all(&ids, &Event::User(command.clone())).await?;
    for batch in batches.iter().filter(|_| command == Command::Retry) {
        ids.extend(cx.engine.grant_budget(batch).await?.into_iter().filter(|id| seen.insert(id.clone())));
    }
    ids.retain(|id| refusals.iter().all(|(refused, _)| refused != id));
    let mut changed = Vec::new();
    for id in ids {
        let run = runs::carried_out(cx, cx.store.find_run(&id).await?, false).await;
        // A discard may have failed before it was waited for.
        match run.and_then(|run| run.error().filter(|_| command == Command::Discard).cloned().map_or(Ok(run), Err)) {
            Ok(run) => changed.push(views::placed(&cx.engine, &run)),
            Err(error) => refusals.push((id, error)),
        }
    }
    explain(&refusals, changed.len()).map_or(Ok(changed), Err)
}

/// The first refusal, with what became of the other runs.
fn explain(refusals: &[(RunId, Error)], changed: usize) -> Option<Error> {
    let ((id, error), others) = refusals.split_first()?;
    let others: Vec<_> = others.iter().map(|(id, _)| &**id).collect();
    let also = if others.is_empty() { String::new() } else { format!(" Also refused: {}.", others.join(", ")) };
    let total = changed + refusals.len();
    let message = format!("{id}: {}{also} Of {total} runs, {changed} took the command.", error.message);
    Some(Error { message, ..error.clone() })
}
