//! `cargo test`, from its output: stable Rust has no other report.

use std::collections::HashMap;

use darn_model::{Outcome, TestResult};

use super::{Input, MAX_MESSAGE, MAX_RESULTS, Runner, result};
use crate::pattern::Pattern;

pub const RUNNER: Runner = Runner {
    name: "cargo test",
    generic: false,
    prepare: |hooks| hooks.shim("cargo", include_str!("hooks/cargo.sh")),
    read,
};

/// What rustdoc says of a doctest.
const UNCOMPILED: &str = "Couldn't compile the test.";

static TARGET: Pattern =
    Pattern::any_of(&[r"^ +(?:Running (unittests )?(.+) \(.*?([^/]+)-[0-9a-f]{16}\)|Doc-tests (\S+))$"]);
static START: Pattern = Pattern::any_of(&[r"^running \d+ tests?$"]);
static TEST: Pattern = Pattern::any_of(&[r"^test (.+?) \.\.\.(?: (.*))?$"]);
static LINE_NUMBER: Pattern = Pattern::any_of(&[r" ?\(line \d+\)$"]);
static STUCK: Pattern = Pattern::any_of(&[
    r"^(?:test (.+) has been running for over \d+ seconds|thread '(.+)' (?:\(\d+\) )?has overflowed its stack)$",
]);
static UNBUILT: Pattern = Pattern::any_of(&[r"^error: could not compile `(.+?)`( \(.+?\))?"]);

/// One test program's run.
#[derive(Default)]
struct Target {
    name: String,
    /// By the name as printed. A test that has not ended is `Crashed`.
    tests: Vec<(String, Outcome)>,
    places: HashMap<String, usize>,
    /// Whether the list of tests is over, and what follows is their own output.
    in_details: bool,
    /// The test whose output is being printed.
    speaker: Option<String>,
    messages: HashMap<String, String>,
    /// The indented names after the last `failures:`.
    listed: Option<Vec<String>>,
}

impl Target {
    fn size(&self) -> usize {
        self.tests.len().max(self.messages.len()).max(self.listed.as_ref().map_or(0, Vec::len))
    }

    fn set(&mut self, name: &str, outcome: Outcome) {
        let place = *self.places.entry(name.to_owned()).or_insert(self.tests.len());
        match self.tests.get_mut(place) {
            Some(test) => test.1 = outcome,
            None => self.tests.push((name.to_owned(), outcome)),
        }
    }

    fn take(&mut self, line: &str) {
        if line == "failures:" || line == "successes:" {
            self.in_details = true;
            self.speaker = None;
            self.listed = (line == "failures:").then(Vec::new);
        } else if self.in_details {
            self.take_detail(line);
        } else if let Some(found) = TEST.captures(line) {
            // With --nocapture, a test's own output comes between its name and its result.
            let outcome = match found.get(2).map_or("", |said| said.as_str()) {
                "FAILED" => Outcome::Failed,
                "ok" => Outcome::Passed,
                said if said == "ignored" || said.starts_with("ignored, ") => Outcome::Skipped,
                _ => Outcome::Crashed,
            };
            // On one thread, a test's start shows that the one before has ended. The list of failures corrects this.
            if let Some((_, last @ Outcome::Crashed)) =
                self.tests.last_mut().filter(|(n, _)| Some(n) == self.speaker.as_ref())
            {
                *last = Outcome::NotRun;
            }
            let name = found[1].trim_end_matches(" - should panic").trim_end_matches(" - compile fail");
            let name = name.trim_end_matches(" - compile");
            self.set(name, outcome);
            self.speaker = (outcome == Outcome::Crashed).then(|| name.to_owned());
        } else if let Some(name) = STUCK.captures(line).and_then(|found| found.get(1).or(found.get(2))) {
            let name = self.speaker.clone().unwrap_or_else(|| name.as_str().to_owned());
            self.set(&name, Outcome::Crashed);
            self.messages.insert(name, line.to_owned());
        } else {
            self.quote(line);
        }
    }

