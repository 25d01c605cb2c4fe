//! A run's dev server.

use darn_model::{Code, Error, Result};
use darn_protocol::{
    PreviewState,
    methods::{ShowPreview, StartPreview, StopPreview},
};

use super::Context;
use crate::{args::Preview, render::preview as render};

pub async fn preview(cx: &Context, args: Preview) -> Result<()> {
    let run = args.id.run;
    if args.stop {
        return cx.show(StopPreview { run }, render::full).await;
    }
    if args.status {
        return cx.show(ShowPreview { run, wait: None }, render::full).await;
    }
    let started = cx.call(StartPreview { run, command: args.command }).await?;
    if started.state == PreviewState::Starting {
        let (command, run) = (started.command.unwrap_or_default(), &started.run);
        cx.out.remark(&format!("Waiting for `{command}` to listen. `darn preview {run} --status` shows its output."));
    }
    let preview = cx.call(ShowPreview { run: started.run, wait: Some(true) }).await?;
    if preview.state != PreviewState::Serving {
        let hint = "Give the command that serves with `--command`.";
        return Err(Error::new(Code::PreviewFailed, render::full(&preview).trim_end(), hint));
    }
    if !cx.site.is_here() || preview.run.machine.is_some() {
        cx.out.remark("It is served on the other machine's loopback. Reach it with `ssh -L PORT:127.0.0.1:PORT HOST`.");
    }
    cx.out.show(&preview, render::brief)
}
