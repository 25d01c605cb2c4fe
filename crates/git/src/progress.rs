//! Turns what git prints during a transfer into one percentage.

use std::{convert::Infallible, fs::File, os::unix::fs::FileExt, time::Duration};

/// Told of each rise, from 0 to 100.
pub type Progress<'a> = &'a (dyn Fn(u8) + Send + Sync);

const INTERVAL: Duration = Duration::from_millis(100);

/// Each phase, with the part of the whole at which it starts and ends.
const PHASES: &[(&str, u32, u32)] = &[
    ("Counting objects:", 0, 2),
    ("Compressing objects:", 2, 5),
    ("Receiving objects:", 5, 80),
    ("Unpacking objects:", 5, 80),
    ("Resolving deltas:", 80, 92),
    ("Updating files:", 92, 99),
    ("Filtering content:", 92, 99),
];

pub(crate) struct Meter<'a> {
    stderr: &'a File,
    report: Progress<'a>,
    shown: u8,
}

impl<'a> Meter<'a> {
    pub fn new(stderr: &'a File, report: Progress<'a>) -> Self {
        Self { stderr, report, shown: 0 }
    }

    pub async fn follow(&mut self) -> Infallible {
        loop {
            tokio::time::sleep(INTERVAL).await;
            self.look();
        }
    }

    pub fn look(&mut self) {
        let mut tail = [0; 4096];
        let start = self.stderr.metadata().map_or(0, |file| file.len().saturating_sub(tail.len() as u64));
        let length = self.stderr.read_at(&mut tail, start).unwrap_or(0);
        let reached = String::from_utf8_lossy(&tail[..length]).split(['\r', '\n']).filter_map(percent).max();
        if let Some(reached) = reached.filter(|&reached| reached > self.shown) {
            self.shown = reached;
            (self.report)(reached);
        }
    }
}

/// How far the whole transfer is, if `line` tells.
pub(crate) fn percent(line: &str) -> Option<u8> {
    let line = line.trim_start_matches("remote: ");
    PHASES.iter().find_map(|&(name, start, end)| {
        let done: u32 = line.strip_prefix(name)?.split_once('%')?.0.trim().parse().ok()?;
        u8::try_from(start + (end - start) * done.min(100) / 100).ok()
    })
}
