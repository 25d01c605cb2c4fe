#![allow(clippy::unwrap_used)]

mod client_activity;
mod client_checks;
mod client_device;
mod client_errors;
mod client_forks;
mod client_issues;
mod client_links;
mod client_pulls;
mod client_writes;
mod forge_git;
mod forge_lfs;
mod forge_pulls;
mod forge_rest;
mod gh;
mod references;
mod schema;
mod search;
mod tls;
mod world;
