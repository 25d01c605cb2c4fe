//! Copies ignored files that a project needs, such as `.env`, from the user's clone.

use std::{
    collections::BTreeSet,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

use darn_model::{Code, Error, IoContext, Result};

use super::Worktree;
use crate::{
    Checkout,
    files::{self, as_path},
    names::{display_path, is_inside, join_list, split_list},
    process::temp_error,
    trees,
};

const LIST: &str = "included";
const MOST_FILES: usize = 2000;
const MOST_BYTES: u64 = 100 * 1024 * 1024;

impl Worktree {
    /// Copies the files that the clone ignores and that `patterns`, in `.gitignore`'s form, name. No snapshot holds
    /// them, whatever becomes of the ignore rules. Links that leave the clone, and paths that the base commit or the
    /// checked-out tree has, are passed over. Past 2,000 files or 100 MiB it copies nothing and fails with
    /// `too_large`.
    pub async fn include_from(&self, checkout: &Checkout, patterns: &[u8]) -> Result<Vec<String>> {
        let (_turn, state) = self.begin().await?;
        let named = ignored_and_named(checkout, patterns).await?;
        let (this, root) = (self.clone(), checkout.root().canonicalize().or_io("find", checkout.root())?);
        self.mirror
            .with(move |repo| {
                let tracked = [trees::tree(repo, state.base)?, trees::tree(repo, state.held.unwrap_or(state.base))?];
                let is_free = |path: &[u8]| {
                    tracked.iter().all(|tree| {
                        let mut ways = as_path(path).ancestors().map(|way| way.as_os_str().as_bytes());
                        !trees::has_folder(tree, path) && ways.all(|way| trees::entry(tree, way).is_none())
                    })
                };
                let wanted = named.into_iter().filter(|path| is_inside(path) && is_free(path));
                let found: Vec<_> = wanted.filter_map(|path| Some((real_file(&root, &path)?, path))).collect();
                if found.len() > MOST_FILES || found.iter().map(|((_, size), _)| size).sum::<u64>() > MOST_BYTES {
                    return Err(Error::new(
                        Code::TooLarge,
                        "`.worktreeinclude` names over 2,000 files or 100 MiB, which is more than Darn copies.",
                        "Name only small files such as `.env` there, and let the set-up command make the rest.",
                    ));
                }

                // Listed before they are copied, so that no crash leaves one that a snapshot would take.
                let mut all = this.included()?;
                all.extend(found.iter().map(|(_, path)| path.clone()));
                let all = Vec::from_iter(all);
                files::write_whole(&this.state_file(LIST), join_list(&all))?;
                this.write_private_rules()?;
                for ((from, _), path) in &found {
                    files::copy(from, &files::make_way(&this.checkout, as_path(path))?)?;
                }
                Ok(found.iter().map(|(_, path)| display_path(path)).collect())
            })
            .await
    }

    pub(super) fn included(&self) -> Result<BTreeSet<Vec<u8>>> {
        Ok(split_list(&files::read_if_there(&self.state_file(LIST))?.unwrap_or_default()).into_iter().collect())
    }
}

impl Checkout {
    /// Changes whenever the files do that [`Worktree::include_from`] would copy.
    pub async fn included_stamp(&self, patterns: &[u8]) -> Result<String> {
        let stamp = |path: Vec<u8>| {
            let about = self.root().join(as_path(&path)).metadata().ok()?;
            Some(format!("{} {} {:?}\n", display_path(&path), about.len(), about.modified().ok()?))
        };
        Ok(ignored_and_named(self, patterns).await?.into_iter().filter_map(stamp).collect())
    }
}

async fn ignored_and_named(checkout: &Checkout, patterns: &[u8]) -> Result<Vec<Vec<u8>>> {
    const PURPOSE: &str = "list the files that .worktreeinclude names";
    let file = tempfile::NamedTempFile::new().map_err(temp_error)?;
    std::fs::write(&file, patterns).map_err(temp_error)?;
    let list = checkout.call(PURPOSE).args(["ls-files", "-z", "--others", "--ignored", "--exclude-from"]);
    let named = split_list(&list.arg(file.path()).bytes().await?);
    // `./` keeps a name that starts with a colon from being read as a pathspec's magic.
    let named: Vec<_> = named.iter().map(|path| [b"./", path.as_slice()].concat()).collect();
    let check = checkout.call(PURPOSE).args(["check-ignore", "--no-index", "-z", "--stdin"]);
    let output = check.input(join_list(&named)).output().await?;
    let ignored = if output.status == Some(1) { Vec::new() } else { split_list(&output.checked()?.bytes()?) };
    Ok(ignored.iter().filter_map(|path| path.strip_prefix(b"./")).map(<[u8]>::to_vec).collect())
}

/// Where `path` leads and its size, if that is a file among the clone's own.
fn real_file(root: &Path, path: &[u8]) -> Option<(PathBuf, u64)> {
    let real = root.join(as_path(path)).canonicalize().ok()?;
    let size = real.metadata().ok().filter(|about| about.is_file())?.len();
    is_inside(real.strip_prefix(root).ok()?.as_os_str().as_bytes()).then_some((real, size))
}
