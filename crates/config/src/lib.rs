//! Settings files and secrets.

mod agents;
mod document;
mod duration;
mod hosts;
mod repo;
mod secrets;
mod settings;
mod table;

pub use duration::parse_duration;
pub use hosts::HostSettings;
pub use repo::RepoSettings;
pub use secrets::{Secret, Secrets};
pub use settings::{Limits, SandboxSettings, Settings};
