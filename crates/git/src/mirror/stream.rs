//! Reads and writes files of any size without holding them in memory. libgit2 can only load a blob whole, so a blob's
//! size is looked up first, and git itself streams a large one.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Cursor, Read, Write},
};

use darn_model::{BlobId, Error, IoContext, Result, TreeIsh};
use git2::{Oid, Repository};
use memchr::memmem::Finder;

use super::Mirror;
use crate::{
    files::blocking,
    lfs::Pointer,
    names::{is_inside, raw_path, tree_ish},
    trees::{self, Entry, GitContext, SUBMODULE},
};

/// libgit2 loads a blob of up to this size.
pub(super) const LARGEST_IN_MEMORY: usize = 2 << 20;
const BUFFER: usize = 64 << 10;

/// A file that is being read.
pub struct Content {
    pub size: u64,
    pub bytes: Box<dyn BufRead + Send>,
}

impl Content {
    pub(super) fn of(bytes: Vec<u8>) -> Self {
        Self { size: bytes.len() as u64, bytes: Box::new(Cursor::new(bytes)) }
    }

    fn from_reader(size: u64, bytes: impl Read + Send + 'static) -> Self {
        Self { size, bytes: Box::new(BufReader::with_capacity(BUFFER, bytes)) }
    }

    /// Its first bytes, or all if there are no more than `most`.
    pub fn start(self, most: usize) -> Result<Vec<u8>> {
        let mut start = Vec::with_capacity(self.size.min(most as u64) as usize);
        self.bytes.take(most as u64).read_to_end(&mut start).map_err(stream_error).map(|_| start)
    }

    pub(crate) fn contains(mut self, wanted: &[u8]) -> Result<bool> {
        let (finder, mut window) = (Finder::new(wanted), Vec::new());
        while self.bytes.by_ref().take(BUFFER as u64).read_to_end(&mut window).map_err(stream_error)? > 0 {
            if finder.find(&window).is_some() {
                return Ok(true);
            }
            window.drain(..window.len().saturating_sub(wanted.len()));
        }
        Ok(false)
    }

    pub(crate) fn copy_to(mut self, to: &mut impl Write) -> io::Result<()> {
        io::copy(&mut self.bytes, to).map(drop)
    }
}

/// The mirror, held open for work on many files. Its methods block.
pub struct Objects {
    mirror: Mirror,
    repo: Repository,
}

impl Objects {
    /// A file's bytes, or a link's target. A folder or submodule has none.
    pub fn open(&self, tree: impl Into<TreeIsh>, path: &str) -> Result<Option<Content>> {
        self.entry(tree, path)?.map(|entry| self.mirror.open_blob(&self.repo, entry.id)).transpose()
    }

    /// The same, but what a push sends: the content behind an LFS pointer, if the mirror has it.
    pub fn open_content(&self, tree: impl Into<TreeIsh>, path: &str) -> Result<Option<Content>> {
        let Some(entry) = self.entry(tree, path)? else { return Ok(None) };
        let store = self.mirror.lfs_store();
        let Some(pointer) = Pointer::in_blob(&self.repo, entry)?.filter(|pointer| store.has(pointer)) else {
            return self.mirror.open_blob(&self.repo, entry.id).map(Some);
        };
        let path = store.path(&pointer);
        Ok(Some(Content::from_reader(pointer.size, File::open(&path).or_io("read", &path)?)))
    }

    pub fn store(&self, bytes: &[u8]) -> Result<BlobId> {
        Ok(BlobId::new(self.repo.blob(bytes).or_git()?.to_string()))
    }

    fn entry(&self, tree: impl Into<TreeIsh>, path: &str) -> Result<Option<Entry>> {
        let (tree, path) = (trees::tree(&self.repo, tree_ish(tree)?)?, raw_path(path));
        Ok(is_inside(&path).then(|| trees::entry(&tree, &path)).flatten().filter(|entry| entry.mode != SUBMODULE))
    }
}

impl Mirror {
    pub async fn objects(&self) -> Result<Objects> {
        self.with_objects(Ok).await
    }

    /// Does `work` on a thread that may block.
    pub async fn with_objects<T, F>(&self, work: F) -> Result<T>
    where
        T: Send + 'static,
        F: FnOnce(Objects) -> Result<T> + Send + 'static,
    {
        let mirror = self.clone();
        blocking(move || work(Objects { repo: Repository::open_bare(mirror.path()).or_git()?, mirror })).await
    }

    /// Use it in place of `find_blob` for whatever a repository or an agent wrote. It blocks.
    pub(crate) fn open_blob(&self, repo: &Repository, id: Oid) -> Result<Content> {
        let size = trees::size(repo, id)?;
        if size <= LARGEST_IN_MEMORY {
            return Ok(Content::of(repo.find_blob(id).or_git()?.content().to_vec()));
        }
        let call = self.call("read a large file").args(["cat-file", "blob", &id.to_string()]);
        Ok(Content::from_reader(size as u64, call.stream()?))
    }

    /// A temporary file that holds the blob.
    pub(super) async fn blob_file(&self, id: Oid) -> Result<File> {
        let call = self.call("read a changed file").args(["cat-file", "blob", &id.to_string()]);
        Ok(call.output().await?.checked()?.stdout)
    }
}

/// Stores all that `fill` writes as a blob.
pub(super) fn write_blob(repo: &Repository, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Oid> {
    let mut blob = repo.blob_writer(None).or_git()?;
    fill(&mut blob).map_err(stream_error)?;
    blob.commit().or_git()
}

/// Gives `take` the next line in pieces, since one line may be a whole file. False if there is none.
pub(super) fn next_line(text: &mut dyn BufRead, mut take: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<bool> {
    let mut has_begun = false;
    loop {
        let ready = text.fill_buf()?;
        if ready.is_empty() {
            return Ok(has_begun);
        }
        let end = memchr::memchr(b'\n', ready).map(|at| at + 1);
        let length = end.unwrap_or(ready.len());
        take(&ready[..length])?;
        text.consume(length);
        if end.is_some() {
            return Ok(true);
        }
        has_begun = true;
    }
}

pub(super) fn stream_error(cause: io::Error) -> Error {
    Error::io("copy", std::path::Path::new("a file of Darn's copy of the repository"), &cause)
}
