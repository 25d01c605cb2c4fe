//! The steps that runs share, and which of them takes an effect's result.

pub(crate) mod check;
pub(crate) mod control;
pub(crate) mod inspect;
pub(crate) mod propose;
pub(crate) mod prove;
pub(crate) mod publish;
pub(crate) mod reproduce;
pub(crate) mod reshape;
pub(crate) mod review;
pub(crate) mod stop;
pub(crate) mod turn;

use darn_model::{Code, Effect, EffectOutput, Error, IssueId, Published, PullId, Reshape, Result};

use crate::{
    follow::{self, round, work},
    outcome::Outcome,
    race,
    transition::Transition,
};

pub(crate) fn ended(next: &mut Transition, effect: Effect, result: Result<EffectOutput>) -> Outcome {
    let output = match result {
        Ok(output) => output,
        Err(error) => return failed(next, effect, error),
    };
    match (effect, output) {
        (Effect::Check, EffectOutput::Checked(found)) => check::ended(next, *found),
        (Effect::Check, EffectOutput::Adopted(found, reading)) => follow::adopt(next, *found, *reading),
        (Effect::Prepare, EffectOutput::Prepared { worktree, hosts, included, warnings }) => {
            next.warn(warnings);
            check::prepared(next, worktree, hosts, included)
        }
        (effect @ Effect::Turn(_), EffectOutput::Turned(end)) => turn::ended(next, effect, *end),
        (Effect::Reproduce { .. }, EffectOutput::Reproduced(found)) => reproduce::ended(next, found),
        (Effect::Prove { .. }, EffectOutput::Proved { proof, feedback }) => Outcome::Proved { proof, feedback },
        (Effect::CheckHunks { .. }, EffectOutput::HunksChecked(marks)) => prove::hunks_checked(next, marks),
        (Effect::Inspect { .. }, EffectOutput::Inspected { inspection, forge }) => {
            inspect::ended(next, *inspection, forge)
        }
        (Effect::Reshape { how }, EffectOutput::Reshaped(done)) => reshape::ended(next, how, *done),
        (Effect::Publish { approved }, EffectOutput::Published(published)) => publish::ended(next, approved, published),
        (Effect::Gather, EffectOutput::Gathered(found)) => round::gathered(next, *found),
        (Effect::Diagnose, EffectOutput::Diagnosed(found)) => work::diagnosed(next, found),
        (Effect::Compare, EffectOutput::Compared(found)) => race::finish::compared(next, found),
        (Effect::Archive, EffectOutput::Archived) => stop::archived(next),
        (Effect::Restore, EffectOutput::Restored { worktree }) => stop::restored(next, worktree),
        (effect, _) => next.fail(Some(effect), Error::internal("A step ended with another step's result.")),
    }
}

fn failed(next: &mut Transition, effect: Effect, error: Error) -> Outcome {
    match (effect, error.code) {
        (Effect::Archive | Effect::Restore, _) => stop::archiving_failed(next, error),
        (Effect::Check, Code::IsPullRequest) if let Some(&IssueId::Number(number)) = next.run.issue_id() => {
            Outcome::PullFound(PullId(number))
        }
        (Effect::Publish { approved }, _) if publish::only_marks_ready(&approved) => {
            publish::ended(next, approved, Published { error: Some(error), ..Published::default() })
        }
        (_, Code::Switched) => reshape::switched(next, &error),
        (Effect::Publish { approved }, _) => publish::failed(next, approved, error),
        (effect @ (Effect::Gather | Effect::Diagnose), _) => round::interrupted(next, effect, error),
        (Effect::Reshape { how: Reshape::Toggle { .. } }, _) => work::not_toggled(next, error),
        (Effect::Reshape { how: Reshape::Apply { item, .. } }, Code::NotApplied) => {
            work::not_applied(next, item, &error)
        }
        // The proposal stays as it was.
        (Effect::Reshape { how: Reshape::Drop { .. } | Reshape::UpdateBase }, _) if next.run.inspection().is_some() => {
            next.show_error(error);
            Outcome::Inspected
        }
        (effect, _) => next.pause_or_fail(effect, error),
    }
}
