//! Lets a worktree's git work on a view of the mirror.

use std::{fs, path::Path};

use darn_model::{CommitId, Result, RunId, launch::Mount};

use super::{Worktree, branch::LARGEST_REF_LIST};
use crate::{
    files::{self, blocking},
    names::object_id,
};

impl Worktree {
    /// Like [`Self::mounts`], with only the objects of the run's view.
    pub fn mounts_in_view(&self, run: &RunId) -> Vec<Mount> {
        let objects = self.mirror.view_objects(run);
        // If this fails, so does the sandbox, which names the folder.
        let _ = fs::create_dir_all(&objects);
        self.mounts_with(objects)
    }

    /// Adds `base`, `more` and what is checked out to the run's view, and drops the tags that the view lacks, on
    /// which git would fail.
    pub async fn confine(&self, run: &RunId, base: &CommitId, more: &[&CommitId]) -> Result<()> {
        let (_turn, state) = self.begin().await?;
        self.mirror.start_view(run, base).await?;
        let own: Vec<_> = [state.base].into_iter().chain(state.held).map(|id| id.to_string()).collect();
        let ids: Vec<_> = own.iter().map(String::as_str).chain([&**base]).chain(more.iter().map(|id| &***id)).collect();
        self.mirror.add_to_view(run, &ids).await?;

        let (dir, file) = (self.git_dir(), Path::new("packed-refs"));
        let Some(packed) = files::read_plain(&dir, file, LARGEST_REF_LIST) else { return Ok(()) };
        let packed = String::from_utf8_lossy(&packed);
        let tag_of = |line: &str| line.split_once(" refs/tags/").map(|(id, _)| object_id(id).ok());
        let in_view = self.mirror.tags_in_view(run, packed.lines().filter_map(tag_of).flatten().collect()).await?;
        let mut keeping = true;
        let kept = packed.split_inclusive('\n').filter(|line| {
            // A line that starts with `^` belongs to the tag above it.
            if !line.starts_with('^') {
                keeping = tag_of(line).is_none_or(|tag| tag.is_some_and(|tag| in_view.contains(&tag)));
            }
            keeping
        });
        let kept: String = kept.collect();
        if kept == packed { Ok(()) } else { blocking(move || files::replace(&dir, file, kept)).await }
    }

    pub(super) fn is_confined(&self) -> bool {
        self.mirror.view_objects(&self.name).is_dir()
    }
}
