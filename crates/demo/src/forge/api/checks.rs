//! Check runs, and the workflow runs and logs of GitHub Actions.
//!
//! On GitHub only an app can make a check run. Here anyone who can push can, so that a script can play CI.

use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    Answer, Call, Reply,
    shapes::{View, join, links, time},
    statuses::resolve,
};
use crate::forge::{
    checks::{Annotation, CheckRun},
    data::{Repo, now},
    files,
};

const KIND: &str = "CheckRun";
const CONCLUSIONS: [&str; 7] =
    ["success", "failure", "neutral", "cancelled", "skipped", "timed_out", "action_required"];

fn find(repo: &Repo, id: u64) -> Answer<&CheckRun> {
    repo.check_runs.iter().find(|check| check.id == id).ok_or_else(Reply::not_found)
}

pub fn list(call: &Call, repo: &Repo, name: &str) -> Answer {
    if repo.settings.hidden_checks {
        return Err(Reply::error(403, "Resource not accessible by personal access token"));
    }
    let commit = resolve(call, repo, name)?;
    let latest = repo.latest_checks(|check| check.commit == commit);
    let mut reply = Reply::page(call.incoming, &latest, |check| shape(&call.view(repo), check));
    reply.body = json!({"total_count": latest.len(), "check_runs": reply.body});
    Ok(reply)
}

pub fn get(call: &Call, repo: &Repo, id: u64) -> Answer {
    Ok(Reply::ok(shape(&call.view(repo), find(repo, id)?)))
}

pub fn create(call: &Call, repo: &mut Repo) -> Answer {
    call.collaborator(repo)?;
    let commit = resolve(call, repo, call.required(KIND, "head_sha")?);
    let commit = commit.map_err(|_| Reply::bad_field(KIND, "head_sha", "invalid"))?;
    let name = call.required(KIND, "name")?.into();
    let check = filled(call, CheckRun { id: repo.new_id(), commit, name, created_at: now(), ..CheckRun::default() })?;
    let reply = Reply::created(shape(&call.view(repo), &check));
    repo.check_runs.push(check);
    Ok(reply)
}

pub fn edit(call: &Call, repo: &mut Repo, id: u64) -> Answer {
    call.collaborator(repo)?;
    let edited = filled(call, find(repo, id)?.clone())?;
    repo.check_runs.iter_mut().filter(|check| check.id == id).for_each(|check| check.clone_from(&edited));
    get(call, repo, id)
}

fn filled(call: &Call, mut check: CheckRun) -> Answer<CheckRun> {
    let output = &call.json["output"];
    for (field, given) in [
        (&mut check.conclusion, &call.json["conclusion"]),
        (&mut check.details_url, &call.json["details_url"]),
        (&mut check.title, &output["title"]),
        (&mut check.summary, &output["summary"]),
        (&mut check.text, &output["text"]),
    ] {
        *field = given.as_str().map(str::to_owned).or(field.take());
    }
    if check.conclusion.as_deref().map_or(call.json["status"] == "completed", |word| !CONCLUSIONS.contains(&word)) {
        return Err(Reply::bad_field(KIND, "conclusion", "invalid"));
    }
    let annotations = Option::<Vec<Annotation>>::deserialize(&output["annotations"]);
    check
        .annotations
        .extend(annotations.map_err(|_| Reply::bad_field(KIND, "annotations", "invalid"))?.unwrap_or_default());
    Ok(check)
}

pub fn annotations(call: &Call, repo: &Repo, id: u64) -> Answer {
    let check = find(repo, id)?;
    let blob_href = call.view(repo).web(&format!("/tree/{}", check.commit));
    let rest =
        json!({"blob_href": blob_href, "start_column": null, "end_column": null, "title": "", "raw_details": ""});
    Ok(Reply::page(call.incoming, &check.annotations, |annotation| join(json!(annotation), rest.clone())))
}

pub fn log(call: &Call, repo: &Repo, job: u64) -> Answer {
    call.incoming.user.ok_or_else(|| Reply::error(403, "Must have admin rights to Repository."))?;
    let log = find(repo, job)?.log.as_ref().ok_or_else(Reply::not_found)?;
    let address = files::address(call.site, files::keep(call.site, log.as_bytes())?);
    Ok(Reply::new(302, Value::Null).with("location", address))
}

