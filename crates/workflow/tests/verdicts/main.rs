#![allow(clippy::unwrap_used)]

mod catalogue;
mod explanations;
mod flaky;
mod names;
mod properties;
mod verify;
mod world;
