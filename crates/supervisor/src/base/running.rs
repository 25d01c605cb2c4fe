//! The set-ups and tests that are running, for whoever wants to watch.

use std::{
    collections::BTreeMap,
    fs::File,
    os::unix::fs::FileExt,
    path::{Path, PathBuf},
    sync::{Arc, Weak},
    time::Instant,
};

use darn_model::{Outcome, Result, RunId, mask::Masker};
use darn_protocol::{RunningCommand, TestCount};
use parking_lot::Mutex;

use super::{Base, blocking};

/// The most output that one answer holds of a command.
const SHOWN_BYTES: u64 = 16 << 10;
/// Counting tests takes at most one part in this many of the time.
const COUNTING_SHARE: u32 = 20;

#[derive(Default)]
pub struct Running(Mutex<Vec<Weak<Watched>>>);

/// A command that is listed for as long as this lives.
pub struct Watched {
    run: RunId,
    title: String,
    command: String,
    name: String,
    output: PathBuf,
    /// Where its test runner reports.
    reports: Option<PathBuf>,
    started: Instant,
    /// The last count, and when the next is due.
    counted: Mutex<(Option<TestCount>, Instant)>,
}

impl Running {
    /// `output` is the output's name and its file.
    pub fn add(
        &self,
        run: &RunId,
        (title, command): (&str, &str),
        output: (&str, &Path),
        reports: Option<&Path>,
    ) -> Arc<Watched> {
        let watched = Arc::new(Watched {
            run: run.clone(),
            title: title.to_owned(),
            command: command.to_owned(),
            name: output.0.to_owned(),
            output: output.1.to_owned(),
            reports: reports.map(Path::to_owned),
            started: Instant::now(),
            counted: Mutex::new((None, Instant::now())),
        });
        let mut all = self.0.lock();
        all.retain(|other| other.strong_count() > 0);
        all.push(Arc::downgrade(&watched));
        watched
    }

    /// A race has those of its attempts too.
    fn of(&self, run: &RunId) -> Vec<Arc<Watched>> {
        let all = self.0.lock();
        all.iter().filter_map(Weak::upgrade).filter(|it| it.run == *run || it.run.family() == *run).collect()
    }

    /// The file that a running command writes to. It is not masked.
    pub fn output(&self, run: &RunId, name: &str) -> Option<PathBuf> {
        self.of(&run.family()).iter().find(|watched| watched.name == name).map(|watched| watched.output.clone())
    }
}

/// `seen` has, by each output's name, how far it has been read.
pub async fn list(cx: &Base, run: &RunId, seen: BTreeMap<String, u64>) -> Result<Vec<RunningCommand>> {
    let (all, masker) = (cx.running.of(run), cx.masker.clone());
    blocking(move || Ok(all.iter().map(|watched| watched.view(&masker, seen.get(&watched.name).copied())).collect()))
        .await
}

impl Watched {
    fn view(&self, masker: &Masker, seen: Option<u64>) -> RunningCommand {
        let (text, next) = new_lines(&self.output, seen.unwrap_or(0)).unwrap_or_default();
        RunningCommand {
            title: self.title.clone(),
            command: masker.mask(&self.command).into_owned(),
            output: self.name.clone(),
            elapsed_ms: self.started.elapsed().as_millis().try_into().unwrap_or(u64::MAX),
            tests: self.count(),
            text: masker.mask(&text).into_owned(),
            next,
        }
    }

    fn count(&self) -> Option<TestCount> {
        let (reports, mut counted, now) = (self.reports.as_ref()?, self.counted.lock(), Instant::now());
        if now >= counted.1 {
            let results = darn_proof::read(reports, &self.output).results;
            let count = |outcome| results.iter().filter(|result| result.outcome == outcome).count();
            let count = TestCount { passed: count(Outcome::Passed), failed: count(Outcome::Failed) };
            *counted = ((count.passed + count.failed > 0).then_some(count), now + now.elapsed() * COUNTING_SHARE);
        }
        counted.0
    }
}

/// The last whole lines after the byte `seen`, and where they end. Part of a line may hold part of a secret, which
/// would not be recognised.
fn new_lines(path: &Path, seen: u64) -> Option<(String, u64)> {
    let file = File::open(path).ok()?;
    let from = seen.max(file.metadata().ok()?.len().saturating_sub(SHOWN_BYTES));
    let mut bytes = vec![0; usize::try_from(SHOWN_BYTES).ok()?];
    let length = file.read_at(&mut bytes, from).ok()?;
    let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
    let Some(last) = bytes[..length].iter().rposition(is_break) else { return Some((String::new(), seen)) };
    let first = if from == seen { 0 } else { bytes.iter().position(is_break)? + 1 };
    Some((String::from_utf8_lossy(&bytes[first..=last]).into_owned(), from + last as u64 + 1))
}
