//! Finds the machine that a call is for, and has it served there.

use std::{path::Path, sync::Arc, time::Duration};

use darn_model::{Code, Error, Result, run::RunState};
use darn_protocol::{
    Client,
    methods::Request,
    remote::LOCAL,
    runs::{RunLines, RunView},
};
use serde_json::{Value, json};

use super::{Machine, carry, find, ids, reload, words::Place};
use crate::{api, app::App, listing, projects, views};

/// How long an answer waits for the links of a supervisor that has just started, before it does without.
pub const FIRST_LINK: Duration = Duration::from_secs(3);
/// More than this in one call are refused, whichever machine they are for.
const MOST_REFERENCES: usize = 200;

/// The methods that are about this connection, this window or the machines themselves.
pub fn is_own(method: &str) -> bool {
    method == "subscribe" || ["calls.", "window.", "machines.", "link."].iter().any(|area| method.starts_with(area))
}

pub async fn route(app: &Arc<App>, method: &str, params: Value) -> Result<Value> {
    let named = match (ids::named(&params), &params["machine"]) {
        (Some(name), _) => Some(name),
        (None, Value::String(name)) => Some(name.as_str()),
        (None, Value::Null) => None,
        _ => {
            return Err(Error::new(Code::BadRequest, "`machine` is not a name.", "See them with `darn machine list`."));
        }
    };
    let machine = match (named, params["run"].as_str()) {
        (Some(name), _) if name.trim().eq_ignore_ascii_case(LOCAL) => None,
        (Some(name), _) => Some(find(app, name)?),
        (None, Some(run)) => holder(app, run).await?,
        (None, None) if method == "runs.lines" => return lines(app, params).await,
        (None, None) => return start(app, method, params).await,
    };
    serve_on(app, machine.as_deref(), method, params).await
}

async fn serve_on(app: &Arc<App>, machine: Option<&Machine>, method: &str, mut params: Value) -> Result<Value> {
    ids::unqualify(&mut params);
    let Some(machine) = machine else { return Box::pin(api::call(app, Request::parse(method, params)?)).await };
    match method {
        // The caller would run what another machine tells it to.
        "agents.login_command" => {
            let hint = format!("Run `ssh -t {} darn agent login`.", machine.settings().ssh);
            Err(Error::new(Code::NotRemote, "An agent's own sign-in needs a terminal on its machine.", hint))
        }
        "runs.wait" => loop {
            match forward(app, machine, &*machine.back_or_refused().await?, method, params.clone()).await {
                Err(error) if error.is(Code::MachineOffline) => {}
                result => return result,
            }
        },
        "runs.lines" => {
            let runs = forward(app, machine, &*machine.reach(false).await?, "runs.list", json!({})).await?;
            let runs: Vec<RunView> = serde_json::from_value(runs).map_err(Error::internal)?;
            api::json(RunLines { runs: runs.into_iter().map(Into::into).collect(), next: None })
        }
        "runs.show" => show(app, machine, params).await,
        _ => forward(app, machine, &*machine.reach(false).await?, method, params).await,
    }
}

async fn forward(app: &App, machine: &Machine, client: &Client, method: &str, mut params: Value) -> Result<Value> {
    let place = Place::machine(&machine.name);
    spell_out(app, &mut params).await;
    let known = match params["repo"].as_str().filter(|repo| !Path::new(repo).is_absolute()) {
        Some(repo) => projects::resolve(app, repo).await.ok(),
        None => None,
    };
    carry::repo((&app.git(), known), (client, &place), method, &mut params).await?;
    let mut result = client.send(method, params).await.map_err(|error| place.error(error))?;
    ids::qualify(&mut result, &machine.name);
    // A reply can overtake its event, and a list that is asked for next must hold what the reply said.
    let runs = result.as_array().map_or(std::slice::from_ref(&result), Vec::as_slice);
    for run in runs.iter().filter(|run| run.as_object().is_some_and(ids::is_run)) {
        match serde_json::from_value::<RunView>(run.clone()) {
            Ok(run) if !run.id.contains('.') => machine.take_run(run, false),
            _ => {}
        }
    }
    Ok(result)
}

/// `owner/name#12` gets the GitHub host that it has here, which the other machine could not guess.
async fn spell_out(app: &App, params: &mut Value) {
    let here = params["repo"].as_str().map(str::to_owned);
    let fields = params.as_object_mut().into_iter().flatten().filter(|(key, _)| *key == "references" || *key == "pull");
    let texts = fields.flat_map(|(_, value)| match value {
        Value::Array(items) => items.iter_mut(),
        one => std::slice::from_mut(one).iter_mut(),
    });
    for text in texts.take(MOST_REFERENCES).collect::<Vec<_>>() {
        if let Some(Ok(reference)) = text.as_str().map(darn_github::parse_reference)
            && reference.repo.is_some()
            && reference.host.is_none()
            && let Ok(project) = projects::of_reference(app, &reference, here.as_deref()).await
            && let Some(repo) = project.github
        {
            let kind = if reference.pull { "pull" } else { "issues" };
            *text = format!("https://{repo}/{kind}/{}", reference.number).into();
        }
    }
}

