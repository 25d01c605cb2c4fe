#![allow(clippy::unwrap_used)]

mod model;
mod stories;
mod tour;
