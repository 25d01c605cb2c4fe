//! Long work that is not a run.

use darn_model::Result;
use darn_protocol::methods::{CancelJob, ListJobs};

use super::Context;
use crate::render;

pub async fn jobs(cx: &Context, cancel: Option<u32>) -> Result<()> {
    match cancel {
        Some(job) => cx.show(CancelJob { job }, |job| format!("Cancelled: {}.", render::one_line(&job.label))).await,
        None => cx.show(ListJobs {}, |jobs| render::jobs::list(jobs)).await,
    }
}
