//! The shared vocabulary: runs, facts, effects, proofs and proposals.
//!
//! Runs are stored as these types serialise, so a field is never renamed or removed, and a new one has a default.

pub mod address;
pub mod agent;
pub mod ask;
pub mod budget;
pub mod checkpoint;
mod code;
pub mod diff;
pub mod effect;
pub mod error;
pub mod fact;
pub mod follow;
mod ids;
pub mod item;
pub mod launch;
pub mod log;
pub mod mask;
pub mod old_tests;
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

pub use code::Code;
pub use error::{Error, Result};
pub use ids::{BlobId, CommitId, IssueId, PullId, RunId, TreeId, TreeIsh};

/// Milliseconds since the Unix epoch.
pub type Millis = i64;
