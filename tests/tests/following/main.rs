//! Following a pull request to its merge.

#![allow(clippy::unwrap_used)]

mod adopting;
mod journey;
mod rounds;
mod scene;
mod untidy;
mod watching;
mod window;
