//! Starting runs.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
    time::Duration,
};

use darn_forge::Reference;
use darn_git::Checkout;
use darn_model::{
    Budget, Code, Command, Error, Event, IssueId, Project, PullId, Request, Result, Run, RunId, RunState, Spec, Stage,
    Subject, TaskIssue,
};
use darn_protocol::{
    RunView,
    methods::{StartFix, StartReview, StartTask, StartVerify},
};
use darn_workflow::{batch, checked_text};
use tokio::time::{Instant, timeout_at};

use super::{
    Api,
    batches::ByMachine,
    pulls, races,
    request::{self, Verdict},
};
use crate::{
    base::{Base, now, projects},
    services::{
        machines::{MAX_REFERENCES, Machine, Route, route},
        repos::{self, issues},
        watch,
    },
    views,
};

/// How long a start waits for its check, so that a missing issue or agent is reported at once.
const CHECK_WAIT: Duration = Duration::from_secs(2);

/// Unless the call names a machine, each reference starts on its own default one. Each machine's runs are a batch.
pub async fn fix(cx: &Api, route: Route, params: StartFix) -> Result<Vec<RunView>> {
    let references = match route {
        Route::Remote(machine) => return machine.call(params).await,
        Route::Local => Vec::new(),
        Route::Unspecified => params.references.clone().filter(|all| all.len() <= MAX_REFERENCES).unwrap_or_default(),
    };
    let follows = params.afresh != Some(true) && params.verdict.is_none();
    let mut by_machine = ByMachine::default();
    for (index, reference) in references.into_iter().enumerate() {
        let machine = route::of_reference(&cx.machines, &reference, params.repo.as_deref(), follows).await?;
        by_machine.add(machine, (index, reference));
    }
    let mut groups = by_machine.0;
    if groups.len() < 2 {
        return fix_on(cx, groups.pop().and_then(|(machine, _)| machine), params).await;
    }
    // No run starts unless each machine is there.
    for machine in groups.iter().filter_map(|(machine, _)| machine.as_ref()) {
        machine.reach(false).await?;
    }
    let mut runs = BTreeMap::new();
    for (machine, group) in groups {
        let (indexes, references): (Vec<_>, _) = group.into_iter().unzip();
        let started = fix_on(cx, machine, StartFix { references: Some(references), ..params.clone() }).await?;
        runs.extend(indexes.into_iter().zip(started));
    }
    Ok(runs.into_values().collect())
}

async fn fix_on(cx: &Api, machine: Option<Arc<Machine>>, params: StartFix) -> Result<Vec<RunView>> {
    if let Some(machine) = machine {
        return machine.call(params).await;
    }
    let references = params.references.unwrap_or_default();
    let verdict = params.verdict.map(|input| Verdict::read(cx, input)).transpose()?;
    let implied =
        (verdict.is_some() && references.is_empty()).then(|| "Fix the bug that the verdict describes".to_owned());
    let text = params.text.or(implied);
    if references.is_empty() == text.is_none() {
        let hint = "Give references such as `#12`, or describe the bug with `--text`.";
        return Err(Error::new(Code::BadRequest, "A fix takes either references or a text.", hint));
    }
    if references.len() > MAX_REFERENCES {
        let message = format!("One call starts {MAX_REFERENCES} runs at most.");
        return Err(Error::new(Code::TooMany, message, "Start them in smaller groups."));
    }
    let (here, options) = (params.repo.as_deref(), params.options.unwrap_or_default());
    let race = params.race.unwrap_or_default();
    // A verdict is new work, whatever is open for its issue.
    let afresh = params.afresh.unwrap_or(false) || verdict.is_some();
    let fix_of = |issue| Spec::Fix { issue, afresh, no_test_first: params.no_test_first.unwrap_or(false) };
    let budget = request::checked_budget(params.batch_budget.unwrap_or_default())?;
    let request_in = async |project: Project| -> Result<Request> {
        Ok(Request {
            ready: params.ready.unwrap_or(false),
            reproducer: verdict.as_ref().map(|verdict| verdict.json.clone()),
            ..races::request(cx, project, params.agent.as_deref(), &options, &race).await?
        })
    };
    // Options that no run could work with stop the call before any run starts.
    let mut requests = Vec::new();
    if let Some(text) = text {
        let text = words(cx, "description", &text)?;
        requests.push((Request { spec: fix_of(None), text, ..request_in(clone(cx, here).await?).await? }, None));
    }
    // References that name their repository alike share all but their number.
    let mut known: HashMap<_, Result<Request>> = HashMap::new();
    for text in references {
        let found = match darn_forge::parse_reference(&text) {
            Ok(reference) => {
                let key = (reference.host.clone(), reference.repo.clone());
                if !known.contains_key(&key) {
                    let request = match project_of(cx, &reference, here).await {
                        Ok(project) => Ok(request_in(project).await?),
                        Err(error) => Err(error),
                    };
                    known.insert(key.clone(), request);
                }
                known[&key].clone().map(|request| (request, reference))
            }
            Err(error) => Err(error),
        };
        requests.push(match found {
            Ok((request, Reference { number, pull: true, .. })) => {
                let spec = Spec::FollowUp { pull: PullId(number), issue: None };
                (Request { spec, text: format!("Pull request #{number}"), ..request }, None)
            }
            Ok((request, Reference { number, .. })) => {
                (Request { spec: fix_of(Some(IssueId::Number(number))), ..request }, None)
            }
            Err(error) => {
                let text = cx.masker.mask(&text).chars().take(200).collect();
                (Request { text, ..Request::default() }, Some(cx.masked(error)))
            }
        });
    }
    let (mut ids, mut new, mut refusals) = (Vec::new(), Vec::<(RunId, Request)>::new(), HashMap::new());
    let mut followers = HashMap::new();
    for (request, error) in requests {
        let project = request.project.id();
        if !followers.contains_key(&project) {
            followers.insert(project.clone(), pulls::followers(cx, &request.project).await?);
        }
        let pull = request.spec.followed_pull();
        let is_twin = |other: &Request| pull.is_some() && other.spec == request.spec && other.project.id() == project;
        if let Some((twin, _)) = new.iter().find(|(_, other)| is_twin(other)) {
            ids.push(twin.clone());
        } else if let Some(id) = go_on_following(cx, &followers[&project], &request, params.agent.is_some()).await? {
            ids.push(id);
        } else {
            let id = cx.engine.new_id().await?;
            verdict.iter().try_for_each(|verdict| verdict.attach(cx, &id))?;
            refusals.extend(error.map(|error| (id.clone(), error)));
            ids.push(id.clone());
            new.push((id, request));
        }
    }
    begin_together(cx, new, refusals, budget).await?;
    checked(cx, &ids).await
}

