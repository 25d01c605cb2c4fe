//! The rules of a proof.
