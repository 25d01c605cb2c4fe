//! Runs one command to its end, with its output in a file.

use std::{
    collections::VecDeque,
    fs::{self, File},
    io::{self, Write},
    os::unix::process::ExitStatusExt,
    path::Path,
    process::{ExitStatus, Stdio},
    time::{Duration, Instant},
};

use darn_model::{
    Exit, IoContext, Result,
    launch::{Launch, Launcher},
};
use tokio::{
    io::AsyncReadExt,
    net::unix::pipe,
    process::{Child, Command},
    time::timeout,
};

use crate::lack_of_room;

/// How many bytes of one command's output are kept: the first half and the last half.
pub const OUTPUT_LIMIT: usize = 16 << 20;
const HALF: usize = OUTPUT_LIMIT / 2;
const LAST_BYTES: usize = 16 << 10;
/// How long the sandbox's processes get to close the pipe once the command has ended.
const DRAIN_LIMIT: Duration = Duration::from_secs(10);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Finished {
    pub exit: Exit,
    pub duration_ms: u64,
}

/// Runs `launch` with no input, appending both its streams to `output`, up to [`OUTPUT_LIMIT`]. Everything in the
/// sandbox is killed after `limit`, or when the future is dropped. It fails if it is stopped for lack of room.
pub async fn run_to_file(launcher: &dyn Launcher, launch: Launch, output: &Path, limit: Duration) -> Result<Finished> {
    let mut log = Log::open(output).or_io("open", output)?;
    let command = Command::from(launcher.command(launch)?);
    let program = command.as_std().get_program().to_owned();
    let started = Instant::now();
    let (mut reader, mut child) = spawn(command).or_io("start", &program)?;

    let run = async {
        tokio::select! {
            status = child.wait() => return status.or_io("wait for", &program),
            copied = log.copy(&mut reader) => copied.or_io("write", output)?,
        }
        child.wait().await.or_io("wait for", &program)
    };
    let exit = match timeout(limit, run).await {
        Ok(status) => Exit::Code { code: shell_status(status?).into() },
        Err(_) => {
            child.kill().await.or_io("stop", &program)?;
            Exit::TimedOut
        }
    };
    let duration_ms = started.elapsed().as_millis().try_into().unwrap_or(u64::MAX);
    let drained = timeout(DRAIN_LIMIT, log.copy(&mut reader)).await.unwrap_or(Ok(()));
    drained.and_then(|()| log.write_tail()).or_io("write", output)?;
    let stopped = (exit == Exit::Code { code: 137 }).then(|| lack_of_room(&String::from_utf8_lossy(&log.last)));
    stopped.flatten().map_or(Ok(Finished { exit, duration_ms }), Err)
}

/// The status as a shell reports it: 128 + N for signal N.
pub(crate) fn shell_status(status: ExitStatus) -> u8 {
    let code = status.code().or(status.signal().map(|signal| 128 + signal));
    code.and_then(|code| code.try_into().ok()).unwrap_or(u8::MAX)
}

/// Takes the command, whose copies of the pipe must be closed for the output to end.
fn spawn(mut command: Command) -> io::Result<(pipe::Receiver, Child)> {
    let (reader, writer) = io::pipe()?;
    command.stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer).kill_on_drop(true);
    Ok((pipe::Receiver::from_owned_fd(reader.into())?, command.spawn()?))
}

/// Writes the head as it comes, and holds the tail back until the end.
struct Log {
    file: File,
    written: usize,
    tail: VecDeque<u8>,
    left_out: usize,
    /// The last few lines.
    last: Vec<u8>,
}

impl Log {
    fn open(path: &Path) -> io::Result<Self> {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let file = File::options().create(true).append(true).open(path)?;
        Ok(Self { file, written: 0, tail: VecDeque::new(), left_out: 0, last: Vec::new() })
    }

    async fn copy(&mut self, reader: &mut pipe::Receiver) -> io::Result<()> {
        let mut buffer = vec![0; 64 << 10];
        while let count @ 1.. = reader.read(&mut buffer).await? {
            self.last.extend(&buffer[count.saturating_sub(LAST_BYTES)..count]);
            self.last.drain(..self.last.len().saturating_sub(LAST_BYTES));
            let (head, tail) = buffer[..count].split_at(count.min(HALF - self.written));
            self.file.write_all(head)?;
            self.written += head.len();
            self.tail.write_all(tail)?;
            let excess = self.tail.len().saturating_sub(HALF);
            self.tail.drain(..excess);
            self.left_out += excess;
        }
        Ok(())
    }

    fn write_tail(&mut self) -> io::Result<()> {
        if let count @ 1.. = std::mem::take(&mut self.left_out) {
            write!(self.file, "\n[Darn left out {count} bytes of output here.]\n")?;
        }
        self.file.write_all(std::mem::take(&mut self.tail).make_contiguous())
    }
}

impl Drop for Log {
    /// A cancelled command's last lines are kept too.
    fn drop(&mut self) {
        _ = self.write_tail();
    }
}
