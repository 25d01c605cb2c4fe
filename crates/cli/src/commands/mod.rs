//! What each command does.

mod accounts;
mod approve;
mod batches;
mod bug_report;
mod demo;
mod elsewhere;
mod issues;
mod jobs;
mod list;
mod machine;
mod machines;
mod manual;
mod preview;
mod progress;
mod pulls;
mod read;
mod recover;
mod repos;
mod serve;
mod service;
mod settings;
mod shell;
mod skills;
mod start;
mod stdio;
mod steer;
mod terminal;
mod watch;
mod window;

use std::process::ExitCode;

use darn_model::{Error, Places, Result};
use darn_protocol::{
    BulkCommand, Client, RunView,
    methods::{self as api, MarkReady, Method, PickAttempt, ShowRecord, UpdateBranch},
};

use self::elsewhere::Site;
use crate::{
    args::{Command, Line, Notify, Pick, RunId, Split},
    input,
    output::Out,
    render,
};

pub struct Context {
    places: Places,
    out: Out,
    site: Site,
}

impl Context {
    /// Starts the supervisor if there is none.
    async fn connect(&self) -> Result<Client> {
        self.site.connect(&self.places).await
    }

    async fn call<M: Method>(&self, params: M) -> Result<M::Output> {
        self.site.shared(&self.places).await?.call(params).await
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

pub async fn run(line: Line, out: Out) -> Result<ExitCode> {
    let Line { mut command, elsewhere, run, argv } = line;
    let cx = &Context { places: Places::from_env()?, out, site: Site::of(elsewhere, &command)? };
    if let Some(typed) = run
        && let Some(id) = list::run_of_issue(cx, &typed).await?
    {
        command = Line::with_run(argv, id).map_err(Error::internal)?.command;
    }
    let status = dispatch(cx, command).await;
    cx.site.remind(out);
    status
}

async fn dispatch(cx: &Context, command: Command) -> Result<ExitCode> {
    match command {
        Command::Open { run } => window::open(cx, run).await,
        Command::Fix(fix) => start::fix(cx, fix).await,
        Command::Task(task) => start::task(cx, task).await,
        Command::Review(review) => start::review(cx, review).await,
        Command::Verify(verify) => return start::verify(cx, verify).await,
        Command::List => list::list(cx).await,
        Command::Show(RunId { run }) if run.id.as_batch().is_some() => batches::show(cx, run).await,
        Command::Show(RunId { run }) => cx.show(api::ShowRun { run }, render::run::full).await,
        Command::Wait { id, timeout } if id.run.id.as_batch().is_some() => batches::wait(cx, id.run, timeout).await,
        Command::Wait { id, timeout } => watch::wait(cx, id.run, timeout).await,
        Command::Log { id, follow: false } => watch::log(cx, id.run).await,
        Command::Log { id, follow: true } => watch::follow(cx, id.run).await,
        Command::Diff { id, files: false, since } => read::diff(cx, id.run, since).await,
        Command::Diff { id, files: true, since } => read::files(cx, id.run, since).await,
        Command::Report(RunId { run }) => cx.show(api::ReadReport { run }, |report| report.markdown.clone()).await,
        Command::Output { id, name } => read::output(cx, id.run, name).await,
        Command::Answer { id, option } => cx.change(api::Answer { run: id.run, option, asked: None }).await,
        Command::Reply(reply) => steer::reply(cx, reply).await,
        Command::Interrupt(RunId { run }) => cx.change(api::Interrupt { run }).await,
        Command::Handoff { id, agent, model } => cx.change(api::Handoff { run: id.run, agent, model }).await,
        Command::Rewind(rewind) => steer::rewind(cx, rewind).await,
        Command::Refresh(RunId { run }) => cx.change(api::Refresh { run }).await,
        Command::Drop(change) => steer::drop_change(cx, change).await,
        Command::Split(Split { id, path, test, .. }) => cx.change(api::CorrectSplit { run: id.run, path, test }).await,
        Command::Hunks(RunId { run }) => cx.show(api::CheckHunks { run }, render::run::with_hunks).await,
        Command::Finding(finding) => steer::finding(cx, finding).await,
        Command::Commands(commands) => steer::commands(cx, commands).await,
        Command::Try(attempt) => return steer::try_command(cx, attempt).await,
        Command::Shell(RunId { run }) => return shell::shell(cx, run).await,
        Command::Send(keys) => terminal::send(cx, keys).await,
        Command::Terminal(command) => terminal::terminal(cx, command).await,
        Command::Preview(preview) => preview::preview(cx, preview).await,
        Command::Edit(edit) => steer::edit(cx, edit).await,
        Command::Approve { id, digest, force } => return approve::approve(cx, id.run, digest, force).await,
        Command::HandBack(RunId { run }) => cx.change(api::HandBack { run }).await,
        Command::Allow { id, host, remember } => {
            cx.change(api::AllowHost { run: id.run, host, remember: Some(remember) }).await
        }
        Command::Retry { ids, stage } => batches::command(cx, ids, BulkCommand::Retry, None, stage).await,
        Command::Dismiss(ids) => batches::command(cx, ids, BulkCommand::Dismiss, None, None).await,
        Command::Cancel { ids, reason } => {
            batches::command(cx, ids, BulkCommand::Cancel, reason.map(input::words).transpose()?, None).await
        }
        Command::Discard(ids) => batches::command(cx, ids, BulkCommand::Discard, None, None).await,
        Command::Restore(RunId { run }) => cx.change(api::Restore { run }).await,
        Command::Disk { run: None } => cx.show(api::ShowDisk {}, |shares| render::disk::whole(shares)).await,
        Command::Disk { run } => cx.show(api::MeasureDisk { run }, |runs| render::disk::of_run(runs)).await,
        Command::Clean => cx.show(api::CleanDisk {}, render::disk::cleaned).await,
        Command::Race(RunId { run }) => cx.show(api::ShowRun { run }, render::run::with_race).await,
        Command::Pick(Pick { id, attempt, with_test }) => {
            cx.change(PickAttempt { run: id.run, attempt, with_test }).await
        }
        Command::Record(place) => cx.show(ShowRecord { repo: place.resolve()? }, |all| render::race::record(all)).await,
        Command::Pulls(place) => pulls::list(cx, place).await,
        Command::Round(round) => pulls::round(cx, round).await,
        Command::Ready(RunId { run }) => cx.change(MarkReady { run }).await,
        Command::Update(RunId { run }) => cx.change(UpdateBranch { run }).await,
        Command::History(history) => pulls::history(cx, history).await,
        Command::Lesson(lesson) => pulls::lesson(cx, lesson).await,
        Command::Sync { run } => steer::sync(cx, run).await,
        Command::Issues(issues) => issues::issues(cx, issues).await,
        Command::Issue(issue) if issue.check => return machine::preflight(cx, issue).await,
        Command::Issue(issue) => repos::issue(cx, issue).await,
        Command::Repo(repo) => repos::repo(cx, repo).await,
        Command::Auth(auth) => accounts::auth(cx, auth).await,
        Command::Agent(agent) => accounts::agent(cx, agent).await,
        Command::Skills(command) => return skills::skills(cx, command).await,
        Command::Machine(command) => machines::machine(cx, command).await,
        Command::Service(command) => service::service(cx, command).await,
        Command::Stdio => return stdio::stdio(cx).await,
        Command::Settings { change } => settings::settings(cx, change).await,
        Command::Jobs { cancel } => jobs::jobs(cx, cancel).await,
        Command::Budget => cx.show(api::ShowBudget {}, render::spending::budget).await,
        Command::Notify(Notify::List) => cx.show(api::ListRoutes {}, |routes| render::machine::routes(routes)).await,
        Command::Notify(Notify::Test { route }) => return machine::test_route(cx, route).await,
        Command::Doctor { report: None } => return machine::doctor(cx).await,
        Command::Doctor { report: Some(file) } => bug_report::write(cx, file).await,
        Command::Completions { shell } => manual::completions(cx, shell),
        Command::Manual { into } => manual::manual(cx, into),
        Command::Status => cx.show(api::GetStatus {}, render::machine::status).await,
        Command::Serve { detach } => serve::serve(cx, detach).await,
        Command::Recover => recover::recover(cx).await,
        Command::Shutdown => machine::shutdown(cx).await,
        Command::Demo(demo) if demo.forge_only => demo::forge_only().await,
        Command::Demo(demo) => demo::tour(cx, demo).await,
    }?;
    Ok(ExitCode::SUCCESS)
}
