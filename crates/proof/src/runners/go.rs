//! `go test`, from the events of `-json`, which a shim keeps.

use std::collections::BTreeMap;

use darn_model::{Outcome, Result, TestResult};
use serde::Deserialize;

use super::{Hooks, Input, MAX_MESSAGE, REST, Runner, quote, result};

pub const RUNNER: Runner = Runner { name: "go test", generic: false, prepare, read };

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Event {
    action: String,
    package: String,
    test: String,
    output: String,
}

#[derive(Default)]
struct Package {
    /// With its output. A test that has not ended is `Crashed`.
    tests: BTreeMap<String, (Outcome, String)>,
    output: String,
    failed: bool,
    ended: bool,
    panicked: bool,
}

fn prepare(hooks: &mut Hooks) -> Result<()> {
    let log = format!("log={}-$$.jsonl\n", quote(&hooks.path("go"))?);
    hooks.shim("go", &(log + include_str!("hooks/go.sh")))
}

fn read(input: &Input) -> Option<Vec<TestResult>> {
    let mut all = None;
    for log in input.reports("go-", ".jsonl") {
        let mut packages = BTreeMap::<_, Package>::new();
        let mut compiler = String::new();
        for line in log.lines() {
            if let Ok(event) = serde_json::from_str::<Event>(line) {
                if event.package.is_empty() {
                    quote_line(&mut compiler, &event.output);
                } else {
                    packages.entry(event.package.clone()).or_default().take(event);
                }
            } else if let Some(name) = line.strip_prefix("FAIL\t").and_then(|rest| rest.split_whitespace().next()) {
                // Before Go 1.24, a package that does not build has no events.
                packages.entry(name.to_owned()).or_default().failed = true;
            }
        }
        let results = packages.into_iter().flat_map(|(name, package)| package.finish(&name, &compiler));
        all.get_or_insert_with(Vec::new).extend(results);
    }
    all
}

fn quote_line(message: &mut String, line: &str) {
    if message.len() < MAX_MESSAGE && !["=== ", "--- ", "FAIL"].iter().any(|mark| line.trim_start().starts_with(mark)) {
        *message += line.strip_prefix("    ").unwrap_or(line);
    }
}

impl Package {
    fn take(&mut self, Event { action, test, output, .. }: Event) {
        self.panicked |= output.starts_with("panic: ") || output.starts_with("fatal error: ");
        if test.is_empty() {
            self.failed |= action == "fail";
            self.ended |= matches!(action.as_str(), "pass" | "fail" | "skip");
            return quote_line(&mut self.output, &output);
        }
        let (outcome, message) = self.tests.entry(test).or_insert((Outcome::NotRun, String::new()));
        *outcome = match action.as_str() {
            "output" => return quote_line(message, &output),
            // With -count, a failure stands whatever a later round says.
            _ if *outcome == Outcome::Failed => return,
            "run" | "cont" => Outcome::Crashed,
            "pause" => Outcome::NotRun,
            "pass" | "bench" => Outcome::Passed,
            "fail" => Outcome::Failed,
            "skip" => Outcome::Skipped,
            _ => return,
        };
    }

    fn finish(self, name: &str, compiler: &str) -> Vec<TestResult> {
        let running: Vec<_> = self.tests.iter().filter(|(_, test)| test.0 == Outcome::Crashed).map(|t| t.0).collect();
        // Of several parallel tests, any could be the one that crashed. A subtest runs within its parents.
        let is_one_test = running.windows(2).all(|pair| pair[1].starts_with(&format!("{}/", pair[0])));
        let one = |(test, (outcome, message)): (&String, &(Outcome, String))| {
            let outcome = match outcome {
                Outcome::Crashed if self.ended && !self.failed => Outcome::Passed,
                Outcome::Crashed if !is_one_test => Outcome::NotRun,
                _ => *outcome,
            };
            let message = if outcome == Outcome::Passed { "" } else { message };
            result(&format!("{name}::{}", test.replace('/', " > ")), outcome, message)
        };
        let mut results: Vec<_> =
            self.tests.iter().filter(|(test, _)| !test.starts_with("Benchmark")).map(one).collect();
        let is_explained = results.iter().any(|result| matches!(result.outcome, Outcome::Failed | Outcome::Crashed));
        if self.failed && !is_explained {
            let outcome = if running.is_empty() { Outcome::NotLoaded } else { Outcome::Crashed };
            results.push(result(name, outcome, if self.output.is_empty() { compiler } else { &self.output }));
        } else if (self.failed && (self.panicked || !running.is_empty())) || !(self.ended || self.failed) {
            // A panic ends the package's program, and Go never names the tests that it did not reach.
            results.push(result(&format!("{REST} of {name}"), Outcome::NotRun, ""));
        }
        results
    }
}
