//! The supervisor: carries out the workflow's effects, and serves the API.
//!
//! Imports run one way: `base` ← `engine` ← `workspace` ← `services` ← `effects` ← `api` ← `server`. This file puts the
//! parts together, and `tests/supervisor` keeps the order.

mod api;
mod base;
mod effects;
mod engine;
mod lock;
mod recover;
mod server;
mod services;
mod views;
mod workspace;

use std::{collections::BTreeMap, path::PathBuf, sync::Arc, time::Duration};

use darn_model::{Error, Places, Result};
use tokio::signal::unix::{SignalKind, signal};

pub use self::{
    api::doctor::last_lines,
    base::{environment, memory::limit_allocator},
    engine::workers::runtime,
    lock::Lock,
    recover::{Recovered, recover},
    services::machines::CallTranslator,
};
use self::{
    api::{Api, events::RunEvents},
    base::{Base, memory},
    effects::{Effects, UsageWindows},
    engine::{
        Engine,
        reserve::{Need, Reserve},
    },
    services::{
        backup,
        disk::{self, Disk},
        hand_edits,
        machines::Machines,
        notify::{self, Notifier},
        preview::Previews,
        repos::{self, Repos},
        skills::{self, Skills},
        terminal::Terminals,
        watch::{self, Watch},
    },
};

/// How long a stopping supervisor waits for its last replies and for its sandboxes to end.
const STOP_LIMIT: Duration = Duration::from_secs(5);

#[derive(Debug, Clone)]
pub struct Options {
    pub places: Places,
    /// Where tokens, keys and toolchains are looked for. No sandbox inherits it.
    pub env: BTreeMap<String, String>,
    /// Clones to add at the start.
    pub add_repos: Vec<PathBuf>,
}

/// Serves until `shutdown`, SIGTERM or SIGINT. Unfinished runs go on at the next start.
pub async fn serve(lock: Lock, options: Options) -> Result<()> {
    let mut terminate = signal(SignalKind::terminate()).map_err(Error::internal)?;
    let mut interrupt = signal(SignalKind::interrupt()).map_err(Error::internal)?;
    tracing::info!(pid = std::process::id(), version = darn_protocol::VERSION, "starting");
    // Even to be opened, the database needs a little room.
    Reserve::in_folder(&options.places.data).draw(Need::Stop);
    let api = assemble(Base::open(options.places, options.env).await?)?;
    for path in &options.add_repos {
        repos::add(&api.repos, &path.to_string_lossy()).await?;
    }
    let listener = server::bind(&api.places.socket())?;
    let moved = api.engine.steps();
    api.engine.start(api.disk.clone()).await?;
    // A mistake in the settings is reported by whatever needs them.
    drop(api.machines.reload());
    api.spawn(backup::keep_a_copy(api.engine.clone()));
    api.spawn(disk::tend(api.disk.clone()));
    api.spawn(memory::give_back(api.engine.steps(), api.calls.clone()));
    api.spawn(notify::deliver(api.notifier.clone()));
    api.spawn(hand_edits::watch(api.engine.clone()));
    api.spawn(skills::watch(api.skills.clone(), api.engine.subscribe()));
    api.spawn(watch::poll(api.watch.clone()));
    tracing::info!("serving");

    tokio::select! {
        () = server::accept(&api, &listener) => {}
        () = api.stop.cancelled() => {}
        _ = terminate.recv() => {}
        _ = interrupt.recv() => {}
    }
    let _ = std::fs::remove_file(api.places.socket());
    drop(listener);
    api.stop.cancel();
    api.tasks.close();
    let _ = tokio::time::timeout(STOP_LIMIT, api.tasks.wait()).await;
    _ = tokio::time::timeout(STOP_LIMIT, api.transcripts.flush()).await;
    api.store.close().await;
    if moved.has_changed().unwrap_or(false) {
        backup::copy_if_due(&api.places).await;
    }
    lock.hold_until_exit();
    Ok(())
}

fn assemble(base: Arc<Base>) -> Result<Arc<Api>> {
    let engine = Engine::new(base.clone())?;
    let skills = Skills::new(base.clone());
    let terminals = Terminals::new(base.clone(), engine.clone());
    let previews = Previews::new(base.clone(), engine.clone());
    let effects = Arc::new(Effects {
        base: base.clone(),
        engine: engine.clone(),
        skills: skills.clone(),
        terminals: terminals.clone(),
        previews: previews.clone(),
        usage_windows: UsageWindows::load(base.layout.usage_windows()),
        cores: Default::default(),
        shared_facts: Default::default(),
    });
    Ok(Arc::new(Api {
        disk: Disk::new(base.clone(), engine.clone(), effects.clone(), terminals.clone(), previews.clone()),
        machines: Machines::new(base.clone()),
        notifier: Notifier::new(base.clone(), engine.clone()),
        repos: Repos::new(base.clone()),
        watch: Watch::new(base.clone(), engine.clone()),
        run_events: RunEvents::start(&engine),
        calls: Arc::default(),
        patches: Default::default(),
        settings_history: Default::default(),
        base,
        engine,
        effects,
        previews,
        skills,
        terminals,
    }))
}
