//! What CI says of a commit: check runs and statuses, their logs, and reruns.

use darn_model::{CheckInfo, CheckKind, CheckState, Code, CommitId, Error, RepoRef, Result, text::decode};
use octocrab::params::checks::CheckRunAnnotation;
use serde::Deserialize;
use serde_json::json;

use super::{GitHub, transport::Request, writes::once};
use crate::LONGEST_LOG;

#[derive(Deserialize)]
struct Page<T> {
    #[serde(alias = "check_runs", alias = "statuses")]
    items: Vec<T>,
}

#[derive(Deserialize)]
struct CheckRun {
    id: u64,
    name: String,
    head_sha: CommitId,
    status: String,
    conclusion: Option<String>,
    html_url: Option<String>,
    details_url: Option<String>,
    output: Option<CheckOutput>,
    app: Option<App>,
}

#[derive(Default, Deserialize)]
struct CheckOutput {
    title: Option<String>,
    summary: Option<String>,
    text: Option<String>,
    annotations_count: Option<u64>,
}

#[derive(Deserialize)]
struct App {
    slug: Option<String>,
}

#[derive(Deserialize)]
struct Status {
    id: u64,
    context: String,
    state: String,
    description: Option<String>,
    target_url: Option<String>,
}

#[derive(Deserialize)]
struct WorkflowRun {
    status: Option<String>,
    conclusion: Option<String>,
    run_attempt: Option<u64>,
}

fn state(word: Option<&str>) -> CheckState {
    match word {
        None | Some("pending" | "action_required") => CheckState::Pending,
        Some("success" | "neutral" | "skipped") => CheckState::Passed,
        Some(_) => CheckState::Failed,
    }
}

fn web_link(url: Option<String>) -> Option<String> {
    url.filter(|url| url.starts_with("https://") || url.starts_with("http://"))
}

fn paragraphs(parts: impl IntoIterator<Item = Option<String>>) -> String {
    parts.into_iter().flatten().filter(|part| !part.trim().is_empty()).collect::<Vec<_>>().join("\n\n")
}

impl From<CheckRun> for CheckInfo {
    fn from(run: CheckRun) -> Self {
        // Any app can give any address, and so could name a workflow run that is not its own.
        let is_job = run.app.is_some_and(|app| app.slug.as_deref() == Some("github-actions"));
        let run_in = |url: &String| url.rsplit_once("/actions/runs/")?.1.split('/').next()?.parse().ok();
        let workflow_run = run.details_url.iter().chain(&run.html_url).find_map(run_in).filter(|_| is_job);
        let (conclusion, output) =
            (run.conclusion.filter(|_| run.status == "completed"), run.output.unwrap_or_default());
        Self {
            id: run.id,
            name: run.name,
            state: state(conclusion.as_deref()),
            conclusion,
            kind: CheckKind::CheckRun,
            commit: run.head_sha,
            url: web_link(run.html_url).or(web_link(run.details_url)),
            summary: paragraphs([output.title, output.summary]),
            workflow_run,
        }
    }
}

impl GitHub {
    pub(super) async fn read_checks(&self, repo: &RepoRef, commit: &CommitId) -> Result<Vec<CheckInfo>> {
        let subject = format!("the checks of {commit} in {}", repo.full_name());
        let url = |last| self.url_with(repo, "/commits", [&**commit, last]);
        let runs = self.list_within(url("check-runs")?, &subject, |page: Page<CheckRun>| page.items).await?;
        let runs: Vec<CheckInfo> = runs.into_iter().map(CheckInfo::from).collect();
        // A workflow that was cancelled to make way for another run of it leaves its jobs on the commit.
        let gave_way = |check: &CheckInfo| {
            check.conclusion.as_deref() == Some("cancelled")
                && runs.iter().any(|it| it.name == check.name && it.id > check.id)
        };
        let mut checks: Vec<CheckInfo> = runs.iter().filter(|check| !gave_way(check)).cloned().collect();
        let statuses = self.list_within(url("status")?, &subject, |page: Page<Status>| page.items).await?;
        checks.extend(statuses.into_iter().map(|status| CheckInfo {
            id: status.id,
            name: status.context,
            state: state(Some(&status.state)),
            conclusion: Some(status.state).filter(|word| word != "pending"),
            kind: CheckKind::Status,
            commit: commit.clone(),
            url: web_link(status.target_url),
            summary: status.description.unwrap_or_default(),
            workflow_run: None,
        }));
        checks.sort_by(|one, other| (&one.name, one.id).cmp(&(&other.name, other.id)));
        Ok(checks)
    }

