//! A review of code that exists: one pass, then a proposal if anything was repaired.

use darn_model::{Choice, Phase, Result, Run, Spec, Stage, Topic};

use super::{Kind, Lead, change};
use crate::{
    outcome::Outcome,
    review_report,
    steps::{
        check, prove,
        reshape::{self, Redo},
        review,
    },
    transition::Transition,
};

/// An audit of more files asks first.
const MANY_FILES: usize = 50;

pub(super) const KIND: Kind = Kind {
    stages: &[Stage::Check, Stage::Prepare, Stage::Review, Stage::Fix, Stage::Prove, Stage::Approve, Stage::Publish],
    after,
    redo,
    ending,
    lead: Lead::Reviewer,
    change_prompt: include_str!("../../prompts/repair.md"),
    branch_prefix: "review",
};

fn after(next: &mut Transition, outcome: Outcome) -> Outcome {
    let run = &next.run;
    let has_unsent = !run.conversation.unsent().is_empty();
    // Repairs end in a local branch, so without a clone there is nothing to propose.
    let has_repairs = run.changed_tree().is_some() && run.project().path.is_some();
    match outcome {
        Outcome::Checked => checked(next),
        Outcome::Confirmed(Topic::ManyFiles) => check::prepare(next),
        Outcome::Ready if run.progress.review.is_none() => review::begin(next),
        // The message came too late for this pass, and no author waits for it.
        Outcome::Reviewed { .. } if has_unsent => review::begin(next),
        Outcome::Reviewed { review, sites } => {
            review::record(next, review, &sites, repairs_unasked(&next.run));
            review::repair(next).unwrap_or(Outcome::CHANGED)
        }
        Outcome::NeedsProof { .. } if !has_unsent && !has_repairs => {
            prove::clear(next);
            review::reopen_unchanged(&mut next.run, &[], &[]);
            next.run.stage = Stage::Review;
            next.enter(Phase::DONE)
        }
        Outcome::SentBack if !repairs_unasked(run) && run.progress.change.is_none() => review::begin(next),
        Outcome::SentBack => prove::rework(next),
        other => change::after(next, other),
    }
}

/// Someone else's pull request is repaired only on request. Repairs end in a local branch, so they need a clone.
fn repairs_unasked(run: &Run) -> bool {
    let is_own = !review_report::is_of_pull(run) || run.target.as_ref().is_some_and(|target| target.own_pull);
    is_own && run.project().path.is_some() && matches!(run.request.spec, Spec::Review { report_only: false, .. })
}

fn checked(next: &mut Transition) -> Outcome {
    let run = &mut next.run;
    run.progress.untested = Some("Repairs from a review have no test that must fail first.".to_owned());
    let confirmed = matches!(run.request.spec, Spec::Review { confirmed: true, .. });
    let scope = run.target.as_ref().and_then(|target| target.review.as_ref());
    match scope.map_or((false, 0), |scope| (scope.audit, scope.files.len())) {
        (audit, 0) => {
            next.note(if audit { "There are no files to audit." } else { "There are no changes to review." });
            next.enter(Phase::DONE)
        }
        (true, files) if files > MANY_FILES && !confirmed => {
            let text = format!("The audit covers {files} files. Go on, or discard it and name fewer paths.");
            next.ask(Topic::ManyFiles, text, &[Choice::Continue, Choice::Discard])
        }
        _ => check::prepare(next),
    }
}

fn redo(run: &Run, stage: Stage) -> Result<Redo> {
    reshape::require_worktree(run)?;
    match stage {
        // From the code as it was before any repair.
        Stage::Review => reshape::before_stage(run, Stage::Analyse),
        Stage::Prove if run.progress.change.is_some() => Some(Redo::InPlace),
        _ => None,
    }
    .ok_or_else(|| reshape::cannot_redo(run, stage))
}

fn ending(run: &Run) -> Option<String> {
    let Some(review) = &run.progress.review else { return Some("Nothing to review".to_owned()) };
    Some(review_report::assess(run, review).1.trim_end_matches('.').to_owned())
}
