//! Bounded reading of what the code under test left behind.

use std::{
    cell::Cell,
    fs::{self, File},
    io::{BufRead, BufReader, Read},
    path::{Path, PathBuf},
};

use darn_model::text::strip_ansi;
use rustix::fs::{Mode, OFlags};
use walkdir::WalkDir;

const MAX_ENTRIES: usize = 20_000;
const MAX_DEPTH: usize = 5;
/// For all the reports together.
const MAX_REPORT_BYTES: u64 = 64 << 20;
const MAX_LINE: u64 = 16 << 10;

pub struct Input<'a> {
    files: Vec<PathBuf>,
    output: &'a Path,
    budget: Cell<u64>,
    cut: Cell<bool>,
}

impl<'a> Input<'a> {
    pub fn new(report_dir: &Path, output: &'a Path) -> Self {
        let walk = WalkDir::new(report_dir).min_depth(1).max_depth(MAX_DEPTH);
        let entries: Vec<_> = walk.into_iter().flatten().take(MAX_ENTRIES).collect();
        let cut = Cell::new(entries.len() == MAX_ENTRIES);
        let mut files: Vec<_> =
            entries.into_iter().filter(|it| it.file_type().is_file()).map(|it| it.into_path()).collect();
        files.sort();
        Self { files, output, budget: Cell::new(MAX_REPORT_BYTES), cut }
    }

    /// Whether a limit kept some results from being read.
    pub fn was_cut(&self) -> bool {
        self.cut.get()
    }

    pub fn mark_cut(&self) {
        self.cut.set(true);
    }

    /// The text of each report whose file name starts and ends so.
    pub fn reports(&self, prefix: &str, suffix: &str) -> impl Iterator<Item = String> {
        let wanted = move |path: &&PathBuf| {
            path.file_name()
                .and_then(|name| name.to_str())
                .is_some_and(|n| n.starts_with(prefix) && n.ends_with(suffix))
        };
        self.files.iter().filter(wanted).filter_map(|path| {
            let (file, size) = open_regular(path)?;
            let Some(left) = self.budget.get().checked_sub(size) else {
                self.mark_cut();
                return None;
            };
            self.budget.set(left);
            let mut bytes = Vec::new();
            file.take(size).read_to_end(&mut bytes).ok()?;
            Some(String::from_utf8_lossy(&bytes).into_owned())
        })
    }

    /// The output's lines, without colour, and cut where they are very long.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        let mut reader = open_regular(self.output).map(|(file, _)| BufReader::new(file));
        std::iter::from_fn(move || {
            let reader = reader.as_mut()?;
            let mut line = Vec::new();
            reader.take(MAX_LINE).read_until(b'\n', &mut line).ok().filter(|&length| length > 0)?;
            if !line.ends_with(b"\n") {
                reader.skip_until(b'\n').ok()?;
            }
            Some(strip_ansi(String::from_utf8_lossy(&line).trim_end()))
        })
    }
}

/// Follows no link, and does not wait on a pipe.
fn open_regular(path: &Path) -> Option<(File, u64)> {
    let flags = OFlags::RDONLY | OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::CLOEXEC;
    let file = File::from(rustix::fs::open(path, flags, Mode::empty()).ok()?);
    let size = file.metadata().ok().filter(fs::Metadata::is_file)?.len();
    Some((file, size))
}
