//! The parts that work beside the engine. `tests/supervisor` says which may use which.

pub mod backup;
pub mod disk;
pub mod hand_edits;
pub mod machines;
pub mod notify;
pub mod preview;
pub mod repos;
pub mod skills;
pub mod terminal;
pub mod watch;
