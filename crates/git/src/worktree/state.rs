//! What Darn remembers of a worktree, in the worktree's own folder.

use std::{fs, path::Path};

use darn_model::{Code, Error, IoContext, Result};
use git2::Oid;

use crate::{files::write_whole, names::object_id};

pub(super) const FILE: &str = "facts";

#[derive(Clone)]
pub(super) struct WorktreeState {
    /// The commit that was checked out.
    pub base: Oid,
    /// The full name of the branch inside the sandbox.
    pub head: String,
    /// The tree as set-up left it.
    pub setup: Option<Oid>,
    /// The tree that Darn last wrote over the checkout.
    pub held: Option<Oid>,
}

impl WorktreeState {
    pub fn read(path: &Path) -> Result<Self> {
        let text = fs::read_to_string(path).or_io("read", path)?;
        let field = |name: &str| text.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
        let id = |name: &str| field(name).map(object_id).transpose();
        let (Some(base), Some(head)) = (id("base")?, field("head")) else {
            let hint = "Copy any files that you need out of the worktree, then start the run again.";
            return Err(Error::new(Code::NoWorktree, format!("{} is damaged.", path.display()), hint));
        };
        Ok(Self { base, head: head.to_owned(), setup: id("setup")?, held: id("held")? })
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let ids = [("base", Some(self.base)), ("setup", self.setup), ("held", self.held)];
        let ids: String = ids.iter().filter_map(|(name, id)| id.map(|id| format!("{name} {id}\n"))).collect();
        write_whole(path, format!("head {}\n{ids}", self.head))
    }
}
