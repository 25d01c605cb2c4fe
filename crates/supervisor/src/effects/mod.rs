//! Carries out effects. Each can be dropped at any point, and repeated.

mod base_branch;
mod changes;
mod check;
mod cores;
mod edit;
mod inspect;
mod outgoing;
mod pieces;
mod preceding;
mod prove;
mod publish;
mod race;
mod reshape;
mod results;
mod round;
mod setup;
mod since;
mod trial;
mod turn;
mod usage_windows;
mod worktree;

use std::sync::Arc;

use darn_model::{Effect, EffectOutput, Result, Run};
use futures_util::future::BoxFuture;

pub use self::{
    check::{other_runs, rules::GUIDANCE_FILES},
    trial::try_command,
    usage_windows::UsageWindows,
};
use crate::{
    base::{Base, extends_base, secrets},
    engine::{EffectRunner, Engine},
    services::{preview::Previews, skills::Skills, terminal::Terminals},
};

pub struct Effects {
    pub base: Arc<Base>,
    pub engine: Arc<Engine>,
    pub skills: Arc<Skills>,
    pub terminals: Arc<Terminals>,
    pub previews: Arc<Previews>,
    pub usage_windows: UsageWindows,
    pub cores: cores::Cores,
    pub shared_facts: check::SharedFacts,
}

extends_base!(Effects);

impl EffectRunner for Effects {
    fn run<'a>(self: Arc<Self>, run: &'a Run, effect: &'a Effect) -> BoxFuture<'a, Result<EffectOutput>> {
        Box::pin(async move { carry_out(&self, run, effect).await })
    }
}

async fn carry_out(cx: &Arc<Effects>, run: &Run, effect: &Effect) -> Result<EffectOutput> {
    Box::pin(secrets::before(cx, run, effect)).await?;
    match effect {
        Effect::Check => Box::pin(check::check(cx, run)).await,
        Effect::Prepare => Box::pin(worktree::prepare(cx, run)).await,
        Effect::Turn(turn) => Box::pin(turn::take(cx, run, turn)).await,
        Effect::Reproduce { tree } => Box::pin(prove::reproduce(cx, run, tree)).await,
        Effect::Prove { tree, fresh } => Box::pin(prove::prove(cx, run, tree, *fresh)).await,
        Effect::CheckHunks { tree } => Box::pin(prove::check_hunks(cx, run, tree)).await,
        Effect::Inspect { tree, message } => Box::pin(inspect::inspect(cx, run, tree, message)).await,
        Effect::Reshape { how } => Box::pin(reshape::reshape(cx, run, how)).await,
        Effect::Publish { approved } => Box::pin(publish::publish(cx, run, approved)).await,
        Effect::Gather => Box::pin(round::gather(cx, run)).await,
        Effect::Diagnose => Box::pin(round::diagnose(cx, run)).await,
        Effect::Race => std::future::pending().await,
        Effect::Compare => Box::pin(race::compare(cx, run)).await,
        Effect::Archive => Box::pin(worktree::archive(cx, run)).await,
        Effect::Restore => Box::pin(worktree::restore(cx, run)).await,
    }
}

fn effect_id(run: &Run) -> u32 {
    run.pending().map_or(0, |pending| pending.id)
}
