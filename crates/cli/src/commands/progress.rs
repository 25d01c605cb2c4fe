//! Says on the terminal what a run or a batch is doing while the user waits for it.

use std::{collections::BTreeMap, convert::Infallible, io, time::Duration};

use darn_model::Result;
use darn_protocol::{
    RunRef,
    methods::{ListRunning, ShowBatch, ShowRun},
};

use super::Context;
use crate::{output, render, style};

const FRAMES: [char; 4] = ['◐', '◓', '◑', '◒'];
const FRAME: Duration = Duration::from_millis(200);

pub async fn with_progress<T>(cx: &Context, id: &RunRef, work: impl Future<Output = T>) -> T {
    if cx.out.json || !style::is_capable(&io::stderr()) {
        return work.await;
    }
    tokio::select! {
        done = work => {
            output::progress("");
            done
        }
        never = draw(cx, id) => match never {},
    }
}

async fn doing(cx: &Context, id: &RunRef) -> Result<String> {
    if id.id.as_batch().is_some() {
        return Ok(render::batch::progress(&cx.call(ShowBatch { batch: id.clone() }).await?));
    }
    let run = cx.call(ShowRun { run: id.to_owned() }).await?;
    let running = cx.call(ListRunning { run: id.to_owned(), seen: None }).await.unwrap_or_default();
    Ok(match running.first() {
        Some(first) => format!("{} · {}", run.stage, render::running::status(first, running.len() - 1)),
        None => render::run::progress(&run),
    })
}

async fn draw(cx: &Context, id: &RunRef) -> Infallible {
    loop {
        let doing = doing(cx, id).await.unwrap_or_else(|error| error.message);
        for frame in FRAMES {
            output::progress(&format!("{frame} {doing}"));
            tokio::time::sleep(FRAME).await;
        }
    }
}

/// Prints on standard error what the run's set-up and tests print, as they print it.
pub async fn print_output(cx: &Context, id: &RunRef) -> Infallible {
    let (mut seen, mut last) = (BTreeMap::new(), None);
    loop {
        tokio::time::sleep(2 * FRAME).await;
        let Ok(running) = cx.call(ListRunning { run: id.to_owned(), seen: Some(seen.clone()) }).await else { continue };
        for command in running.iter().filter(|command| !command.text.trim().is_empty()) {
            let is_other = last.replace(command.output.clone()).as_ref() != Some(&command.output);
            cx.out.remark(&render::running::lines(command, is_other));
        }
        seen = running.into_iter().map(|command| (command.output, command.next)).collect();
    }
}
