#![allow(clippy::unwrap_used)]

mod before;
mod cleanup;
mod clones;
mod commands;
mod commits;
mod forks;
mod helpers;
mod instructions;
mod not_reproduced;
mod pulls;
mod real_projects;
mod references;
mod scope;
