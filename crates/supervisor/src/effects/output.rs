//! The files that hold the output of commands that Darn ran.

use std::{
    fs::{self, File},
    io,
    os::unix::fs::FileExt,
    path::{Path, PathBuf},
};

use darn_model::{Code, Error, Result, error::IoContext};
use darn_protocol::runs::Output;

use crate::{app::App, layout::random_name, scratch::Scratch};

/// How much of each end of a long output the API sends.
const SHOWN_BYTES: u64 = 512 << 10;
const TAIL_BYTES: usize = 4 << 10;

pub struct OutputFile {
    pub name: String,
    /// Where the command writes. It may hold secrets, so it does not last.
    pub path: PathBuf,
    kept: PathBuf,
    _scratch: Scratch,
}

impl OutputFile {
    /// `label` is made of lower-case letters and hyphens.
    pub fn new(app: &App, run: &str, label: &str) -> Result<Self> {
        let (scratch, name) = (Scratch::new(&app.layout)?, format!("{label}-{}", random_name(6)));
        let path = scratch.path().join("output");
        File::create(&path).or_io("create", &path)?;
        Ok(Self { kept: app.layout.outputs(run).join(format!("{name}.log")), name, path, _scratch: scratch })
    }

    /// Keeps what has been written, with its secrets masked, under the output's name.
    pub fn seal(&self, app: &App) -> Result<()> {
        let bytes = fs::read(&self.path).or_io("read", &self.path)?;
        let write = |()| fs::write(&self.kept, &*app.masker.mask(&String::from_utf8_lossy(&bytes)));
        self.kept.parent().map_or(Ok(()), fs::create_dir_all).and_then(write).or_io("write", &self.kept)
    }

    /// The last lines, masked.
    pub fn tail(&self, app: &App) -> Result<String> {
        // Masked before it is cut, since the second half of a secret is not recognised alone.
        let (_, end) = ends(&self.path, 0, SHOWN_BYTES).or_io("read", &self.path)?;
        let masked = app.masker.mask(&end);
        let from = masked.ceil_char_boundary(masked.len().saturating_sub(TAIL_BYTES));
        Ok(if from == 0 { &masked } else { whole_lines(&masked[from..]) }.trim().to_owned())
    }
}

pub fn read(app: &App, run: &str, name: &str) -> Result<Output> {
    let path = app.layout.outputs(run).join(format!("{name}.log"));
    if !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-') || !path.is_file() {
        let hint = "The run's log and its proof's steps name their outputs.";
        return Err(Error::new(Code::NoOutput, format!("Run {run} has no output `{name}`."), hint));
    }
    let (head, tail) = ends(&path, SHOWN_BYTES, SHOWN_BYTES).or_io("read", &path)?;
    let truncated = head.is_some();
    let text = head.map(|head| format!("{head}\n[The middle is left out. All of it is in {}.]\n", path.display()));
    Ok(Output { text: app.masker.mask(&(text.unwrap_or_default() + &tail)).into_owned(), truncated })
}

/// The start and the end of a long file, or no start and the whole of a short one.
fn ends(path: &Path, head: u64, tail: u64) -> io::Result<(Option<String>, String)> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    let piece = |from: u64, size: u64| {
        let mut bytes = vec![0; usize::try_from(size).unwrap_or(0)];
        file.read_exact_at(&mut bytes, from).map(|()| String::from_utf8_lossy(&bytes).into_owned())
    };
    if length <= head + tail {
        return Ok((None, piece(0, length)?));
    }
    Ok((Some(piece(0, head)?), whole_lines(&piece(length - tail, tail)?).to_owned()))
}

/// Without its first line, which was cut, unless that is all there is.
fn whole_lines(end: &str) -> &str {
    end.split_once('\n').map(|(_, rest)| rest).filter(|rest| !rest.trim().is_empty()).unwrap_or(end)
}
