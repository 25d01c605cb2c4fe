//! A round of work on an open pull request, whatever kind of run opened it.

use darn_model::{Result, Run, Stage, Verdict};

use super::{Kind, change};
use crate::{
    follow::{propose, round, work},
    outcome::Outcome,
    steps::{inspect, prove, reshape::Redo},
    transition::Transition,
};

pub(super) const KIND: Kind = Kind {
    stages: &[Stage::FollowUp, Stage::Fix, Stage::Prove, Stage::Approve, Stage::Publish],
    after,
    redo,
    ..change::KIND
};

fn after(next: &mut Transition, outcome: Outcome) -> Outcome {
    let run = &mut next.run;
    let has_unsent = !run.conversation.unsent().is_empty();
    match outcome {
        Outcome::Reported { change, replies, .. } => work::repaired(next, change, replies),
        Outcome::NeedsProof { fresh } => match round::next_item(next) {
            Some(outcome) => outcome,
            None if has_unsent => Outcome::SentBack,
            None => prove_round(next, fresh),
        },
        // A pull request that came with no receipt never claimed that its tests show a bug.
        Outcome::Proved { proof, .. }
            if proof.verdict == Verdict::Failed
                && run.progress.claim.as_ref().is_some_and(|it| it.tests.is_empty()) =>
        {
            run.progress.claim = None;
            run.progress.untested = Some("No test of the pull request is known to fail without it.".to_owned());
            Outcome::CHANGED
        }
        Outcome::Inspected if !has_unsent && !inspect::conflicts(run).is_empty() && prove::may_repair(run) => {
            run.conversation.repairs += 1;
            Outcome::SentBack
        }
        Outcome::NeedsProposal => propose::propose(next),
        other => change::after(next, other),
    }
}

fn prove_round(next: &mut Transition, fresh: bool) -> Outcome {
    work::account(next);
    match next.run.tree().filter(|_| round::has_change(&next.run)).cloned() {
        Some(tree) => prove::begin(next, tree, fresh),
        None => {
            prove::clear(next);
            Outcome::NeedsProposal
        }
    }
}

fn redo(run: &Run, stage: Stage) -> Result<Redo> {
    if stage == Stage::Prove && run.inspection().is_some() { Ok(Redo::InPlace) } else { change::redo(run, stage) }
}
