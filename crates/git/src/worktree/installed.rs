//! What a set-up has installed in a checkout, and how that comes to serve another base.

use std::{
    fs,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

use darn_model::{CommitId, IoContext, Result};

use super::{Worktree, artefacts, snapshot::setup_edits, state::WorktreeState};
use crate::{
    files::{self, blocking},
    mirror::pin,
    names::object_id,
    trees,
};

impl Worktree {
    /// A folder that holds one of these is a virtual environment or a cache, whatever its name.
    pub const MARKERS: [&str; 2] = ["CACHEDIR.TAG", "pyvenv.cfg"];

    /// The outermost folders of which no snapshot holds a file, less those that a build removes and makes again.
    pub async fn installed_folders(&self) -> Result<Vec<PathBuf>> {
        let (state, root) = (self.state()?, self.checkout.clone());
        self.mirror
            .with(move |repo| {
                let known = [Some(state.base), state.setup, state.held].into_iter().flatten();
                let known = known.map(|id| trees::tree(repo, id)).collect::<Result<Vec<_>>>()?;
                let (mut found, mut pending) = (Vec::new(), vec![PathBuf::new()]);
                while let Some(folder) = pending.pop() {
                    // One that cannot be read has nothing to offer.
                    let entries = fs::read_dir(root.join(&folder)).into_iter().flatten().flatten();
                    for entry in entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir())) {
                        let path = folder.join(entry.file_name());
                        let bytes = path.as_os_str().as_bytes();
                        if known.iter().any(|tree| trees::has_folder(tree, bytes)) {
                            pending.push(path);
                        } else if known.iter().all(|tree| trees::entry(tree, bytes).is_none())
                            && (!artefacts::is_cleaned_by_builds(bytes) || has_marker(&entry.path()))
                        {
                            found.push(entry.path());
                        }
                    }
                }
                found.sort();
                Ok(found)
            })
            .await
    }

    /// Makes `commit` the base of a fresh copy of a set-up, with what the set-up changed. No file is written, so
    /// [`Self::write_tree_over`] must follow.
    pub async fn move_base(&self, commit: &CommitId) -> Result<()> {
        let (base, (_turn, state)) = (object_id(commit)?, self.begin().await?);
        if base == state.base {
            return Ok(());
        }
        let (old, name) = (state.clone(), self.pin_name("setup"));
        let setup = self.mirror.with(move |repo| {
            let edits = setup_edits(repo, &old, &trees::tree(repo, old.base)?)?;
            let setup = trees::edit(repo, &trees::tree(repo, base)?, &edits)?.id();
            if edits.is_empty() { Ok(setup) } else { pin(repo, &name, setup).map(|()| setup) }
        });
        let state = WorktreeState { base, setup: Some(setup.await?), ..state };
        self.write_refs(&state).await?;
        self.save(state).await
    }

    /// Gives the private git directory the worktree's branch at its base, the mirror's tags, and its cuts.
    pub(super) async fn write_refs(&self, state: &WorktreeState) -> Result<()> {
        let tags = ["for-each-ref", "--format=%(objectname) %(refname)", "refs/tags/"];
        let tags = self.mirror.call("list the tags").args(tags).bytes().await?;
        let refs = [format!("{} {}\n", state.base, state.head).into_bytes(), tags].concat();
        let (dir, cuts) = (self.git_dir(), files::read_if_there(&self.mirror.path().join("shallow"))?);
        blocking(move || {
            for (name, bytes) in [("packed-refs", Some(refs)), ("shallow", cuts)] {
                let path = dir.join(name);
                files::remove(&path)?;
                bytes.map_or(Ok(()), |bytes| fs::write(&path, bytes).or_io("write", &path))?;
            }
            Ok(())
        })
        .await
    }
}

fn has_marker(folder: &Path) -> bool {
    Worktree::MARKERS.iter().any(|marker| folder.join(marker).exists())
}
