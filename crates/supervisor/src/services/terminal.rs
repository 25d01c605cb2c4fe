//! One shell for each run, in its sandbox. It outlives the clients that look at it.

use std::{
    collections::{HashMap, VecDeque},
    sync::Arc,
    time::Duration,
};

use base64::{Engine as _, engine::general_purpose::STANDARD};
use darn_model::{Code, Error, Exit, Result, RunId};
use darn_protocol::{
    TerminalOutput,
    methods::{OpenTerminal, ReadTerminal, ResizeTerminal, WriteTerminal},
    wire::Change,
};
use darn_sandbox::{Size, Terminal};
use parking_lot::Mutex;
use tokio::sync::watch;

use crate::{
    base::{Base, extends_base},
    engine::Engine,
    workspace::shell_sandbox,
};

const REMEMBERED: usize = 256 << 10;
/// A program that prints without pause is read, and announced, this often.
const PACE: Duration = Duration::from_millis(4);
/// How long a new shell gets to show its prompt before it is typed at.
const PROMPT_WAIT: Duration = Duration::from_secs(10);
const PASTE_ON: &[u8] = b"\x1b[?2004h";
const PASTE_OFF: &[u8] = b"\x1b[?2004l";

pub struct Terminals {
    base: Arc<Base>,
    engine: Arc<Engine>,
    shells: Mutex<HashMap<RunId, Arc<Shell>>>,
}

extends_base!(Terminals);

impl Terminals {
    pub fn new(base: Arc<Base>, engine: Arc<Engine>) -> Arc<Self> {
        Arc::new(Self { base, engine, shells: Mutex::default() })
    }
}

struct Shell {
    terminal: Terminal,
    screen: watch::Sender<Screen>,
    /// Where this shell's output begins. A run's byte count goes on from one shell to the next.
    start: u64,
}

#[derive(Default)]
struct Screen {
    recent: VecDeque<u8>,
    end: u64,
    exit: Option<i32>,
    /// The program in front has asked for pastes to be marked.
    marks_pastes: bool,
}

impl Screen {
    fn take_in(&mut self, bytes: &[u8]) {
        self.recent.extend(bytes);
        self.end += bytes.len() as u64;
        // A switch may have been cut in two between reads.
        let fresh: Vec<u8> =
            self.recent.range(self.recent.len().saturating_sub(bytes.len() + PASTE_ON.len())..).copied().collect();
        if let Some(switch) = fresh.windows(PASTE_ON.len()).rfind(|seen| [PASTE_ON, PASTE_OFF].contains(seen)) {
            self.marks_pastes = switch == PASTE_ON;
        }
        self.recent.drain(..self.recent.len().saturating_sub(REMEMBERED));
    }

    fn since(&self, from: u64) -> TerminalOutput {
        let wanted = usize::try_from(self.end.saturating_sub(from)).unwrap_or(usize::MAX);
        let bytes: Vec<u8> = self.recent.range(self.recent.len().saturating_sub(wanted)..).copied().collect();
        TerminalOutput { base64: STANDARD.encode(bytes), next: self.end, exit: self.exit }
    }
}

/// `id` may be a prefix. A whole one needs no database, which keeps typing quick.
async fn find(cx: &Terminals, id: &RunId) -> Option<Arc<Shell>> {
    if let Some(shell) = cx.shells.lock().get(id) {
        return Some(shell.clone());
    }
    let id = cx.store.find_run(id).await.ok()?.id;
    cx.shells.lock().get(&id).cloned()
}

fn is_running(shell: &Arc<Shell>) -> bool {
    shell.screen.borrow().exit.is_none()
}

/// `id` is a whole one.
pub fn is_open(cx: &Terminals, id: &RunId) -> bool {
    cx.shells.lock().get(id).is_some_and(is_running)
}

fn size(cols: u16, rows: u16) -> Size {
    Size { cols: cols.max(2), rows: rows.max(1) }
}

