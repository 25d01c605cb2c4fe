//! A program of the user's, which reads the message as JSON on its standard input.

use std::{path::PathBuf, process::Stdio, time::Duration};

use darn_model::{Error, Result};
use rustix::process::{Pid, Signal, kill_process_group};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    process::{Child, ChildStderr, Command},
    time::timeout,
};
use tokio_util::task::AbortOnDropHandle;

use super::{TIME_LIMIT, failed};
use crate::{
    base::Base,
    services::notify::message::{Message, clip, legible},
};

/// How much of the end of its standard error is kept.
const KEPT: usize = 4096;
/// Something that it left running may hold its standard error open.
const LAST_WORDS: Duration = Duration::from_secs(1);

pub struct Program {
    name: String,
    pub command: Vec<String>,
}

impl Program {
    pub fn new(name: &str, command: &[String]) -> Self {
        Self { name: name.to_owned(), command: command.to_owned() }
    }

    fn failed(&self, cause: &str) -> Error {
        failed(&self.name, cause, "Check its `command` in the settings")
    }

    pub async fn find(&self, cx: &Base) -> Result<PathBuf> {
        let program = self.command.first().map_or("", String::as_str);
        let missing = |_| self.failed(&format!("needs `{program}`, which is missing or not executable"));
        cx.host().await.which(program).map_err(missing)
    }

    pub async fn run(&self, cx: &Base, message: &Message) -> Result<()> {
        let mut input = serde_json::to_vec(message).map_err(Error::internal)?;
        input.push(b'\n');
        let mut command = Command::new(self.find(cx).await?);
        command.args(self.command.iter().skip(1)).env_clear().envs(&cx.env).env("PATH", cx.host().await.path());
        command.current_dir(cx.var("HOME").unwrap_or("/")).process_group(0);
        let child = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn();
        let mut group = Group(child.map_err(|cause| self.failed(&format!("could not start its program: {cause}")))?);
        let (stdin, stderr) = (group.0.stdin.take(), group.0.stderr.take());
        // A program is free not to read its input.
        let _feed = AbortOnDropHandle::new(tokio::spawn(async move { stdin?.write_all(&input).await.ok() }));
        let said = AbortOnDropHandle::new(tokio::spawn(tail(stderr)));
        let late = |_| self.failed(&format!("was stopped after {} seconds", TIME_LIMIT.as_secs()));
        let status = timeout(TIME_LIMIT, group.0.wait()).await.map_err(late)?.map_err(Error::internal)?;
        if status.success() {
            return Ok(());
        }
        let said = timeout(LAST_WORDS, said).await.ok().and_then(|said| said.ok()).unwrap_or_default();
        let last = said.lines().map(str::trim).rfind(|line| !line.is_empty());
        let why = last.map(|line| format!(": {}", clip(legible(cx, line).trim_end_matches('.'), 200)));
        let how = status.code().map_or_else(|| "was killed".to_owned(), |code| format!("ended with status {code}"));
        Err(self.failed(&format!("{how}{}", why.unwrap_or_default())))
    }
}

/// Ends a program that is given up, with all that it started.
struct Group(Child);

impl Drop for Group {
    fn drop(&mut self) {
        // There is an id only until the program has been waited for, so it cannot be another's.
        if let Some(pid) = self.0.id().and_then(|id| Pid::from_raw(id.try_into().ok()?)) {
            let _ = kill_process_group(pid, Signal::KILL);
        }
    }
}

async fn tail(stderr: Option<ChildStderr>) -> String {
    let Some(mut stderr) = stderr else { return String::new() };
    let mut kept = Vec::with_capacity(2 * KEPT);
    while stderr.read_buf(&mut kept).await.is_ok_and(|count| count > 0) {
        kept.drain(..kept.len().saturating_sub(KEPT));
    }
    String::from_utf8_lossy(&kept).into_owned()
}
