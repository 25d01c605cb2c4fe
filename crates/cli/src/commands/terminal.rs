//! Typing into a run's terminal and reading it, one call at a time.

use std::os::unix::ffi::OsStringExt;

use base64::{Engine, prelude::BASE64_STANDARD};
use darn_model::{Code, Error, Result, text::AnsiStripper};
use darn_protocol::{Client, RunRef, TerminalOutput, methods as api};
use serde_json::json;

use super::Context;
use crate::{
    args::{RunId, SendKeys, Terminal},
    input, output,
};

/// A paste is one request, so that it stays one paste.
const MOST_SENT: usize = 1 << 20;

pub async fn send(cx: &Context, keys: SendKeys) -> Result<()> {
    let mut bytes = match keys.text {
        Some(text) if text != "-" => text.into_vec(),
        _ if keys.raw => input::standard_bytes()?,
        _ => input::words("-".to_owned())?.into_bytes(),
    };
    if bytes.len() > MOST_SENT {
        let message = "That is over 1 MiB.";
        return Err(Error::new(Code::TooLarge, message, "Put it in a file in the run's worktree instead."));
    }
    if !keys.raw && !keys.paste {
        bytes.pop_if(|last| *last == b'\n');
        bytes.push(b'\r');
    }
    let client = cx.connect().await?;
    let run = client.call(api::ShowRun { run: keys.id.run }).await?.id;
    let from = write(&client, &run, &bytes, keys.paste).await?;
    cx.out.show(&json!({ "from": from }), |_| format!("Sent.\n\nNext: darn terminal read {run} --from {from}"))
}

pub async fn terminal(cx: &Context, command: Terminal) -> Result<()> {
    match command {
        Terminal::Read { id, from, wait, raw } => {
            let read = cx.call(api::ReadTerminal { run: id.run, from, wait: Some(wait) }).await?;
            let bytes = printed(&read)?;
            let text = String::from_utf8_lossy(&AnsiStripper::default().strip(&bytes)).into_owned();
            if cx.out.json {
                let TerminalOutput { base64, next, exit } = read;
                return output::json_line(&json!({ "text": text, "base64": base64, "next": next, "exit": exit }));
            }
            if raw {
                return output::bytes(&bytes);
            }
            if !text.is_empty() {
                output::text(&format!("{}\n", text.strip_suffix('\n').unwrap_or(&text)))?;
            }
            read.exit.inspect(|status| cx.out.remark(&format!("The shell has ended, with status {status}.")));
            Ok(())
        }
        Terminal::Close(RunId { run }) => {
            let closed = cx.call(api::CloseTerminal { run }).await?;
            let said = if closed { "The shell has ended." } else { "The run has no shell." };
            cx.out.show(&json!({ "closed": closed }), |_| said.to_owned())
        }
    }
}

/// Returns the byte that the terminal's answer will follow.
pub async fn write(client: &Client, run: &RunRef, bytes: &[u8], paste: bool) -> Result<u64> {
    let base64 = BASE64_STANDARD.encode(bytes);
    client.call(api::WriteTerminal { run: run.to_owned(), base64, paste: Some(paste) }).await
}

pub fn printed(output: &TerminalOutput) -> Result<Vec<u8>> {
    BASE64_STANDARD.decode(&output.base64).map_err(Error::internal)
}
