//! What the window has the command line do, because no supervisor is there to ask.

use std::process::Stdio;

use darn_model::{Code, Error, IoContext, Places, Result};
use darn_protocol::client::sibling_program;
use serde_json::Value;
use tokio::process::Command;

/// Returns once the demo's supervisor answers. Safe to repeat.
pub async fn start_demo(own: &Places) -> Result<()> {
    run(own, &["demo", "--no-window"]).await.map(drop)
}

pub async fn recover(places: &Places) -> Result<Value> {
    run(places, &["recover"]).await
}

async fn run(places: &Places, words: &[&str]) -> Result<Value> {
    let program = sibling_program("darn");
    let mut command = Command::new(&program);
    command.args(words).arg("--json").envs(places.env()).stdin(Stdio::null());
    let output = command.output().await.or_io("start", &program)?;
    let mut printed: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
    if output.status.success() {
        return Ok(printed);
    }
    let error = printed.get_mut("error").and_then(|error| serde_json::from_value(error.take()).ok());
    Err(error.unwrap_or_else(|| {
        let said = String::from_utf8_lossy(&output.stderr);
        let cause = said.lines().last().map_or_else(|| output.status.to_string(), str::to_owned);
        let command = format!("`darn {}`", words.join(" "));
        Error::new(Code::CommandFailed, format!("{command} failed: {cause}"), format!("Run {command} to see why."))
    }))
}
