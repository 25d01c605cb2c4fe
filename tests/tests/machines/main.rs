//! Runs on another machine, through a real sshd on loopback.

#![allow(clippy::unwrap_used)]

mod direct;
mod failures;
mod host;
mod journey;
mod notifications;
mod placing;
mod service;
mod window;
mod wire;
