//! The API's methods, each handed to the module that serves it.

mod accounts;
mod agents;
mod cloning;
pub mod doctor;
pub mod issues;
mod preferences;
mod pulls;
mod races;
mod reply;
pub mod repos;
mod request;
mod results;
pub mod runs;
pub mod search;
pub mod settings;
mod start;

use std::sync::Arc;

use darn_model::{Error, Result, fact::Wish, run::Edits};
use darn_protocol::{
    VERSION,
    machine::{BudgetView, SupervisorStatus},
    methods::Request,
};
use serde::Serialize;
use serde_json::Value;

use crate::{app::App, effects, engine, hand_edits, jobs, listing, machines, notify, preview, skills, terminal, views};

pub async fn call(app: &Arc<App>, request: Request) -> Result<Value> {
    let (run, wish) = match request {
        Request::EditProposal(params) => {
            let edits = Edits {
                commit_message: params.commit_message,
                title: params.title,
                body: params.body,
                decision_log: params.decision_log,
            };
            (params.run, Wish::Edit(edits))
        }
        Request::Approve(params) => {
            (params.run, Wish::Approve { digest: params.digest, force: params.force.unwrap_or(false) })
        }
        Request::Interrupt(params) => (params.run, Wish::Interrupt),
        Request::Rewind(params) => (params.run, Wish::Rewind(params.checkpoint as usize)),
        Request::CheckHunks(params) => (params.run, Wish::CheckHunks),
        Request::RepairFindings(params) => (params.run, Wish::RepairFindings(params.findings)),
        Request::DismissFinding(params) => {
            (params.run, Wish::DismissFinding { id: params.finding, dismissed: params.dismissed.unwrap_or(true) })
        }
        Request::HandBack(params) => (params.run, Wish::HandBack),
        Request::Retry(params) => (params.run, params.stage.map_or(Wish::Retry, Wish::Redo)),
        Request::Dismiss(params) => (params.run, Wish::Dismiss),
        Request::Cancel(params) => {
            (params.run, Wish::Cancel(params.reason.map(|text| app.masker.mask(&text).into_owned())))
        }
        Request::Discard(params) => (params.run, Wish::Discard),
        Request::Restore(params) => (params.run, Wish::Restore),
        other => return jobs::if_long(app, jobs::of_call(&other), Box::pin(serve(app, other))).await,
    };
    json(runs::wish(app, &run, wish).await?)
}

