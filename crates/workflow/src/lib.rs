//! The rules of a run, with no I/O.

pub mod proof;
