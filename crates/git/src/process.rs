//! Runs one program to its end, within a time limit.

use std::{
    ffi::OsStr,
    fs::File,
    io::{self, Read, Seek, SeekFrom},
    os::unix::{fs::FileExt, process::CommandExt},
    path::Path,
    process::{Command, Stdio},
    time::Duration,
};

use darn_model::{Code, Error, Result, mask::Masker};
use rustix::process::{Pid, Signal, kill_process_group};
use tokio::process::Child;

use crate::progress::{self, Meter, Progress};

/// For work on this machine, which on a large repository includes a whole checkout.
const LOCAL_LIMIT: Duration = Duration::from_secs(10 * 60);
/// How much of a program's complaints is read, and how many of its last lines are shown.
const STDERR_BYTES: u64 = 64 * 1024;
const STDERR_LINES: usize = 8;

pub(crate) struct Call {
    command: Command,
    /// Completes "Could not …".
    purpose: String,
    input: Option<io::Result<File>>,
    limit: Duration,
    /// Whether it needs a [`Group`].
    may_linger: bool,
    secret: Option<String>,
}

pub(crate) struct Finished {
    /// Absent when a signal or the time limit ended the program.
    pub status: Option<i32>,
    pub timed_out: bool,
    /// On one line, with secrets masked.
    pub stderr: String,
    pub stdout: File,
    purpose: String,
}

impl Call {
    pub fn new(command: Command, purpose: &str) -> Self {
        Self { command, purpose: purpose.to_owned(), input: None, limit: LOCAL_LIMIT, may_linger: true, secret: None }
    }

    pub fn arg(mut self, arg: impl AsRef<OsStr>) -> Self {
        self.command.arg(arg);
        self
    }

    pub fn args<I: IntoIterator<Item: AsRef<OsStr>>>(mut self, args: I) -> Self {
        self.command.args(args);
        self
    }

    /// A git setting for this call alone. It must come before the subcommand.
    pub fn config(self, setting: &str) -> Self {
        self.args(["-c", setting])
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    /// Like [`Self::env`], and masks the value in whatever the program reports.
    pub fn secret_env(mut self, name: &str, value: &str) -> Self {
        self.secret = Some(value.to_owned()).filter(|value| !value.is_empty());
        self.env(name, value)
    }

    pub fn input(mut self, bytes: impl AsRef<[u8]>) -> Self {
        // `write_all_at` leaves the file's position at its start.
        self.input = Some(tempfile::tempfile().and_then(|file| file.write_all_at(bytes.as_ref(), 0).map(|()| file)));
        self
    }

    /// The program reads on from the file's present position.
    pub fn input_file(mut self, file: File) -> Self {
        self.input = Some(Ok(file));
        self
    }

    pub fn limit(mut self, limit: Duration) -> Self {
        (self.limit, self.may_linger) = (limit, true);
        self
    }

    /// Spares a second process for a program that only reads, or that ends with Darn anyway. One that is then given a
    /// [`Self::limit`] may hang, and gets that process after all.
    pub fn harmless(mut self) -> Self {
        self.may_linger = false;
        self
    }

    /// Standard output of a call that must succeed.
    pub async fn bytes(self) -> Result<Vec<u8>> {
        self.output().await?.checked()?.bytes()
    }

    pub async fn text(self) -> Result<String> {
        self.output().await?.checked()?.text()
    }

    /// For the git commands that answer "there is none" with status 1.
    pub async fn optional_text(self) -> Result<Option<String>> {
        let output = self.output().await?;
        if output.status == Some(1) { Ok(None) } else { output.checked()?.text().map(Some) }
    }

    /// Standard output as it comes, for a thread that may block. It suits only a program that starts no other, and
    /// that waits for nothing but its reader, since it has no time limit.
    pub fn stream(self) -> Result<Stream> {
        let Self { mut command, purpose, .. } = self;
        let stderr = tempfile::tempfile().map_err(temp_error)?;
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(stderr.try_clone().map_err(temp_error)?);
        let child = command.spawn().map_err(|cause| spawn_error(Path::new(command.get_program()), &cause))?;
        Ok(Stream { child, stderr, purpose })
    }

    pub async fn output(self) -> Result<Finished> {
        self.watched(None).await
    }

    /// Like [`Self::output`], and passes on the progress that git prints.
    pub async fn watched(self, progress: Option<Progress<'_>>) -> Result<Finished> {
        let Self { mut command, purpose, input, limit, may_linger, secret } = self;
        // Files, not pipes: a daemon that git starts (ssh, gpg-agent) can hold a pipe open for hours.
        let mut stdout = tempfile::tempfile().map_err(temp_error)?;
        let mut stderr = tempfile::tempfile().map_err(temp_error)?;
        command.stdin(input.transpose().map_err(temp_error)?.map_or_else(Stdio::null, Stdio::from));
        command.stdout(stdout.try_clone().map_err(temp_error)?).stderr(stderr.try_clone().map_err(temp_error)?);
        let mut group = may_linger.then(Group::start).transpose()?;
        command.process_group(Pid::as_raw(group.as_ref().and_then(|group| group.leader)));

        let program = Path::new(command.get_program()).to_owned();
        let mut child = tokio::process::Command::from(command)
            .kill_on_drop(true)
            .spawn()
            .map_err(|cause| spawn_error(&program, &cause))?;
        let ending = async {
            let Some(progress) = progress else { return child.wait().await };
            let mut meter = Meter::new(&stderr, progress);
            let status = tokio::select! {
                status = child.wait() => status,
                never = meter.follow() => match never {},
            };
            meter.look();
            status
        };
        let (status, timed_out) = match tokio::time::timeout(limit, ending).await {
            Ok(status) => {
                if let Some(group) = &mut group {
                    group.release().await;
                }
                (status.map_err(|cause| Error::io("wait for", &program, &cause))?.code(), false)
            }
            Err(_) => (None, true),
        };
        drop(group);

        stdout.rewind().map_err(temp_error)?;
        let stderr = if timed_out {
            format!("there was no answer within {} seconds", limit.as_secs())
        } else {
            complaint(&mut stderr, secret.as_deref()).map_err(temp_error)?
        };
        Ok(Finished { status, timed_out, stderr, stdout, purpose })
    }
}

impl Finished {
    pub fn succeeded(&self) -> bool {
        self.status == Some(0)
    }

