//! The scripted model and the stand-in for a skill registry. Only tests use them.

pub mod model;
pub mod registry;
