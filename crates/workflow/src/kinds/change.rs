//! What every kind that makes a change does unless it says otherwise: change, prove, inspect, review, propose.

use darn_model::{Choice, Error, Result, Run, Stage, Topic, TurnKind, Verdict};

use super::{Kind, Lead};
use crate::{
    outcome::Outcome,
    steps::{
        check, inspect, propose, prove,
        reshape::{self, Redo},
        review, turn,
    },
    transition::Transition,
};

pub(super) const KIND: Kind =
    Kind { stages: &[], after, redo, ending: |_| None, lead: Lead::Author, change_prompt: "", branch_prefix: "fix" };

pub(super) fn after(next: &mut Transition, outcome: Outcome) -> Outcome {
    let has_unsent = !next.run.conversation.unsent().is_empty();
    match outcome {
        Outcome::Checked => check::gate(next),
        Outcome::Prepared => Outcome::Ready,
        Outcome::Untested => turn::begin(next, TurnKind::Fix, None),
        Outcome::Reported { turn, change, .. } => {
            let text = format!("{}. {}", change.title.trim_end_matches('.'), change.summary);
            turn::record_change(next, change);
            if next.run.request.step && turn == TurnKind::Fix {
                return next.ask(Topic::Fix, text, &[Choice::Continue, Choice::Discard]);
            }
            Outcome::CHANGED
        }
        Outcome::Ready | Outcome::Confirmed(_) => Outcome::CHANGED,
        // A message that came during the last step reaches the agent before anything else is done.
        Outcome::NeedsProof { .. } | Outcome::HunksChecked | Outcome::Inspected if has_unsent => Outcome::SentBack,
        Outcome::NeedsProof { fresh } => match next.run.changed_tree().cloned() {
            Some(tree) => prove::begin(next, tree, fresh),
            None => prove::ask_for_change(next),
        },
        Outcome::Proved { proof, feedback } => {
            let failed = proof.verdict == Verdict::Failed;
            prove::record(next, *proof);
            if failed && prove::may_repair(&next.run) { prove::repair(next, &feedback) } else { inspect::begin(next) }
        }
        Outcome::Inspected if inspect::is_clean(&next.run) && review::is_due(&next.run) => review::begin(next),
        Outcome::Inspected | Outcome::HunksChecked => Outcome::NeedsProposal,
        Outcome::Reviewed { review, sites } => {
            review::record(next, review, &sites, true);
            review::repair(next).unwrap_or(Outcome::Inspected)
        }
        Outcome::SentBack => {
            // The reworked change is reviewed again, unless it is a pull request already.
            if next.run.pull().is_none() {
                next.run.progress.review = None;
            }
            prove::rework(next)
        }
        Outcome::NeedsProposal => propose::propose(next),
        Outcome::Waiting => Outcome::Waiting,
        Outcome::PullFound(_) | Outcome::Analysed | Outcome::Reproduced { .. } | Outcome::NotReproduced { .. } => {
            next.fail(None, Error::internal("This kind of run has no such step."))
        }
    }
}

pub(super) fn redo(run: &Run, stage: Stage) -> Result<Redo> {
    reshape::require_worktree(run)?;
    let checkpoints = run.workspace.checkpoints.iter().map(|point| point.stage);
    let mut worked = run.spans.iter().map(|span| span.stage).chain(checkpoints);
    let reached = super::of(run).stages.contains(&stage) && worked.any(|worked| worked == stage);
    match stage {
        Stage::Prove | Stage::Review if run.progress.change.is_some() => Some(Redo::InPlace),
        Stage::Analyse | Stage::Reproduce | Stage::Fix if reached => reshape::before_stage(run, stage),
        _ => None,
    }
    .ok_or_else(|| reshape::cannot_redo(run, stage))
}
