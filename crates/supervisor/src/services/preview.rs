//! One dev server for each run, in its sandbox, with its ports forwarded to the machine's loopback.

use std::{collections::HashMap, sync::Arc, time::Duration};

use darn_config::RepoSettings;
use darn_model::{Code, Error, Result, Run, RunId};
use darn_protocol::{
    JobKind, PreviewAddress, PreviewState, PreviewView, RunRef,
    methods::{ShowPreview, StartPreview, StopPreview},
    wire::Change,
};
use darn_sandbox::{Forward, Ports, Size, Terminal};
use parking_lot::Mutex;
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;

use super::terminal::exit_status;
use crate::{
    base::{Base, Job, Scratch, extends_base, secrets},
    engine::Engine,
    workspace::{shell, shell_sandbox},
};

const REMEMBERED: usize = 16 << 10;
/// A server that prints without pause is announced this often.
const PACE: Duration = Duration::from_millis(40);
/// For a server that takes its port from `$PORT`. Each sandbox has ports of its own.
const PORT: u16 = 5006;

pub struct Previews {
    base: Arc<Base>,
    engine: Arc<Engine>,
    all: Mutex<HashMap<RunId, Arc<Preview>>>,
}

extends_base!(Previews);

impl Previews {
    pub fn new(base: Arc<Base>, engine: Arc<Engine>) -> Arc<Self> {
        Arc::new(Self { base, engine, all: Mutex::default() })
    }

    fn of(&self, run: &RunId) -> Option<Arc<Preview>> {
        self.all.lock().get(run).cloned()
    }
}

struct Preview {
    command: String,
    seen: watch::Sender<PullStatus>,
    stop: CancellationToken,
}

#[derive(Default)]
struct PullStatus {
    output: Vec<u8>,
    ports: Ports,
    /// With the server's status, if it ended by itself.
    ended: Option<Option<i32>>,
}

impl PullStatus {
    fn state(&self) -> PreviewState {
        match self.ended {
            Some(Some(_)) => PreviewState::Exited,
            Some(None) => PreviewState::Stopped,
            None if self.ports.is_empty() => PreviewState::Starting,
            None => PreviewState::Serving,
        }
    }

    /// A server prints the address that people should open, and may also listen for a debugger or its own parts.
    fn addresses(&self) -> Vec<PreviewAddress> {
        let output = String::from_utf8_lossy(&self.output);
        let mut ports: Vec<_> = self.ports.iter().filter(|_| self.ended.is_none()).collect();
        ports.sort_by_key(|(port, _)| (**port != PORT, !output.contains(&format!(":{port}"))));
        let address =
            |(port, outer): (&u16, _)| PreviewAddress { url: format!("http://127.0.0.1:{outer}/"), port: *port };
        ports.into_iter().map(address).collect()
    }
}

pub async fn show(cx: &Previews, params: ShowPreview) -> Result<PreviewView> {
    let run = cx.store.find_run(&params.run.id).await?;
    if let Some(preview) = cx.of(&run.id).filter(|_| params.wait == Some(true)) {
        _ = preview.seen.subscribe().wait_for(|seen| seen.state() != PreviewState::Starting).await;
    }
    view(cx, &run).await
}

pub async fn stop(cx: &Previews, params: StopPreview) -> Result<PreviewView> {
    let run = cx.store.find_run(&params.run.id).await?;
    close(cx, &run.id).await;
    view(cx, &run).await
}

async fn view(cx: &Previews, run: &Run) -> Result<PreviewView> {
    let view =
        PreviewView { run: RunRef::from(&run.id), command: default_command(cx, run).await?, ..PreviewView::default() };
    let Some(preview) = cx.of(&run.id) else { return Ok(view) };
    let seen = preview.seen.borrow();
    let printed = String::from_utf8_lossy(&seen.output);
    let mut lines: Vec<_> = printed.lines().collect();
    // Some servers clear the screen with a page of empty lines.
    lines.dedup_by(|line, before| line.is_empty() && before.is_empty());
    let output = cx.mask_text(&lines.join("\n"));
    Ok(PreviewView { state: seen.state(), addresses: seen.addresses(), output, exit: seen.ended.flatten(), ..view })
}

