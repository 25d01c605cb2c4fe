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
    Error, Result,
    effect::{Effect, Reshape},
    fact::Product,
};

use crate::machine::Machine;

pub(crate) fn ended(machine: &mut Machine, effect: Effect, result: Result<Product>) {
    match (effect, result) {
        (Effect::Check, Ok(Product::Checked { target, warnings, receipt })) => {
            machine.run.progress.claim = receipt;
            check::ended(machine, *target, warnings);
        }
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
        (effect @ Effect::Publish { .. }, Ok(Product::Published(published))) => match published.error.clone() {
            None => publish::ended(machine, published),
            Some(error) => {
                machine.run.partly_sent = (published.commit.is_some(), published.pull.is_some());
                publish::failed(machine, effect, error);
            }
        },
        (Effect::PutAway, Ok(Product::PutAway)) => shelve::put_away(machine),
        (Effect::Restore, Ok(Product::Restored { worktree })) => shelve::restored(machine, worktree),

        (Effect::PutAway | Effect::Restore, Err(error)) => shelve::failed(machine, error),
        (_, Err(error)) if error.is("switched") => reshape::switched(machine, &error),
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
