//! The supervisor's API, and the client that connects to it or starts it.
//!
//! Messages are JSON, one a line, on a Unix socket. The window's TypeScript types are generated from these.

mod batches;
pub mod client;
mod disk;
mod jobs;
mod link;
mod machine;
pub mod methods;
mod previews;
mod pulls;
mod races;
mod refs;
pub mod relay;
mod remote;
mod repos;
mod runs;
mod search;
mod settings;
mod skills;
pub mod socket;
pub mod wire;

pub use self::{
    batches::*, client::Client, disk::*, jobs::*, link::*, machine::*, previews::*, pulls::*, races::*, refs::*,
    remote::*, repos::*, runs::*, search::*, settings::*, skills::*,
};

pub const VERSION: &str = env!("CARGO_PKG_VERSION");
