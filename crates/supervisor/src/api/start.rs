//! Starting runs.

use std::{sync::Arc, time::Duration};

use darn_git::Checkout;
use darn_model::{
    Error, Result,
    repo::Project,
    run::{Request, Run, RunKind, Stage},
};
use darn_protocol::{
    methods::{StartFix, StartTask},
    runs::RunView,
};
use darn_workflow::checked_text;
use futures_util::future::try_join_all;

use super::{issues, repos};
use crate::{
    app::{App, now},
    engine, projects, views,
};

const MAX_REFERENCES: usize = 200;
/// How long a start waits for its check, so that a missing issue or agent is reported at once.
const CHECK_WAIT: Duration = Duration::from_secs(2);

pub async fn fix(app: &Arc<App>, params: StartFix) -> Result<Vec<RunView>> {
    let references = params.references.unwrap_or_default();
    if references.is_empty() == params.text.is_none() {
        let hint = "Give references such as `#12`, or describe the bug with `--text`.";
        return Err(Error::new("bad_request", "A fix takes either references or a text.", hint));
    }
    if references.len() > MAX_REFERENCES {
        let message = format!("One call starts {MAX_REFERENCES} runs at most.");
        return Err(Error::new("too_many", message, "Start them in smaller groups."));
    }
    let request = Request {
        agent: app.settings()?.agent(params.agent.as_deref())?.name.clone(),
        no_test_first: params.no_test_first.unwrap_or(false),
        ready: params.ready.unwrap_or(false),
        ..Request::default()
    };
    let mut runs = Vec::new();
    if let Some(text) = params.text {
        let text = words(app, "description", &text)?;
        let request = Request { project: clone(app, params.repo.as_deref()).await?, text, ..request.clone() };
        runs.push(engine::create(app, darn_workflow::start(engine::new_id(app).await?, request, now())).await?);
    }
    for text in references {
        let id = engine::new_id(app).await?;
        let first = match issue(app, &text, params.repo.as_deref()).await {
            Ok((project, number)) => {
                darn_workflow::start(id, Request { project, issue: Some(number), ..request.clone() }, now())
            }
            Err(error) => {
                let text = app.masker.mask(&text).chars().take(200).collect();
                darn_workflow::refuse(id, Request { text, ..request.clone() }, app.masked(error), now())
            }
        };
        runs.push(engine::create(app, first).await?);
    }
    try_join_all(runs.iter().map(|run| checked(app, run))).await
}

pub async fn task(app: &Arc<App>, params: StartTask) -> Result<RunView> {
    let agent = app.settings()?.agent(params.agent.as_deref())?.name.clone();
    let text = words(app, "task", &params.text)?;
    let project = if params.scratch == Some(true) { None } else { Some(clone(app, params.repo.as_deref()).await?) };
    let id = engine::new_id(app).await?;
    let project = match project {
        Some(project) => project,
        None => {
            let checkout = Checkout::init_scratch(&app.git(), &app.layout.scratch_repo(&id)).await?;
            Project { path: Some(checkout.root().to_owned()), github: None }
        }
    };
    let request = Request { kind: RunKind::Task, project, text, agent, ..Request::default() };
    checked(app, &engine::create(app, darn_workflow::start(id, request, now())).await?).await
}

fn words(app: &App, what: &str, text: &str) -> Result<String> {
    Ok(app.masker.mask(&checked_text(what, text)?).into_owned())
}

async fn clone(app: &App, name: Option<&str>) -> Result<Project> {
    let project = projects::current(app, name).await?;
    if project.path.is_none() {
        let message = format!("Work that has no issue starts from a clone, and Darn knows none of {}.", project.name());
        return Err(Error::new("no_repo", message, "Clone it, and add the folder with `darn repo add`."));
    }
    Ok(project)
}

async fn issue(app: &Arc<App>, text: &str, here: Option<&str>) -> Result<(Project, u64)> {
    let reference = darn_github::parse_reference(text)?;
    if reference.pull {
        let message = format!("#{} is a pull request, not an issue.", reference.number);
        return Err(Error::new("is_pull_request", message, "Give the issue that you want fixed."));
    }
    let project = projects::of_reference(app, &reference, here).await?;
    if project.path.is_some() && repos::remember(app, &project).await? {
        issues::sync_soon(app, project.clone());
    }
    Ok((project, reference.number))
}

async fn checked(app: &App, run: &Run) -> Result<RunView> {
    let past_check = engine::wait_until(app, &run.id, |run| run.stage != Stage::Check || !run.state.is_busy());
    Ok(match tokio::time::timeout(CHECK_WAIT, past_check).await {
        Ok(later) => views::run(&later?),
        Err(_) => views::run(run),
    })
}
