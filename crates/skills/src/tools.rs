//! The folder of programs that were installed for skills.
//!
//! Package managers write `packages/`, from a sandbox. Darn alone writes `downloads/` and the links in `bin/`.

use std::{
    fs::{self, Permissions},
    os::unix::fs::{PermissionsExt, symlink},
    path::{Path, PathBuf},
};

use darn_model::{Code, Error, IoContext, Result, launch::TOOL_BINS};

use crate::manifest::slug;

#[derive(Debug, Clone)]
pub struct Tools(pub PathBuf);

impl Tools {
    pub fn packages(&self) -> PathBuf {
        self.0.join("packages")
    }

    pub fn downloads(&self, key: &str) -> PathBuf {
        self.0.join("downloads").join(slug(key))
    }

    /// A package's links lead somewhere only inside the sandbox.
    pub fn has(&self, program: &str) -> bool {
        is_name(program) && TOOL_BINS.iter().any(|bin| self.0.join(bin).join(program).symlink_metadata().is_ok())
    }

    /// Moves what `from` holds into a skill's downloads, and puts those of `programs` that it has on the `PATH`.
    pub fn place(&self, from: &Path, key: &str, within: &Path, programs: &[String]) -> Result<()> {
        let folder = self.downloads(key).join(within);
        if let Some(link) = folder.ancestors().take_while(|step| *step != self.0).find(|step| step.is_symlink()) {
            let message = format!("{} is a link that an earlier download left.", link.display());
            return Err(Error::new(Code::BadPath, message, "Remove it, then try again."));
        }
        fs::create_dir_all(&folder).or_io("create", &folder)?;
        let wanted = programs.iter().filter(|name| is_name(name));
        let found: Vec<_> = wanted.filter_map(|name| Some((name, search(from, name)?))).collect();
        for (_, file) in &found {
            fs::set_permissions(file, Permissions::from_mode(0o755)).or_io("change", file)?;
        }
        for entry in fs::read_dir(from).or_io("read", from)?.flatten() {
            let to = folder.join(entry.file_name());
            let _ = fs::remove_dir_all(&to).or_else(|_| fs::remove_file(&to));
            fs::rename(entry.path(), &to).or_io("create", &to)?;
        }
        let bin = self.0.join("bin");
        for (name, file) in found {
            let (link, file) = (bin.join(name), file.strip_prefix(from).map_err(Error::internal)?);
            let target = Path::new("../downloads").join(slug(key)).join(within).join(file);
            let _ = fs::remove_file(&link);
            fs::create_dir_all(&bin).and_then(|()| symlink(target, &link)).or_io("create", &link)?;
        }
        Ok(())
    }
}

fn is_name(program: &str) -> bool {
    !program.contains('/') && !program.trim_matches('.').is_empty()
}

/// The file of that name that is nearest the top, and in a `bin` if one is as near.
fn search(folder: &Path, name: &str) -> Option<PathBuf> {
    let mut level = vec![folder.to_owned()];
    while !level.is_empty() {
        level.sort_by_key(|folder| !folder.ends_with("bin"));
        if let Some(file) = level.iter().map(|folder| folder.join(name)).find(|file| file.is_file()) {
            return Some(file);
        }
        let entries = level.iter().flat_map(fs::read_dir).flatten().flatten();
        level = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir())).map(|it| it.path()).collect();
    }
    None
}
