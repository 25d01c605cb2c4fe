//! Long work that is not a run. Each job is listed with its progress, and can be cancelled.

use std::{
    collections::BTreeMap,
    sync::{
        Mutex, MutexGuard, PoisonError,
        atomic::{AtomicU32, Ordering},
    },
};

use darn_model::{Code, Error, Result};
use darn_protocol::{
    jobs::{JobCall, JobKind, JobView},
    methods::Request,
    skills::SkillRequest,
    wire::Change,
};
use serde_json::Value;
use tokio_util::sync::CancellationToken;

use crate::{
    api::json,
    app::{App, now},
};

#[derive(Default)]
pub struct Jobs {
    all: Mutex<BTreeMap<u32, (JobView, CancellationToken)>>,
    last: AtomicU32,
}

impl Jobs {
    fn all(&self) -> MutexGuard<'_, BTreeMap<u32, (JobView, CancellationToken)>> {
        self.all.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// It is listed for as long as this lives.
pub struct Job<'a> {
    app: &'a App,
    id: u32,
    stop: CancellationToken,
}

impl<'a> Job<'a> {
    pub fn begin(app: &'a App, kind: JobKind, subject: &str, label: &str) -> Self {
        let (id, stop) = (app.jobs.last.fetch_add(1, Ordering::Relaxed) + 1, CancellationToken::new());
        let (subject, label) = (subject.to_owned(), app.masker.mask(label).into_owned());
        let view = JobView { id, kind, subject, label, progress: None, percent: None, started_at: now() };
        app.jobs.all().insert(id, (view, stop.clone()));
        app.hub.publish(Change::Jobs);
        Self { app, id, stop }
    }

    pub fn progress(&self, words: String, percent: Option<u8>) {
        if let Some((view, _)) = self.app.jobs.all().get_mut(&self.id) {
            (view.progress, view.percent) = (Some(words), percent);
        }
        self.app.hub.publish(Change::Jobs);
    }

    /// Cancelling drops `work`, so it must be safe to stop at any point.
    pub async fn run<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let cancelled = || Err(Error::new(Code::Cancelled, "It was cancelled.", "Start it again when you want it."));
        self.stop.run_until_cancelled(work).await.unwrap_or_else(cancelled)
    }
}

impl Drop for Job<'_> {
    fn drop(&mut self) {
        self.app.jobs.all().remove(&self.id);
        self.app.hub.publish(Change::Jobs);
    }
}

/// A job's kind, subject and label.
type About = (JobKind, String, String);

/// For the calls that may take long, and have no progress to tell.
pub fn of_call(request: &Request) -> Option<About> {
    let skills = |label: &str| (JobKind::Skills, String::new(), label.to_owned());
    Some(match request {
        Request::TryCommand(params) => (JobKind::Try, params.run.clone(), "Trying a command".to_owned()),
        Request::WaitForDeviceFlow(params) => {
            (JobKind::SignIn, params.host.clone(), format!("Signing in to {}", params.host))
        }
        Request::Skills(SkillRequest::SearchSkills(_)) => skills("Searching for skills"),
        Request::Skills(
            SkillRequest::PlanSkillInstall(_) | SkillRequest::PlanSkillUpdate(_) | SkillRequest::PlanSkillSync(_),
        ) => skills("Fetching skills"),
        _ => return None,
    })
}

pub async fn if_long(app: &App, about: Option<About>, call: impl Future<Output = Result<Value>>) -> Result<Value> {
    match about {
        Some((kind, subject, label)) => Job::begin(app, kind, &subject, &label).run(call).await,
        None => call.await,
    }
}

pub fn serve(app: &App, call: JobCall) -> Result<Value> {
    let all = app.jobs.all();
    match call {
        JobCall::ListJobs(_) => json(all.values().map(|(view, _)| view).collect::<Vec<_>>()),
        JobCall::CancelJob(params) => {
            let (view, stop) = all.get(&params.job).ok_or_else(|| {
                Error::new(Code::NoJob, format!("Job {} has ended, or never was.", params.job), "See `darn jobs`.")
            })?;
            stop.cancel();
            json(view)
        }
    }
}
