//! Hands each request to its handler, here or on another machine.
//!
//! The match is exhaustive, and a handler returns its method's own result, so neither can be wrong and compile.

use std::future::ready;

use darn_model::{Code, Command, Error, Result};
use darn_protocol::{
    RunRef,
    methods::{Address, Method, Request},
};
use futures_util::future::BoxFuture;
use serde_json::{
    Value,
    value::{RawValue, to_raw_value},
};

use super::{
    Api, Session, accounts, agents, batches, disk, doctor, link, listing, patches, preferences, preflight, pulls,
    races, reply, results, runs, settings, start, system, workshop,
};
use crate::base::running;
use crate::services::{
    disk::{clean, measure},
    machines::{Route, manage, route},
    notify::{self, listeners},
    preview,
    repos::{self, cloning, issues, search},
    skills, terminal,
};

type Reply<'a> = BoxFuture<'a, Result<Box<RawValue>>>;

/// `machine` is the parameter of that name, which any method may have.
pub fn dispatch<'a>(api: &'a Api, session: &'a Session, request: Request, machine: Value) -> Reply<'a> {
    let call = Call { api, is_link: session.is_link(), machine, reference: None };
    let command = move |run: RunRef, command| async move {
        disk::after_command(api, runs::command(api, &run.id, command).await?).await
    };
    let skills = &api.skills;
    match request {
        Request::GetStatus(p) => call.serve(p, |_| system::status(api)),
        Request::Shutdown(p) => call.serve(p, |p| system::shutdown(api, p)),
        Request::Subscribe(p) => call.here(p, |p| ready(session.subscribe(api, p.window == Some(true)))),
        Request::CancelCall(p) => call.here(p, |p| ready(Ok(session.cancel_wait(p.call)))),
        Request::RaiseWindow(p) => call.here(p, |p| ready(Ok(api.hub.raise_window(p.run)))),
        Request::SetViewing(p) => call.here(p, |p| ready(session.set_viewing(api, p.run))),
        Request::Doctor(p) => call.serve(p, |_| doctor::examine(api)),
        Request::ReadOwnLog(p) => call.serve(p, |_| api.mask_long(doctor::last_lines(&api.places.supervisor_log()))),
        Request::ShowBudget(p) => call.serve(p, |_| system::budget(api)),
        Request::ShowDisk(p) => call.serve(p, |_| measure(&api.disk)),
        Request::CleanDisk(p) => call.serve(p, |_| clean(&api.disk, None)),
        Request::ListRoutes(p) => call.serve(p, |_| notify::routes(api)),
        Request::TestRoute(p) => call.serve(p, async |p| notify::test(api, &p.route).await),

        Request::ListAccounts(p) => call.serve(p, |_| accounts::list(api)),
        Request::SignIn(p) => call.serve(p, async |p| accounts::sign_in(api, &p.host, &p.token).await),
        Request::StartDeviceFlow(p) => call.serve(p, async |p| accounts::device_start(api, &p.host).await),
        Request::WaitForDeviceFlow(p) => call.serve(p, async |p| accounts::device_wait(api, &p.host).await),
        Request::SignOut(p) => call.serve(p, async |p| accounts::sign_out(api, &p.host).await),

        Request::ListAgents(p) => call.serve(p, |_| agents::list(api)),
        Request::SetAgentKey(p) => call.serve(p, async |p| agents::set_key(api, &p.agent, p.key).await),
        Request::GetLoginCommand(p) => call.routed(p, |route, p| agents::login_command(api, route, p)),

        Request::ListRepos(p) => call.serve(p, |_| repos::list(&api.repos)),
        Request::AddRepo(p) => call.serve(p, async |p| repos::add(&api.repos, &p.path).await),
        Request::CloneRepo(p) => call.serve(p, |p| cloning::clone(&api.repos, p)),
        Request::RemoveRepo(p) => call.serve(p, async |p| disk::remove_repo(api, &p.repo).await),
        Request::ShowPreferences(p) => call.serve(p, async |p| preferences::show(api, &p.repo).await),
        Request::SetPreferences(p) => call.serve(p, |p| preferences::set(api, p)),
        Request::SetNotes(p) => call.serve(p, |p| preferences::set_notes(api, p)),

        Request::ListIssues(p) => call.serve(p, |p| issues::list(&api.repos, p)),
        Request::SyncIssues(p) => call.serve(p, |p| issues::sync_named(&api.repos, p)),
        Request::ShowIssue(p) => call.serve(p, |p| issues::show(&api.repos, p)),
        Request::Preflight(p) => call.about(Some(p.number.to_string())).serve(p, |p| preflight::check(api, p)),
        Request::SearchIssues(p) => call.serve(p, |p| search::search(&api.repos, p)),
        Request::ListFacets(p) => call.serve(p, |p| search::facets(&api.repos, p)),

        Request::StartFix(p) => call.routed(p, |route, p| start::fix(api, route, p)),
        Request::StartTask(p) => call.serve(p, |p| start::task(api, p)),
        Request::StartReview(p) => call.about(p.pull.clone()).serve(p, |p| start::review(api, p)),
        Request::StartVerify(p) => call.about(p.pull.clone()).serve(p, |p| start::verify(api, p)),

        Request::ListRuns(p) => call.routed(p, |route, _| listing::list(api, route)),
        Request::ListRunLines(p) => call.routed(p, |route, p| listing::lines(api, route, p)),
        Request::ShowRun(p) => call.routed(p, |route, p| listing::show(api, route, p)),
        Request::WaitForRun(p) => call.routed(p, |route, p| listing::wait(api, route, p)),
        Request::ReadLog(p) => call.serve(p, |p| results::log(api, p)),
        Request::ListRunning(p) => call.serve(p, async |p| {
            running::list(api, &api.store.find_run(&p.run.id).await?.id, p.seen.unwrap_or_default()).await
        }),
        Request::ReadOutput(p) => call.serve(p, |p| results::output(api, p)),
        Request::ListChanges(p) => call.serve(p, |p| results::changes(api, p)),
        Request::ReadFilePatch(p) => call.serve(p, |p| results::file_patch(api, p)),
        Request::ReadFile(p) => call.serve(p, |p| results::file(api, p)),
        Request::ReadPatch(p) => call.serve(p, async |p| patches::whole(api, &p.run.id).await),
        Request::ReadPatchPage(p) => call.serve(p, |p| patches::page(api, p)),
        Request::ReadReport(p) => call.serve(p, async |p| results::report(api, &p.run.id).await),
        Request::MeasureDisk(p) => call.serve(p, |p| results::disk(api, p.run)),

        Request::Answer(p) => call.serve(p, |p| runs::answer(api, p)),
        Request::Reply(p) => call.serve(p, |p| reply::reply(api, p)),
        Request::Interrupt(p) => call.serve(p, move |p| command(p.run, Command::Interrupt)),
        Request::Handoff(p) => call.serve(p, |p| runs::hand_off(api, p)),
        Request::Rewind(p) => call.serve(p, move |p| command(p.run, Command::Rewind(p.checkpoint as usize))),
        Request::Refresh(p) => call.serve(p, async |p| runs::refresh(api, &p.run.id).await),
        Request::DropChange(p) => call.serve(p, |p| runs::drop_change(api, p)),
        Request::CorrectSplit(p) => call.serve(p, |p| runs::correct_split(api, p)),
        Request::CheckHunks(p) => call.serve(p, move |p| command(p.run, Command::CheckHunks)),
        Request::RepairFindings(p) => call.serve(p, move |p| command(p.run, Command::RepairFindings(p.findings))),
        Request::DismissFinding(p) => call.serve(p, |p| runs::dismiss_finding(api, p)),
        Request::SetCommands(p) => call.serve(p, |p| runs::set_commands(api, p)),
        Request::TryCommand(p) => call.serve(p, |p| runs::try_command(api, p)),
        Request::HandBack(p) => call.serve(p, move |p| command(p.run, Command::HandBack)),
        Request::EditProposal(p) => call.serve(p, |p| runs::edit(api, p)),
        Request::Approve(p) => call.serve(p, |p| runs::approve(api, p)),
        Request::AllowHost(p) => call.serve(p, |p| runs::allow_host(api, p)),
        Request::Retry(p) => call.serve(p, move |p| command(p.run, p.stage.map_or(Command::Retry, Command::Redo))),
        Request::Dismiss(p) => call.serve(p, move |p| command(p.run, Command::Dismiss)),
        Request::Cancel(p) => {
            call.serve(p, move |p| command(p.run, Command::Cancel(p.reason.map(|text| api.mask_text(&text)))))
        }
        Request::Discard(p) => call.serve(p, move |p| command(p.run, Command::Discard)),
        Request::Bulk(p) => call.routed(p, |route, p| batches::bulk(api, route, session.is_link(), p)),
        Request::Restore(p) => call.serve(p, async |p| disk::restore(api, &p.run.id).await),
        Request::SyncRuns(p) => call.serve(p, |p| runs::sync(api, p.run)),
        Request::ShowBatch(p) => call.serve(p, async |p| batches::show(api, &p.batch).await),
        Request::WaitForBatch(p) => call.serve(p, async |p| batches::wait(api, &p.batch).await),
        Request::PickAttempt(p) => call.serve(p, |p| races::pick(api, p)),
        Request::ShowRecord(p) => call.serve(p, async |p| races::record(api, &p.repo).await),

        Request::ListPulls(p) => call.serve(p, async |p| pulls::list(api, &p.repo).await),
        Request::ListCommits(p) => call.serve(p, async |p| pulls::commits(api, &p.run.id).await),
        Request::EditItem(p) => call.serve(p, |p| pulls::edit_item(api, p)),
        Request::TakeItem(p) => call.serve(p, |p| pulls::take_item(api, p)),
        Request::DiscardRound(p) => call.serve(p, move |p| command(p.run, Command::DiscardRound)),
        Request::MarkReady(p) => call.serve(p, move |p| command(p.run, Command::MarkReady)),
        Request::UpdateBranch(p) => call.serve(p, move |p| command(p.run, Command::UpdatePull)),
        Request::EditHistory(p) => call.serve(p, |p| pulls::edit_history(api, p)),
        Request::SettleLesson(p) => call.serve(p, |p| pulls::lesson(api, p)),

        Request::OpenTerminal(p) => {
            call.serve(p, |p| disk::in_worktree(api, p.run.id.clone(), terminal::open(&api.terminals, p)))
        }
        Request::ReadTerminal(p) => call.serve(p, |p| terminal::read(&api.terminals, p)),
        Request::WriteTerminal(p) => {
            call.serve(p, |p| disk::in_worktree(api, p.run.id.clone(), terminal::write(&api.terminals, p)))
        }
        Request::ResizeTerminal(p) => call.serve(p, |p| terminal::resize(&api.terminals, p)),
        Request::CloseTerminal(p) => call.serve(p, async |p| Ok(terminal::close(&api.terminals, &p.run.id).await)),
        Request::ShowPreview(p) => call.serve(p, |p| preview::show(&api.previews, p)),
        Request::StartPreview(p) => {
            call.serve(p, |p| disk::in_worktree(api, p.run.id.clone(), preview::start(&api.previews, p)))
        }
        Request::StopPreview(p) => call.serve(p, |p| preview::stop(&api.previews, p)),

        Request::ListJobs(p) => call.serve(p, |_| ready(Ok(api.jobs.list()))),
        Request::CancelJob(p) => call.serve(p, |p| ready(api.jobs.cancel(p.job))),
        Request::ShowSettings(p) => call.serve(p, |_| ready(Ok(settings::show(api)))),
        Request::ChangeSettings(p) => call.serve(p, |p| ready(settings::change(api, p))),
        Request::UndoSettings(p) => call.serve(p, |p| ready(settings::undo(api, p))),

        Request::ListSkills(p) => call.serve(p, |p| skills::views::list(skills, p)),
        Request::ShowSkill(p) => call.serve(p, |p| skills::views::show(skills, p)),
        Request::ShowRunSkills(p) => call.serve(p, |p| skills::views::of_run(skills, p)),
        Request::EnableSkill(p) => call.serve(p, |p| skills.change(skills::settings::enable(skills, p))),
        Request::SetSkillKey(p) => call.serve(p, |p| skills.change(skills::settings::set_key(skills, p))),
        Request::TrustSkill(p) => call.serve(p, |p| skills.change(skills::settings::trust(skills, p))),
        Request::RemoveSkill(p) => call.serve(p, |p| skills.change(skills::managed::remove(skills, p))),
        Request::InstallSkillTool(p) => call.serve(p, |p| skills.change(skills::tools::install(skills, p))),
        Request::SearchSkills(p) => call.serve(p, |p| skills::install::search(skills, p)),
        Request::PlanSkillInstall(p) => call.serve(p, |p| skills.fetch(skills::install::plan(skills, p))),
        Request::PlanSkillUpdate(p) => call.serve(p, |p| skills.fetch(skills::install::plan_update(skills, p.name))),
        Request::PlanSkillSync(p) => call.serve(p, |p| skills.fetch(skills::pins::plan_sync(skills, p))),
        Request::PlanSkillImport(p) => call.serve(p, |p| skills::import::plan(skills, p.from)),
        Request::ApplySkillPlan(p) => call.serve(p, |p| skills.change(skills::plans::apply(skills, p))),
        Request::ListSkillPins(p) => call.serve(p, async |p| skills::pins::list(skills, &p.repo).await),
        Request::LockSkills(p) => call.serve(p, |p| skills.change(skills::pins::lock(skills, p))),
        Request::ShowWorkshop(p) => call.serve(p, async |p| skills::workshop::show(skills, p.repo.as_deref()).await),
        Request::SetWorkshop(p) => call.serve(p, |p| skills.change(skills::workshop::set(skills, p))),
        Request::DecideSkillProposal(p) => call.serve(p, |p| skills.change(skills::workshop::decide(skills, p))),
        Request::AddSkillToRun(p) => call.serve(p, |p| skills.change(workshop::add_to_run(api, p))),

        Request::ListMachines(p) => call.here(p, |p| manage::list(&api.machines, p.connect == Some(true))),
        Request::AddMachine(p) => call.here(p, |p| manage::add(&api.machines, p)),
        Request::RemoveMachine(p) => call.here(p, |p| manage::remove(&api.machines, p)),
        Request::AssignMachine(p) => call.here(p, |p| manage::assign(&api.machines, p)),
        Request::AttachLink(p) => call.here(p, |p| ready(session.attach_link(api, &p.listener))),
        Request::DetachLink(p) => call.here(p, |p| listeners::detach(api, p)),
        Request::AwaitNotices(p) => call.here(p, |p| listeners::notices(&api.notifier, p)),
        Request::SettleNotices(p) => call.here(p, |p| listeners::settle(api, p)),
        Request::AnswerNotice(p) => call.here(p, |p| listeners::answer(&api.notifier, p)),
        Request::MatchRepo(p) => call.here(p, |p| link::match_repo(api, p)),
    }
}