/// Every method that is more than one wish for a run.
async fn serve(app: &Arc<App>, request: Request) -> Result<Value> {
    match request {
        Request::GetStatus(_) => json(status(app).await),
        Request::Shutdown(params) => json(shutdown(app, params.when_idle.unwrap_or(false)).await),
        Request::RaiseWindow(params) => json(app.hub.raise_window(params.run)),
        Request::Doctor(_) => {
            let (own, others) = tokio::join!(doctor::examine(app), machines::checks(app));
            json([own, others].concat())
        }
        Request::ReadOwnLog(_) => json(app.masker.mask(&doctor::last_lines(&app.places.supervisor_log()))),
        Request::ShowBudget(_) => {
            let budget = app.settings()?.budget;
            json(BudgetView { today: app.store.spent_today().await?.0, day: budget.day, run: budget.run })
        }
        Request::ListRoutes(_) => json(notify::routes(app).await?),
        Request::TestRoute(params) => json(notify::test(app, &params.route).await?),

        Request::ListAccounts(_) => json(accounts::list(app).await?),
        Request::SignIn(params) => json(accounts::sign_in(app, &params.host, &params.token).await?),
        Request::StartDeviceFlow(params) => json(accounts::device_start(app, &params.host).await?),
        Request::WaitForDeviceFlow(params) => json(accounts::device_wait(app, &params.host).await?),
        Request::SignOut(params) => json(accounts::sign_out(app, &params.host).await?),

        Request::ListAgents(_) => json(agents::list(app).await?),
        Request::SetAgentKey(params) => json(agents::set_key(app, &params.agent, params.key).await?),
        Request::GetLoginCommand(params) => json(agents::login_command(app, &params.agent).await?),

        Request::ListRepos(_) => json(repos::list(app).await?),
        Request::AddRepo(params) => json(repos::add(app, &params.path).await?),
        Request::CloneRepo(params) => json(cloning::clone(app, params).await?),
        Request::ShowPreferences(params) => json(preferences::show(app, &params.repo).await?),
        Request::SetPreferences(params) => json(preferences::set(app, params).await?),
        Request::SetNotes(params) => json(preferences::set_notes(app, params).await?),
        Request::RemoveRepo(params) => json(repos::remove(app, &params.repo).await?),

        Request::ListIssues(params) => json(issues::list(app, params).await?),
        Request::SyncIssues(params) => json(issues::sync_named(app, &params.repo).await?),
        Request::ShowIssue(params) => json(issues::show(app, params).await?),
        Request::Preflight(params) => json(doctor::preflight(app, params).await?),

        Request::Search(call) => Box::pin(search::serve(app, call)).await,
        Request::Settings(call) => settings::serve(app, call),
        Request::Jobs(call) => jobs::serve(app, call),
        Request::Preview(call) => Box::pin(preview::serve(app, call)).await,

        Request::Link(call) => Box::pin(machines::serve_link(app, call)).await,
        Request::Machines(call) => Box::pin(machines::serve(app, call)).await,
        Request::Pulls(call) => Box::pin(pulls::serve(app, call)).await,
        Request::Races(call) => Box::pin(races::serve(app, call)).await,
        Request::StartFix(params) => json(start::fix(app, params).await?),
        Request::StartTask(params) => json(start::task(app, params).await?),
        Request::StartReview(params) => json(start::review(app, params).await?),
        Request::StartVerify(params) => json(start::verify(app, params).await?),
        Request::ListRuns(_) => json(app.store.runs().await?.iter().map(views::run).collect::<Vec<_>>()),
        Request::ListRunLines(params) => json(listing::lines(app, params.from, Vec::new()).await?),
        Request::ShowRun(params) => json(views::run(&app.store.find_run(&params.run).await?)),
        Request::WaitForRun(params) => {
            json(views::run(&engine::wait_until(app, &params.run, |run| !run.state.is_busy()).await?))
        }
        Request::SyncRuns(params) => json(runs::sync(app, params.run.as_deref()).await?),
        Request::Answer(params) => json(runs::answer(app, params).await?),
        Request::DropChange(params) => json(runs::drop_change(app, params).await?),
        Request::Reply(params) => json(reply::reply(app, params).await?),
        Request::Handoff(params) => json(runs::hand_off(app, params).await?),
        Request::AllowHost(params) => json(runs::allow_host(app, params).await?),
        Request::SetCommands(params) => json(runs::set_commands(app, params).await?),
        Request::CorrectSplit(params) => json(runs::correct_split(app, params).await?),
        Request::Refresh(params) => json(views::run(&hand_edits::survey(app, &params.run).await?)),
        Request::TryCommand(params) => json(effects::try_command(app, params).await?),

        Request::ReadLog(params) => json(results::log(app, params).await?),
        Request::ReadOutput(params) => json(results::output(app, params).await?),
        Request::ListChanges(params) => json(results::changes(app, params).await?),
        Request::ReadFilePatch(params) => json(results::file_patch(app, params).await?),
        Request::ReadFile(params) => json(results::file(app, params).await?),
        Request::ReadPatch(params) => json(results::patch(app, &params.run).await?),
        Request::ReadReport(params) => json(results::report(app, &params.run).await?),
        Request::MeasureDisk(params) => json(results::disk(app, params.run.as_deref()).await?),

        Request::Skills(request) => Box::pin(skills::serve(app, request)).await,

        Request::OpenTerminal(params) => json(terminal::open(app, params).await?),
        Request::ReadTerminal(params) => json(terminal::read(app, params).await?),
        Request::WriteTerminal(params) => json(terminal::write(app, params).await?),
        Request::ResizeTerminal(params) => json(terminal::resize(app, params).await?),
        Request::CloseTerminal(params) => json(terminal::close(app, &params.run).await),
        _ => Err(Error::internal("That method is served elsewhere.")),
    }
}

pub fn json(value: impl Serialize) -> Result<Value> {
    serde_json::to_value(value).map_err(Error::internal)
}

async fn status(app: &App) -> SupervisorStatus {
    SupervisorStatus {
        pid: std::process::id(),
        version: VERSION.to_owned(),
        home: app.places.data.display().to_string(),
        config_file: app.places.config_file.display().to_string(),
        demo: app.places.is_demo(),
        busy_runs: busy_runs(app).await,
    }
}

/// Every command asks, so this does not queue behind the engine's steps. No run moves while the database is unreadable.
async fn busy_runs(app: &App) -> u32 {
    app.store.busy_runs().await.unwrap_or(0)
}

async fn shutdown(app: &Arc<App>, when_idle: bool) -> SupervisorStatus {
    let (status, own) = (status(app).await, app.clone());
    app.spawn(async move {
        let mut steps = own.engine.steps();
        while when_idle && busy_runs(&own).await > 0 && steps.changed().await.is_ok() {}
        own.stop.cancel();
    });
    status
}
