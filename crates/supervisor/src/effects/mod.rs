//! Carries out effects. Each can be dropped at any point, and repeated.

mod bench;
mod check;
pub mod output;
mod prove;
mod publish;
mod setup;
mod trial;
mod turn;
mod worktree;

use std::sync::Arc;

use darn_model::{
    Error, Result,
    effect::Effect,
    fact::Product,
    run::{Run, Target},
};

use crate::app::App;

pub async fn carry_out(app: &Arc<App>, run: &Run, effect: &Effect) -> Result<Product> {
    match effect {
        Effect::Check => check::check(app, run).await,
        Effect::Prepare => worktree::prepare(app, run).await,
        Effect::Turn(turn) => turn::take(app, run, turn).await,
        Effect::Reproduce { tree } => prove::reproduce(app, run, tree).await,
        Effect::Prove { tree, fresh } => prove::prove(app, run, tree, *fresh).await,
        Effect::Publish { approved } => publish::publish(app, run, approved).await,
        Effect::PutAway => worktree::put_away(app, run).await,
        Effect::Restore => worktree::restore(app, run).await,
    }
}

fn target(run: &Run) -> Result<&Target> {
    run.target.as_ref().ok_or_else(|| Error::internal("The run has not been checked."))
}

/// The commit that the next snapshot follows.
fn last_commit(run: &Run) -> Result<&str> {
    Ok(run.snapshots.last().map_or(&target(run)?.base_commit, |snapshot| &snapshot.commit))
}