/// Starts the runs of one command as a batch. Those that have a refusal fail with it.
async fn begin_together(
    cx: &Api,
    mut requests: Vec<(RunId, Request)>,
    mut refusals: HashMap<RunId, Error>,
    budget: Budget,
) -> Result<()> {
    batch::form(&mut requests, budget);
    let now = now();
    let first_step = |(id, request)| match refusals.remove(&id) {
        Some(error) => darn_workflow::refuse(id, request, error, now),
        None => darn_workflow::start(id, request, now),
    };
    cx.engine.create(requests.into_iter().map(first_step).collect()).await
}

pub async fn task(cx: &Api, params: StartTask) -> Result<RunView> {
    let (scratch, file_issue) = (params.scratch.unwrap_or(false), params.file_issue.unwrap_or(false));
    let text = words(cx, "task", &params.text)?;
    if scratch && file_issue {
        let message = "A scratch repository is not on GitHub, so no issue can be filed in it.";
        return Err(Error::new(Code::BadRequest, message, "Choose one of the two."));
    }
    let project = if scratch { Project::default() } else { clone(cx, params.repo.as_deref()).await? };
    if file_issue {
        projects::on_forge(&project)?;
    }
    let options = params.options.unwrap_or_default();
    let spec = Spec::Task(if file_issue { TaskIssue::Wanted } else { TaskIssue::None });
    let mut request = Request { text, ..request::build(cx, spec, project, params.agent.as_deref(), &options).await? };
    let id = cx.engine.new_id().await?;
    if scratch {
        let checkout = Checkout::init_scratch(&cx.git(), &cx.layout.scratch_repo(&id)).await?;
        request.project.path = Some(checkout.root().to_owned());
    }
    begin(cx, id, request).await
}

pub async fn review(cx: &Api, params: StartReview) -> Result<RunView> {
    let (here, paths) = (params.repo.as_deref(), params.paths.unwrap_or_default());
    let audit = params.audit.unwrap_or(false) || !paths.is_empty();
    let (project, subject, text) = match &params.pull {
        Some(_) if audit => {
            let message = "A review takes a pull request or paths, not both.";
            return Err(Error::new(Code::BadRequest, message, "Leave one out."));
        }
        Some(reference) => {
            let (project, number) = pull(cx, reference, here).await?;
            (project, Subject::Pull { number }, format!("Review of pull request #{number}"))
        }
        None if audit => {
            let project = clone(cx, here).await?;
            let root = project.path.clone().unwrap_or_default();
            let patterns: Vec<_> =
                paths.iter().map(|path| request::from_root(&root, here, path)).collect::<Result<_>>()?;
            let what = if paths.is_empty() { project.name() } else { paths.join(", ") };
            (project, Subject::Files { patterns }, format!("Audit of {what}"))
        }
        None => {
            let project = clone(cx, here).await?;
            let branch = match projects::checkout(cx, &project).await? {
                Some(checkout) => checkout.head().await?.branch,
                None => None,
            };
            (project, Subject::Branch, format!("Review of {}", branch.as_deref().unwrap_or("HEAD")))
        }
    };
    let spec =
        Spec::Review { subject, report_only: params.report_only == Some(true), confirmed: params.yes == Some(true) };
    let request =
        request::build(cx, spec, project, params.agent.as_deref(), &params.options.unwrap_or_default()).await?;
    begin(cx, cx.engine.new_id().await?, Request { text, ..request }).await
}

