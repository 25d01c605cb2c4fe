#![allow(clippy::unwrap_used)]

mod stories;
mod tour;
