//! The stand-ins for GitHub and a skill registry, the scripted model and the sample project.

pub mod forge;
pub mod model;
pub mod registry;
pub mod tour;
