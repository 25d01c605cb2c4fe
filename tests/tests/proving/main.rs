//! Proofs, verifications and reviews, as whole runs with real test runners.

#![allow(clippy::unwrap_used)]

mod catalogue;
mod old_tests;
mod review;
mod verify;
mod waiting;
