//! The steps that runs share, and which of them takes an effect's result.

pub(crate) mod analyse;
pub(crate) mod check;
pub(crate) mod prove;
pub(crate) mod publish;
pub(crate) mod reproduce;
pub(crate) mod shelve;
pub(crate) mod turn;

use darn_model::{Error, Result, effect::Effect, fact::Product};

use crate::{kinds, machine::Machine};

pub(crate) fn ended(machine: &mut Machine, effect: Effect, result: Result<Product>) {
    match (effect, result) {
        (Effect::Check, Ok(Product::Checked { target, warnings })) => check::ended(machine, *target, warnings),
        (Effect::Prepare, Ok(Product::Prepared { worktree, hosts })) => {
            machine.run.worktree = Some(worktree);
            machine.run.hosts.extend(hosts);
            machine.run.hosts.sort();
            machine.run.hosts.dedup();
            (kinds::of(&machine.run).begin)(machine);
        }
        (effect @ Effect::Turn(_), Ok(Product::Turned(end))) => turn::ended(machine, effect, *end),
        (Effect::Reproduce { .. }, Ok(Product::Reproduced(found))) => reproduce::ended(machine, found),
        (Effect::Prove { .. }, Ok(Product::Proved { proof, feedback })) => prove::ended(machine, *proof, &feedback),
        (Effect::Publish { .. }, Ok(Product::Published { commit, pull })) => publish::ended(machine, commit, pull),
        (Effect::Publish { .. }, Err(error)) if error.is("branch_exists") => publish::rename_branch(machine),
        (Effect::PutAway, Ok(Product::PutAway)) => shelve::put_away(machine),
        (Effect::Restore, Ok(Product::Restored { worktree })) => shelve::restored(machine, worktree),
        (Effect::PutAway | Effect::Restore, Err(error)) => shelve::failed(machine, error),
        (effect, Err(error)) => machine.fail(Some(effect), error),
        (effect, Ok(_)) => machine.fail(Some(effect), Error::internal("A step ended with another step's result.")),
    }
}
