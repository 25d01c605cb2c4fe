#![allow(clippy::unwrap_used)]

mod api;
mod client;
mod generated;
mod reference;
mod shape;
mod typescript;
mod variants;
mod wire;