async fn default_command(cx: &Previews, run: &Run) -> Result<Option<String>> {
    if let Some(last) = cx.of(&run.id) {
        return Ok(Some(last.command.clone()));
    }
    let Some(target) = &run.target else { return Ok(None) };
    let mirror = cx.mirror(run.project()).await?;
    let own = mirror.read_file(&target.base.commit, RepoSettings::PATH).await?.unwrap_or_default();
    if let Some(command) = RepoSettings::parse(&own)?.preview {
        return Ok(Some(command).filter(|command| !command.is_empty()));
    }
    let tree = run.snapshot().or(target.start.as_ref()).map_or(&target.base.tree, |snapshot| &snapshot.tree);
    let package = mirror.read_file(tree, "package.json").await?.unwrap_or_default();
    Ok(darn_proof::dev_server(&mirror.list_files(tree).await?, &package))
}

pub async fn start(cx: &Arc<Previews>, params: StartPreview) -> Result<PreviewView> {
    let run = &cx.store.find_run(&params.run.id).await?;
    let _alone = cx.locks.lock(&format!("preview {}", run.id)).await;
    let sandbox = shell_sandbox(&cx.engine, run).await?;
    secrets::recall(cx, run).await?;
    let command = match params.command {
        Some(command) => darn_workflow::checked_text("command", &command)?,
        None => default_command(cx, run).await?.ok_or_else(|| {
            let hint = "Give the command that starts it, or set `preview` in the repository's .darn/config.toml.";
            Error::new(Code::NoPreview, "Darn found no dev server in this project.", hint)
        })?,
    };
    if cx.of(&run.id).is_some_and(|last| last.command == command && last.seen.borrow().ended.is_none()) {
        return view(cx, run).await;
    }
    close(cx, &run.id).await;

    let sockets = Scratch::new(&cx.layout)?;
    let forward = Forward::open(sockets.path())?;
    let mut launch = forward.around(shell(&command));
    let plain = [("PORT", &*PORT.to_string()), ("BROWSER", "none"), ("NO_COLOR", "1"), ("TERM", "dumb")];
    launch.env.extend(plain.map(|(name, value)| (name.to_owned(), value.to_owned())));
    // Many dev servers quit when their input ends, so they get a terminal.
    let terminal = Terminal::open(&*sandbox.launcher, launch, Size { cols: 120, rows: 40 })?;
    let preview = Arc::new(Preview { command, seen: watch::Sender::default(), stop: CancellationToken::new() });
    cx.all.lock().insert(run.id.clone(), preview.clone());
    let (own, id) = (cx.clone(), run.id.clone());
    cx.spawn(async move {
        let job = Job::begin(&own, JobKind::Preview, &id, &format!("Preview of {id}"));
        let announce = || own.hub.publish(Change::Preview { run: RunRef::from(&id) });
        let watching = job.run(follow(&preview, &terminal, forward.ports(), announce));
        let exit = preview.stop.run_until_cancelled(watching).await.and_then(Result::ok);
        terminal.close();
        terminal.wait().await;
        drop((forward, sockets, sandbox, job));
        preview.seen.send_modify(|seen| seen.ended = Some(exit));
        announce();
    });
    view(cx, run).await
}

/// Returns the server's status.
async fn follow(
    preview: &Preview,
    terminal: &Terminal,
    mut ports: watch::Receiver<Ports>,
    announce: impl Fn(),
) -> Result<i32> {
    loop {
        announce();
        tokio::select! {
            Ok(()) = ports.changed() => preview.seen.send_modify(|seen| seen.ports.clone_from(&ports.borrow())),
            bytes = terminal.read() => {
                let Some(bytes) = bytes else { break };
                preview.seen.send_modify(|seen| {
                    seen.output.extend(bytes);
                    seen.output.drain(..seen.output.len().saturating_sub(REMEMBERED));
                });
                tokio::time::sleep(PACE).await;
            }
        }
    }
    Ok(exit_status(terminal).await)
}

pub fn is_running(cx: &Previews, run: &RunId) -> bool {
    cx.of(run).is_some_and(|preview| preview.seen.borrow().ended.is_none())
}

/// Returns once the server's processes are gone.
pub async fn close(cx: &Previews, run: &RunId) {
    if let Some(preview) = cx.of(run) {
        preview.stop.cancel();
        _ = preview.seen.subscribe().wait_for(|seen| seen.ended.is_some()).await;
    }
}