    fn take_detail(&mut self, line: &str) {
        if let Some(name) = line.strip_prefix("---- ").and_then(|rest| rest.strip_suffix(" stdout ----")) {
            self.speaker = Some(name.to_owned());
        } else if self.speaker.is_some() {
            self.quote(line);
        } else if let (Some(listed), Some(name)) = (&mut self.listed, line.strip_prefix("    ")) {
            listed.push(name.to_owned());
        }
    }

    fn quote(&mut self, line: &str) {
        let Some(speaker) = &self.speaker else { return };
        let message = self.messages.entry(speaker.clone()).or_default();
        if line.starts_with("thread '") && line.contains(" panicked at ") {
            message.clear();
        }
        let matters = message.len() < MAX_MESSAGE || line.contains(UNCOMPILED);
        if matters && message.len() < 4 * MAX_MESSAGE && !line.starts_with("note: run with `RUST_BACKTRACE") {
            *message += &format!("{line}\n");
        }
    }

    fn finish(mut self, ended: bool) -> Vec<TestResult> {
        if ended {
            let unsettled = self.tests.iter_mut().filter(|(_, o)| matches!(o, Outcome::Crashed | Outcome::NotRun));
            unsettled.for_each(|test| test.1 = Outcome::Passed);
            for name in self.listed.take().unwrap_or_default() {
                self.set(&name, Outcome::Failed);
            }
        }
        let one = |(name, outcome): &(String, Outcome)| {
            let message = self.messages.get(name).filter(|_| *outcome != Outcome::Passed).map_or("", String::as_str);
            let outcome = if message.contains(UNCOMPILED) { Outcome::NotLoaded } else { *outcome };
            // A doctest's line number moves when the fix adds a line above it.
            let name = LINE_NUMBER.regex().replace(name, "");
            result(&format!("{}::{name}", self.name), outcome, message)
        };
        let mut results: Vec<_> = self.tests.iter().map(one).collect();
        if !ended && !results.iter().any(|result| result.outcome == Outcome::Crashed) {
            results.push(result(&self.name, Outcome::Crashed, "The test program stopped before its end."));
        }
        results
    }
}

fn read(input: &Input) -> Option<Vec<TestResult>> {
    let mut results = Vec::new();
    let mut seen = false;
    let mut name = None;
    let mut target: Option<Target> = None;
    let mut compiler_error = String::new();
    for line in input.lines() {
        if results.len() + target.as_ref().map_or(0, Target::size) > MAX_RESULTS {
            input.mark_cut();
            break;
        }
        let in_details = target.as_ref().is_some_and(|target| target.in_details);
        if let Some(found) = TARGET.captures(&line).filter(|_| !in_details) {
            results.extend(target.take().into_iter().flat_map(|target| target.finish(false)));
            name = Some(match found.get(4) {
                Some(package) => package.as_str().to_owned(),
                None if found.get(1).is_some() => format!("{}/{}", &found[3], &found[2]),
                None => found[2].to_owned(),
            });
        } else if let Some(running) = &mut target {
            if line.starts_with("test result: ") && !(in_details && running.speaker.is_some()) {
                results.extend(target.take().into_iter().flat_map(|target| target.finish(true)));
            } else {
                running.take(&line);
            }
        } else if let Some(name) = name.as_ref().filter(|_| line.starts_with("running ") && START.is_match(&line)) {
            seen = true;
            target = Some(Target { name: name.clone(), ..Target::default() });
        } else if let Some(found) = UNBUILT.captures(&line) {
            seen = true;
            let unit = format!("{}{}", &found[1], found.get(2).map_or("", |kind| kind.as_str()));
            results.push(result(&unit, Outcome::NotLoaded, compiler_error.split("\n\n").next().unwrap_or_default()));
        } else if compiler_error.len() < MAX_MESSAGE && (line.starts_with("error") || !compiler_error.is_empty()) {
            compiler_error += &format!("{line}\n");
        }
    }
    results.extend(target.into_iter().flat_map(|target| target.finish(false)));
    seen.then_some(results)
}
