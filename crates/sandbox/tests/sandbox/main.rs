#![allow(clippy::unwrap_used)]

mod files;
mod host;
mod isolation;
mod process;
mod proxy;
mod support;
