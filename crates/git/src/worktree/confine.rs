//! Lets a worktree's git work on a view of the mirror.

use std::{fs, path::Path};

use darn_model::{Result, launch::Mount};
use git2::Odb;

use super::{Worktree, branch::LARGEST_REF_LIST};
use crate::{
    files::{self, blocking},
    names::object_id,
    trees::GitContext,
};

impl Worktree {
    /// Like [`Self::mounts`], with only the objects of the view `name`.
    pub fn mounts_in_view(&self, name: &str) -> Vec<Mount> {
        let objects = self.mirror.view_objects(name);
        // If this fails, so does the sandbox, which names the folder.
        let _ = fs::create_dir_all(&objects);
        self.mounts_with(objects)
    }

    /// Adds `ids` and what is checked out to the view `name`. If that is the worktree's own name, also drops the tags
    /// that the view lacks, on which git would fail. Nothing may be running in the worktree.
    pub async fn confine(&self, name: &str, ids: &[&str]) -> Result<()> {
        let (_turn, state) = self.begin().await?;
        let own: Vec<_> = [state.base].into_iter().chain(state.held).map(|id| id.to_string()).collect();
        let ids: Vec<_> = own.iter().map(String::as_str).chain(ids.iter().copied()).collect();
        self.mirror.add_to_view(name, &ids).await?;
        if name != self.name {
            return Ok(());
        }
        let (dir, objects) = (self.git_dir(), self.mirror.view_objects(name));
        blocking(move || {
            let (view, file) = (Odb::new().or_git()?, Path::new("packed-refs"));
            view.add_disk_alternate(&objects.to_string_lossy()).or_git()?;
            let Some(packed) = files::read_plain(&dir, file, LARGEST_REF_LIST) else { return Ok(()) };
            let (packed, mut keeping) = (String::from_utf8_lossy(&packed), true);
            let kept = packed.split_inclusive('\n').filter(|line| {
                // A line that starts with `^` belongs to the tag above it.
                if !line.starts_with('^') {
                    let tag = line.split_once(" refs/tags/");
                    keeping = tag.is_none_or(|(id, _)| object_id(id).is_ok_and(|id| view.exists(id)));
                }
                keeping
            });
            files::replace(&dir, file, kept.collect::<String>())
        })
        .await
    }

    pub(super) fn is_confined(&self) -> bool {
        self.mirror.view_objects(&self.name).is_dir()
    }
}
