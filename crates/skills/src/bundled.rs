//! The skills that come with Darn.

use std::{fs, path::Path};

use darn_model::Result;

use crate::{files::write_whole, manifest::SKILL_FILE};

const BUNDLED: [(&str, &str); 5] = [
    ("changelog-entry", include_str!("../bundled/changelog-entry/SKILL.md")),
    ("find-regression", include_str!("../bundled/find-regression/SKILL.md")),
    ("intermittent-failure", include_str!("../bundled/intermittent-failure/SKILL.md")),
    ("sh", include_str!("../bundled/sh/SKILL.md")),
    ("shrink-input", include_str!("../bundled/shrink-input/SKILL.md")),
];

/// Makes `folder` hold this version's skills, and no others. It touches nothing that is right already.
pub fn write_bundled(folder: &Path) -> Result<()> {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if BUNDLED.iter().all(|(name, _)| entry.file_name() != *name) {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
    for (name, text) in BUNDLED {
        let file = folder.join(name).join(SKILL_FILE);
        if !fs::read(&file).is_ok_and(|bytes| bytes == text.as_bytes()) {
            write_whole(&file, text)?;
        }
    }
    Ok(())
}
