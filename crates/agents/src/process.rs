//! An agent's process: fed and read without deadlock, in bounded memory, and killed when dropped.

use std::{
    process::{ExitStatus, Stdio},
    time::Duration,
};

use darn_model::{
    Code, Error, Remedy, Result,
    launch::{Launch, Launcher},
    mask::Masker,
};
use tokio::{
    io::{AsyncRead, AsyncReadExt, AsyncWriteExt},
    process::{Child, ChildStderr, ChildStdin, ChildStdout},
    time::{Instant, sleep_until},
};

use crate::pace::Pace;

const CHUNK: usize = 32 * 1024;
/// More is kept than is quoted, so that a secret which the quote would cut is masked whole.
const STDERR_KEPT: usize = 32 * 1024;
const STDERR_QUOTED: usize = 2000;
/// A child of the agent may hold its pipes open, so once it has exited they are read only for so long and so much.
const LAST_WAIT: Duration = Duration::from_secs(1);
const LAST_BYTES: usize = 2 * 1024 * 1024;

pub(crate) enum ProcessEvent {
    Stdout(Vec<u8>),
    /// The process has exited and its output is read.
    Exited,
    /// The caller's deadline has passed.
    TimedOut,
    /// It wrote to standard error, which is kept for [`Process::crashed`].
    Stderr,
}

pub(crate) struct Process {
    child: Child,
    stdin: Option<ChildStdin>,
    stdout: Option<ChildStdout>,
    stderr: Option<ChildStderr>,
    unsent: Vec<u8>,
    closing: bool,
    errors: Vec<u8>,
    status: Option<ExitStatus>,
    exited: bool,
    wait_left: Duration,
    bytes_left: usize,
    pace: Pace,
}

