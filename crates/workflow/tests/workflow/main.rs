#![allow(clippy::unwrap_used)]

mod driver;
mod properties;
mod reports;
mod runs;
mod texts;
