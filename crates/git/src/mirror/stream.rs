//! Reads a file of any size without holding it in memory.

use std::{
    fs::File,
    io::{Cursor, Read},
};

use darn_model::{IoContext, Result, TreeIsh};
use git2::Oid;

use super::Mirror;
use crate::{
    lfs::Pointer,
    names::{raw_path, tree_ish},
    trees::{self, GitContext, SUBMODULE},
};

/// A bigger blob goes through a temporary file.
const LARGEST_IN_MEMORY: usize = 16 << 20;

enum Content {
    Absent,
    Open(Box<dyn Read + Send>),
    LargeBlob(Oid),
}

impl Mirror {
    /// What a push sends for `path`: a file's bytes, a link's target, or the content behind an LFS pointer if the
    /// mirror has it. A folder or submodule has none.
    pub async fn open_content(&self, tree: impl Into<TreeIsh>, path: &str) -> Result<Option<Box<dyn Read + Send>>> {
        let (id, path, store) = (tree_ish(tree)?, raw_path(path), self.lfs_store());
        let content = self.with(move |repo| {
            let entry = trees::entry(&trees::tree(repo, id)?, &path);
            let Some(entry) = entry.filter(|entry| entry.mode != SUBMODULE) else { return Ok(Content::Absent) };
            if let Some(pointer) = Pointer::in_blob(repo, entry)?.filter(|pointer| store.has(pointer)) {
                let path = store.path(&pointer);
                return Ok(Content::Open(Box::new(File::open(&path).or_io("read", &path)?)));
            }
            let (size, _) = repo.odb().or_git()?.read_header(entry.id).or_git()?;
            if size > LARGEST_IN_MEMORY {
                return Ok(Content::LargeBlob(entry.id));
            }
            Ok(Content::Open(Box::new(Cursor::new(repo.find_blob(entry.id).or_git()?.content().to_vec()))))
        });
        Ok(match content.await? {
            Content::Absent => None,
            Content::Open(content) => Some(content),
            Content::LargeBlob(id) => Some(Box::new(self.blob_file(id).await?)),
        })
    }

    /// A temporary file that holds the blob.
    pub(super) async fn blob_file(&self, id: Oid) -> Result<File> {
        let call = self.call("read a changed file").args(["cat-file", "blob", &id.to_string()]);
        Ok(call.output().await?.checked()?.stdout)
    }
}
