#![allow(clippy::unwrap_used)]

mod catalogue;
mod explanations;
mod names;
mod properties;
mod world;
