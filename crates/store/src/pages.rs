//! Runs, a page at a time.

use darn_model::{Result, Run};
use sqlx::query_as;

use crate::{Store, failed, read_run};

/// How many documents are in memory at a time.
const CHUNK: usize = 50;
const CHUNKS_IN_A_PAGE: usize = 10;

impl Store {
    /// Visits a page of runs, newest first, without attempts. Returns the `from` of the next page, if there may be one.
    pub async fn each_run_in_page(&self, mut from: Option<i64>, mut take: impl FnMut(Run)) -> Result<Option<i64>> {
        for _ in 0..CHUNKS_IN_A_PAGE {
            let select = query_as(
                "SELECT rowid, document FROM runs WHERE rowid < ? AND instr(id, '.') = 0 ORDER BY rowid DESC LIMIT ?",
            );
            let select = select.bind(from.unwrap_or(i64::MAX)).bind(CHUNK as u32);
            let rows: Vec<(i64, String)> = select.fetch_all(&self.pool).await.map_err(failed)?;
            for (row, document) in &rows {
                take(read_run(document)?);
                from = Some(*row);
            }
            if rows.len() < CHUNK {
                return Ok(None);
            }
        }
        Ok(from)
    }
}
