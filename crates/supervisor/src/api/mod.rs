//! The API's handlers. It knows no transport: `server` reads the requests, and writes the replies.

mod accounts;
mod agents;
mod batches;
mod disk;
mod dispatch;
pub mod doctor;
pub mod events;
mod link;
mod listing;
mod patches;
mod preferences;
mod preflight;
mod pulls;
mod races;
mod reply;
mod request;
mod results;
mod runs;
mod session;
mod settings;
mod start;
mod system;
mod workshop;

use std::sync::Arc;

use parking_lot::Mutex;

pub use self::{dispatch::dispatch, session::Session};
use crate::{
    base::{Base, extends_base},
    effects::Effects,
    engine::Engine,
    services::{
        disk::Disk, machines::Machines, notify::Notifier, preview::Previews, repos::Repos, skills::Skills,
        terminal::Terminals, watch::Watch,
    },
};

/// The parts that the handlers call.
pub struct Api {
    pub base: Arc<Base>,
    pub disk: Arc<Disk>,
    /// Told of each call that has been answered.
    pub calls: Arc<tokio::sync::Notify>,
    pub engine: Arc<Engine>,
    pub effects: Arc<Effects>,
    pub machines: Arc<Machines>,
    pub notifier: Arc<Notifier>,
    pub patches: patches::Patches,
    pub previews: Arc<Previews>,
    pub repos: Arc<Repos>,
    pub skills: Arc<Skills>,
    pub terminals: Arc<Terminals>,
    pub watch: Arc<Watch>,
    pub run_events: events::RunEvents,
    pub settings_history: Mutex<settings::History>,
}

extends_base!(Api);
