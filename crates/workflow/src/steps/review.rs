//! One pass by an agent with a fresh context, and the repairs that follow from it.

use darn_model::{
    Code, Error, Result,
    proposal::Intent,
    review::{FindingOutcome, Review, Site},
    run::{Run, RunKind, RunState, Stage, TurnKind},
};

use super::{inspect, prove, turn};
use crate::{
    machine::Machine,
    prompt::quote,
    review_policy::{self, Mode, Ruling},
    words::count,
};

pub(crate) fn is_wanted(run: &Run) -> bool {
    let docs_only = run.inspection.as_ref().is_some_and(|found| found.docs > 0 && found.docs == found.files.len());
    let skipped = run.progress.review.as_ref().is_some_and(|review| review.skipped);
    run.request.kind == RunKind::Review
        || !(run.request.no_review || docs_only || skipped || run.intent == Intent::TestOnly)
}

pub(crate) fn is_due(run: &Run) -> bool {
    run.progress.review.is_none() && run.pull.is_none() && is_wanted(run)
}

pub(crate) fn begin(machine: &mut Machine) {
    machine.run.progress.review = None;
    turn::begin(machine, TurnKind::Review, None);
}

pub(crate) fn skip(machine: &mut Machine) {
    machine.run.turn = None;
    machine.run.progress.review = Some(Review { skipped: true, ..Review::default() });
    inspect::settle(machine);
}

pub(crate) fn reported(machine: &mut Machine, mut review: Review, sites: &[Site]) {
    // A message that came too late for this pass is for the reviewer, where no author waits for it.
    if machine.run.request.kind == RunKind::Review && prove::has_unsent_words(&machine.run) {
        return begin(machine);
    }
    let run = &mut machine.run;
    let audit = run.target.as_ref().and_then(|target| target.review.as_ref()).is_some_and(|scope| scope.audit);
    let mode = if audit { Mode::Audit } else { Mode::Diff };
    let mut found = std::mem::take(&mut review.findings);
    let given = found.len();
    found.sort_by_key(|finding| (finding.severity, std::cmp::Reverse(finding.score)));
    for mut finding in found {
        let ruling = review_policy::rule(mode, &finding, sites.iter().find(|site| site.file == finding.file));
        if ruling != Ruling::Drop {
            finding.id = review.findings.last().map_or(1, |last| last.id + 1);
            review.repairing.extend((ruling == Ruling::Repair && !run.request.report_only).then_some(finding.id));
            review.findings.push(finding);
        }
    }
    review.tree = run.snapshot().map(|snapshot| snapshot.tree.clone()).unwrap_or_default();
    let (kept, to_repair) = (review.findings.len(), review.repairing.len());
    run.progress.review = Some(review);
    machine.note(match given {
        0 => "The review found nothing.".to_owned(),
        _ => format!(
            "The review has {}: {to_repair} to repair, {} to report and {} discarded.",
            count(given, "finding"),
            kept - to_repair,
            given - kept
        ),
    });
    match machine.run.request.kind {
        _ if to_repair > 0 => repair(machine),
        RunKind::Review => prove::begin(machine, false),
        _ => inspect::settle(machine),
    }
}

fn repair(machine: &mut Machine) {
    let Some(review) = &machine.run.progress.review else { return };
    let wanted = review.findings.iter().filter(|finding| review.repairing.contains(&finding.id));
    let lines: Vec<_> = wanted.map(|f| format!("{}:{}: {} {}", f.file, f.line, f.title, f.impact)).collect();
    let note = format!(
        "A review found these faults. Repair each, and nothing else. Leave one alone if it is not real.\n\n{}",
        quote(&lines.join("\n"))
    );
    machine.run.repairs = 0;
    turn::begin(machine, TurnKind::Repair, Some(note));
}

pub(crate) fn note_changes(machine: &mut Machine, paths: &[String]) {
    if let Some(review) = machine.run.progress.review.as_mut().filter(|review| !review.repairing.is_empty()) {
        review.touched.extend(paths.iter().cloned());
        review.modified.extend(paths.iter().cloned());
        review.modified.sort();
        review.modified.dedup();
    }
}

/// A finding counts as fixed only if its file was changed.
pub(crate) fn repaired(machine: &mut Machine) {
    let Some(review) = &mut machine.run.progress.review else { return };
    let (tried, touched) = (std::mem::take(&mut review.repairing), std::mem::take(&mut review.touched));
    for finding in review.findings.iter_mut().filter(|f| tried.contains(&f.id) && touched.contains(&f.file)) {
        finding.outcome = FindingOutcome::Fixed;
    }
}

/// What is taken out of a file may have been its repair.
pub(crate) fn reopen(machine: &mut Machine, path: &str) {
    let findings = machine.run.progress.review.iter_mut().flat_map(|review| &mut review.findings);
    findings.filter(|finding| finding.file == path).for_each(|finding| finding.outcome = FindingOutcome::Reported);
}

/// A file that is again as the reviewer saw it holds no repair. `changed` are the files that are not, and
/// `unrepaired` the findings in them that the changes were not for.
pub(crate) fn reopen_unchanged(run: &mut Run, changed: &[String], unrepaired: &[u32]) {
    let Some(review) = &mut run.progress.review else { return };
    review.modified.retain(|path| changed.contains(path));
    for finding in review.findings.iter_mut().filter(|it| !changed.contains(&it.file) || unrepaired.contains(&it.id)) {
        finding.outcome = FindingOutcome::Reported;
    }
}

/// Ends a review run that has nothing to approve.
pub(crate) fn finish(machine: &mut Machine) {
    reopen_unchanged(&mut machine.run, &[], &[]);
    machine.run.stage = Stage::Review;
    machine.enter(RunState::Done);
}

fn with_findings<'a>(run: &'a mut Run, ids: &[u32]) -> Result<&'a mut Review> {
    let has_all = |review: &&mut Review| ids.iter().all(|id| review.findings.iter().any(|finding| finding.id == *id));
    let hint = format!("See the findings and their numbers with `darn report {}`.", run.id);
    let review = run.progress.review.as_mut().filter(has_all).filter(|_| !ids.is_empty());
    review.ok_or_else(|| Error::new(Code::NoFinding, "The run has no such finding.", hint))
}

pub(crate) fn repair_on_request(machine: &mut Machine, ids: Vec<u32>) -> Result<()> {
    let run = &mut machine.run;
    let resting = run.proposal.is_some() && run.state == RunState::NeedsYou || run.state == RunState::Done;
    let has_home = run.request.project.path.is_some() || run.request.kind != RunKind::Review;
    if !resting || run.commit.is_some() || run.pull.is_some() || run.worktree.is_none() || !has_home {
        let hint = "A repair needs a run that waits for you, with its worktree, in a repository that you have cloned.";
        return Err(Error::new(Code::CannotRepair, format!("Run {} can take no repair now.", run.id), hint));
    }
    let review = with_findings(run, &ids)?;
    review
        .findings
        .iter_mut()
        .filter(|finding| ids.contains(&finding.id))
        .for_each(|finding| finding.dismissed = false);
    (review.repairing, review.touched) = (ids, Vec::new());
    repair(machine);
    Ok(())
}

pub(crate) fn dismiss(machine: &mut Machine, id: u32, dismissed: bool) -> Result<()> {
    let findings = with_findings(&mut machine.run, &[id])?.findings.iter_mut();
    findings.filter(|finding| finding.id == id).for_each(|finding| finding.dismissed = dismissed);
    Ok(())
}
