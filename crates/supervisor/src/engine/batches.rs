//! Treats a batch as one: a step for many runs, one budget and one notification.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use darn_model::{BatchId, Budget, Error, Event, Result, Run, RunId, RunState};
use darn_store::StoredBatch;
use darn_workflow::{
    Step,
    batch::{self, Cause},
    budget,
};

use super::{Engine, LiveRuns, runs_in};
use crate::base::now;

/// The runs that refused an event, each with its reason.
type Refusals = Vec<(RunId, Error)>;

/// The run's batch, if that has a budget.
pub(super) fn capped_batch(run: &Run) -> Option<&BatchId> {
    run.batch().filter(|member| member.budget != Budget::default()).map(|member| &member.id)
}

impl Engine {
    /// Gives each run the event. No queued run starts before all have it.
    pub async fn apply_to_all(self: &Arc<Self>, ids: &[RunId], event: &Event) -> Result<Refusals> {
        let mut live = self.lock().await;
        let mut runs = Vec::new();
        for id in ids {
            runs.push(self.current(&live, id).await?);
        }
        let refusals = self.advance_all(&mut live, runs, event, Cause::Together).await;
        drop(self.admit(live).await);
        refusals
    }

    /// The batch as it stands, with the time that its runs have worked since their last steps.
    pub async fn batch(self: &Arc<Self>, id: &BatchId) -> Result<StoredBatch> {
        self.measure(&*self.lock().await, id).await
    }

    /// If the batch has reached its budget, grants that again, and lets the runs that it held go on.
    pub async fn grant_budget(self: &Arc<Self>, id: &BatchId) -> Result<Vec<RunId>> {
        let mut live = self.lock().await;
        let (stored, mut runs) = (self.measure(&live, id).await?, self.store.batch_runs(id).await?);
        if let Some(member) = runs.first().and_then(Run::batch)
            && budget::reached(&stored.allowance, &stored.spent).is_some()
        {
            self.store.set_batch_allowance(id, &budget::granted_again(&member.budget, &stored.spent)).await?;
        }
        runs.retain(|run| budget::needs_batch_news(run, false));
        let held = runs.iter().filter(|run| budget::is_held_by_batch(run)).map(|run| run.id.family()).collect();
        let runs = runs.into_iter().map(Arc::new).collect();
        self.advance_all(&mut live, runs, &Event::BatchBudget { reached: false }, Cause::Together).await?;
        drop(self.admit(live).await);
        Ok(held)
    }

    async fn measure(&self, live: &LiveRuns, id: &BatchId) -> Result<StoredBatch> {
        let mut stored = self.store.batch(id).await?;
        let working = members(live, id).filter(|run| run.state() == RunState::Working && !run.is_attempt());
        stored.spent.time_ms += working.map(|run| (now() - run.updated_at).max(0)).sum::<i64>();
        Ok(stored)
    }

    /// Saves the steps in one transaction, but for those of races, whose families are read from the database.
    async fn advance_all(
        self: &Arc<Self>,
        live: &mut LiveRuns,
        runs: Vec<Arc<Run>>,
        event: &Event,
        cause: Cause,
    ) -> Result<Refusals> {
        let (mut together, mut refusals) = (Vec::new(), Vec::new());
        for run in runs {
            match self.steps_after(&run, event.clone()).await {
                Ok(steps) if run.has_family() => drop(self.commit(live, steps, cause).await?),
                Ok(steps) => together.extend(steps),
                Err(error) => refusals.push((run.id.clone(), error)),
            }
        }
        self.commit(live, together, cause).await.map(|_| refusals)
    }

    /// Tells the runs of each batch with a budget whether it has been reached.
    pub(super) async fn enforce_budgets(self: &Arc<Self>, live: &mut LiveRuns) -> Result<()> {
        let capped: BTreeSet<_> = runs_in(live).filter_map(capped_batch).cloned().collect();
        for id in capped {
            let StoredBatch { allowance, spent, .. } = self.measure(live, &id).await?;
            let reached = budget::reached(&allowance, &spent).is_some();
            let untold = members(live, &id).filter(|run| budget::needs_batch_news(run, reached)).cloned().collect();
            self.advance_all(live, untold, &Event::BatchBudget { reached }, Cause::Darn).await?;
        }
        Ok(())
    }

    /// Takes away the notices that a batch covers, and gives its own to the step with which its last run stops.
    pub(super) async fn notify_by_batch(&self, live: &LiveRuns, steps: &mut [Step], cause: Cause) -> Result<()> {
        let mut last_steps = BTreeMap::new();
        for (index, step) in steps.iter_mut().enumerate() {
            let before = live.get(&step.run.id).map(|live| &*live.run);
            last_steps.extend(batch::adjust(step, before, cause).map(|id| (id, index)));
        }
        for (id, index) in last_steps {
            let stepped: BTreeMap<_, _> = steps.iter().map(|step| (&step.run.id, &step.run)).collect();
            let others = runs_in(live).filter(|run| !stepped.contains_key(&run.id));
            if others.chain(stepped.values().copied()).any(|run| batch::waiting_for(run) == Some(&id)) {
                continue;
            }
            let stored = self.store.batch_runs(&id).await?;
            let runs: Vec<_> = stored.iter().map(|run| stepped.get(&run.id).copied().unwrap_or(run)).collect();
            steps[index].notice = batch::notice(&runs, cause);
        }
        Ok(())
    }
}

fn members<'a>(live: &'a LiveRuns, id: &'a BatchId) -> impl Iterator<Item = &'a Arc<Run>> {
    live.values().map(|live| &live.run).filter(move |run| run.batch().is_some_and(|member| member.id == *id))
}
