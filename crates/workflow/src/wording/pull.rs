//! The pull request's description, and the decision log that goes with it.

use darn_model::{
    proof::{Proof, Verdict},
    proposal::Intent,
    run::Run,
};

use super::commit;
use crate::{
    outside::{self, PullFacts},
    receipt::code,
    words::bullets,
};

const MOST_FILES: usize = 20;

pub(super) fn description(run: &Run) -> String {
    let facts = facts(run);
    let link = commit::link(run).unwrap_or_default();
    if let Some(template) = run.target.as_ref().and_then(|target| target.pull_template.as_ref()) {
        let filled = outside::fill_template(template, &facts);
        return if facts.closes.is_some() { filled } else { format!("{link}\n\n{filled}") }.trim().to_owned();
    }
    let sections = [
        ("Problem", &facts.problem),
        ("Solution", &facts.solution),
        ("Changes", &facts.changes),
        ("Testing", &facts.testing),
    ];
    let sections =
        sections.iter().filter(|(_, text)| !text.is_empty()).map(|(name, text)| format!("## {name}\n\n{text}"));
    [link].into_iter().chain(sections).collect::<Vec<_>>().join("\n\n").trim().to_owned()
}

/// What one more commit adds to a pull request's text.
pub(super) fn update(run: &Run) -> String {
    let facts = facts(run);
    format!(
        "## Update: {}\n\n{}\n\n{}\n\nThe proof below is of this commit alone.",
        commit::subject(run),
        facts.solution,
        facts.changes
    )
}

/// Only what Darn saw.
fn facts(run: &Run) -> PullFacts {
    let (known, proof) = (&run.progress, run.proof.as_ref());
    let files = run.inspection.as_ref().map_or(&[][..], |found| &found.files);
    let mut changes: Vec<_> = files.iter().take(MOST_FILES).map(|path| code(path)).collect();
    changes.extend((files.len() > MOST_FILES).then(|| format!("and {} more files", files.len() - MOST_FILES)));
    let suite = proof.filter(|proof| proof.verdict != Verdict::Failed).and_then(|proof| proof.suite.as_ref());
    PullFacts {
        closes: run.issue().filter(|_| run.intent == Intent::Change),
        kind: known.analysis.as_ref().map(|analysis| analysis.kind),
        problem: known.analysis.as_ref().map(|analysis| analysis.root_cause.clone()).unwrap_or_default(),
        solution: known.change.as_ref().map(|change| change.summary.clone()).unwrap_or_default(),
        changes: bullets(&changes),
        testing: proof.map(testing).unwrap_or_default(),
        tests_added: proof.is_some_and(|proof| !proof.split.test_files.is_empty()),
        tests_pass: suite.is_some_and(|suite| suite.ok && suite.already_failing.is_empty()),
        lint_passes: proof.is_some_and(lint_passes),
        docs_changed: run.inspection.as_ref().is_some_and(|found| found.docs > 0),
        signed_off: run.target.as_ref().is_some_and(|target| target.sign_off.is_some()),
    }
}

fn lint_passes(proof: &Proof) -> bool {
    use darn_model::proof::{Purpose, Side};
    let mut runs =
        proof.steps.iter().filter(|step| step.trial.side == Side::Green && step.trial.purpose == Purpose::Lint);
    runs.next_back().is_some_and(|step| step.exit.success())
}

fn testing(proof: &Proof) -> String {
    match proof.verdict {
        Verdict::Proven => "A test fails without this change and passes with it. The proof below has the details.",
        Verdict::Weak => "A test fails without this change and passes with it, but the proof below is weak.",
        Verdict::Unproven => "No test proves this change. The proof below says why, and what did run.",
        Verdict::Failed => "The proof below failed.",
    }
    .to_owned()
}

pub(crate) fn decision_log(run: &Run) -> Option<String> {
    let change = run.progress.change.as_ref()?;
    let sections = [
        ("Rejected, and why", &change.decisions),
        ("Pitfalls", &change.pitfalls),
        ("Left for later", &change.follow_ups),
    ];
    let sections = sections.iter().filter(|(_, items)| !items.is_empty());
    let sections: Vec<_> = sections.map(|(name, items)| format!("**{name}**\n\n{}", bullets(items))).collect();
    (!sections.is_empty()).then(|| format!("### Decision log\n\n{}", sections.join("\n\n")))
}
