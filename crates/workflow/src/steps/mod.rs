//! The steps that runs share, and which of them takes an effect's result.

pub(crate) mod analyse;
pub(crate) mod check;
pub(crate) mod control;
pub(crate) mod inspect;
pub(crate) mod propose;
pub(crate) mod prove;
pub(crate) mod publish;
pub(crate) mod reproduce;
pub(crate) mod reshape;
pub(crate) mod review;
pub(crate) mod shelve;
pub(crate) mod turn;

use darn_model::{
    Code, Error, Result,
    effect::{Effect, Reshape},
    fact::Product,
    proposal::Action,
};

use crate::{
    follow::{self, round, work},
    machine::Machine,
    race,
};

pub(crate) fn ended(machine: &mut Machine, effect: Effect, result: Result<Product>) {
    match (effect, result) {
        (Effect::Check, Ok(Product::Checked { target, warnings, receipt })) => {
            machine.run.progress.claim = receipt;
            check::ended(machine, *target, warnings);
        }
        (Effect::Check, Ok(Product::Adopted { target, warnings, news, issue })) => {
            machine.run.warnings = warnings;
            follow::adopt(machine, *target, *news, issue);
        }
        (Effect::Gather, Ok(Product::Gathered(found))) => round::gathered(machine, *found),
        (Effect::Diagnose, Ok(Product::Diagnosed(found))) => work::diagnosed(machine, found),
        (Effect::Prepare, Ok(Product::Prepared { worktree, hosts, included, warnings })) => {
            machine.warn(warnings);
            check::prepared(machine, worktree, hosts, included);
        }
        (effect @ Effect::Turn(_), Ok(Product::Turned(end))) => turn::ended(machine, effect, *end),
        (Effect::Reproduce { .. }, Ok(Product::Reproduced(found))) => reproduce::ended(machine, found),
        (Effect::Prove { .. }, Ok(Product::Proved { proof, feedback })) => prove::ended(machine, *proof, &feedback),
        (Effect::CheckHunks { .. }, Ok(Product::HunksChecked(marks))) => prove::hunks_checked(machine, marks),
        (Effect::Inspect { .. }, Ok(Product::Inspected { inspection, standing })) => {
            inspect::ended(machine, *inspection, standing);
        }
        (Effect::Reshape { how }, Ok(Product::Reshaped(done))) => reshape::ended(machine, how, *done),
        (Effect::Publish { approved }, result) if matches!(approved.actions(), [Action::MarkReady { .. }]) => {
            let error = match result {
                Ok(Product::Published(published)) => published.error,
                other => other.err(),
            };
            follow::wishes::marked_ready(machine, error);
        }
        (Effect::Publish { approved }, Ok(Product::Published(published))) => match published.error.clone() {
            None if machine.run.round().is_some() => round::published(machine, &approved, published),
            None => publish::ended(machine, published),
            Some(error) => {
                machine.run.partly_sent = (published.commit.is_some(), published.pull.is_some());
                publish::failed(machine, Effect::Publish { approved }, error);
            }
        },
        (Effect::Compare, Ok(Product::Compared(found))) => race::finish::compared(machine, found),
        (Effect::PutAway, Ok(Product::PutAway)) => shelve::put_away(machine),
        (Effect::Restore, Ok(Product::Restored { worktree })) => shelve::restored(machine, worktree),

        (Effect::PutAway | Effect::Restore, Err(error)) => shelve::failed(machine, error),
        (_, Err(error)) if error.is(Code::Switched) => reshape::switched(machine, &error),
        (effect @ (Effect::Gather | Effect::Diagnose), Err(error)) => round::interrupted(machine, effect, error),
        (Effect::Reshape { how: how @ Reshape::Toggle { .. } }, Err(error)) => work::not_reshaped(machine, &how, error),
        (Effect::Reshape { how: how @ Reshape::Apply { .. } }, Err(error)) if error.is(Code::NotApplied) => {
            work::not_reshaped(machine, &how, error);
        }
        (Effect::Reshape { how: Reshape::Drop { .. } | Reshape::UpdateBase }, Err(error))
            if machine.run.inspection.is_some() =>
        {
            reshape::failed(machine, error);
        }
        (effect @ Effect::Publish { .. }, Err(error)) => publish::failed(machine, effect, error),
        (effect, Err(error)) => machine.fail(Some(effect), error),
        (effect, Ok(_)) => machine.fail(Some(effect), Error::internal("A step ended with another step's result.")),
    }
}