/// While the machine is away, the run as it was last heard of.
async fn show(app: &App, machine: &Machine, params: Value) -> Result<Value> {
    let prefix = params["run"].as_str().unwrap_or_default().trim().to_lowercase();
    let remembered = || match &machine.runs_where(|run| !prefix.is_empty() && run.id.starts_with(&prefix))[..] {
        [only] => Some(json!(only)),
        _ => None,
    };
    drop(tokio::time::timeout(FIRST_LINK, machine.tried()).await);
    let client = match (machine.client(), remembered()) {
        (Some(client), _) => client,
        (None, Some(run)) => return Ok(run),
        (None, None) => machine.reach(false).await?,
    };
    match forward(app, machine, &client, "runs.show", params).await {
        Err(error) if error.is(Code::MachineOffline) => {
            drop(tokio::time::timeout(FIRST_LINK, machine.reach(false)).await);
            remembered().ok_or(error)
        }
        result => result,
    }
}

async fn lines(app: &Arc<App>, params: Value) -> Result<Value> {
    let others = app.machines.runs_once_tried().await;
    api::json(listing::lines(app, params["from"].as_i64(), others).await?)
}

/// The one other machine with such a run, if this one has none. A machine's own messages name its runs so.
async fn holder(app: &App, run: &str) -> Result<Option<Arc<Machine>>> {
    let prefix = ids::stem(run.trim()).to_lowercase();
    let mut machines = app.machines.all();
    machines.retain(|machine| !prefix.is_empty() && !machine.runs_where(|run| run.id.starts_with(&prefix)).is_empty());
    if machines.is_empty() || !app.store.find_run(&prefix).await.is_err_and(|error| error.is(Code::NoRun)) {
        return Ok(None);
    }
    if let [first, _, ..] = &machines[..] {
        let hint = format!("Name the machine too, as in `{}`.", ids::qualified(run, &first.name));
        return Err(Error::new(
            Code::AmbiguousRun,
            format!("Several machines have a run that starts with `{run}`."),
            hint,
        ));
    }
    Ok(machines.pop())
}

/// Work on issues and pull requests goes to each one's usual machine. Any other call is served here.
async fn start(app: &Arc<App>, method: &str, params: Value) -> Result<Value> {
    let number = params["number"].as_u64().filter(|_| method == "issues.preflight").map(|number| number.to_string());
    let references: Vec<&str> = carry::references(&params).into_iter().chain(number.as_deref()).collect();
    if references.is_empty() || references.len() > MOST_REFERENCES {
        return serve_on(app, None, method, params).await;
    }
    reload(app)?;
    let follows = method == "runs.fix" && params["afresh"] != true && params["verdict"].is_null();
    let mut places = Vec::new();
    for reference in &references {
        places.push(usual(app, reference, params["repo"].as_str(), follows).await);
    }
    let name = |place: &Option<Arc<Machine>>| place.as_ref().map(|machine| machine.name.clone());
    if places.iter().all(|place| name(place) == name(&places[0])) {
        return serve_on(app, places[0].as_deref(), method, params).await;
    }
    // No run starts unless each machine is there.
    for machine in places.iter().flatten() {
        machine.reach(false).await?;
    }
    let mut runs = Vec::new();
    for (reference, place) in references.iter().zip(&places) {
        let mut one = params.clone();
        one["references"] = json!([reference]);
        if let Value::Array(started) = serve_on(app, place.as_deref(), method, one).await? {
            runs.extend(started);
        }
    }
    Ok(runs.into())
}

/// Where its pull request is followed already, since two machines would answer each comment twice. Else the
/// repository's machine.
async fn usual(app: &App, text: &str, here: Option<&str>, follows: bool) -> Option<Arc<Machine>> {
    let reference = darn_github::parse_reference(text).ok()?;
    let (repo, number) = (projects::of_reference(app, &reference, here).await.ok()?.id(), Some(reference.number));
    let machines = app.machines.all();
    if follows {
        let is_meant = |run: &RunView| {
            let is_open = run.pr_number.is_some() && !matches!(run.state, RunState::Done | RunState::Cancelled);
            is_open && run.repo == repo && (run.pr_number == number || run.issue == number)
        };
        if !app.store.runs_where(&RunState::OPEN, |run| is_meant(&views::run(run))).await.ok()?.is_empty() {
            return None;
        }
        if let Some(machine) = machines.iter().find(|machine| !machine.runs_where(is_meant).is_empty()) {
            return Some(machine.clone());
        }
    }
    machines.into_iter().find(|machine| machine.settings().repos.contains(&repo))
}
