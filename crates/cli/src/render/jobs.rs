//! Long work that is not a run.

use darn_protocol::JobView;

use super::{clip, headed, when};

pub fn list(jobs: &[JobView]) -> String {
    let Some(first) = jobs.first() else { return "No job is under way.".to_owned() };
    let row = |job: &JobView| {
        [job.id.to_string(), clip(&job.label, 60), job.progress.clone().unwrap_or_default(), when(job.started_at)]
    };
    let rows = headed(["JOB", "WHAT", "PROGRESS", "STARTED"], jobs.iter().map(row));
    format!("{rows}\nTo cancel one: darn jobs --cancel {}", first.id)
}
