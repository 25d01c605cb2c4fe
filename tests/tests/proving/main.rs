//! Proofs, verifications and reviews, as whole runs with real test runners.

#![allow(clippy::unwrap_used)]

mod catalogue;
mod review;
mod verify;
