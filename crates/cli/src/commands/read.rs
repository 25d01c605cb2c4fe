//! Reading a run's changes and outputs.

use std::io::{self, IsTerminal};

use base64::{Engine, prelude::BASE64_STANDARD};
use darn_model::{Code, Error, Result};
use darn_protocol::{Changes, Client, RunRef, methods as api};
use serde_json::json;

use super::Context;
use crate::{output, render};

/// Anything shorter that is all digits is a checkpoint's number.
const SHORTEST_TREE: usize = 7;

pub async fn diff(cx: &Context, run: RunRef, since: Option<String>) -> Result<()> {
    let client = cx.connect().await?;
    let (patch, omitted) = match since {
        Some(_) => patch_of(&client, &run, changes(&client, &run, since).await?).await?,
        None => {
            let base64 = client.call(api::ReadPatch { run: run.clone() }).await?.base64;
            (BASE64_STANDARD.decode(base64).map_err(Error::internal)?, Vec::new())
        }
    };
    if cx.out.json {
        let (text, base64) = (str::from_utf8(&patch).ok(), BASE64_STANDARD.encode(&patch));
        return output::json_line(&json!({ "patch": text, "base64": base64, "omitted": omitted }));
    }
    for path in &omitted {
        cx.out.remark(&format!("The change to {} is too large to show, and is left out.", render::one_line(path)));
    }
    if !io::stdout().is_terminal() {
        return output::bytes(&patch);
    }
    if patch.is_empty() && omitted.is_empty() {
        cx.out.remark(&format!("Nothing has changed. See where the run stands with `darn show {run}`."));
    }
    output::text(&render::patch::coloured(&patch))
}

pub async fn files(cx: &Context, run: RunRef, since: Option<String>) -> Result<()> {
    cx.out.show(&changes(&cx.connect().await?, &run, since).await?, render::work::changes)
}

async fn changes(client: &Client, run: &RunRef, since: Option<String>) -> Result<Changes> {
    let from = match since {
        Some(since) => Some(tree_of(client, run, &since).await?),
        None => None,
    };
    client.call(api::ListChanges { run: run.to_owned(), from, to: None }).await
}

async fn tree_of(client: &Client, run: &RunRef, checkpoint: &str) -> Result<String> {
    let run = client.call(api::ShowRun { run: run.to_owned() }).await?;
    let found = run.checkpoints.into_iter().find(|known| match checkpoint.len() {
        SHORTEST_TREE.. => known.tree.starts_with(checkpoint),
        _ => checkpoint.parse() == Ok(known.number),
    });
    found.map(|found| found.tree.to_string()).ok_or_else(|| {
        let hint = format!("`darn rewind {}` lists them, and changes nothing.", run.id);
        Error::new(Code::NoCheckpoint, format!("Run {} has no checkpoint {checkpoint}.", run.id), hint)
    })
}

/// The files' patches in a row, and the paths of those that are too large.
async fn patch_of(client: &Client, run: &RunRef, changes: Changes) -> Result<(Vec<u8>, Vec<String>)> {
    let (mut patch, mut omitted) = (Vec::new(), Vec::new());
    let tree = changes.tree.as_deref().unwrap_or_default().to_owned();
    for file in changes.files {
        let (run, from) = (run.to_owned(), changes.from.as_deref().map(str::to_owned));
        match client.call(api::ReadFilePatch { run, from, tree: tree.clone(), path: file.path.clone() }).await?.patch {
            Some(text) => patch.extend(text.into_bytes()),
            None => omitted.push(file.path),
        }
    }
    Ok((patch, omitted))
}

pub async fn output(cx: &Context, run: RunRef, name: String) -> Result<()> {
    let output = cx.call(api::ReadOutput { run, name }).await?;
    cx.out.show(&output, |output| output.text.clone())?;
    if output.truncated {
        cx.out.remark("The output is long, so its middle was left out.");
    }
    Ok(())
}