    pub(super) async fn job_log(&self, repo: &RepoRef, check: &CheckInfo) -> Result<Option<String>> {
        let url = self.url(repo, &format!("/actions/jobs/{}/logs", check.id))?;
        let (transport, subject) = (&self.transport, format!("the log of the job {}", check.name));
        let reply = match transport.send(Request::get(url.clone(), &subject).if_none_match(None).unfollowed()).await {
            // It has expired, or is not for this account to read.
            Err(error) if matches!(error.code, Code::NotFound | Code::Forbidden | Code::NotSignedIn) => {
                return Ok(None);
            }
            reply => reply?,
        };
        let mut download = transport.download(transport.destination(&url, reply.header("location"))?, false).await?;
        match download.status() {
            200 => Ok(Some(decode(&download.end(LONGEST_LOG).await?).into_owned())),
            404 | 410 => Ok(None),
            status => Err(transport.unexpected(&format!("failed with status {status} on {subject}"))),
        }
    }

    pub(super) async fn check_output(&self, repo: &RepoRef, check: &CheckInfo) -> Result<String> {
        let (path, subject) = (format!("/check-runs/{}", check.id), format!("the check {}", check.name));
        let run: CheckRun = self.transport.json(Request::get(self.url(repo, &path)?, &subject)).await?;
        let (output, mut lines) = (run.output.unwrap_or_default(), Vec::new());
        if output.annotations_count.is_some_and(|count| count > 0) {
            for note in
                self.list::<CheckRunAnnotation>(self.url(repo, &format!("{path}/annotations"))?, &subject).await?
            {
                let (level, message) = (note.annotation_level.unwrap_or_default(), note.message.unwrap_or_default());
                lines.push(format!("{}:{}: {level}: {message}", note.path, note.start_line));
            }
        }
        Ok(paragraphs([output.title, output.summary, output.text, Some(lines.join("\n"))]))
    }

    /// Runs the failed jobs of a workflow run again, unless it has passed or a rerun is under way. Fails with
    /// `still_running` before its first attempt has ended, and with `forbidden` for someone who cannot push.
    ///
    /// A repeat that comes after the rerun has failed too starts another. [`crate::Forge::rerun_check`] does not.
    pub async fn rerun_failed(&self, repo: &RepoRef, workflow_run: u64) -> Result<()> {
        let _writing = self.begin_write().await?;
        let path = format!("/actions/runs/{workflow_run}");
        let subject = format!("the workflow run {workflow_run} of {}", repo.full_name());
        let look = || async {
            let run: WorkflowRun = self.transport.json(Request::get(self.url(repo, &path)?, &subject)).await?;
            if run.status.as_deref() == Some("completed") {
                return Ok((state(run.conclusion.as_deref()) == CheckState::Passed).then_some(()));
            }
            if run.run_attempt.is_some_and(|attempt| attempt > 1) {
                return Ok(Some(()));
            }
            let message = format!("GitHub cannot rerun a job of {subject} while its other jobs run.");
            Err(Error::new(Code::StillRunning, message, "Try again when they have ended."))
        };
        let (url, fields) = (self.url(repo, &format!("{path}/rerun-failed-jobs"))?, json!({}));
        once(look, async { self.transport.send(Request::post(url, &fields, &subject)).await.map(drop) }).await
    }
}
