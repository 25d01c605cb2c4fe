//! The part of a pull request's text that says what Darn measured.

use darn_model::{Outcome, Proof, Purpose, Run, Side, TestClaim, Trial, Verdict, WarningKind};
use serde_json::{Deserializer, Value, json};

use crate::{
    text::{clip, fence_for, one_line, short_id},
    wording::references::{code_ranges, quiet_markdown},
};

const MARKER: &str = "<!-- darn:proof -->";
const RECORD: &str = "<!-- darn:receipt ";
const REPLAY: &str = "Anyone can replay this with `darn verify` and the address of this pull request.";
const HEADING: &str = "## Proof";
const WARNINGS: &str = "**Warnings**";
const CHANGED_TESTS: &str = "**Old tests that changed**";
const NEWLY_FAILING: &str = "**Tests that newly fail**";
const ALREADY_FAILING: &str = "**Tests that fail on the base too**";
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

/// What stands above a body's receipt, the receipt, and what others have added below it.
pub(crate) fn find(body: &str) -> Option<(&str, &str, &str)> {
    let (start, record) = (body.find(MARKER)?, body.rfind(RECORD)?);
    let end = record + body[record..].find("-->")? + "-->".len();
    (start < record).then(|| (&body[..start], &body[start..end], &body[end..]))
}

/// Whether a receipt has such a line, apart from those of its lists and its table.
pub(crate) fn is_own_line(line: &str) -> bool {
    let verdicts = [Verdict::Proven, Verdict::Weak, Verdict::Unproven, Verdict::Failed].map(headline);
    [MARKER, HEADING, REPLAY, WARNINGS, CHANGED_TESTS, NEWLY_FAILING, ALREADY_FAILING].contains(&line)
        || verdicts.into_iter().chain([RECORD]).any(|start| line.starts_with(start))
}

/// `receipt` with these sections above the proof.
pub(crate) fn with_sections(receipt: &str, sections: &[String]) -> String {
    let sections: String = sections.iter().map(|section| format!("\n{section}\n")).collect();
    receipt.replacen(MARKER, &format!("{MARKER}{sections}"), 1)
}

/// The test that the receipt in a pull request's text names.
pub fn claim(body: &str) -> Option<TestClaim> {
    let record = Deserializer::from_str(body.rsplit_once(RECORD)?.1).into_iter::<Value>().next()?.ok()?;
    let tests = record["tests"].as_array()?.iter().filter_map(|test| test["name"].as_str().map(str::to_owned));
    Some(TestClaim { command: record["command"].as_str()?.to_owned(), tests: tests.collect(), flaky: false })
}

/// The receipt, with every caveat of the proof. If that takes more than `room` characters, each list says how much
/// of it is left out.
pub(crate) fn write(run: &Run, proof: &Proof, room: usize) -> String {
    let mut list_room = room;
    loop {
        let receipt = write_with(run, proof, list_room);
        if receipt.chars().count() <= room || list_room == 0 {
            return receipt;
        }
        list_room = list_room * 3 / 4;
    }
}

fn write_with(run: &Run, proof: &Proof, list_room: usize) -> String {
    let mut verdict = headline(proof.verdict).to_owned();
    if proof.verdict == Verdict::Proven {
        verdict += " Darn ran the test without this change and with it, on clean copies.";
    }
    let mut parts = vec![format!("{MARKER}\n{HEADING}"), verdict];
    parts.extend(list(proof.reasons.iter().map(|reason| sentence(reason)).collect(), list_room));
    if !proof.tests.is_empty() {
        parts.push(table(proof));
    }
    let split = &proof.split;
    let facts = [
        proof.command.as_ref().map(|command| format!("- Test: {}", code(command))),
        proof.suite.as_ref().map(|suite| format!("- Suite: {}: {}", code(&suite.command), sentence(&suite.text))),
        proof.lint.as_ref().map(|lint| {
            let failed = !lint.passed && !always_succeeded(proof, Purpose::Lint, &lint.command);
            let result = if failed { " (**did not pass**)" } else { "" };
            format!("- Lint: {}: {}{result}", code(&lint.command), sentence(&lint.text))
        }),
        Some(format!("- Base {}, tree `{}`", short_id(&split.base_commit), short_id(&split.green_tree))),
    ];
    parts.push(facts.into_iter().flatten().collect::<Vec<_>>().join("\n"));

    let names = |names: &[String]| names.iter().map(|name| code(name)).collect();
    let changed =
        proof.changed_tests.iter().map(|test| code(&test.name) + if test.meant { ", on purpose" } else { "" });
    let mut caveats = vec![(WARNINGS, warnings(run, proof)), (CHANGED_TESTS, changed.collect())];
    if let Some(suite) = &proof.suite {
        caveats.push((NEWLY_FAILING, names(&suite.newly_failing)));
        caveats.push((ALREADY_FAILING, names(&suite.already_failing)));
    }
    for (heading, items) in caveats {
        parts.extend(list(items, list_room).map(|list| format!("{heading}\n\n{list}")));
    }
    if proof.command.is_some() {
        parts.push(REPLAY.to_owned());
    }
    parts.push(record(proof));
    parts.join("\n\n") + "\n"
}

