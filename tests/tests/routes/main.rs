#![allow(clippy::unwrap_used)]

mod command;
mod delivery;
mod desktop;
mod hook;
mod scene;
mod webhooks;
