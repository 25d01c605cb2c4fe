//! Git LFS pointers, and the folders that hold their content. Nothing here needs git-lfs.

use std::{
    fs::{self, File},
    io::{self, Read, Seek, Write},
    path::PathBuf,
};

use darn_model::{IoContext, Result};
use git2::Repository;
use sha2::{Digest, Sha256};

use crate::trees::{Entry, GitContext};

const VERSION: &str = "version https://git-lfs.github.com/spec/v1";
const LARGEST_POINTER: usize = 1024;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Pointer {
    /// The content's SHA-256, as 64 hex digits.
    pub oid: String,
    pub size: u64,
}

impl Pointer {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let text = str::from_utf8(bytes).ok().filter(|text| text.len() < LARGEST_POINTER)?;
        let mut lines = text.lines();
        (lines.next()? == VERSION).then_some(())?;
        let oid = lines.next()?.strip_prefix("oid sha256:")?;
        let size = lines.next()?.strip_prefix("size ")?.parse().ok()?;
        let is_hash = oid.len() == 64 && oid.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f'));
        (is_hash && lines.all(str::is_empty)).then(|| Self { oid: oid.to_owned(), size })
    }

    /// The pointer that a file of a tree is.
    pub fn in_blob(repo: &Repository, entry: Entry) -> Result<Option<Self>> {
        if !entry.is_file() || repo.odb().or_git()?.read_header(entry.id).or_git()?.0 >= LARGEST_POINTER {
            return Ok(None);
        }
        Ok(Self::parse(repo.find_blob(entry.id).or_git()?.content()))
    }

    /// The pointer that `file` is. The file is left at its start.
    pub fn in_file(mut file: &File) -> io::Result<Option<Self>> {
        let mut start = Vec::new();
        file.take(LARGEST_POINTER as u64).read_to_end(&mut start)?;
        file.rewind()?;
        Ok(Self::parse(&start))
    }

    /// The pointer to `content`, which is copied to `copy` on the way.
    pub fn to(mut content: impl Read, mut copy: impl Write) -> io::Result<Self> {
        let (mut hash, mut size, mut buffer) = (Sha256::new(), 0, vec![0; 64 * 1024]);
        loop {
            let length = content.read(&mut buffer)?;
            if length == 0 {
                return Ok(Self { oid: hex::encode(hash.finalize()), size });
            }
            hash.update(&buffer[..length]);
            copy.write_all(&buffer[..length])?;
            size += length as u64;
        }
    }

    pub fn text(&self) -> String {
        format!("{VERSION}\noid sha256:{}\nsize {}\n", self.oid, self.size)
    }
}

/// A folder laid out as git-lfs lays out `.git/lfs`.
#[derive(Debug, Clone)]
pub(crate) struct Store(pub PathBuf);

impl Store {
    pub fn path(&self, pointer: &Pointer) -> PathBuf {
        self.0.join("objects").join(&pointer.oid[..2]).join(&pointer.oid[2..4]).join(&pointer.oid)
    }

    pub fn has(&self, pointer: &Pointer) -> bool {
        self.path(pointer).metadata().is_ok_and(|found| found.is_file() && found.len() == pointer.size)
    }

    /// Stores `content` under its true hash, so a damaged file never stands in for a whole one.
    pub fn add(&self, content: impl Read) -> Result<Pointer> {
        let drafts = self.0.join("tmp");
        fs::create_dir_all(&drafts).or_io("create", &drafts)?;
        let mut draft = tempfile::NamedTempFile::new_in(&drafts).or_io("write in", &drafts)?;
        let pointer = Pointer::to(content, &mut draft).or_io("write in", &drafts)?;
        let path = self.path(&pointer);
        draft
            .as_file()
            .sync_data()
            .and_then(|()| path.parent().map_or(Ok(()), fs::create_dir_all))
            .or_io("write", &path)?;
        draft.persist(&path).map_err(|failed| failed.error).or_io("write", &path)?;
        Ok(pointer)
    }

    /// Takes from `other` whichever of `pointers` it has and this store lacks.
    pub fn fill_from(&self, other: &Self, pointers: &[Pointer]) -> Result<()> {
        for pointer in pointers.iter().filter(|pointer| !self.has(pointer) && other.has(pointer)) {
            let path = other.path(pointer);
            self.add(File::open(&path).or_io("read", &path)?)?;
        }
        Ok(())
    }

    /// The setting that makes git-lfs use this store.
    pub fn setting(&self) -> String {
        format!("lfs.storage={}", self.0.display())
    }
}
