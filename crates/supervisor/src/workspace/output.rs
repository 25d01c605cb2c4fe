//! The files that hold the output of commands that Darn ran.

use std::{
    fs::{self, File},
    io,
    os::unix::fs::FileExt,
    path::{Path, PathBuf},
};

use darn_model::{Code, Error, IoContext, Result, RunId};
use darn_protocol::Output;

use crate::base::{Base, Scratch, blocking, random_name};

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
    pub fn new(cx: &Base, run: &RunId, label: &str) -> Result<Self> {
        let (scratch, name) = (Scratch::new(&cx.layout)?, format!("{label}-{}", random_name(6)));
        let path = scratch.path().join("output");
        File::create(&path).or_io("create", &path)?;
        Ok(Self { kept: file(cx, run, &name), name, path, _scratch: scratch })
    }

    /// Keeps what has been written, with its secrets masked, under the output's name.
    pub async fn seal(&self, cx: &Base) -> Result<()> {
        let (path, kept, masker) = (self.path.clone(), self.kept.clone(), cx.masker.clone());
        blocking(move || {
            let bytes = fs::read(&path).or_io("read", &path)?;
            let write = |()| fs::write(&kept, &*masker.mask(&String::from_utf8_lossy(&bytes)));
            kept.parent().map_or(Ok(()), fs::create_dir_all).and_then(write).or_io("write", &kept)
        })
        .await
    }

    /// The last lines, masked.
    pub async fn tail(&self, cx: &Base) -> Result<String> {
        // Masked before it is cut, since the second half of a secret is not recognised alone.
        let (_, end) = ends(&self.path, 0, SHOWN_BYTES).or_io("read", &self.path)?;
        let masked = cx.mask_long(end).await?;
        let from = masked.ceil_char_boundary(masked.len().saturating_sub(TAIL_BYTES));
        Ok(if from == 0 { &masked } else { whole_lines(&masked[from..]) }.trim().to_owned())
    }
}

pub fn file(cx: &Base, run: &RunId, name: &str) -> PathBuf {
    cx.layout.outputs(run).join(format!("{name}.log"))
}

pub async fn read(cx: &Base, run: &RunId, name: &str) -> Result<Output> {
    let running = cx.running.output(run, name);
    let path = running.clone().unwrap_or_else(|| file(cx, run, name));
    if !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-') || !path.is_file() {
        let hint = "The run's log and its proof's steps name their outputs.";
        return Err(Error::new(Code::NoOutput, format!("Run {run} has no output `{name}`."), hint));
    }
    let (head, mut tail) = ends(&path, SHOWN_BYTES, SHOWN_BYTES).or_io("read", &path)?;
    if running.is_some() {
        // The first half of a secret is not recognised alone.
        tail.truncate(tail.rfind('\n').map_or(0, |at| at + 1));
    }
    let truncated = head.is_some();
    let text = head.map(|head| format!("{head}\n[The middle is left out. All of it is in {}.]\n", path.display()));
    Ok(Output { text: cx.mask_long(text.unwrap_or_default() + &tail).await?, truncated, running: running.is_some() })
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
