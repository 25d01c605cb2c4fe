//! cargo-nextest, from its status lines. Its JUnit report is written only at the end, so a time-out would lose it.

use std::collections::BTreeMap;

use darn_model::{Outcome, Result, TestResult};

use super::{Hooks, Input, MAX_MESSAGE, MAX_RESULTS, REST, Runner, result};
use crate::pattern::Pattern;

pub const RUNNER: Runner = Runner { name: "nextest", generic: false, prepare, read };

static START: Pattern = Pattern::any_of(&[r"^    Starting (\d+) tests? across \d+ binar"]);
/// A status fills 12 columns, which a test's own output, being indented, does not imitate by accident.
static STATUS: Pattern = Pattern::any_of(&[r"^([ A-Z0-9/+-]{12}) \[[^\]]*\] +(?:\([^)]*\) +)?(\S+) +(\S.*)$"]);

fn prepare(hooks: &mut Hooks) -> Result<()> {
    // The `cargo` shim adds --no-fail-fast.
    for (name, value) in [("STATUS_LEVEL", "all"), ("FAILURE_OUTPUT", "immediate"), ("SHOW_PROGRESS", "counter")] {
        hooks.env(&format!("NEXTEST_{name}"), value.to_owned());
    }
    Ok(())
}

#[derive(Default)]
struct Run {
    announced: usize,
    tests: BTreeMap<String, (Outcome, String)>,
    /// The test whose output is being printed.
    speaker: Option<String>,
}

impl Run {
    fn take(&mut self, line: &str) {
        let Some(found) = STATUS.captures(line) else {
            let Some((_, message)) = self.speaker.as_ref().and_then(|name| self.tests.get_mut(name)) else { return };
            let line = line.strip_prefix("    ").unwrap_or(line);
            if line.starts_with("thread '") && line.contains(" panicked at ") {
                message.clear();
            } else if line.starts_with("note: run with `RUST_BACKTRACE") {
                self.speaker = None;
                return;
            }
            if message.len() < MAX_MESSAGE {
                *message += &format!("{line}\n");
            }
            return;
        };
        let words: Vec<_> = found[1].split_whitespace().collect();
        let outcome = match words[..] {
            ["PASS" | "LEAK" | "SLOW+LEAK"] => Outcome::Passed,
            ["SKIP"] => Outcome::Skipped,
            // These have not ended, unless a later line says so.
            [.., "START" | "SLOW" | "TERMINATING" | "TRMNTG"] => Outcome::Crashed,
            [.., "TIMEOUT" | "TMT" | "ABORT" | "ABRT" | "SEGV" | "BUS" | "ILL"] => Outcome::Crashed,
            [.., signal] if signal.starts_with("SIG") => Outcome::Crashed,
            ["SETUP" | "DELAY" | "RETRY", ..] => return,
            // Also a test that passed only on a retry.
            _ => Outcome::Failed,
        };
        let name = format!("{}::{}", &found[2], &found[3]);
        let test = self.tests.entry(name.clone()).or_insert((outcome, String::new()));
        if test.0 != Outcome::Failed {
            test.0 = outcome;
        }
        self.speaker = (outcome != Outcome::Passed && test.1.is_empty()).then_some(name);
    }

    fn finish(self) -> Vec<TestResult> {
        let named = self.tests.values().filter(|(outcome, _)| *outcome != Outcome::Skipped).count();
        let results = self.tests.iter().map(|(name, (outcome, message))| {
            result(name, *outcome, if matches!(outcome, Outcome::Passed | Outcome::Skipped) { "" } else { message })
        });
        results.chain((named < self.announced).then(|| result(REST, Outcome::NotRun, ""))).collect()
    }
}

fn read(input: &Input) -> Option<Vec<TestResult>> {
    let mut all: Option<Vec<_>> = None;
    let mut run: Option<Run> = None;
    for line in input.lines() {
        let started = START.captures(&line).map(|found| found[1].parse().unwrap_or(usize::MAX));
        if (started.is_some() || line.starts_with("     Summary ["))
            && let Some(run) = run.take()
        {
            all.get_or_insert_default().extend(run.finish());
        }
        match (started, &mut run) {
            (Some(announced), _) => run = Some(Run { announced, ..Run::default() }),
            (None, Some(run)) if run.tests.len() + all.as_ref().map_or(0, Vec::len) > MAX_RESULTS => input.mark_cut(),
            (None, Some(run)) => run.take(&line),
            (None, None) => {}
        }
    }
    if let Some(run) = run {
        all.get_or_insert_default().extend(run.finish());
    }
    all
}