pub async fn verify(cx: &Api, params: StartVerify) -> Result<RunView> {
    let here = params.repo.as_deref();
    let (project, text, subject) = match (params.pull, params.base, params.head) {
        (Some(reference), None, None) => {
            let (project, number) = pull(cx, &reference, here).await?;
            (project, format!("Proof of pull request #{number}"), Subject::Pull { number })
        }
        (None, Some(base), head) => {
            let head = head.unwrap_or_else(|| "HEAD".to_owned());
            (clone(cx, here).await?, format!("Proof of {base}..{head}"), Subject::Range { base, head })
        }
        _ => {
            let hint = "Give a pull request, or `--base` and `--head`.";
            return Err(Error::new(Code::BadRequest, "A verification takes either a pull request or a range.", hint));
        }
    };
    let command = params.command.map(|command| checked_text("command", &command)).transpose()?;
    let spec = Spec::Verify { subject, command, allow_changed_tests: params.allow_changed_tests == Some(true) };
    let request = Request { spec, project, text, ..Request::default() };
    begin(cx, cx.engine.new_id().await?, request).await
}

fn words(cx: &Base, what: &str, text: &str) -> Result<String> {
    Ok(cx.mask_text(&checked_text(what, text)?))
}

async fn clone(cx: &Base, name: Option<&str>) -> Result<Project> {
    let project = projects::current(cx, name).await?;
    if project.path.is_none() {
        let message = format!("Work that has no issue starts from a clone, and Darn knows none of {}.", project.name());
        return Err(Error::new(Code::NoRepo, message, "Get one with `darn repo clone`.").with_darn("repo clone"));
    }
    Ok(project)
}

/// The run that follows the pull request that `request` names, or one for its issue, once GitHub has been asked.
async fn go_on_following(cx: &Api, followers: &[Run], request: &Request, names_agent: bool) -> Result<Option<RunId>> {
    let is_meant = |run: &&Run| darn_workflow::follow::continues(&request.spec, run);
    let Some(run) = followers.iter().find(is_meant) else { return Ok(None) };
    let (id, run) = (run.id.clone(), cx.store.find_run(&run.id).await?);
    if names_agent && *run.agent() != request.author {
        cx.engine.apply(&id, Event::User(Command::Handoff(request.author.clone()))).await?;
    }
    // If GitHub does not answer, the run says so.
    drop(watch::sync(&cx.watch, run).await);
    let run = match cx.store.find_run(&id).await? {
        run if run.state() == RunState::Failed => {
            cx.engine.apply(&id, Event::User(Command::Retry)).await.unwrap_or(run)
        }
        run => run,
    };
    Ok((run.state() != RunState::Done).then_some(id))
}

async fn project_of(cx: &Api, reference: &Reference, here: Option<&str>) -> Result<Project> {
    let project = projects::of_reference(cx, reference, here).await?;
    if project.path.is_some() && repos::remember(&cx.repos, &project).await? {
        issues::sync_soon(&cx.repos, project.clone());
    }
    Ok(project)
}

async fn pull(cx: &Base, text: &str, here: Option<&str>) -> Result<(Project, PullId)> {
    let reference = darn_forge::parse_reference(text)?;
    Ok((projects::of_reference(cx, &reference, here).await?, PullId(reference.number)))
}

async fn begin(cx: &Api, id: RunId, request: Request) -> Result<RunView> {
    cx.engine.create(vec![darn_workflow::start(id.clone(), request, now())]).await?;
    checked(cx, &[id]).await?.pop().ok_or_else(|| Error::internal("The run was not started."))
}

/// The runs once they are past their checks, or as they stand when that has taken too long.
async fn checked(cx: &Api, ids: &[RunId]) -> Result<Vec<RunView>> {
    let is_past = |run: &Run| run.stage != Stage::Check || !run.state().is_busy() || run.phase.paused_until().is_some();
    let deadline = Instant::now() + CHECK_WAIT;
    for id in ids {
        let Ok(run) = timeout_at(deadline, cx.engine.wait_until(id, is_past)).await else { break };
        run?;
    }
    cx.engine.announced().await;
    let mut runs = Vec::new();
    for id in ids {
        runs.push(views::placed(&cx.engine, &cx.store.find_run(id).await?));
    }
    Ok(runs)
}
