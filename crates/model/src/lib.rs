//! The shared vocabulary: runs, events, effects, proofs and proposals.
//!
//! A run is stored as these types serialise. A change to that form needs an upgrader in the store's `document` module,
//! and the store's tests fail until it has one.

pub mod address;
mod agent;
mod ask;
mod batch;
mod budget;
mod checkpoint;
mod code;
mod command;
mod diff;
mod digest;
mod effect;
mod error;
mod event;
mod follow;
mod ids;
mod item;
pub mod launch;
mod log;
pub mod mask;
mod old_tests;
mod phase;
mod places;
mod proof;
mod proposal;
mod pull;
mod race;
mod repo;
mod report;
mod request;
mod review;
mod run;
mod skill;
mod status;
mod target;
pub mod text;
mod turn;
mod warning;

pub use self::{
    agent::*, ask::*, batch::*, budget::*, checkpoint::*, code::*, command::*, diff::*, effect::*, error::*, event::*,
    follow::*, ids::*, item::*, log::*, old_tests::*, phase::*, places::*, proof::*, proposal::*, pull::*, race::*,
    repo::*, report::*, request::*, review::*, run::*, skill::*, status::*, target::*, turn::*, warning::*,
};

/// Milliseconds since the Unix epoch.
pub type Millis = i64;
