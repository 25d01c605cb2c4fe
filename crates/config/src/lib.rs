//! Settings files and secrets.
