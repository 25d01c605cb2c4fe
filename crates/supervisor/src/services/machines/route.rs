//! Finds the machine that a call is for.

use std::sync::Arc;

use darn_model::{Code, Error, IssueId, PullId, Result, RunId, RunState};
use darn_protocol::{LOCAL, RunRef, RunView, methods::Address};
use serde_json::Value;

use super::{Machine, Machines};
use crate::{base::projects, views};

pub enum Route {
    /// The call names no machine and no run.
    Unspecified,
    Local,
    Remote(Arc<Machine>),
}

/// The machine that a call names: by its run or plan, which is left with the id that it has there, or by `machine`.
pub async fn named(cx: &Arc<Machines>, machine: &Value, address: Address<'_>) -> Result<Route> {
    let Address { mut run, plan, .. } = address;
    let in_id = run.as_mut().and_then(|run| run.machine.take()).or_else(|| plan?.machine.take());
    let name = in_id.as_deref().or(machine.as_str());
    match (name, run) {
        (Some(name), _) if name.trim().eq_ignore_ascii_case(LOCAL) => Ok(Route::Local),
        (Some(name), _) => cx.find(name).map(Route::Remote),
        _ if !machine.is_null() => {
            Err(Error::new(Code::BadRequest, "`machine` is not a name.", "See them with `darn machine list`."))
        }
        (None, Some(run)) => of_run(cx, &run.id).await,
        (None, None) => Ok(Route::Unspecified),
    }
}

/// A plain id means another machine's run if this one has no such run, since that machine's messages use plain ids.
async fn of_run(cx: &Machines, id: &RunId) -> Result<Route> {
    let prefix = id.as_batch().map_or_else(|| id.family(), |batch| batch.first_run()).trim().to_lowercase();
    let mut machines = cx.all();
    machines.retain(|machine| !machine.runs_starting(&prefix).is_empty());
    if machines.is_empty() || !cx.store.find_run(&prefix).await.is_err_and(|error| error.is(Code::NoRun)) {
        return Ok(Route::Local);
    }
    if let [first, _, ..] = &machines[..] {
        let message = format!("Several machines have a run that starts with `{id}`.");
        let example = RunRef { machine: Some(first.name.clone()), id: id.clone() };
        return Err(Error::new(Code::AmbiguousRun, message, format!("Name the machine too, as in `{example}`.")));
    }
    Ok(machines.pop().map_or(Route::Local, Route::Remote))
}

/// Where work on an issue or pull request starts if no machine is named: on its repository's machine. Work that
/// `follows` a pull request goes where that is followed already, since two machines would answer each comment twice.
pub async fn of_reference(
    cx: &Arc<Machines>,
    text: &str,
    here: Option<&str>,
    follows: bool,
) -> Result<Option<Arc<Machine>>> {
    if cx.all().is_empty() {
        return Ok(None);
    }
    cx.reload()?;
    // A bad reference is reported by the start itself.
    let Ok(reference) = darn_forge::parse_reference(text) else { return Ok(None) };
    let Ok(project) = projects::of_reference(cx, &reference, here).await else { return Ok(None) };
    let (repo, number) = (project.id(), Some(reference.number));
    let machines = cx.all();
    if follows {
        let is_meant = |run: &RunView| {
            let is_open = run.pr_number.is_some() && !matches!(run.state, RunState::Done | RunState::Cancelled);
            is_open
                && run.repo == repo
                && (run.pr_number == number.map(PullId) || run.issue == number.map(IssueId::Number))
        };
        if !cx.store.runs_where(&RunState::OPEN, |run| is_meant(&views::run(run))).await?.is_empty() {
            return Ok(None);
        }
        if let Some(machine) = machines.iter().find(|machine| !machine.runs_where(is_meant).is_empty()) {
            return Ok(Some(machine.clone()));
        }
    }
    Ok(machines.into_iter().find(|machine| machine.settings().repos.contains(&repo)))
}
