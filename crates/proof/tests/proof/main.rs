#![allow(clippy::unwrap_used)]

mod cargo;
mod detect;
mod generic;
mod node;
mod project;
mod python;
mod split;