impl Process {
    pub fn start(launcher: &dyn Launcher, launch: Launch, label: &str) -> Result<Self> {
        let mut command = tokio::process::Command::from(launcher.command(launch)?);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).kill_on_drop(true);
        let mut child = command.spawn().map_err(|cause| not_started(format!("Could not start {label}: {cause}.")))?;
        Ok(Self {
            stdin: child.stdin.take(),
            stdout: child.stdout.take(),
            stderr: child.stderr.take(),
            child,
            unsent: Vec::new(),
            closing: false,
            errors: Vec::new(),
            status: None,
            exited: false,
            wait_left: LAST_WAIT,
            bytes_left: LAST_BYTES,
            pace: Pace::default(),
        })
    }

    /// Queues input. It is written while [`Self::read`] waits.
    pub fn send(&mut self, bytes: &[u8]) {
        self.unsent.extend_from_slice(bytes);
    }

    /// Closes standard input once all that is queued is written.
    pub fn close_input(&mut self) {
        self.closing = true;
    }

    /// Loses nothing if it is dropped while it waits.
    pub async fn read(&mut self, deadline: Option<Instant>) -> ProcessEvent {
        loop {
            if self.closing && self.unsent.is_empty() {
                self.stdin = None;
            }
            let now = Instant::now();
            let wake = if self.exited {
                if (self.stdout.is_none() && self.stderr.is_none()) || self.wait_left.is_zero() || self.bytes_left == 0
                {
                    return ProcessEvent::Exited;
                }
                Some(now + self.wait_left)
            } else if deadline.is_some_and(|deadline| deadline <= now) {
                return ProcessEvent::TimedOut;
            } else {
                deadline
            };

            let draining = self.exited;
            let mut data = Vec::new();
            let mut wrote_to_stderr = false;
            tokio::select! {
                status = self.child.wait(), if !self.exited => {
                    self.status = status.ok();
                    self.exited = true;
                }
                chunk = async {
                    self.pace.rest().await;
                    next_chunk(&mut self.stdout).await
                } => data = chunk,
                chunk = next_chunk(&mut self.stderr) => {
                    wrote_to_stderr = !chunk.is_empty();
                    self.errors.extend(chunk);
                    self.errors.drain(..self.errors.len().saturating_sub(STDERR_KEPT));
                }
                () = feed(&mut self.stdin, &mut self.unsent) => {}
                () = sleep_until(wake.unwrap_or(now)), if wake.is_some() => {}
            }
            if draining {
                self.wait_left = self.wait_left.saturating_sub(now.elapsed());
                self.bytes_left = self.bytes_left.saturating_sub(data.len());
            }
            if !data.is_empty() {
                self.pace.record_read(data.len());
                return ProcessEvent::Stdout(data);
            }
            if wrote_to_stderr {
                return ProcessEvent::Stderr;
            }
        }
    }

    /// Lets the process exit by itself within `grace`, ignoring what it prints, then stops it.
    pub async fn finish(&mut self, grace: Duration) {
        self.close_input();
        let deadline = Instant::now() + grace;
        while let ProcessEvent::Stdout(_) | ProcessEvent::Stderr = self.read(Some(deadline)).await {}
        self.stop().await;
    }

    /// The start of what a short-lived program prints. It fails unless the program succeeds in time.
    pub async fn output(mut self, label: &str) -> Result<String> {
        const WAIT: Duration = Duration::from_secs(60);

        self.close_input();
        let deadline = Instant::now() + WAIT;
        let mut printed = Vec::new();
        while printed.len() < CHUNK {
            match self.read(Some(deadline)).await {
                ProcessEvent::Stdout(chunk) => printed.extend(chunk),
                ProcessEvent::Stderr => {}
                ProcessEvent::Exited if self.succeeded() => break,
                ProcessEvent::Exited => return Err(self.crashed(label, &Masker::default())),
                ProcessEvent::TimedOut => return Err(not_started(format!("{label} did not start within a minute."))),
            }
        }
        Ok(String::from_utf8_lossy(&printed).into_owned())
    }

    pub async fn stop(&mut self) {
        if !self.exited
            && let Err(cause) = self.child.kill().await
        {
            tracing::warn!("could not stop an agent: {cause}");
        }
    }

    pub fn succeeded(&self) -> bool {
        self.status.is_some_and(|status| status.success())
    }

    /// The error for a process that ended before it had done its job.
    pub fn crashed(&self, label: &str, masker: &Masker) -> Error {
        let how = self.status.map(|status| format!(" ({status})")).unwrap_or_default();
        let errors = String::from_utf8_lossy(&self.errors);
        let errors = masker.mask(&errors);
        let errors = errors[errors.ceil_char_boundary(errors.len().saturating_sub(STDERR_QUOTED))..].trim();
        let said = if errors.is_empty() { String::new() } else { format!(" Its last output:\n{errors}") };
        Error::new(
            Code::AgentCrashed,
            format!("{label} stopped unexpectedly{how}.{said}"),
            "Try again. If it keeps stopping, check the agent's command in config.toml and run `darn doctor`.",
        )
        .with(Remedy::EditSettings)
    }
}

fn not_started(message: String) -> Error {
    Error::new(Code::AgentCrashed, message, "Run `darn doctor` to see why.").with_darn("doctor")
}

/// The next bytes. At the end it closes the pipe and returns none; a closed pipe never answers.
async fn next_chunk(pipe: &mut Option<impl AsyncRead + Unpin>) -> Vec<u8> {
    let Some(reader) = pipe else { return std::future::pending().await };
    let mut chunk = Vec::with_capacity(CHUNK);
    if !matches!(reader.read_buf(&mut chunk).await, Ok(1..)) {
        *pipe = None;
    }
    chunk
}

async fn feed(pipe: &mut Option<ChildStdin>, unsent: &mut Vec<u8>) {
    let Some(writer) = pipe.as_mut().filter(|_| !unsent.is_empty()) else { return std::future::pending().await };
    match writer.write(unsent).await {
        Ok(written @ 1..) => drop(unsent.drain(..written)),
        // An agent need not read its input.
        _ => *pipe = None,
    }
}
