//! A run's transcript: an append-only file with one JSON entry a line.

use std::{
    fs::{self, File},
    io::{self, BufRead, BufReader, Seek, SeekFrom, Write},
    os::unix::fs::FileExt,
    path::PathBuf,
};

use darn_model::{IoContext, LogEntry, Result};

/// A slice ends with the first line that takes it past this.
const SLICE_BYTES: u64 = 512 << 10;

#[derive(Debug, Clone)]
pub struct LogFile {
    path: PathBuf,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct LogSlice {
    pub entries: Vec<LogEntry>,
    /// The byte to read on from.
    pub next: u64,
    /// The end of the last whole line, where the slice got that far; else the file's length.
    pub end: u64,
}

impl LogFile {
    pub fn new(path: PathBuf) -> Self {
        Self { path }
    }

    /// Returns the file's new length. The caller keeps two appends from overlapping.
    pub fn append(&self, entries: &[LogEntry]) -> Result<u64> {
        self.try_append(entries).or_io("write", &self.path)
    }

    fn try_append(&self, entries: &[LogEntry]) -> io::Result<u64> {
        let open = || File::options().read(true).append(true).create(true).open(&self.path);
        let mut file =
            open().or_else(|_| self.path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| open()))?;
        let length = file.metadata()?.len();
        let mut bytes = Vec::new();
        // A crash can leave half a line, which must not swallow the next.
        let mut last = [b'\n'];
        if length > 0 {
            file.read_exact_at(&mut last, length - 1)?;
        }
        if last != [b'\n'] {
            bytes.push(b'\n');
        }
        for entry in entries {
            serde_json::to_writer(&mut bytes, entry)?;
            bytes.push(b'\n');
        }
        file.write_all(&bytes)?;
        Ok(length + bytes.len() as u64)
    }

    pub fn read(&self, from: u64) -> Result<LogSlice> {
        match self.try_read(from) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(LogSlice::default()),
            slice => slice.or_io("read", &self.path),
        }
    }

    fn try_read(&self, from: u64) -> io::Result<LogSlice> {
        let mut file = BufReader::new(File::open(&self.path)?);
        let length = file.get_ref().metadata()?.len();
        let from = file.seek(SeekFrom::Start(from.min(length)))?;
        let mut slice = LogSlice { entries: Vec::new(), next: from, end: length };
        let mut line = Vec::new();
        while slice.next - from < SLICE_BYTES {
            line.clear();
            file.read_until(b'\n', &mut line)?;
            if !line.ends_with(b"\n") {
                slice.end = slice.next;
                break;
            }
            slice.next += line.len() as u64;
            slice.entries.extend(serde_json::from_slice::<LogEntry>(&line));
        }
        slice.end = slice.end.max(slice.next);
        Ok(slice)
    }
}
