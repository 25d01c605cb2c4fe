//! The API's methods, each handed to the module that serves it.

mod accounts;
mod agents;
mod doctor;
pub mod issues;
pub mod repos;
mod results;
mod runs;
mod start;

use std::sync::Arc;

use darn_model::{Error, Result, fact::Wish, run::Edits};
use darn_protocol::{VERSION, machine::SupervisorStatus, methods::Request};
use serde::Serialize;
use serde_json::Value;

use crate::{app::App, engine, views};

pub async fn call(app: &Arc<App>, request: Request) -> Result<Value> {
    match request {
        Request::GetStatus(_) => json(status(app).await),
        Request::Shutdown(params) => json(shutdown(app, params.when_idle.unwrap_or(false)).await),
        Request::Subscribe(_) => Err(Error::internal("Only a connection can subscribe.")),
        Request::RaiseWindow(params) => json(app.hub.raise_window(params.run)),
        Request::Doctor(_) => json(doctor::examine(app).await),

        Request::ListAccounts(_) => json(accounts::list(app).await?),
        Request::SignIn(params) => json(accounts::sign_in(app, &params.host, &params.token).await?),
        Request::SignOut(params) => json(accounts::sign_out(app, &params.host).await?),

        Request::ListAgents(_) => json(agents::list(app).await?),
        Request::SetAgentKey(params) => json(agents::set_key(app, &params.agent, params.key).await?),
        Request::GetLoginCommand(params) => json(agents::login_command(app, &params.agent).await?),

        Request::ListRepos(_) => json(repos::list(app).await?),
        Request::AddRepo(params) => json(repos::add(app, &params.path).await?),
        Request::RemoveRepo(params) => json(repos::remove(app, &params.repo).await?),

        Request::ListIssues(params) => json(issues::list(app, params).await?),
        Request::SyncIssues(params) => json(issues::sync_named(app, &params.repo).await?),
        Request::ShowIssue(params) => json(issues::show(app, params).await?),
        Request::Preflight(params) => json(doctor::preflight(app, params).await?),

        Request::StartFix(params) => json(start::fix(app, params).await?),
        Request::StartTask(params) => json(start::task(app, params).await?),
        Request::ListRuns(_) => json(app.store.runs().await?.iter().map(views::run).collect::<Vec<_>>()),
        Request::ShowRun(params) => json(views::run(&app.store.find_run(&params.run).await?)),
        Request::WaitForRun(params) => {
            json(views::run(&engine::wait_until(app, &params.run, |run| !run.state.is_busy()).await?))
        }
        Request::SyncRuns(params) => json(runs::sync(app, params.run.as_deref()).await?),

        Request::ReadLog(params) => json(results::log(app, params).await?),
        Request::ReadOutput(params) => json(results::output(app, params).await?),
        Request::ListChanges(params) => json(results::changes(app, &params.run).await?),
        Request::ReadFilePatch(params) => json(results::file_patch(app, params).await?),
        Request::ReadPatch(params) => json(results::patch(app, &params.run).await?),

        Request::Answer(params) => json(runs::wish(app, &params.run, Wish::Answer(params.option)).await?),
        Request::Reply(mut params) => {
            app.mask(&mut params.text);
            json(runs::wish(app, &params.run, Wish::Reply(params.text)).await?)
        }
        Request::EditProposal(params) => {
            let edits = Edits { commit_message: params.commit_message, title: params.title, body: params.body };
            json(runs::wish(app, &params.run, Wish::Edit(edits)).await?)
        }
        Request::Approve(params) => {
            let wish = Wish::Approve { digest: params.digest, force: params.force.unwrap_or(false) };
            json(runs::wish(app, &params.run, wish).await?)
        }
        Request::AllowHost(params) => json(runs::wish(app, &params.run, Wish::AllowHost(params.host)).await?),
        Request::Retry(params) => json(runs::wish(app, &params.run, Wish::Retry).await?),
        Request::Dismiss(params) => json(runs::wish(app, &params.run, Wish::Dismiss).await?),
        Request::Cancel(params) => json(runs::wish(app, &params.run, Wish::Cancel).await?),
        Request::Discard(params) => json(runs::wish(app, &params.run, Wish::Discard).await?),
        Request::Restore(params) => json(runs::wish(app, &params.run, Wish::Restore).await?),
    }
}

fn json(value: impl Serialize) -> Result<Value> {
    serde_json::to_value(value).map_err(Error::internal)
}

async fn status(app: &App) -> SupervisorStatus {
    SupervisorStatus {
        pid: std::process::id(),
        version: VERSION.to_owned(),
        home: app.places.data.display().to_string(),
        config_file: app.places.config_file.display().to_string(),
        demo: app.places.is_demo(),
        busy_runs: app.engine.busy_runs().await.try_into().unwrap_or(u32::MAX),
    }
}

async fn shutdown(app: &Arc<App>, when_idle: bool) -> SupervisorStatus {
    let (status, own) = (status(app).await, app.clone());
    app.spawn(async move {
        let mut steps = own.engine.steps();
        while when_idle && own.engine.busy_runs().await > 0 && steps.changed().await.is_ok() {}
        own.stop.cancel();
    });
    status
}
