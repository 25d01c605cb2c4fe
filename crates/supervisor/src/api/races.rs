//! Races: who enters one, picking an attempt, and the agents' record.

use std::sync::Arc;

use darn_model::{
    Code, Error, Result,
    fact::Wish,
    race::{Entrant, Pick},
    repo::Project,
    run::{Request, Run, RunKind},
};
use darn_protocol::{
    races::{RaceCall, RaceOptions},
    runs::RunOptions,
};
use darn_workflow::race::{self, record::Tally};
use serde_json::Value;

use super::{json, request, runs};
use crate::{agents, app::App, projects};

pub async fn serve(app: &Arc<App>, call: RaceCall) -> Result<Value> {
    match call {
        RaceCall::PickAttempt(params) => {
            let pick = Pick { attempt: params.attempt, with_test: params.with_test };
            json(runs::wish(app, &params.run, Wish::Pick(pick)).await?)
        }
        RaceCall::ShowRecord(params) => {
            let (repo, mut tally) = (projects::current(app, Some(&params.repo)).await?.id(), Tally::default());
            let add = |run: Run| {
                if run.request.project.id() == repo {
                    tally.add(&run);
                }
            };
            app.store.each_run(add).await?;
            json(tally.records())
        }
    }
}

/// The request of a fix, which is a race if it has more than one attempt.
pub async fn request(
    app: &App,
    project: Project,
    agent: Option<&str>,
    options: &RunOptions,
    race: &RaceOptions,
) -> Result<Request> {
    let named = race.agents.as_deref().unwrap_or_default();
    let words: Vec<_> = if named.is_empty() { vec![agent] } else { named.iter().map(|word| Some(&**word)).collect() };
    // Refused before any agent is looked for.
    race::lineup(&vec![Entrant::default(); words.len()], race.attempts, race.mode.unwrap_or_default())?;
    let (settings, mut requests) = (agents::settings(app).await?, Vec::new());
    for word in words {
        let (name, model) =
            match word.filter(|word| settings.agent(Some(word)).is_err()).and_then(|it| it.split_once(':')) {
                Some((name, model)) => (Some(name), Some(model.to_owned())),
                None => (word, options.model.clone()),
            };
        let own = RunOptions { model, ..options.clone() };
        requests.push(request::build(app, RunKind::Fix, project.clone(), name, &own).await?);
    }
    if options.model.is_some() && requests.iter().any(|request| request.agent != requests[0].agent) {
        let hint = "Give each agent its own, as in `--agent NAME:MODEL`.";
        return Err(Error::new(Code::BadRace, "One model cannot serve several agents.", hint));
    }
    let entrant = |request: &Request| Entrant { agent: request.agent.clone(), model: request.model.clone() };
    let entrants: Vec<_> = requests.iter().map(entrant).collect();
    let reviewer = requests.iter().find_map(|request| request.reviewer.clone());
    let race = race::lineup(&entrants, race.attempts, race.mode.unwrap_or_default())?;
    Ok(Request { race, reviewer, ..requests.swap_remove(0) })
}
