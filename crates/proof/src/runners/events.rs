//! The logs that Darn's hooks write from inside a runner: `RUNNER-*.jsonl`, one file for each process.
//!
//! The last line with an `id` stands. A hook writes `crashed` when a test starts and the true outcome when it ends,
//! so a process that dies or hangs leaves the right answer. A null outcome withdraws the entry. `places`
//! say where in its own file a test failed, by the lines' text, which stays the same when lines are added above.

use std::collections::HashMap;

use darn_model::{Outcome, TestResult};
use serde::Deserialize;

use super::{Input, MAX_NAME, result};

const MAX_PLACES: usize = 200;

#[derive(Deserialize)]
struct Event {
    id: String,
    name: String,
    outcome: Option<Outcome>,
    message: Option<String>,
    #[serde(default)]
    places: Vec<String>,
}

pub fn read(input: &Input, runner: &str) -> Option<Vec<TestResult>> {
    let mut all = None;
    for log in input.reports(&format!("{runner}-"), ".jsonl") {
        let mut places = HashMap::new();
        let mut results = Vec::new();
        for line in log.lines() {
            // JavaScript writes half a surrogate pair as an escape that is not Unicode.
            let parsed =
                serde_json::from_str::<Event>(line).or_else(|_| serde_json::from_str(&line.replace("\\ud", "\\u0")));
            let Ok(event) = parsed else { continue };
            let place = *places.entry(event.id).or_insert(results.len());
            results.resize(results.len().max(place + 1), None);
            let places =
                event.places.iter().take(MAX_PLACES).map(|text| text.chars().take(MAX_NAME).collect()).collect();
            let message = event.message.unwrap_or_default();
            results[place] =
                event.outcome.map(|outcome| TestResult { places, ..result(&event.name, outcome, &message) });
        }
        all.get_or_insert_with(Vec::new).extend(results.into_iter().flatten());
    }
    all
}
