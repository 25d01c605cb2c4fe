#![allow(clippy::unwrap_used)]

mod bench;
mod claude;
mod claude_failures;
mod command;
mod sign_in;
