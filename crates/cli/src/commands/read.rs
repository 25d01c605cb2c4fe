//! Reading a run's changes and outputs.

use std::io::{self, IsTerminal, Seek, Write};

use base64::{prelude::BASE64_STANDARD, write::EncoderWriter};
use darn_model::{Code, Error, Result};
use darn_protocol::{Client, RunRef, methods as api};
use tempfile::SpooledTempFile;

use super::Context;
use crate::{output, render};

/// Anything shorter that is all digits is a checkpoint's number.
const SHORTEST_TREE: usize = 7;

pub async fn diff(cx: &Context, run: RunRef, since: Option<String>) -> Result<()> {
    let client = cx.connect().await?;
    let from = start(&client, &run, since).await?;
    if cx.out.json {
        return diff_as_json(&client, &run, from).await;
    }
    if !io::stdout().is_terminal() {
        return client.read_patch(&run, from, output::bytes).await;
    }
    let mut painter = render::patch::Painter::default();
    let show = |page: &[u8]| {
        if page.is_empty() {
            cx.out.remark(&format!("Nothing has changed. See where the run stands with `darn show {run}`."));
        }
        output::text(&painter.paint(page))
    };
    client.read_patch(&run, from, show).await
}

/// Both forms wait in temporary files, so that an error on the way is still the only JSON that is printed.
async fn diff_as_json(client: &Client, run: &RunRef, from: Option<String>) -> Result<()> {
    let spool = || SpooledTempFile::new(1 << 20);
    let (mut text, mut base64) = (Some(spool()), EncoderWriter::new(spool(), &BASE64_STANDARD));
    let keep = |page: &[u8]| {
        match (&mut text, str::from_utf8(page)) {
            (Some(text), Ok(page)) => {
                let quoted = output::to_json(&page)?;
                text.write_all(&quoted.as_bytes()[1..quoted.len() - 1]).map_err(output::write_error)?;
            }
            _ => text = None,
        }
        base64.write_all(page).map_err(output::write_error)
    };
    client.read_patch(run, from, keep).await?;
    let print_string = |mut file: SpooledTempFile| {
        output::bytes(b"\"")?;
        file.rewind().and_then(|()| io::copy(&mut file, &mut io::stdout())).map_err(output::write_error)?;
        output::bytes(b"\"")
    };
    let base64 = base64.finish().map_err(output::write_error)?;
    output::bytes(br#"{"patch":"#)?;
    text.map_or_else(|| output::bytes(b"null"), print_string)?;
    output::bytes(br#","base64":"#)?;
    print_string(base64)?;
    output::bytes(b",\"omitted\":[]}\n")
}

pub async fn files(cx: &Context, run: RunRef, since: Option<String>) -> Result<()> {
    let client = cx.connect().await?;
    let from = start(&client, &run, since).await?;
    cx.out.show(&client.call(api::ListChanges { run, from, to: None }).await?, render::work::changes)
}

async fn start(client: &Client, run: &RunRef, since: Option<String>) -> Result<Option<String>> {
    match since {
        Some(since) => tree_of(client, run, &since).await.map(Some),
        None => Ok(None),
    }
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

pub async fn output(cx: &Context, run: RunRef, name: String) -> Result<()> {
    let output = cx.call(api::ReadOutput { run, name }).await?;
    cx.out.show(&output, |output| output.text.clone())?;
    if output.truncated {
        cx.out.remark("The output is long, so its middle was left out.");
    }
    Ok(())
}
