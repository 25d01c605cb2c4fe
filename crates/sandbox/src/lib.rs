//! The sandbox and its network proxy. `docs/security.md` says what they promise.

mod agent;
mod backend;
mod credentials;
mod environment;
mod files;
mod forward;
mod host;
mod layer;
mod linux;
mod parallel;
mod paths;
mod proxy;
mod run;
mod sandbox;
mod services;
mod terminal;

pub use backend::{INIT_ARG, Layers, ResourceLimits, init_main, lack_of_room};
pub use credentials::Credentials;
pub use darn_model::launch::ModelRoute;
pub use files::{can_reflink, copy_tree, copy_tree_without, is_large, remove_tree};
pub use forward::{Forward, Ports};
pub use host::Host;
pub use layer::{Layer, blames_layers};
pub use proxy::{Access, Proxy, Rules};
pub use run::{Finished, OUTPUT_LIMIT, run_to_file};
pub use sandbox::{Network, Policy, Sandbox};
pub use services::SERVICE_FAILED;
pub use terminal::{Size, Terminal};
