//! Runs on another machine, through a real sshd on loopback.

#![allow(clippy::unwrap_used)]

mod direct;
mod failures;
#[path = "../races/field.rs"]
mod field;
mod host;
mod journey;
mod notifications;
mod placing;
mod race;
mod service;
mod window;
mod wire;
