//! Starting runs, and reading or rewording their results.

use std::io::{self, IsTerminal};

use base64::{Engine, prelude::BASE64_STANDARD};
use darn_model::{Error, Result};
use darn_protocol::methods as api;
use serde_json::json;

use super::Context;
use crate::{
    args::{Edit, Fix, Task},
    input, output, render,
};

pub async fn fix(cx: &Context, fix: Fix) -> Result<()> {
    let params = api::StartFix {
        repo: fix.place.resolve_if_any()?,
        references: Some(fix.references).filter(|references| !references.is_empty()),
        text: fix.text.map(input::words).transpose()?,
        agent: fix.agent,
        no_test_first: Some(fix.no_test_first),
        ready: Some(fix.ready),
    };
    cx.show(params, |runs| runs.iter().map(render::run::brief).collect::<Vec<_>>().join("\n")).await
}

pub async fn task(cx: &Context, task: Task) -> Result<()> {
    let repo = if task.scratch { None } else { Some(task.place.resolve()?) };
    cx.change(api::StartTask { repo, text: input::words(task.text)?, agent: task.agent, scratch: Some(task.scratch) })
        .await
}

pub async fn edit(cx: &Context, edit: Edit) -> Result<()> {
    if [&edit.commit_message, &edit.body].iter().all(|text| text.as_deref() == Some("-")) {
        return Err(Error::new("usage", "Only one text can come from standard input.", "Edit them one at a time."));
    }
    let params = api::EditProposal {
        run: edit.id.run,
        commit_message: edit.commit_message.map(input::words).transpose()?,
        title: edit.title,
        body: edit.body.map(input::words).transpose()?,
    };
    cx.show(params, render::run::full).await
}

pub async fn diff(cx: &Context, run: String) -> Result<()> {
    let base64 = cx.call(api::ReadPatch { run: run.clone() }).await?.base64;
    let patch = BASE64_STANDARD.decode(&base64).map_err(Error::internal)?;
    if cx.out.json {
        return output::json_line(&json!({ "patch": str::from_utf8(&patch).ok(), "base64": base64 }));
    }
    if !io::stdout().is_terminal() {
        return output::bytes(&patch);
    }
    if patch.is_empty() {
        cx.out.remark(&format!("Nothing has changed. See where the run stands with `darn show {run}`."));
    }
    output::text(&String::from_utf8_lossy(&patch))
}

pub async fn output(cx: &Context, run: String, name: String) -> Result<()> {
    let output = cx.call(api::ReadOutput { run, name }).await?;
    cx.out.show(&output, |output| output.text.clone())?;
    if output.truncated {
        cx.out.remark("The output is long, so its middle was left out.");
    }
    Ok(())
}

pub async fn sync(cx: &Context, run: Option<String>) -> Result<()> {
    let client = cx.connect().await?;
    let synced = client.call(api::SyncRuns { run: run.clone() }).await?;
    match run {
        Some(run) => cx.out.show(&client.call(api::ShowRun { run }).await?, render::run::brief),
        None => cx.out.show(&synced, |runs| match runs.as_slice() {
            [] => "No run has an open pull request.\n\nNext: darn list".to_owned(),
            runs => render::run::list(runs),
        }),
    }
}
