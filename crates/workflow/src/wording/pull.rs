//! The pull request's description, and the decision log that goes with it.

use darn_model::{BranchChoice, Measured, Progress, Run, Verdict};

use super::{
    account::account,
    commit,
    measured::{self, CHANGES, ONE_COMMIT, UPDATE},
    references::quiet_markdown,
};
use crate::{
    receipt::{self, code},
    text::{bullets, unhidden},
    untrusted::{self, PullFacts},
};

const MOST_FILES: usize = 20;

/// The title and the text of the open pull request to which the run adds one commit.
pub(super) fn updated(run: &Run) -> Option<&(String, String)> {
    let updating = run.choices.branch == Some(BranchChoice::UpdatePull) && !run.choices.hand_back;
    run.target.as_ref()?.pull_text.as_ref().filter(|_| updating && run.proof().is_some() && run.round().is_none())
}

fn template(run: &Run) -> Option<&str> {
    run.target.as_ref()?.rules.pull_template.as_deref()
}

/// The agent's account of the problem and of the solution.
pub(super) fn parts(known: &Progress) -> [String; 2] {
    let problem = known.analysis.as_ref().map(|analysis| &analysis.root_cause);
    let solution = known.change.as_ref().map(|change| &change.summary);
    [problem, solution].map(|text| text.map(|text| quiet_markdown(account(text).trim())).unwrap_or_default())
}

/// Without a template it holds nothing that was measured: that follows it, in Darn's own part.
pub(super) fn description(run: &Run) -> String {
    let facts = facts(run);
    let link = commit::link(run).unwrap_or_default();
    if let Some(template) = template(run) {
        let filled = unhidden(&untrusted::fill_template(template, &facts));
        return if facts.closes.is_some() { filled } else { format!("{link}\n\n{filled}") }.trim().to_owned();
    }
    let sections = [("Problem", &facts.problem), ("Solution", &facts.solution)];
    let sections =
        sections.iter().filter(|(_, text)| !text.is_empty()).map(|(name, text)| format!("## {name}\n\n{text}"));
    [link].into_iter().chain(sections).collect::<Vec<_>>().join("\n\n").trim().to_owned()
}

/// What one more commit adds to a pull request's text.
pub(super) fn update(run: &Run) -> String {
    let text = format!("{UPDATE}{}\n\n{}", unhidden(&commit::subject(run, &run.progress)), facts(run).solution);
    text.trim_end().to_owned()
}

pub(crate) fn measured(run: &Run) -> Measured {
    let mut facts = facts(run);
    let one_commit = updated(run).is_some();
    if one_commit {
        // Earlier commits may have earned these ticks. So this one only empties boxes, by what it saw of the whole.
        (facts.tests_added, facts.docs_changed, facts.proven) = (true, true, true);
        facts.testing += &format!(" {ONE_COMMIT}");
    }
    let mut ticks = template(run).map(|template| untrusted::ticks(template, &facts)).unwrap_or_default();
    ticks.retain(|tick| !(one_commit && tick.ticked));
    Measured {
        files: facts.changes.lines().map(str::to_owned).collect(),
        files_heading: template(run).and_then(untrusted::files_heading).unwrap_or_else(|| CHANGES.to_owned()),
        testing: facts.testing,
        ticks,
    }
}

/// Only what Darn saw.
fn facts(run: &Run) -> PullFacts {
    let (proof, found) = (run.proof(), run.inspection());
    let files = found.map_or(&[][..], |found| &found.files);
    let mut changes: Vec<_> = files.iter().take(MOST_FILES).map(|path| code(&unhidden(path))).collect();
    changes.extend((files.len() > MOST_FILES).then(|| format!("and {} more files", files.len() - MOST_FILES)));
    let [problem, solution] = parts(&run.progress);
    let adds_tests = found.and_then(|found| found.since.as_ref()).is_none_or(|since| since.adds_tests);
    PullFacts {
        closes: commit::closed_issue(run).cloned(),
        kind: run.progress.analysis.as_ref().map(|analysis| analysis.kind),
        problem,
        solution,
        changes: bullets(&changes),
        testing: proof.map(|proof| measured::testing(proof.verdict)).unwrap_or_default().to_owned(),
        tests_added: adds_tests && proof.is_some_and(|proof| !proof.split.test_files.is_empty()),
        tests_pass: proof.is_some_and(receipt::suite_passed),
        proven: proof.is_some_and(|proof| proof.verdict == Verdict::Proven),
        lint_passes: proof.is_some_and(receipt::lint_passed),
        docs_changed: found.is_some_and(|found| found.docs > 0),
        signed_off: run.target.as_ref().is_some_and(|target| target.rules.sign_off.is_some()),
    }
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
    (!sections.is_empty()).then(|| quiet_markdown(&format!("### Decision log\n\n{}", sections.join("\n\n"))))
}
