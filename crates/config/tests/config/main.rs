#![allow(clippy::unwrap_used)]

mod agents;
mod budget;
mod conventions;
mod edits;
mod generated;
mod machines;
mod notify;
mod repo;
mod saved_forms;
mod secrets;
mod settings;
mod skills;

use darn_config::Settings;
use darn_model::Result;

fn load(bytes: impl AsRef<[u8]>) -> Result<Settings> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("config.toml");
    std::fs::write(&file, bytes).unwrap();
    Settings::load(&file)
}
