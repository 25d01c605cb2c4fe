//! Waiting for a run, and reading its transcript.

use std::{
    io::{self, BufWriter, Seek, Write},
    time::Duration,
};

use darn_model::{Code, Error, LogEntry, Result};
use darn_protocol::{
    Client, RunRef, RunView,
    methods::{ReadLog, ShowRun, WaitForRun},
    wire::Change,
};

use super::{
    Context,
    progress::{print_output, with_progress},
};
use crate::{
    output,
    render::{self, log::Transcript},
};

pub async fn wait(cx: &Context, run: RunRef, timeout: Option<Duration>) -> Result<()> {
    let run = settled(cx, cx.call(ShowRun { run }).await?, timeout).await?;
    cx.out.show(&run, render::run::full)
}

/// The run, once it is neither queued nor working.
pub async fn settled(cx: &Context, mut run: RunView, timeout: Option<Duration>) -> Result<RunView> {
    if run.state.is_busy() || run.stale_since.is_some() {
        let id = run.id;
        let waiting = across_restarts(async || cx.call(WaitForRun { run: id.clone() }).await);
        run = tokio::time::timeout(timeout.unwrap_or(Duration::MAX), with_progress(cx, &id, waiting)).await.map_err(
            |_| {
                if let Some(name) = run.machine.filter(|_| run.stale_since.is_some()) {
                    let message =
                        format!("Run {id} was last heard of before {name} went offline, and the time ran out.");
                    return Error::new(Code::Timeout, message, "See why with `darn machine list`.");
                }
                let hint = format!("It goes on. Wait again, or watch it with `darn log {id} --follow`.");
                Error::new(Code::Timeout, format!("Run {id} was still queued or working when the time ran out."), hint)
            },
        )??;
    }
    Ok(run)
}

pub async fn log(cx: &Context, run: RunRef) -> Result<()> {
    let client = cx.connect().await?;
    let run = client.call(ShowRun { run }).await?;
    if cx.out.json {
        return log_as_array(&client, &run.id).await;
    }
    let mut transcript = Transcript::new(&run.id);
    read_on(&client, &run.id, &mut 0, |entry| output::text(&transcript.entry(entry))).await?;
    finish(cx, transcript, &run)
}

/// A transcript can outgrow memory, and a failure halfway must not leave half a value, so it is gathered in a file.
async fn log_as_array(client: &Client, id: &RunRef) -> Result<()> {
    let mut spool = BufWriter::new(tempfile::tempfile().map_err(output::write_error)?);
    let mut separator = "";
    read_on(client, id, &mut 0, |entry| {
        let before = std::mem::replace(&mut separator, ",");
        write!(spool, "{before}{}", output::to_json(entry)?).map_err(output::write_error)
    })
    .await?;
    spool.rewind().map_err(output::write_error)?;
    output::bytes(b"[")?;
    io::copy(spool.get_mut(), &mut io::stdout()).map_err(output::write_error)?;
    output::bytes(b"]\n")
}

pub async fn follow(cx: &Context, run: RunRef) -> Result<()> {
    let id = cx.call(ShowRun { run }).await?.id;
    let mut transcript = Transcript::new(&id);
    let mut print = |entry: &LogEntry| {
        if cx.out.json { output::json_line(entry) } else { output::text(&transcript.entry(entry)) }
    };
    let mut at = 0;
    let following = across_restarts(async || {
        // Events have a connection of their own, because replies wait behind unread ones.
        let (client, watcher) = (cx.connect().await?, cx.connect().await?);
        let mut events = watcher.subscribe(false).await?;
        loop {
            while events.try_recv().is_ok() {}
            // The state is read first, so that the log read after it holds all that led to it.
            let run = client.call(ShowRun { run: id.clone() }).await?;
            read_on(&client, &id, &mut at, &mut print).await?;
            if !run.state.is_busy() {
                return Ok(run);
            }
            while !concerns(&events.recv().await.ok_or_else(disconnected)?.change, &id) {}
        }
    });
    let run = tokio::select! {
        run = with_progress(cx, &id, following) => run?,
        never = print_output(cx, &id), if !cx.out.json => match never {},
    };
    if cx.out.json { Ok(()) } else { finish(cx, transcript, &run) }
}

fn finish(cx: &Context, mut transcript: Transcript, run: &RunView) -> Result<()> {
    output::text(transcript.end_line())?;
    cx.out.remark(&format!("\n{}", render::run::brief(run).trim_end()));
    Ok(())
}

/// Reads from `at` to where the log ended when it was first asked.
async fn read_on(
    client: &Client,
    id: &RunRef,
    at: &mut u64,
    mut each: impl FnMut(&LogEntry) -> Result<()>,
) -> Result<()> {
    let mut end = None;
    loop {
        let page = client.call(ReadLog { run: id.to_owned(), from: Some(*at) }).await?;
        page.entries.iter().try_for_each(&mut each)?;
        let before = std::mem::replace(at, page.next);
        if page.next >= *end.get_or_insert(page.end) || page.next == before {
            return Ok(());
        }
    }
}

fn concerns(change: &Change, id: &RunRef) -> bool {
    match change {
        Change::Snapshot { .. } => true,
        Change::Run { run } => run.id == *id || run.attempts.iter().any(|attempt| attempt.id.as_ref() == Some(id)),
        Change::Log { run, .. } => run == id,
        _ => false,
    }
}

fn disconnected() -> Error {
    Error::new(Code::Disconnected, "The supervisor has stopped.", "Try again: it starts on demand, and runs go on.")
}

/// A run outlives its supervisor and the link to its machine, so whoever waits for it goes on with the next.
pub async fn across_restarts<T>(mut attempt: impl AsyncFnMut() -> Result<T>) -> Result<T> {
    loop {
        match attempt().await {
            Err(error) if error.is(Code::Disconnected) => tokio::time::sleep(Duration::from_secs(1)).await,
            Err(error) if error.is(Code::MachineOffline) => tokio::time::sleep(Duration::from_secs(3)).await,
            result => return result,
        }
    }
}
