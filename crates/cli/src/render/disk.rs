//! What the data folder holds, and what was freed.

use std::{cmp::Reverse, collections::BTreeMap};

use darn_protocol::{Cleaned, DiskKind, DiskShare, DiskUse};

use super::{bullets, headed, one_line, section};

const MOST_RUNS: usize = 10;

pub fn of_run(runs: &[DiskUse]) -> String {
    headed(["RUN", "DISK"], runs.iter().map(|run| [run.run.to_string(), size(run.bytes)]))
}

pub fn whole(shares: &[DiskShare]) -> String {
    let parts = shares.iter().flat_map(|share| &share.kinds);
    let by_kind = sums("KIND", parts.map(|part| (kind(part.kind).to_owned(), part.bytes, part.freeable)));
    let owned = |name: Option<String>, share: &DiskShare| Some((one_line(&name?), share.bytes, share.freeable));
    let by_repo = sums("REPOSITORY", shares.iter().filter_map(|share| owned(share.repo.clone(), share)));
    let runs = shares.iter().filter_map(|share| owned(share.run.as_ref().map(ToString::to_string), share));
    let heading = if runs.clone().count() > MOST_RUNS { "LARGEST RUNS" } else { "RUN" };
    let by_run = sums(heading, runs.take(MOST_RUNS));
    let total = size(shares.iter().map(|share| share.bytes).sum());
    let freeable = size(shares.iter().map(|share| share.freeable).sum());
    format!("{by_kind}{by_repo}{by_run}Darn takes {total}. `darn clean` would free about {freeable}, and lose no work.")
}

pub fn cleaned(cleaned: &Cleaned) -> String {
    format!("Freed {}.\n{}", size(cleaned.freed), section("Left", &bullets(cleaned.left.iter().flatten())))
}

/// A table of the bytes and the freeable bytes under each name, the largest first.
fn sums(heading: &str, amounts: impl Iterator<Item = (String, u64, u64)>) -> String {
    let mut sums = BTreeMap::<_, (u64, u64)>::new();
    for (name, bytes, freeable) in amounts {
        let sum = sums.entry(name).or_default();
        *sum = (sum.0 + bytes, sum.1 + freeable);
    }
    let mut rows = Vec::from_iter(sums);
    rows.sort_by_key(|(_, (bytes, _))| Reverse(*bytes));
    if rows.is_empty() {
        return String::new();
    }
    let rows = rows.into_iter().map(|(name, (bytes, freeable))| [name, size(bytes), size(freeable)]);
    headed([heading, "DISK", "FREEABLE"], rows) + "\n"
}

fn kind(kind: DiskKind) -> &'static str {
    match kind {
        DiskKind::Worktrees => "Worktrees",
        DiskKind::Setups => "Set-ups",
        DiskKind::Mirrors => "Git mirrors",
        DiskKind::Packs => "Packs for sandboxes",
        DiskKind::Results => "Test results",
        DiskKind::Records => "Logs and kept files",
        DiskKind::Database => "Database",
        DiskKind::Program => "Darn's program",
        DiskKind::Temporary => "Temporary files",
        DiskKind::Other => "Other",
    }
}

fn size(bytes: u64) -> String {
    let unit = [(30, "GiB"), (20, "MiB"), (10, "KiB")].into_iter().find(|(shift, _)| bytes >> shift > 0);
    unit.map_or(format!("{bytes} B"), |(shift, name)| format!("{:.1} {name}", bytes as f64 / (1u64 << shift) as f64))
}
