//! Merges trees, with no checkout.

use std::fs;

use darn_model::{Code, IoContext, Result, TreeId, TreeIsh};
use git2::{Signature, Time};

use super::Mirror;
use crate::{
    layout::{DARN_EMAIL, DARN_NAME},
    names::{display_path, object_id, split_list, tree_id, tree_ish},
    trees::{self, GitContext},
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Merged {
    pub tree: TreeId,
    /// A text file here holds markers labelled `ours` and `theirs`. A binary one is ours, a deleted one is the side
    /// that changed it, and one in a folder's way is renamed `NAME~ours` or `NAME~theirs`.
    pub conflicts: Vec<String>,
}

impl Mirror {
    /// A three-way merge of trees or commits, which follows renames. It needs git 2.38.
    pub async fn merge_trees(
        &self,
        base: impl Into<TreeIsh>,
        ours: impl Into<TreeIsh>,
        theirs: impl Into<TreeIsh>,
    ) -> Result<Merged> {
        let (base, sides) = (tree_ish(base)?, [("ours", tree_ish(ours)?), ("theirs", tree_ish(theirs)?)]);
        let scratch = self.scratch()?;
        let heads = scratch.path().join("refs/heads");
        // git merges commits, and labels conflicts with their branches.
        self.with(move |repo| {
            let darn = Signature::new(DARN_NAME, DARN_EMAIL, &Time::new(1, 0)).or_git()?;
            let base = repo.commit(None, &darn, &darn, "base", &trees::tree(repo, base)?, &[]).or_git()?;
            let base = trees::commit(repo, base)?;
            sides.into_iter().try_for_each(|(name, tree)| {
                let side = repo.commit(None, &darn, &darn, name, &trees::tree(repo, tree)?, &[&base]).or_git()?;
                fs::write(heads.join(name), format!("{side}\n")).or_io("write in", &heads)
            })
        })
        .await?;

        let merge = ["merge-tree", "--write-tree", "-z", "--name-only", "--no-messages", "ours", "theirs"];
        let call = self.call_in(&scratch, "merge the changes").config("merge.directoryRenames=true");
        let output = call.config("core.fsync=committed").args(merge).output().await?;
        let failure = match output.status {
            Some(0 | 1) => output.failure(),
            _ if output.says(&["usage:", "--write-tree"]) => {
                return Err(output.error(Code::Git, "Install git 2.38 or later."));
            }
            _ => return Err(output.failure()),
        };
        let listed = split_list(&output.bytes()?);
        let (tree, conflicts) = listed.split_first().ok_or(failure)?;
        let tree = tree_id(object_id(&String::from_utf8_lossy(tree))?);
        Ok(Merged { tree, conflicts: conflicts.iter().map(|path| display_path(path)).collect() })
    }
}
