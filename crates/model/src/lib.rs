//! The shared vocabulary: runs, events, effects, proofs and proposals.
//!
//! A run is stored as these types serialise. A change to that form needs an upgrader in the store's `document` module,
//! and the store's tests fail until it has one.

pub mod address;
pub mod agent;
pub mod ask;
pub mod budget;
pub mod checkpoint;
mod code;
pub mod command;
pub mod diff;
mod digest;
pub mod effect;
pub mod error;
pub mod event;
pub mod follow;
mod ids;
pub mod item;
pub mod launch;
pub mod log;
pub mod mask;
pub mod old_tests;
pub mod phase;
pub mod places;
pub mod proof;
pub mod proposal;
pub mod pull;
pub mod race;
pub mod repo;
pub mod report;
pub mod request;
pub mod review;
pub mod run;
pub mod skill;
pub mod status;
pub mod target;
pub mod text;
pub mod turn;
mod warning;

pub use code::Code;
pub use error::{Error, Result};
pub use ids::{BlobId, CommitId, IssueId, PullId, RunId, TreeId, TreeIsh};

/// Milliseconds since the Unix epoch.
pub type Millis = i64;