fn jobs(repo: &Repo, run: u64) -> Answer<Vec<&CheckRun>> {
    Some(repo.latest_checks(|check| check.workflow_run == Some(run)))
        .filter(|jobs| !jobs.is_empty())
        .ok_or_else(Reply::not_found)
}

pub fn workflow_run(call: &Call, repo: &Repo, run: u64) -> Answer {
    let (jobs, view) = (jobs(repo, run)?, call.view(repo));
    let is_done = jobs.iter().all(|job| job.conclusion.is_some());
    let url = view.api(&format!("/actions/runs/{run}"));
    let fields = json!({
        "id": run,
        "node_id": format!("WFR_{run}"),
        "url": url,
        "html_url": view.web(&format!("/actions/runs/{run}")),
        "display_title": "CI",
        "path": ".github/workflows/ci.yml",
        "event": "pull_request",
        "workflow_id": repo.id,
        "run_number": 1,
        "run_attempt": 1 + repo.reruns.iter().filter(|id| **id == run).count(),
        "status": if is_done { "completed" } else { "in_progress" },
        "conclusion": is_done.then(|| if jobs.iter().any(|job| job.has_failed()) { "failure" } else { "success" }),
        "head_sha": jobs[0].commit,
        "head_branch": null,
        "head_commit": null,
        "pull_requests": [],
        "repository": view.repository(),
        "head_repository": view.repository(),
        "created_at": jobs.iter().map(|job| job.created_at).min().map(time),
        "updated_at": jobs.iter().map(|job| job.created_at).max().map(time),
    });
    Ok(Reply::ok(join(fields, links("jobs logs check_suite cancel rerun artifacts workflow", &url))))
}

pub fn rerun(call: &Call, repo: &mut Repo, run: u64) -> Answer {
    call.collaborator(repo)?;
    let jobs = jobs(repo, run)?;
    if jobs.iter().any(|job| job.conclusion.is_none()) {
        return Err(Reply::error(403, "This workflow is already running"));
    }
    let failed: Vec<CheckRun> = jobs.into_iter().filter(|job| job.has_failed()).cloned().collect();
    if failed.is_empty() {
        return Err(Reply::error(403, "This workflow run cannot be retried"));
    }
    for CheckRun { commit, name, workflow_run, .. } in failed {
        let id = repo.new_id();
        repo.check_runs.push(CheckRun { id, commit, name, workflow_run, created_at: now(), ..CheckRun::default() });
    }
    repo.reruns.push(run);
    Ok(Reply::new(201, json!({})))
}

fn shape(view: &View, check: &CheckRun) -> Value {
    let (id, url) = (check.id, view.api(&format!("/check-runs/{}", check.id)));
    let job_page = check.workflow_run.map(|run| view.web(&format!("/actions/runs/{run}/job/{id}")));
    let page = job_page.clone().unwrap_or_else(|| view.web(&format!("/runs/{id}")));
    let (app_id, app) = if check.workflow_run.is_some() { (1, "github-actions") } else { (2, "checks") };
    json!({
        "id": id,
        "node_id": format!("CR_{id}"),
        "head_sha": check.commit,
        "name": check.name,
        "url": url,
        "html_url": page,
        "details_url": job_page.or(check.details_url.clone()),
        "external_id": "",
        "status": if check.conclusion.is_some() { "completed" } else { "in_progress" },
        "conclusion": check.conclusion,
        "started_at": time(check.created_at),
        "completed_at": check.conclusion.as_ref().map(|_| time(check.created_at)),
        "check_suite": {"id": check.workflow_run.unwrap_or(app_id)},
        "pull_requests": [],
        "output": {
            "title": check.title,
            "summary": check.summary,
            "text": check.text,
            "annotations_count": check.annotations.len(),
            "annotations_url": format!("{url}/annotations"),
        },
        "app": {
            "id": app_id,
            "node_id": format!("A_{app_id}"),
            "slug": app,
            "name": app,
            "description": null,
            "owner": view.user(app),
            "external_url": view.web(""),
            "html_url": view.web(""),
            "created_at": time(0),
            "updated_at": time(0),
            "permissions": {},
            "events": [],
        },
    })
}
