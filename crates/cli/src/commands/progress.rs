//! A line on the terminal that says what a run is doing while the user waits for it.

use std::{convert::Infallible, io, time::Duration};

use darn_protocol::{RunRef, methods::ShowRun};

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

async fn draw(cx: &Context, id: &RunRef) -> Infallible {
    loop {
        let run = cx.call(ShowRun { run: id.to_owned() }).await;
        for frame in FRAMES {
            let doing = run.as_ref().map_or_else(|error| error.message.clone(), render::run::progress);
            output::progress(&format!("{frame} {doing}"));
            tokio::time::sleep(FRAME).await;
        }
    }
}
