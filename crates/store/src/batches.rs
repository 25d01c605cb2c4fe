//! Batches, and the runs in each.

use darn_model::{BatchCounts, BatchId, Budget, Code, Error, Millis, Result, Run, RunState, Spending};
use sqlx::{query, query_as, query_scalar};

use crate::{Store, decode, encode, execute, failed, read_run};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StoredBatch {
    pub counts: BatchCounts,
    pub spent: Spending,
    /// The totals at which the batch pauses.
    pub allowance: Budget,
}

impl Store {
    /// Reads no run's document, so it is cheap enough for every step.
    pub async fn batch(&self, id: &BatchId) -> Result<StoredBatch> {
        let select = query_as(
            "SELECT allowance, json_group_array(state), total(cost_usd), sum(tokens), sum(time_ms)
             FROM batches JOIN batch_runs ON batch = batches.id JOIN runs ON runs.id = run
             WHERE batches.id = ? AND instr(run, '.') = 0 GROUP BY batches.id",
        );
        let found: Option<(String, String, f64, i64, Millis)> =
            select.bind(&**id).fetch_optional(&self.reader).await.map_err(failed)?;
        let (allowance, states, cost_usd, tokens, time_ms) = found.ok_or_else(|| no_batch(id))?;
        Ok(StoredBatch {
            counts: decode::<Vec<RunState>>(&states)?.into_iter().collect(),
            spent: Spending { cost_usd, tokens: tokens.try_into().unwrap_or(0), time_ms },
            allowance: decode(&allowance)?,
        })
    }

    /// The batch's runs and their attempts, oldest first.
    pub async fn batch_runs(&self, id: &BatchId) -> Result<Vec<Run>> {
        let select =
            query_scalar("SELECT document FROM batch_runs JOIN runs ON id = run WHERE batch = ? ORDER BY runs.rowid");
        let documents: Vec<String> = select.bind(&**id).fetch_all(&self.pool).await.map_err(failed)?;
        if documents.is_empty() {
            return Err(no_batch(id));
        }
        documents.iter().map(|document| read_run(document)).collect()
    }

    pub async fn set_batch_allowance(&self, id: &BatchId, allowance: &Budget) -> Result<()> {
        let update = query("UPDATE batches SET allowance = ? WHERE id = ?");
        execute(&self.pool, update.bind(encode(allowance)?).bind(&**id)).await
    }
}

fn no_batch(id: &BatchId) -> Error {
    Error::new(Code::NoRun, format!("There is no batch `{id}`."), "`darn show RUN` names a run's batch.")
}
