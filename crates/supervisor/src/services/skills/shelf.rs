//! Where skills and what Darn knows of them are kept in the data folder.

use std::{
    collections::BTreeMap,
    fs,
    io::ErrorKind,
    path::{Path, PathBuf},
};

use darn_model::{Code, Error, Result, SkillPin};
use darn_skills::{Tools, write_whole};
use serde::{Serialize, de::DeserializeOwned};

use crate::base::{Base, key};

/// By the skill's name.
pub type Installed = BTreeMap<String, SkillPin>;
/// By the repository's id and the skill's name: what was allowed.
pub type Consents = BTreeMap<String, BTreeMap<String, Vec<String>>>;

#[derive(Clone)]
pub struct Shelf(PathBuf);

impl Shelf {
    pub fn of(cx: &Base) -> Self {
        Self(cx.places.data.clone())
    }

    pub fn managed(&self) -> PathBuf {
        self.0.join("skills")
    }

    fn own(&self, name: &str) -> PathBuf {
        self.0.join("skill-data").join(name)
    }

    pub fn bundled(&self) -> PathBuf {
        self.own("bundled")
    }

    pub fn tools(&self) -> Tools {
        Tools(self.own("tools"))
    }

    /// Skills that were removed, or replaced while they held edits.
    pub fn kept(&self) -> PathBuf {
        self.own("kept")
    }

    pub fn installed(&self) -> PathBuf {
        self.own("installed.json")
    }

    pub fn consents(&self) -> PathBuf {
        self.own("consents.json")
    }

    pub fn proposals(&self) -> PathBuf {
        self.own("proposals.json")
    }

    /// The approved proposals of the repository with this id.
    pub fn workshop(&self, repo: &str) -> PathBuf {
        self.own("workshop").join(key(&[repo]))
    }
}

/// Held by whatever changes the library or its records.
pub async fn lock(cx: &Base) -> impl Send + use<> {
    cx.locks.lock("skills").await
}

/// A missing file holds nothing.
pub fn load<T: DeserializeOwned + Default>(file: &Path) -> Result<T> {
    match fs::read(file) {
        Ok(bytes) => serde_json::from_slice(&bytes).map_err(|cause| {
            Error::new(Code::Io, format!("{} is damaged: {cause}.", file.display()), "Mend it or remove it.")
        }),
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(T::default()),
        Err(cause) => Err(Error::io("read", file, &cause)),
    }
}

pub fn save(file: &Path, value: &impl Serialize) -> Result<()> {
    write_whole(file, serde_json::to_vec_pretty(value).map_err(Error::internal)?)
}

pub fn change<T: Serialize + DeserializeOwned + Default, U>(file: &Path, edit: impl FnOnce(&mut T) -> U) -> Result<U> {
    let mut value = load(file)?;
    let result = edit(&mut value);
    save(file, &value).map(|()| result)
}
