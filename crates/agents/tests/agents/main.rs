#![allow(clippy::unwrap_used)]

mod acp;
mod bench;
mod claude;
mod claude_failures;
mod command;
mod conformance;
mod limits;
mod planted;
mod providers;
mod renewal;
mod sign_in;
