//! What survives kills, failures, floods and garbage. With `DARN_SWEEP` set, each sweep takes its long form.

#![allow(clippy::unwrap_used)]

mod database;
mod floods;
mod full_disk;
mod fuzz;
mod hardship;
mod journey;
mod released;
mod room;
mod sizes;
mod sweeps;
mod texts;

fn is_long() -> bool {
    std::env::var_os("DARN_SWEEP").is_some()
}