struct Call<'a> {
    api: &'a Api,
    is_link: bool,
    machine: Value,
    /// The issue or pull request that chooses the machine, if the call names none.
    reference: Option<String>,
}

impl<'a> Call<'a> {
    fn about(self, reference: Option<String>) -> Self {
        Self { reference, ..self }
    }

    /// Serves the call with `handler`, or passes it on if it is for another machine.
    fn serve<M: Method, F>(self, params: M, handler: impl FnOnce(M) -> F + Send + 'a) -> Reply<'a>
    where
        F: Future<Output = Result<M::Output>> + Send + 'a,
    {
        self.routed(params, |route, params| async move {
            match route {
                Route::Remote(machine) => Box::pin(machine.call(params)).await,
                Route::Local | Route::Unspecified => Box::pin(handler(params)).await,
            }
        })
    }

    /// For a handler that decides what to do with a call for another machine.
    fn routed<M: Method, F>(self, mut params: M, handler: impl FnOnce(Route, M) -> F + Send + 'a) -> Reply<'a>
    where
        F: Future<Output = Result<M::Output>> + Send + 'a,
    {
        Box::pin(async move {
            let route = Box::pin(self.route(params.address())).await?;
            to_raw_value(&handler(route, params).await?).map_err(Error::internal)
        })
    }

    /// For the methods about this connection, its window or the machines themselves, which are never passed on.
    fn here<M: Method, F>(self, params: M, handler: impl FnOnce(M) -> F + Send + 'a) -> Reply<'a>
    where
        F: Future<Output = Result<M::Output>> + Send + 'a,
    {
        Box::pin(async move { to_raw_value(&handler(params).await?).map_err(Error::internal) })
    }

    async fn route(&self, mut address: Address<'_>) -> Result<Route> {
        let machines = &self.api.machines;
        if self.is_link {
            // A machine's own added machines are not reached through it.
            let Some(run) = address.run.filter(|run| run.machine.is_some()) else { return Ok(Route::Local) };
            return Err(Error::new(Code::NoRun, format!("There is no run `{run}`."), "See the runs with `darn list`."));
        }
        let repo = address.repo.as_mut().and_then(|repo| repo.value().cloned());
        match (route::named(machines, &self.machine, address).await?, &self.reference) {
            (Route::Unspecified, Some(reference)) => {
                let machine = route::of_reference(machines, reference, repo.as_deref(), false).await?;
                Ok(machine.map_or(Route::Local, Route::Remote))
            }
            (route, _) => Ok(route),
        }
    }
}
