//! The supervisor's API, and the client that connects to it or starts it.
//!
//! Messages are JSON, one a line, on a Unix socket. The window's TypeScript types are generated from these.

pub mod client;
pub mod jobs;
pub mod link;
pub mod machine;
pub mod methods;
pub mod previews;
pub mod pulls;
pub mod races;
mod refs;
pub mod relay;
pub mod remote;
pub mod repos;
pub mod runs;
pub mod search;
pub mod settings;
pub mod skills;
pub mod socket;
pub mod wire;

pub use self::{
    client::Client,
    refs::{PlanRef, RunRef},
};

pub const VERSION: &str = env!("CARGO_PKG_VERSION");
