#![allow(clippy::unwrap_used)]

mod base_branch;
mod before;
mod cleanup;
mod clones;
mod commands;
mod commits;
mod disk;
mod forks;
mod helpers;
mod instructions;
mod layers;
mod not_reproduced;
mod objects;
mod pulls;
mod real_projects;
mod references;
mod scope;
mod setups;
