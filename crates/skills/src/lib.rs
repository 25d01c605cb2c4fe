//! Skills in the AgentSkills format, with OpenClaw's metadata: a folder with a `SKILL.md`.

mod archive;
mod bundled;
mod catalogue;
mod discover;
mod files;
mod front;
mod gate;
pub mod import;
mod installer;
mod location;
mod manifest;
mod package;
mod registry;
mod scan;
mod tools;
mod web;
pub mod workshop;
mod yaml;

pub use archive::{Limit, unpack};
pub use bundled::write_bundled;
pub use catalogue::{Entry, catalogue, stage, stage_folder};
pub use discover::{Found, REPOSITORY_ROOTS, Root, find, find_anywhere, plugin_roots, repository_roots};
pub use files::{write_inside, write_whole};
pub use gate::{Surroundings, reasons, variables};
pub use installer::{Installer, Method, Step, offers};
pub use location::{locate, without_credentials};
pub use manifest::{Requires, SKILL_FILE, Skill, body_of, slug};
pub use package::Package;
pub use registry::{Hit, Registry};
pub use scan::Scanner;
pub use tools::Tools;
pub use web::download;
