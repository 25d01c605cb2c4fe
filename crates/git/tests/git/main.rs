#![allow(clippy::unwrap_used)]

mod branches;
mod checkout;
mod commits;
mod diffs;
mod filters;
mod history;
mod hooks;
mod hunks;
mod ignoring;
mod import;
mod include;
mod lfs;
mod modules;
mod network;
mod pruning;
mod recovery;
mod server;
mod snapshots;
mod strangers;
mod transfer;
mod worktrees;
mod world;
