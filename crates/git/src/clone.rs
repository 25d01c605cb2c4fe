//! Makes a clone for a user who has none.

use std::{
    ffi::OsString,
    fs::{self, File},
    path::Path,
};

use darn_model::{Code, Error, IoContext, Result};

use crate::{
    Checkout, Git, Progress, Source,
    files::{self, blocking},
    mirror::{TRANSFER_LIMIT, source},
};

impl Checkout {
    /// Clones `source` into `dir`, which must be absent, empty, or that clone already (else `folder_not_empty`). The
    /// clone appears whole or not at all, and holds no token.
    pub async fn clone_from(git: &Git, source: &Source, dir: impl AsRef<Path>, progress: Progress<'_>) -> Result<Self> {
        let (given, address) = (dir.as_ref(), source.address());
        let dir = given.canonicalize().or_else(|_| std::path::absolute(given)).or_io("find", given)?;
        let in_use = || {
            let message = format!("{} already exists, and is not a clone of {address}.", dir.display());
            Error::new(Code::FolderNotEmpty, message, "Choose an empty folder, or move that one away.")
        };
        let (Some(parent), Some(name)) = (dir.parent(), dir.file_name()) else { return Err(in_use()) };
        let draft = parent.join(OsString::from_iter([".".as_ref(), name, ".darn-clone".as_ref()]));

        // Runs that start together all ask for the same clone.
        let (folder, leftover) = (parent.to_owned(), draft.clone());
        let _turn = blocking(move || {
            let turn = fs::create_dir_all(&folder).and_then(|()| File::open(&folder)).or_io("create", &folder)?;
            turn.lock().or_io("lock", &folder)?;
            files::remove(&leftover).map(|()| turn)
        })
        .await?;

        progress(0);
        if dir.symlink_metadata().is_ok() && !fs::read_dir(&dir).is_ok_and(|mut all| all.next().is_none()) {
            return match Self::find(git, &dir).await {
                Ok(found) if found.root() == dir && found.has_remote(&address).await? => {
                    progress(100);
                    Ok(found)
                }
                _ => Err(in_use()),
            };
        }
        let call = source.prepare(git.call(&format!("clone {address}")))?.config("lfs.skipDownloadErrors=true");
        let call = call.args(["clone", "--progress", "--origin=origin", "--no-recurse-submodules", "--", &address]);
        let _tidy = Leftover(&draft);
        let output = call.arg(&draft).limit(TRANSFER_LIMIT).watched(Some(progress)).await?;
        let failure = (!output.succeeded()).then(|| source::failure(source, &output));
        let (draft, target) = (draft.clone(), dir.clone());
        blocking(move || {
            if let Some(error) = failure {
                return files::remove(&draft).and(Err(error));
            }
            fs::rename(&draft, &target).or_io("create", &target)
        })
        .await?;
        progress(100);
        Self::find(git, &dir).await
    }
}

/// Removes what a clone that was given up has written.
struct Leftover<'a>(&'a Path);

impl Drop for Leftover<'_> {
    fn drop(&mut self) {
        _ = files::remove(self.0);
    }
}