fn headline(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Proven => "**Proven.**",
        Verdict::Weak => "**Weak proof.**",
        Verdict::Unproven => "**Not proven.**",
        Verdict::Failed => "**The proof failed.**",
    }
}

fn warnings(run: &Run, proof: &Proof) -> Vec<String> {
    // The proof leaves these out where the set-up has already given them.
    let of_setup =
        run.warnings.iter().filter(|it| it.kind == WarningKind::MissingFiles && !proof.warnings.contains(it));
    proof.warnings.iter().chain(of_setup).map(|warning| sentence(&warning.text)).collect()
}

/// Whether the linter succeeded with the change. Its summary is `ok` also where it fails on the base too.
pub(crate) fn lint_passed(proof: &Proof) -> bool {
    proof.lint.as_ref().is_some_and(|lint| lint.passed)
}

/// Whether the suite succeeded with the change, with no failure that is old or comes only some of the time.
pub(crate) fn suite_passed(proof: &Proof) -> bool {
    let suite = proof.suite.as_ref().filter(|suite| suite.ok && suite.already_failing.is_empty());
    proof.verdict != Verdict::Failed && suite.is_some_and(|it| always_succeeded(proof, Purpose::Suite, &it.command))
}

fn always_succeeded(proof: &Proof, purpose: Purpose, command: &str) -> bool {
    let is_it = |trial: &Trial| trial.side == Side::Green && trial.purpose == purpose && trial.command == command;
    let mut runs = proof.steps.iter().filter(|step| is_it(&step.trial)).peekable();
    runs.peek().is_some() && runs.all(|step| step.exit.success())
}

/// As many of the items as `room` characters hold, and the number of the others.
fn list(items: Vec<String>, room: usize) -> Option<String> {
    let (mut lines, mut used) = (Vec::new(), 0);
    for (at, item) in items.iter().enumerate() {
        if used >= room {
            lines.push(format!("- and {} more, for which this text has no room", items.len() - at));
            break;
        }
        let line = format!("- {}", clip(item, room));
        used += line.chars().count();
        lines.push(line);
    }
    (!lines.is_empty()).then(|| lines.join("\n"))
}

/// Darn's sentences quote an agent and the code under test, so they are one line with no HTML.
fn sentence(text: &str) -> String {
    let text = quiet_markdown(&one_line(&crate::untrusted::reveal(text)));
    let code = code_ranges(&text);
    let is_tag = |at: usize, c: char| c == '<' && !code.iter().any(|range| range.contains(&at));
    text.char_indices().map(|(at, c)| if is_tag(at, c) { "&lt;" } else { &text[at..at + c.len_utf8()] }).collect()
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
    let text = one_line(&crate::untrusted::reveal(&clip(text, 300)));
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
    let mut json = record.to_string();
    // A squash merge can make a commit message of this, where `#` and `@` would make GitHub act.
    for special in ['<', '>', '#', '@'] {
        json = json.replace(special, &format!("\\u{:04x}", u32::from(special)));
    }
    format!("{RECORD}{json} -->")
}
