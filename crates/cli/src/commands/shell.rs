//! Joins the user's terminal, or a pipe, to the shell in a run's sandbox.

use std::{
    cell::Cell,
    io::{self, IsTerminal, Read},
    process::ExitCode,
    time::Duration,
};

use darn_model::{Code, Error, Result, text::AnsiStripper};
use darn_protocol::{Client, RunRef, methods as api};
use serde_json::json;
use tokio::{
    signal::unix::{Signal, SignalKind, signal},
    sync::{mpsc, oneshot},
    time::sleep,
};

use super::{
    Context,
    terminal::{printed, write},
};
use crate::{
    output,
    tty::{self, RawMode},
};

/// Ctrl-]
const DETACH: u8 = 0x1d;
/// Ctrl-D
const END_OF_INPUT: u8 = 0x04;
const QUIET: Duration = Duration::from_millis(300);
/// How much of the end of the output `--json` keeps.
const MOST_KEPT: usize = 4 << 20;

enum Ending {
    Exited(i32),
    Detached,
    Signalled(SignalKind),
}

struct Session {
    client: Client,
    run: RunRef,
    /// Standard input is a terminal.
    interactive: bool,
    /// The byte to read on from.
    at: Cell<u64>,
}

pub async fn shell(cx: &Context, run: RunRef) -> Result<ExitCode> {
    let interactive = io::stdin().is_terminal();
    if interactive && cx.out.json {
        let message = "With --json nothing is shown until the shell ends, so you could not see what you type.";
        return Err(Error::new(Code::Usage, message, "Pipe the commands in, or leave out --json."));
    }
    let client = cx.connect().await?;
    let run = client.call(api::ShowRun { run }).await?.id;
    let (cols, rows) = tty::size().filter(|_| interactive).unzip();
    let opened = client.call(api::OpenTerminal { run: run.clone(), cols, rows }).await?;
    let session = Session { client, run, interactive, at: Cell::new(opened.next) };

    let (exact, mut plain, mut kept) = (interactive && io::stdout().is_terminal(), AnsiStripper::default(), Vec::new());
    let mut print = |bytes: &[u8]| match (cx.out.json, exact) {
        (true, _) => {
            kept.extend(plain.strip(bytes));
            kept.drain(..kept.len().saturating_sub(MOST_KEPT));
            Ok(())
        }
        (_, true) => output::bytes(bytes),
        _ => output::bytes(&plain.strip(bytes)),
    };
    // The handlers come first, so that no signal can find the terminal raw and leave it so.
    let (stopped, resized) = (stop_signal()?, listen(SignalKind::window_change())?);
    let mut raw_mode = None;
    if interactive {
        cx.out.remark(&format!("You are in the sandbox of run {}. Ctrl-] leaves the shell running.", session.run));
        raw_mode = Some(RawMode::enter()?);
        print(&printed(&opened)?)?;
    }
    let ending = tokio::select! {
        status = session.show_output(&mut print) => status.map(Ending::Exited),
        typed = session.pass_input() => typed.map(|()| Ending::Detached),
        kind = stopped => Ok(Ending::Signalled(kind)),
        () = session.follow_size(resized), if interactive => Ok(Ending::Detached),
    };
    drop(raw_mode);

    let status = match ending? {
        Ending::Exited(status) => status,
        Ending::Signalled(kind) => 128 + kind.as_raw_value(),
        Ending::Detached => {
            cx.out.remark(&format!("\nThe shell goes on. Return to it with `darn shell {}`.", session.run));
            0
        }
    };
    if cx.out.json {
        output::json_line(&json!({ "text": String::from_utf8_lossy(&kept), "exit": status }))?;
    }
    Ok(u8::try_from(status).map_or(ExitCode::FAILURE, ExitCode::from))
}

impl Session {
    /// Returns the shell's status.
    async fn show_output(&self, mut print: impl FnMut(&[u8]) -> Result<()>) -> Result<i32> {
        loop {
            let params = api::ReadTerminal { run: self.run.clone(), from: self.at.get(), wait: Some(true) };
            let read = self.client.call(params).await?;
            self.at.set(read.next);
            print(&printed(&read)?)?;
            if let Some(status) = read.exit {
                return Ok(status);
            }
        }
    }

    /// Returns when the user detaches. The end of a pipe ends the shell instead.
    async fn pass_input(&self) -> Result<()> {
        let (mut chunks, detached) = read_input(self.interactive);
        let typing = async {
            let mut mid_line = false;
            while let Some(chunk) = chunks.recv().await {
                mid_line = !matches!(chunk.last(), Some(b'\n' | b'\r'));
                self.type_in(&chunk).await?;
            }
            if self.interactive { Ok(()) } else { self.end_input(mid_line).await }
        };
        tokio::select! {
            result = typing => result,
            // A program that reads nothing can block the typing, and the user must still get out.
            true = async { detached.await.is_ok() && { sleep(QUIET).await; true } } => Ok(()),
        }
    }

    /// One Ctrl-D ends only the program that is reading at that moment, so another follows each silence.
    async fn end_input(&self, mid_line: bool) -> Result<()> {
        if mid_line {
            self.type_in(b"\n").await?;
        }
        loop {
            let before = self.at.get();
            sleep(QUIET).await;
            if self.at.get() == before {
                self.type_in(&[END_OF_INPUT]).await?;
            }
        }
    }

    async fn type_in(&self, bytes: &[u8]) -> Result<()> {
        let written = write(&self.client, &self.run, bytes, false).await;
        if written.is_err() {
            // If the shell has just ended, its status is on the way, and matters more.
            sleep(Duration::from_secs(2)).await;
        }
        written.map(drop)
    }

    async fn follow_size(&self, mut resized: Signal) {
        loop {
            if let Some((cols, rows)) = tty::size() {
                let _ = self.client.call(api::ResizeTerminal { run: self.run.clone(), cols, rows }).await;
            }
            if resized.recv().await.is_none() {
                return;
            }
        }
    }
}

/// Standard input in chunks, up to its end or the detach key. A read cannot be cancelled, so it has its own thread.
fn read_input(detachable: bool) -> (mpsc::Receiver<Vec<u8>>, oneshot::Receiver<()>) {
    let ((sender, chunks), (detach, detached)) = (mpsc::channel(1024), oneshot::channel());
    std::thread::spawn(move || {
        let mut buffer = [0; 16 << 10];
        loop {
            let chunk = match io::stdin().read(&mut buffer) {
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                Ok(0) | Err(_) => return,
                Ok(count) => &buffer[..count],
            };
            let key = chunk.iter().position(|byte| detachable && *byte == DETACH);
            let typed = &chunk[..key.unwrap_or(chunk.len())];
            if (!typed.is_empty() && sender.blocking_send(typed.to_vec()).is_err()) || key.is_some() {
                let _ = detach.send(());
                return;
            }
        }
    });
    (chunks, detached)
}

fn stop_signal() -> Result<impl Future<Output = SignalKind>> {
    let kinds = [SignalKind::terminate(), SignalKind::hangup(), SignalKind::interrupt(), SignalKind::quit()];
    let mut signals = kinds.into_iter().map(|kind| Ok((kind, listen(kind)?))).collect::<Result<Vec<_>>>()?;
    Ok(std::future::poll_fn(move |task| {
        let ready = signals.iter_mut().find_map(|(kind, signal)| signal.poll_recv(task).is_ready().then_some(*kind));
        ready.map_or(std::task::Poll::Pending, std::task::Poll::Ready)
    }))
}

fn listen(kind: SignalKind) -> Result<Signal> {
    signal(kind).map_err(Error::internal)
}
