#![allow(clippy::unwrap_used)]

mod policies;
mod templates;
mod warnings;
