//! The parts that work beside the engine. Each may use the engine and the services that `tests/supervisor` lists before it.

pub mod backup;
pub mod hand_edits;
pub mod machines;
pub mod notify;
pub mod preview;
pub mod repos;
pub mod skills;
pub mod terminal;
pub mod watch;

pub use self::{
    hand_edits::HandEdits, machines::Machines, notify::Notifier, preview::Previews, repos::Repos, skills::Skills,
    terminal::Terminals, watch::Watch,
};
