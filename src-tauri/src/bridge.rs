//! Keeps one connection to the supervisor, and passes its events to the page.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use darn_model::{Code, Error, Lane, Places, Result};
use darn_protocol::{
    Client, RunView, SupervisorStatus,
    methods::{GetStatus, RaiseWindow, SearchIssues},
    wire::{Change, Event},
};
use parking_lot::Mutex;
use serde::Serialize;
use tauri::{Manager, WebviewWindow, async_runtime::JoinHandle, ipc::Channel};

use crate::{
    args::Args,
    badge::Picture,
    cli,
    tray::{Need, Needs},
    window,
};

/// Long enough for `darn shutdown` to see the supervisor gone before the window starts another.
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// Mirrored by `Message` in `ui/src/host/index.ts`.
#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Message {
    /// A snapshot follows.
    Connected {
        status: SupervisorStatus,
        can_leave_demo: bool,
    },
    /// The bridge will try again. With no error, the supervisor stopped.
    Lost {
        error: Option<Error>,
        can_leave_demo: bool,
    },
    Event {
        event: Event,
    },
}

#[derive(Clone)]
pub struct Bridge {
    own: Places,
    needs: Needs,
    state: Arc<Mutex<BridgeState>>,
}

#[derive(Default)]
struct BridgeState {
    demo: bool,
    /// From `--run`, until the page has been told.
    first_run: Option<String>,
    client: Option<Arc<Client>>,
    task: Option<JoinHandle<()>>,
}

impl Bridge {
    pub fn new(own: Places, args: Args) -> Self {
        let state = BridgeState { demo: args.demo, first_run: args.run, ..BridgeState::default() };
        Self { own, needs: Needs::default(), state: Arc::new(state.into()) }
    }

    /// While the webview starts, starts the supervisor and has it index the issues. The page meets any failure again.
    pub fn warm_up(&self) {
        let (places, is_demo) = (self.own.clone(), self.state.lock().demo);
        let search = SearchIssues { repo: None, query: None, limit: Some(0) };
        if !is_demo {
            tauri::async_runtime::spawn(async move { Client::connect(&places).await?.call(search).await });
        }
    }

    pub fn client(&self) -> Result<Arc<Client>> {
        self.state.lock().client.clone().ok_or_else(|| {
            Error::new(
                Code::Disconnected,
                "The supervisor is not running.",
                "Darn is starting it. Try again in a moment.",
            )
        })
    }

    pub fn show_tray(&self, window: WebviewWindow) {
        let icon = window.app_handle().default_window_icon();
        let picture = icon.map(|icon| Picture { side: icon.width() as usize, rgba: icon.rgba().to_vec() });
        let bridge = self.clone();
        let open = move |run: Option<String>| {
            window::raise(&window);
            // The page hears of it as it does of a clicked notification.
            if let Ok(client) = bridge.client() {
                tauri::async_runtime::spawn(async move { client.call(RaiseWindow { run: run.map(Into::into) }).await });
            }
        };
        tauri::async_runtime::spawn(self.needs.clone().show(picture.unwrap_or_default(), open));
    }

    /// Takes effect at the next [`Self::attach`].
    pub async fn switch_demo(&self, demo: bool) -> Result<()> {
        if demo {
            cli::start_demo(&self.own).await?;
        }
        self.state.lock().demo = demo;
        Ok(())
    }

    /// Rebuilds the database of what the window shows.
    pub async fn recover(&self) -> Result<serde_json::Value> {
        let places = if self.state.lock().demo { self.own.demo() } else { self.own.clone() };
        cli::recover(&places).await
    }

    /// Connects afresh, and from now on sends everything to `page`.
    pub fn attach(&self, window: WebviewWindow, page: Channel<Message>) {
        let mut state = self.state.lock();
        if let Some(task) = state.task.take() {
            task.abort();
        }
        state.client = None;
        state.task = Some(tauri::async_runtime::spawn(self.clone().stay_connected(state.demo, window, page)));
    }

    async fn stay_connected(self, demo: bool, window: WebviewWindow, page: Channel<Message>) {
        let mut pause = FIRST_PAUSE;
        loop {
            let started = Instant::now();
            let error = self.relay(demo, &window, &page).await.err();
            self.state.lock().client = None;
            let _ = page.send(Message::Lost { error, can_leave_demo: self.can_leave(demo) });
            if started.elapsed() > LONGEST_PAUSE {
                pause = FIRST_PAUSE;
            }
            tokio::time::sleep(pause).await;
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }

    /// Returns when the connection ends.
    async fn relay(&self, demo: bool, window: &WebviewWindow, page: &Channel<Message>) -> Result<()> {
        let places = if demo { self.own.demo() } else { self.own.clone() };
        if demo && Client::connect_running(&places).await.is_none() {
            cli::start_demo(&self.own).await?;
        }
        let client = Arc::new(Client::connect(&places).await?);
        let status = client.call(GetStatus {}).await?;
        let mut events = client.subscribe(true).await?;
        self.state.lock().client = Some(client.clone());
        let send = |message| page.send(message).map_err(Error::internal);
        send(Message::Connected { status, can_leave_demo: self.can_leave(demo) })?;
        while let Some(event) = events.recv().await {
            match &event.change {
                Change::Open { .. } => window::raise(window),
                Change::Snapshot { runs, .. } => self.needs.replace(runs.iter().filter_map(need).collect()),
                Change::Run { run } => self.needs.set(&run.id.to_string(), need(run)),
                _ => {}
            }
            let seq = event.seq;
            send(Message::Event { event })?;
            // After the snapshot, so that the page knows the run.
            if let Some(run) = self.state.lock().first_run.take() {
                send(Message::Event { event: Event { seq, change: Change::Open { run: Some(run.into()) } } })?;
            }
        }
        let why = client.why_unsubscribed();
        if why.is(Code::Disconnected) { Ok(()) } else { Err(why) }
    }

    /// A window whose `DARN_HOME` is the demo's own folder has nowhere to go back to.
    fn can_leave(&self, demo: bool) -> bool {
        demo && !self.own.is_demo()
    }
}

fn need(run: &RunView) -> Option<Need> {
    (run.status.lane == Lane::NeedsYou).then(|| {
        let number = run.issue.as_ref().map(|issue| issue.mention()).unwrap_or_default();
        let place = run.machine.as_ref().map(|name| format!(" on {name}")).unwrap_or_default();
        Need { run: run.id.to_string(), label: format!("{}{number}{place}: {}", run.repo_name, run.title) }
    })
}
