//! Sets the demo up, through the command line.

use std::process::Stdio;

use darn_model::{Error, Result, error::IoContext, places::Places};
use darn_protocol::client::sibling_program;
use serde::Deserialize;
use tokio::process::Command;

#[derive(Deserialize)]
struct Printed {
    error: Error,
}

/// Returns once the demo's supervisor answers. Safe to repeat.
pub async fn start(own: &Places) -> Result<()> {
    let program = sibling_program("darn");
    let mut command = Command::new(&program);
    command.args(["demo", "--no-window", "--json"]).envs(own.env()).stdin(Stdio::null());
    let output = command.output().await.or_io("start", &program)?;
    if output.status.success() {
        return Ok(());
    }
    Err(serde_json::from_slice(&output.stdout).map(|printed: Printed| printed.error).unwrap_or_else(|_| {
        let said = String::from_utf8_lossy(&output.stderr);
        let cause = said.lines().last().map_or_else(|| output.status.to_string(), str::to_owned);
        Error::new("demo_failed", format!("The demo did not start: {cause}"), "Run `darn demo` to see why.")
    }))
}