    pub fn says(&self, phrases: &[&str]) -> bool {
        let said = self.stderr.to_lowercase();
        phrases.iter().any(|phrase| said.contains(phrase))
    }

    pub fn error(&self, code: Code, hint: &str) -> Error {
        let cause = if self.stderr.is_empty() { "git stopped without giving a reason" } else { &self.stderr };
        Error::new(code, format!("Could not {}: {}.", self.purpose, cause.trim_end_matches('.')), hint)
    }

    /// The error for a failure that the caller has no better name for.
    pub fn failure(&self) -> Error {
        if self.says(&["no space left", "out of diskspace", "quota exceeded", "disk full"]) {
            self.error(Code::Io, "Free some disk space, then try again.")
        } else {
            self.error(Code::Git, "Mend what git reports, then try again.")
        }
    }

    pub fn checked(self) -> Result<Self> {
        if self.succeeded() { Ok(self) } else { Err(self.failure()) }
    }

    pub fn bytes(mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.stdout.read_to_end(&mut bytes).map_err(temp_error)?;
        Ok(bytes)
    }

    pub fn text(self) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.bytes()?).trim_end_matches('\n').to_owned())
    }
}

/// A running program's output. If the program fails, so does reading: a part is never taken for the whole.
pub(crate) struct Stream {
    child: std::process::Child,
    stderr: File,
    purpose: String,
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.child.stdout.as_mut().map_or(Ok(0), |stdout| stdout.read(buffer))?;
        if length == 0 && !buffer.is_empty() && !self.child.wait()?.success() {
            return Err(io::Error::other(format!(
                "git failed to {}: {}",
                self.purpose,
                complaint(&mut self.stderr, None)?
            )));
        }
        Ok(length)
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        // These fail only if the program is gone already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Ends a program and its helpers when its time is up, its future is dropped, or Darn itself is killed.
///
/// The group's leader is a shell that waits on a pipe from Darn, which the kernel closes however Darn ends.
struct Group {
    watcher: Child,
    leader: Option<Pid>,
}

impl Group {
    fn start() -> Result<Self> {
        const SHELL: &str = "/bin/sh";
        let mut command = tokio::process::Command::new(SHELL);
        command.args(["-c", "read -r line; kill -s KILL 0"]).env_clear().current_dir("/").process_group(0);
        let watcher = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        let watcher = watcher.map_err(|cause| spawn_error(Path::new(SHELL), &cause))?;
        Ok(Self { leader: watcher.id().and_then(|id| Pid::from_raw(id.try_into().ok()?)), watcher })
    }

    /// Spares what a program that ended by itself has left running, such as ssh's shared connection.
    async fn release(&mut self) {
        self.leader = None;
        // This fails only if the watcher is gone already.
        let _ = self.watcher.kill().await;
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        if let Some(leader) = self.leader {
            // This fails only if the group is gone already.
            let _ = kill_process_group(leader, Signal::KILL);
        }
    }
}

/// The whole lines among a file's last `limit` bytes.
pub(crate) fn tail(file: &mut File, limit: u64) -> io::Result<String> {
    let (start, mut bytes) = (file.metadata()?.len().saturating_sub(limit), Vec::new());
    file.seek(SeekFrom::Start(start))?;
    file.take(limit).read_to_end(&mut bytes)?;
    // A secret that is cut in two would not be recognised.
    let first_break = bytes.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
    let cut = if start == 0 { 0 } else { first_break.map_or(bytes.len(), |at| at + 1) };
    Ok(String::from_utf8_lossy(&bytes[cut..]).into_owned())
}

fn complaint(stderr: &mut File, secret: Option<&str>) -> io::Result<String> {
    let mut text = tail(stderr, STDERR_BYTES)?;
    if let Some(secret) = secret {
        text = text.replace(secret, darn_model::mask::MASK);
    }
    let lines: Vec<_> = text
        .split(['\n', '\r'])
        .filter(|line| progress::percent(line).is_none() && !line.starts_with("Cloning into"))
        .map(|line| line.trim().trim_start_matches("fatal: ").trim_start_matches("error: "))
        .filter(|line| !line.is_empty() && !line.starts_with("hint:") && !line.contains("core.fsyncObjectFiles"))
        .collect();
    Ok(Masker::default().mask(&lines[lines.len().saturating_sub(STDERR_LINES)..].join("; ")).into_owned())
}

pub(crate) fn temp_error(cause: io::Error) -> Error {
    Error::io("use", Path::new("a temporary file"), &cause)
}

fn spawn_error(program: &Path, cause: &io::Error) -> Error {
    if program.ends_with("git") && cause.kind() == io::ErrorKind::NotFound {
        Error::new(Code::NoGit, "git is not on the PATH.", "Install it, for example with `sudo apt install git`.")
            .with_shell("sudo apt install git")
    } else {
        Error::io("start", program, cause)
    }
}
