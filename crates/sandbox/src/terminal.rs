//! An interactive program in a sandbox, on a pseudo-terminal made for it alone.

use std::{io, os::fd::OwnedFd, path::Path};

use darn_model::{
    Code, Error, Exit, IoContext, Result,
    launch::{DARN_BIN, Launch, Launcher},
};
use rustix::{
    io::ioctl_fionbio,
    pty::{OpenptFlags, grantpt, ioctl_tiocgptpeer, openpt, unlockpt},
    termios::{InputModes, OptionalActions, Winsize, tcgetattr, tcsetattr, tcsetwinsize},
};
use tokio::{
    io::Interest,
    net::unix::pipe::{Receiver, Sender},
    process::{Child, Command},
    sync::{Mutex, watch},
};
use tokio_util::sync::CancellationToken;

use crate::{
    backend::{INIT_ARG, SESSION},
    run::shell_status,
    sandbox::empty_command,
};

/// Start-up files are skipped, because an agent may have written the ones in the sandbox's home. The prompt is set
/// here, since a shell that runs a script drops it.
const SHELL: &str = r#"
if command -v bash >/dev/null; then
    exec env PS1='\W \$ ' INPUTRC=/dev/null HISTFILE=/dev/null \
        PROMPT_COMMAND='bind "set enable-bracketed-paste on"; unset PROMPT_COMMAND' bash --noprofile --norc -i
fi
exec env PS1='$ ' sh -i"#;
/// The status when the program's own is not known.
const SANDBOX_FAILED: Exit = Exit::Code { code: 125 };

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Size {
    pub cols: u16,
    pub rows: u16,
}

impl Default for Size {
    fn default() -> Self {
        Self { cols: 80, rows: 24 }
    }
}

/// Share it between tasks in an `Arc`. Everything in its sandbox dies when it is dropped.
pub struct Terminal {
    /// Both are the master, which tokio drives as it does a pipe.
    output: Receiver,
    input: Sender,
    /// Keeps one writer's paste from being cut by another's keys.
    writing: Mutex<()>,
    exit: watch::Receiver<Option<Exit>>,
    stop: CancellationToken,
}

impl Terminal {
    /// An interactive bash with a short prompt and bracketed paste, or `sh` where there is no bash.
    pub fn shell() -> Launch {
        Launch::new(["/bin/sh", "-c", SHELL])
    }

    /// Call it from an async task: see [`Launcher::command`].
    pub fn open(launcher: &dyn Launcher, mut launch: Launch, size: Size) -> Result<Self> {
        if launch.argv.first().is_none_or(|program| program.is_empty()) {
            return Err(empty_command());
        }
        launch.argv.splice(..0, [DARN_BIN, INIT_ARG, SESSION].map(Into::into));
        launch.env.insert(0, ("TERM".to_owned(), "xterm-256color".to_owned()));
        let command = Command::from(launcher.command(launch)?);
        let program = command.as_std().get_program().to_owned();
        let (output, input, slave) = open_pair(size).map_err(|cause| {
            let hint = "Close some terminals, and check that /dev/pts is mounted.";
            Error::new(Code::NoTerminal, format!("Could not make a terminal: {cause}."), hint)
        })?;
        let mut child = spawn(command, slave).or_io("start", Path::new(&program))?;

        let (ended, exit) = watch::channel(None);
        let stop = CancellationToken::new();
        let stopped = stop.clone();
        tokio::spawn(async move {
            if stopped.run_until_cancelled(child.wait()).await.is_none() {
                _ = child.start_kill();
            }
            let status = child.wait().await;
            _ = ended.send(status.ok().map(|status| Exit::Code { code: shell_status(status).into() }));
        });
        Ok(Self { output, input, writing: Mutex::new(()), exit, stop })
    }

    /// The next output, which may end in the middle of a character. `None` once the program has ended and all is
    /// read. A program whose output is not read waits. Dropping the future loses nothing.
    pub async fn read(&self) -> Option<Vec<u8>> {
        let mut buffer = vec![0; 16 << 10];
        loop {
            self.output.readable().await.ok()?;
            match self.output.try_read(&mut buffer) {
                Ok(count @ 1..) => return Some(buffer[..count].to_vec()),
                Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => {}
                // The end shows as an I/O error.
                _ => return None,
            }
        }
    }

    /// Types `bytes`, waiting while the program takes no input. Keep reading meanwhile, since input is echoed. Fails
    /// with `terminal_closed`.
    pub async fn write(&self, bytes: &[u8]) -> Result<()> {
        let closed = || Error::new(Code::TerminalClosed, "The terminal's program has ended.", "Open a new terminal.");
        tokio::select! {
            biased;
            _ = self.wait() => Err(closed()),
            written = self.write_all(bytes) => written.map_err(|_| closed()),
        }
    }

    async fn write_all(&self, mut bytes: &[u8]) -> io::Result<()> {
        let _turn = self.writing.lock().await;
        while !bytes.is_empty() {
            if self.input.ready(Interest::WRITABLE).await?.is_write_closed() {
                return Err(io::ErrorKind::BrokenPipe.into());
            }
            match self.input.try_write(bytes) {
                Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => {}
                count => bytes = &bytes[count?..],
            }
        }
        Ok(())
    }

    /// The foreground program gets `SIGWINCH`. A side of zero, as a hidden window reports, takes its default.
    pub fn resize(&self, size: Size) {
        // It cannot fail on an open master.
        _ = tcsetwinsize(&self.input, winsize(size));
    }

    /// Kills everything in the sandbox, even while others still hold the terminal.
    pub fn close(&self) {
        self.stop.cancel();
    }

    /// The program's status. Any number of tasks may ask, at any time.
    pub async fn wait(&self) -> Exit {
        let mut exit = self.exit.clone();
        exit.wait_for(Option::is_some).await.ok().and_then(|exit| *exit).unwrap_or(SANDBOX_FAILED)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.close();
    }
}

fn winsize(size: Size) -> Winsize {
    let (or, usual) = (|side, usual| if side == 0 { usual } else { side }, Size::default());
    Winsize { ws_col: or(size.cols, usual.cols), ws_row: or(size.rows, usual.rows), ws_xpixel: 0, ws_ypixel: 0 }
}

fn open_pair(size: Size) -> io::Result<(Receiver, Sender, OwnedFd)> {
    // Neither end may become the supervisor's own terminal, or leak into a sandbox that starts meanwhile.
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let master = openpt(flags)?;
    grantpt(&master)?;
    unlockpt(&master)?;
    let slave = ioctl_tiocgptpeer(&master, flags)?;
    let mut modes = tcgetattr(&slave)?;
    modes.input_modes |= InputModes::IUTF8;
    tcsetattr(&slave, OptionalActions::Now, &modes)?;
    tcsetwinsize(&master, winsize(size))?;
    ioctl_fionbio(&master, true)?;
    Ok((Receiver::from_owned_fd_unchecked(master.try_clone()?)?, Sender::from_owned_fd_unchecked(master)?, slave))
}

/// Takes the command, whose copies of the slave must be closed for the output to end.
fn spawn(mut command: Command, slave: OwnedFd) -> io::Result<Child> {
    command.stdin(slave.try_clone()?).stdout(slave.try_clone()?).stderr(slave).kill_on_drop(true).spawn()
}
