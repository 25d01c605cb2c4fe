//! What each command does.

mod accounts;
mod demo;
mod machine;
mod repos;
mod runs;
mod serve;
mod watch;
mod window;

use std::process::ExitCode;

use darn_model::{Result, places::Places};
use darn_protocol::{
    Client,
    methods::{self as api, Method},
    runs::RunView,
};

use crate::{
    args::{Command, RunId},
    input,
    output::Out,
    render,
};

pub struct Context {
    places: Places,
    out: Out,
}

impl Context {
    /// Starts the supervisor if there is none.
    async fn connect(&self) -> Result<Client> {
        Client::connect(&self.places).await
    }

    async fn call<M: Method>(&self, params: M) -> Result<M::Output> {
        self.connect().await?.call(params).await
    }

    /// Calls one method, and prints its result.
    async fn show<M: Method>(&self, params: M, human: impl FnOnce(&M::Output) -> String) -> Result<()> {
        self.out.show(&self.call(params).await?, human)
    }

    /// Changes a run, and prints where it then stands.
    async fn change(&self, params: impl Method<Output = RunView>) -> Result<()> {
        self.show(params, render::run::brief).await
    }
}

pub async fn run(command: Command, out: Out) -> Result<ExitCode> {
    let cx = &Context { places: Places::from_env()?, out };
    match command {
        Command::Open { run } => window::open(cx, run).await,
        Command::Fix(fix) => runs::fix(cx, fix).await,
        Command::Task(task) => runs::task(cx, task).await,
        Command::List => cx.show(api::ListRuns {}, |runs| render::run::list(runs)).await,
        Command::Show(RunId { run }) => cx.show(api::ShowRun { run }, render::run::full).await,
        Command::Wait { id, timeout } => watch::wait(cx, id.run, timeout).await,
        Command::Log { id, follow: false } => watch::log(cx, id.run).await,
        Command::Log { id, follow: true } => watch::follow(cx, id.run).await,
        Command::Diff { id, files: false } => runs::diff(cx, id.run).await,
        Command::Diff { id, files: true } => cx.show(api::ListChanges { run: id.run }, render::run::changes).await,
        Command::Output { id, name } => runs::output(cx, id.run, name).await,
        Command::Answer { id, option } => cx.change(api::Answer { run: id.run, option }).await,
        Command::Reply { id, text } => cx.change(api::Reply { run: id.run, text: input::words(text)? }).await,
        Command::Edit(edit) => runs::edit(cx, edit).await,
        Command::Approve { id, digest, force } => {
            cx.change(api::Approve { run: id.run, digest, force: Some(force) }).await
        }
        Command::Allow { id, host } => cx.change(api::AllowHost { run: id.run, host }).await,
        Command::Retry(RunId { run }) => cx.change(api::Retry { run }).await,
        Command::Dismiss(RunId { run }) => cx.change(api::Dismiss { run }).await,
        Command::Cancel(RunId { run }) => cx.change(api::Cancel { run }).await,
        Command::Discard(RunId { run }) => cx.change(api::Discard { run }).await,
        Command::Restore(RunId { run }) => cx.change(api::Restore { run }).await,
        Command::Sync { run } => runs::sync(cx, run).await,
        Command::Issues(issues) => repos::issues(cx, issues).await,
        Command::Issue(issue) if issue.check => return machine::preflight(cx, issue).await,
        Command::Issue(issue) => repos::issue(cx, issue).await,
        Command::Repo(repo) => repos::repo(cx, repo).await,
        Command::Auth(auth) => accounts::auth(cx, auth).await,
        Command::Agent(agent) => accounts::agent(cx, agent).await,
        Command::Doctor => return machine::doctor(cx).await,
        Command::Status => cx.show(api::GetStatus {}, render::machine::status).await,
        Command::Serve { detach } => serve::serve(cx, detach).await,
        Command::Shutdown => machine::shutdown(cx).await,
        Command::Demo(demo) if demo.forge_only => demo::forge_only().await,
        Command::Demo(demo) => demo::tour(cx, demo).await,
    }?;
    Ok(ExitCode::SUCCESS)
}
