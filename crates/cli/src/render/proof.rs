//! What Darn measured.

use std::collections::BTreeMap;

use darn_model::{Exit, Outcome, Proof, Purpose, Side, Verdict};
use darn_protocol::RunRef;

use super::{indent, one_line, quote, section, table, warnings};
use crate::style::Style;

/// The result of `darn verify`.
pub fn alone(found: &Proof, run: &RunRef) -> String {
    let hint = if found.changed_tests.iter().all(|test| test.meant) {
        ""
    } else {
        "\nIf the old tests are meant to change, verify again with --allow-changed-tests.\n"
    };
    format!("{}{}{hint}", proof(found, run).trim_start(), warnings(&found.warnings))
}

pub fn proof(proof: &Proof, run: &RunRef) -> String {
    let mut text: String = proof.reasons.iter().map(|reason| one_line(reason) + "\n").collect();
    text.extend(proof.command.iter().map(|command| format!("$ {}\n", one_line(command))));
    for test in &proof.tests {
        text += &format!("{}\n", one_line(&test.name));
        text += &side("without the fix", &test.red, test.red_message.as_deref());
        text += &side("with the fix", &test.green, test.green_message.as_deref());
    }
    if !proof.split.test_files.is_empty() {
        text += &format!("Counted as tests: {}\n", one_line(&proof.split.test_files.join(", ")));
    }
    if let Some(suite) = &proof.suite {
        text += &format!("Suite: {}\n", one_line(&suite.text));
        text.extend(suite.newly_failing.iter().map(|name| format!("  newly fails: {}\n", one_line(name))));
        text.extend(suite.already_failing.iter().map(|name| format!("  fails on the base too: {}\n", one_line(name))));
    }
    text.extend(proof.lint.iter().map(|lint| format!("Lint: {}\n", one_line(&lint.text))));
    format!(
        "\n{} {}\n{}{}",
        Style::Strong.on("Proof:"),
        verdict(proof.verdict),
        indent(&text, 2),
        section("Commands that Darn ran", &steps(proof, run))
    )
}

fn verdict(verdict: Verdict) -> String {
    let style = match verdict {
        Verdict::Proven => Style::Good,
        Verdict::Weak | Verdict::Unproven => Style::Waiting,
        Verdict::Failed => Style::Bad,
    };
    style.on(&verdict.to_string())
}

fn side(name: &str, outcomes: &[Outcome], message: Option<&str>) -> String {
    let word = |outcome: &Outcome| match outcome {
        Outcome::Passed => "passed",
        Outcome::Failed => "failed",
        Outcome::Crashed => "crashed",
        Outcome::MissingName => "failed on a missing name",
        Outcome::NotLoaded => "did not load",
        Outcome::Skipped => "skipped",
        Outcome::NotRun => "did not run",
    };
    let words = match outcomes.len() {
        0 => "not run".to_owned(),
        1..=4 => outcomes.iter().map(word).collect::<Vec<_>>().join(", "),
        all => {
            let mut counts = BTreeMap::new();
            outcomes.iter().for_each(|outcome| *counts.entry(word(outcome)).or_insert(0) += 1);
            counts.iter().map(|(word, count)| format!("{word} in {count} of {all} runs")).collect::<Vec<_>>().join(", ")
        }
    };
    let passes = outcomes.iter().all(|outcome| *outcome == Outcome::Passed) && !outcomes.is_empty();
    let words = if passes { Style::Good } else { Style::Bad }.on(&words);
    format!("  {name}: {words}\n{}", indent(message.unwrap_or_default(), 4))
}

fn steps(proof: &Proof, run: &RunRef) -> String {
    table(proof.steps.iter().map(|step| {
        let purpose = match step.trial.purpose {
            Purpose::Test => "test",
            Purpose::Suite => "suite",
            Purpose::Lint => "lint",
        };
        let side = match step.trial.side {
            Side::Base => "on the base",
            Side::Red => "without the fix",
            Side::Green => "with the fix",
            Side::OldTests => "of the base, with the fix",
            Side::OldChecks => "of the base and its scripts and data, with the fix",
            Side::OldLinter => "of the base, with the fix",
            Side::FirstTests => "as it first stood, with the fix",
            Side::Head => "before this round",
            Side::HeadTests => "from before this round, with the fix",
        };
        let exit = match step.exit {
            Exit::Code { code } => format!("exit {code}"),
            Exit::TimedOut => "timed out".to_owned(),
            Exit::NotBuilt => "not built".to_owned(),
        };
        let time = format!("{:.1}s", step.duration_ms as f64 / 1000.0);
        [format!("{purpose} {side}"), exit, time, format!("darn output {run} {}", quote(&step.output))]
    }))
}
