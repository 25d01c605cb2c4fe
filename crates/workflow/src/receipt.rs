//! The part of a pull request's text that says what Darn measured.

use darn_model::{
    proof::{Outcome, Proof, Verdict},
    report::TestClaim,
};
use serde_json::{Deserializer, Value, json};

use crate::words::{clip, fence_for, one_line, short_id};

const MARKER: &str = "<!-- darn:proof -->";
const RECORD: &str = "<!-- darn:receipt ";
const REPLAY: &str = "Anyone can replay this with `darn verify` and the address of this pull request.";
const MAX_ROWS: usize = 10;

/// A body's description and its receipt.
pub(crate) fn split(body: &str) -> (&str, &str) {
    let (description, receipt) = body.split_at(body.find(MARKER).unwrap_or(body.len()));
    (description.trim_end(), receipt)
}

/// A body whose receipt is now plain text, so that a new one can follow it.
pub(crate) fn retire(body: &str) -> String {
    let body = body.replace(MARKER, "");
    body.lines()
        .filter(|line| !line.starts_with(RECORD) && *line != REPLAY)
        .collect::<Vec<_>>()
        .join("\n")
        .trim()
        .to_owned()
}

/// `body` with `receipt` in the place of its own. What others have added below that stays.
pub fn replace(body: &str, receipt: &str) -> Option<String> {
    let (start, record) = (body.find(MARKER)?, body.rfind(RECORD)?);
    let end = record + body[record..].find("-->")? + "-->".len();
    (start < record).then(|| format!("{}{}{}", &body[..start], receipt.trim_end(), &body[end..]))
}

/// The test that the receipt in a pull request's text names.
pub fn claim(body: &str) -> Option<TestClaim> {
    let record = Deserializer::from_str(body.rsplit_once(RECORD)?.1).into_iter::<Value>().next()?.ok()?;
    let tests = record["tests"].as_array()?.iter().filter_map(|test| test["name"].as_str().map(str::to_owned));
    Some(TestClaim { command: record["command"].as_str()?.to_owned(), tests: tests.collect(), flaky: false })
}

pub(crate) fn write(proof: &Proof) -> String {
    let verdict = match proof.verdict {
        Verdict::Proven => "**Proven.** Darn ran the test without this change and with it, on clean copies.",
        Verdict::Weak => "**Weak proof.**",
        Verdict::Unproven => "**Not proven.**",
        Verdict::Failed => "**The proof failed.**",
    };
    let reasons = one_line(&clip(&proof.reasons.join(" "), 3_000)).replace('<', "&lt;");
    let mut parts = vec![format!("{MARKER}\n## Proof"), format!("{verdict} {reasons}").trim_end().to_owned()];
    if !proof.tests.is_empty() {
        parts.push(table(proof));
    }
    let split = &proof.split;
    let facts = [
        proof.command.as_ref().map(|command| format!("- Test: {}", code(command))),
        proof.suite.as_ref().map(|suite| format!("- Suite: {}: {}", code(&suite.command), one_line(&suite.text))),
        proof.lint.as_ref().map(|lint| format!("- Lint: {}: {}", code(&lint.command), one_line(&lint.text))),
        Some(format!("- Base {}, tree `{}`", short_id(&split.base_commit), short_id(&split.green_tree))),
    ];
    parts.push(facts.into_iter().flatten().collect::<Vec<_>>().join("\n"));
    if proof.command.is_some() {
        parts.push(REPLAY.to_owned());
    }
    parts.push(record(proof));
    parts.join("\n\n") + "\n"
}

fn table(proof: &Proof) -> String {
    let mut rows = vec!["| Test | Without the change | With it |".to_owned(), "|---|---|---|".to_owned()];
    rows.extend(proof.tests.iter().take(MAX_ROWS).map(|test| {
        format!("| {} | {} | {} |", code(&test.name).replace('|', "\\|"), outcomes(&test.red), outcomes(&test.green))
    }));
    if proof.tests.len() > MAX_ROWS {
        rows.push(format!("| and {} more | | |", proof.tests.len() - MAX_ROWS));
    }
    rows.join("\n")
}

fn outcomes(outcomes: &[Outcome]) -> String {
    let word = |outcome: &Outcome| match outcome {
        Outcome::Passed => "passed",
        Outcome::Failed => "failed",
        Outcome::Crashed => "crashed",
        Outcome::MissingName => "missing name",
        Outcome::NotLoaded => "did not load",
        Outcome::Skipped => "skipped",
        Outcome::NotRun => "did not run",
    };
    if outcomes.is_empty() { "not run".to_owned() } else { outcomes.iter().map(word).collect::<Vec<_>>().join(", ") }
}

pub(crate) fn code(text: &str) -> String {
    let text = one_line(&crate::outside::reveal(&clip(text, 300)));
    let fence = fence_for(&text, 1);
    let pad = if text.contains('`') { " " } else { "" };
    format!("{fence}{pad}{text}{pad}{fence}")
}

/// The same facts for a program, in a comment that its contents cannot close.
fn record(proof: &Proof) -> String {
    let tests: Vec<_> = proof
        .tests
        .iter()
        .take(MAX_ROWS)
        .map(|test| json!({"name": clip(&test.name, 300), "red": test.red, "green": test.green}))
        .collect();
    let record = json!({
        "version": 1,
        "verdict": proof.verdict,
        "base": proof.split.base_commit,
        "red_tree": proof.split.red_tree,
        "green_tree": proof.split.green_tree,
        "command": proof.command,
        "tests": tests,
    });
    format!("{RECORD}{} -->", record.to_string().replace('<', "\\u003c").replace('>', "\\u003e"))
}
