#![allow(clippy::unwrap_used)]

mod client_errors;
mod client_issues;
mod client_pulls;
mod forge_git;
mod forge_pulls;
mod forge_rest;
mod gh;
mod references;
mod schema;
mod tls;
mod world;
