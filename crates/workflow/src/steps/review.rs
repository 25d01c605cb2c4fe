//! One pass by an agent with a fresh context, and the repairs that follow from it.

use darn_model::{Code, Error, FindingOutcome, Intent, Result, Review, Run, RunState, Site, TurnKind};

use super::{propose, turn};
use crate::{
    kinds::{self, Lead},
    outcome::Outcome,
    prompt::quote,
    review_policy::{self, Mode, Ruling},
    text::count,
    transition::Transition,
};

pub(crate) fn is_wanted(run: &Run) -> bool {
    let docs_only = run.inspection().is_some_and(|found| found.docs > 0 && found.docs == found.files.len());
    let skipped = run.progress.review.as_ref().is_some_and(|review| review.skipped);
    kinds::of(run).lead == Lead::Reviewer
        || !(run.request.no_review || docs_only || skipped || run.publication.intent == Intent::TestOnly)
}

pub(crate) fn is_due(run: &Run) -> bool {
    run.progress.review.is_none() && run.pull().is_none() && is_wanted(run)
}

pub(crate) fn begin(next: &mut Transition) -> Outcome {
    next.run.progress.review = None;
    turn::begin(next, TurnKind::Review, None)
}

pub(crate) fn skip(next: &mut Transition) -> Outcome {
    next.run.conversation.turn = None;
    next.run.progress.review = Some(Review { skipped: true, ..Review::default() });
    Outcome::Inspected
}

/// Keeps the findings that the policy lets stand. With `repairs`, the clear ones are marked for repair.
pub(crate) fn record(next: &mut Transition, mut review: Review, sites: &[Site], repairs: bool) {
    let run = &mut next.run;
    let audit = run.target.as_ref().and_then(|target| target.review.as_ref()).is_some_and(|scope| scope.audit);
    let mode = if audit { Mode::Audit } else { Mode::Diff };
    let mut found = std::mem::take(&mut review.findings);
    let given = found.len();
    found.sort_by_key(|finding| (finding.severity, std::cmp::Reverse(finding.score)));
    for mut finding in found {
        let ruling = review_policy::rule(mode, &finding, sites.iter().find(|site| site.file == finding.file));
        if ruling != Ruling::Drop {
            finding.id = review.findings.last().map_or(1, |last| last.id + 1);
            review.repairing.extend((ruling == Ruling::Repair && repairs).then_some(finding.id));
            review.findings.push(finding);
        }
    }
    review.tree = run.tree().cloned();
    let (kept, to_repair) = (review.findings.len(), review.repairing.len());
    run.progress.review = Some(review);
    next.note(match given {
        0 => "The review found nothing.".to_owned(),
        _ => format!(
            "The review has {}: {to_repair} to repair, {} to report and {} discarded.",
            count(given, "finding"),
            kept - to_repair,
            given - kept
        ),
    });
}

/// Has the agent repair the findings that are marked for it, if there are any.
pub(crate) fn repair(next: &mut Transition) -> Option<Outcome> {
    let review = next.run.progress.review.as_ref().filter(|review| !review.repairing.is_empty())?;
    let wanted = review.findings.iter().filter(|finding| review.repairing.contains(&finding.id));
    let lines: Vec<_> = wanted.map(|f| format!("{}:{}: {} {}", f.file, f.line, f.title, f.impact)).collect();
    let note = format!(
        "A review found these faults. Repair each, and nothing else. Leave one alone if it is not real.\n\n{}",
        quote(&lines.join("\n"))
    );
    next.run.conversation.repairs = 0;
    Some(turn::begin(next, TurnKind::Repair, Some(note)))
}

pub(crate) fn note_changes(next: &mut Transition, paths: &[String]) {
    if let Some(review) = next.run.progress.review.as_mut().filter(|review| !review.repairing.is_empty()) {
        review.touched.extend(paths.iter().cloned());
        review.modified.extend(paths.iter().cloned());
        review.modified.sort();
        review.modified.dedup();
    }
}

/// A finding counts as fixed only if its file was changed.
pub(crate) fn repaired(next: &mut Transition) {
    let Some(review) = &mut next.run.progress.review else { return };
    let (tried, touched) = (std::mem::take(&mut review.repairing), std::mem::take(&mut review.touched));
    for finding in review.findings.iter_mut().filter(|f| tried.contains(&f.id) && touched.contains(&f.file)) {
        finding.outcome = FindingOutcome::Fixed;
    }
}

/// What is taken out of a file may have been its repair.
pub(crate) fn reopen(next: &mut Transition, path: &str) {
    let findings = next.run.progress.review.iter_mut().flat_map(|review| &mut review.findings);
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

fn with_findings<'a>(run: &'a mut Run, ids: &[u32]) -> Result<&'a mut Review> {
    let has_all = |review: &&mut Review| ids.iter().all(|id| review.findings.iter().any(|finding| finding.id == *id));
    let hint = format!("See the findings and their numbers with `darn report {}`.", run.id);
    let review = run.progress.review.as_mut().filter(has_all).filter(|_| !ids.is_empty());
    review.ok_or_else(|| Error::new(Code::NoFinding, "The run has no such finding.", hint))
}

pub(crate) fn may_repair(run: &Run) -> Result<()> {
    let is_resting = propose::open_proposal(run).is_ok() || run.state() == RunState::Done;
    let is_unpublished = run.publication.commit.is_none() && run.pull().is_none();
    let has_destination = run.project().path.is_some() || run.forge().is_some();
    if !(is_resting && is_unpublished && has_destination && run.worktree().is_some()) {
        let hint = "A repair needs a run that waits for you, with its worktree, in a repository that you have cloned.";
        return Err(Error::new(Code::CannotRepair, format!("Run {} can take no repair now.", run.id), hint));
    }
    Ok(())
}

pub(crate) fn repair_on_request(next: &mut Transition, ids: Vec<u32>) -> Result<Outcome> {
    let review = with_findings(&mut next.run, &ids)?;
    for finding in review.findings.iter_mut().filter(|finding| ids.contains(&finding.id)) {
        finding.dismissed = false;
    }
    review.repairing = ids;
    review.touched.clear();
    Ok(repair(next).unwrap_or(Outcome::Waiting))
}

pub(crate) fn dismiss(next: &mut Transition, id: u32, dismissed: bool) -> Result<Outcome> {
    for finding in with_findings(&mut next.run, &[id])?.findings.iter_mut().filter(|finding| finding.id == id) {
        finding.dismissed = dismissed;
    }
    Ok(Outcome::Waiting)
}
