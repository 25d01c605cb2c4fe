#![allow(clippy::unwrap_used)]

mod checkout;
mod commits;
mod diffs;
mod recovery;
mod server;
mod snapshots;
mod transfer;
mod worktrees;
mod world;
