//! A repository's open issues, in a form that is quick to read through at each keystroke.

use std::{
    fs,
    io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write},
    path::PathBuf,
};

use darn_forge::Searchable;
use darn_model::{Error, IoContext, RepoRef, Result};
use tempfile::SpooledTempFile;

use crate::base::Base;

/// A larger index goes to a nameless file, so that the supervisor's memory does not grow with it.
const IN_MEMORY: usize = 512 << 10;
const BUFFER: usize = 64 << 10;

pub struct IssueIndex {
    pub repo: RepoRef,
    /// Each issue's length in bytes, then the issue.
    records: SpooledTempFile,
    folder: PathBuf,
}

impl IssueIndex {
    pub async fn build(cx: &Base, id: &str, repo: RepoRef) -> Result<Self> {
        let folder = cx.layout.temp();
        // Only a large index needs it, and reports its lack.
        _ = fs::create_dir_all(&folder);
        let mut records = BufWriter::with_capacity(BUFFER, SpooledTempFile::new_in(IN_MEMORY, &folder));
        let add = |issue| {
            let bytes = postcard::to_allocvec(&Searchable::new(&repo, issue)).map_err(Error::internal)?;
            records
                .write_all(&bytes.len().to_ne_bytes())
                .and_then(|()| records.write_all(&bytes))
                .or_io("write to", &folder)
        };
        cx.store.each_open_issue(id, add).await?;
        let records = records.into_inner().map_err(io::Error::from).or_io("write to", &folder)?;
        Ok(Self { repo, records, folder })
    }

    pub fn each(&mut self, mut take: impl FnMut(Searchable)) -> Result<()> {
        let mut read = || {
            self.records.rewind()?;
            let mut records = BufReader::with_capacity(BUFFER, &mut self.records);
            let (mut length, mut bytes) = ([0; size_of::<usize>()], Vec::new());
            while !records.fill_buf()?.is_empty() {
                records.read_exact(&mut length)?;
                bytes.resize(usize::from_ne_bytes(length), 0);
                records.read_exact(&mut bytes)?;
                take(postcard::from_bytes(&bytes).map_err(io::Error::other)?);
            }
            io::Result::Ok(())
        };
        read().or_io("read from", &self.folder)
    }
}
