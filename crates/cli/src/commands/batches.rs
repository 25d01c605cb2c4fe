//! Batches, and the commands that take several runs.

use std::time::Duration;

use darn_model::{Code, Error, Result, Stage};
use darn_protocol::{BulkCommand, RunLine, RunRef, methods as api};

use super::{Context, list, progress::with_progress, watch::across_restarts};
use crate::{args::RunIds, render};

pub async fn show(cx: &Context, batch: RunRef) -> Result<()> {
    let batch = cx.call(api::ShowBatch { batch }).await?;
    let mut runs = if cx.out.json { Vec::new() } else { list::lines(cx).await? };
    runs.retain(|run| run.batch.as_ref() == Some(&batch.id));
    runs.reverse();
    cx.out.show(&batch, |batch| render::batch::full(batch, &runs))
}

pub async fn wait(cx: &Context, batch: RunRef, timeout: Option<Duration>) -> Result<()> {
    let waiting = across_restarts(async || cx.call(api::WaitForBatch { batch: batch.clone() }).await);
    let waiting = tokio::time::timeout(timeout.unwrap_or(Duration::MAX), with_progress(cx, &batch, waiting));
    waiting.await.map_err(|_| {
        let message = format!("Runs of {batch} were still queued or working when the time ran out.");
        Error::new(Code::Timeout, message, format!("They go on. Wait again, or see them with `darn show {batch}`."))
    })??;
    show(cx, batch).await
}

/// One run prints as any changed run does. Several, or a batch, print as a list.
pub async fn command(
    cx: &Context,
    RunIds { runs }: RunIds,
    command: BulkCommand,
    reason: Option<String>,
    stage: Option<Stage>,
) -> Result<()> {
    let runs = list::resolve_all(cx, runs).await?;
    let run = match &runs[..] {
        [only] if only.id.as_batch().is_none() => only.clone(),
        _ => {
            let listed =
                |runs: &Vec<_>| render::batch::changed(&Vec::from_iter(runs.iter().cloned().map(RunLine::from)));
            return cx.show(api::Bulk { runs, command, reason, stage }, listed).await;
        }
    };
    match command {
        BulkCommand::Cancel => cx.change(api::Cancel { run, reason }).await,
        BulkCommand::Retry => cx.change(api::Retry { run, stage }).await,
        BulkCommand::Discard => cx.change(api::Discard { run }).await,
        BulkCommand::Dismiss => cx.change(api::Dismiss { run }).await,
    }
}