/// The run's shell, started if need be.
async fn running(cx: &Arc<Terminals>, run: &RunId, size: Size) -> Result<Arc<Shell>> {
    if let Some(shell) = find(cx, run).await.filter(is_running) {
        return Ok(shell);
    }
    let run = cx.store.find_run(run).await?;
    let _alone = cx.locks.lock(&format!("terminal {}", run.id)).await;
    let last = find(cx, &run.id).await;
    if let Some(shell) = last.clone().filter(is_running) {
        return Ok(shell);
    }
    let sandbox = shell_sandbox(&cx.engine, &run).await?;
    let start = last.map_or(0, |shell| shell.screen.borrow().end);
    let terminal = Terminal::open(&*sandbox.launcher, Terminal::shell(), size)?;
    let shell =
        Arc::new(Shell { terminal, screen: watch::Sender::new(Screen { end: start, ..Screen::default() }), start });
    cx.shells.lock().insert(run.id.clone(), shell.clone());
    let (own, kept) = (cx.clone(), shell.clone());
    cx.spawn(async move {
        relay(&own, &run.id, &kept).await;
        drop(sandbox);
    });
    Ok(shell)
}

async fn relay(cx: &Base, run: &RunId, shell: &Shell) {
    let announce = || cx.hub.publish(Change::Terminal { run: run.into(), end: shell.screen.borrow().end });
    while let Some(bytes) = shell.terminal.read().await {
        shell.screen.send_modify(|screen| screen.take_in(&bytes));
        announce();
        tokio::time::sleep(PACE).await;
    }
    let status = exit_status(&shell.terminal).await;
    shell.screen.send_modify(|screen| screen.exit = Some(status));
    announce();
}

pub async fn exit_status(terminal: &Terminal) -> i32 {
    match terminal.wait().await {
        Exit::Code { code } => code,
        Exit::TimedOut | Exit::NotBuilt => 1,
    }
}

pub async fn open(cx: &Arc<Terminals>, params: OpenTerminal) -> Result<TerminalOutput> {
    let size = size(params.cols.unwrap_or(80), params.rows.unwrap_or(24));
    let shell = running(cx, &params.run.id, size).await?;
    if params.cols.is_some() {
        shell.terminal.resize(size);
    }
    Ok(shell.screen.borrow().since(0))
}

pub async fn read(cx: &Terminals, params: ReadTerminal) -> Result<TerminalOutput> {
    let Some(shell) = find(cx, &params.run.id).await else {
        let id = cx.store.find_run(&params.run.id).await?.id;
        let message = format!("Run {id} has no terminal.");
        return Err(Error::new(Code::NoTerminal, message, format!("Open one with `darn shell {id}`.")));
    };
    let mut screen = shell.screen.subscribe();
    let ready = |screen: &Screen| {
        params.wait != Some(true) || screen.end > params.from.max(shell.start) || screen.exit.is_some()
    };
    Ok(screen.wait_for(ready).await.map_err(Error::internal)?.since(params.from))
}

pub async fn write(cx: &Arc<Terminals>, params: WriteTerminal) -> Result<u64> {
    let bytes = STANDARD.decode(&params.base64);
    let mut bytes =
        bytes.map_err(|_| Error::new(Code::BadRequest, "`base64` is not base64.", "Encode the bytes to type."))?;
    let shell = running(cx, &params.run.id, size(80, 24)).await?;
    let mut screen = shell.screen.subscribe();
    let prompted = screen.wait_for(|screen| screen.end > shell.start || screen.exit.is_some());
    drop(tokio::time::timeout(PROMPT_WAIT, prompted).await.map(drop));
    let (end, marks_pastes) = (screen.borrow().end, screen.borrow().marks_pastes);
    if params.paste == Some(true) && marks_pastes {
        // Without escapes, a paste cannot end its own bracket.
        bytes.retain(|byte| *byte != 0x1b);
        bytes = [b"\x1b[200~", &bytes[..], b"\x1b[201~"].concat();
    }
    shell.terminal.write(&bytes).await.map(|()| end)
}

pub async fn resize(cx: &Terminals, params: ResizeTerminal) -> Result<bool> {
    let shell = find(cx, &params.run.id).await.filter(is_running);
    Ok(shell.map(|shell| shell.terminal.resize(size(params.cols, params.rows))).is_some())
}

/// Returns once the shell's processes are gone. False if none was running.
pub async fn close(cx: &Terminals, run: &RunId) -> bool {
    let Some(shell) = find(cx, run).await.filter(is_running) else { return false };
    shell.terminal.close();
    shell.screen.subscribe().wait_for(|screen| screen.exit.is_some()).await.is_ok()
}
