//! A user in control of any agent: through the real `darn`, sandbox and agent CLIs.

#![allow(clippy::unwrap_used)]

mod batches;
mod budgets;
mod checkpoints;
mod choice;
mod conformance;
mod helpers;
mod limits;
mod permissions;
mod queue;
mod steering;
mod tasks;
mod terminal;
mod trouble;
