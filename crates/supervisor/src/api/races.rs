//! Races: who enters one, picking an attempt, and the agents' record.

use darn_model::{AgentChoice, AgentRecord, Code, Command, Error, Pick, Project, Request, Result, Run, Spec};
use darn_protocol::{RaceOptions, RunOptions, RunView, methods::PickAttempt};
use darn_workflow::race::{self, record::Tally};

use super::{Api, request, runs};
use crate::base::{Base, agents, projects};

pub async fn pick(cx: &Api, PickAttempt { run, attempt, with_test }: PickAttempt) -> Result<RunView> {
    runs::command(cx, &run.id, Command::Pick(Pick { attempt, with_test })).await
}

pub async fn record(cx: &Base, repo: &str) -> Result<Vec<AgentRecord>> {
    let repo = projects::resolve(cx, repo).await?.id();
    let mut tally = Tally::default();
    let add = |run: Run| {
        if run.project().id() == repo {
            tally.add(&run);
        }
    };
    cx.store.each_run(add).await.map(|()| tally.records())
}

/// The request of a fix, which is a race if it has more than one attempt.
pub async fn request(
    cx: &Base,
    project: Project,
    agent: Option<&str>,
    options: &RunOptions,
    race: &RaceOptions,
) -> Result<Request> {
    let named = race.agents.as_deref().unwrap_or_default();
    let words: Vec<_> = if named.is_empty() { vec![agent] } else { named.iter().map(|word| Some(&**word)).collect() };
    // Refused before any agent is looked for.
    race::lineup(&vec![AgentChoice::default(); words.len()], race.attempts, race.mode.unwrap_or_default())?;
    let (settings, mut requests) = (agents::settings(cx).await?, Vec::new());
    for word in words {
        let (name, model) =
            match word.filter(|word| settings.agent(Some(word)).is_err()).and_then(|it| it.split_once(':')) {
                Some((name, model)) => (Some(name), Some(model.to_owned())),
                None => (word, options.model.clone()),
            };
        let own = RunOptions { model, ..options.clone() };
        requests.push(request::build(cx, Spec::default(), project.clone(), name, &own).await?);
    }
    if options.model.is_some() && requests.iter().any(|request| request.author.agent != requests[0].author.agent) {
        let hint = "Give each agent its own, as in `--agent NAME:MODEL`.";
        return Err(Error::new(Code::BadRace, "One model cannot serve several agents.", hint));
    }
    let entrants: Vec<_> = requests.iter().map(|request| request.author.clone()).collect();
    let reviewer = requests.iter().find_map(|request| request.reviewer.clone());
    let race = race::lineup(&entrants, race.attempts, race.mode.unwrap_or_default())?;
    Ok(Request { race, reviewer, ..requests.swap_remove(0) })
}
