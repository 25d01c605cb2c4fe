//! Small JSON files whose loss harms no run.

use std::{fs, path::PathBuf};

use darn_model::{Error, Result};
use serde::{Serialize, de::DeserializeOwned};

pub struct JsonFile(pub PathBuf);

impl JsonFile {
    /// A file that is missing or cannot be read holds the default.
    pub fn load<T: DeserializeOwned + Default>(&self) -> T {
        fs::read(&self.0).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default()
    }

    pub fn try_save(&self, value: &impl Serialize) -> Result<()> {
        darn_skills::write_whole(&self.0, serde_json::to_vec(value).map_err(Error::internal)?)
    }

    pub fn save(&self, value: &impl Serialize) {
        if let Err(error) = self.try_save(value) {
            tracing::warn!(%error, "a file was not saved");
        }
    }

    pub fn remove(&self) {
        let _ = fs::remove_file(&self.0);
    }
}
