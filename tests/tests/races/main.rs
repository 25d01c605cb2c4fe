//! Racing agents.

#![allow(clippy::unwrap_used)]

mod control;
mod field;
mod ranking;
mod skills;
mod window;
