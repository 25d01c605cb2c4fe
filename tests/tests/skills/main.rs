//! Skills: their files, the library, installing them, and what a run's agent gets.

#![allow(clippy::unwrap_used)]

mod format;
mod helpers;
mod installing;
mod library;
mod running;
mod scanning;
mod tools;
mod window;
mod workshop;
