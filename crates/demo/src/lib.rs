//! The GitHub stand-in, the scripted model and the sample project.

pub mod forge;
pub mod model;
pub mod tour;
