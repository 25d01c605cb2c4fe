//! Notifications on their way out.

use darn_model::{Result, effect::Notice};
use sqlx::{query, query_as};

use crate::{Store, decode, failed};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Undelivered {
    pub id: i64,
    pub run: String,
    pub notice: Notice,
}

impl Store {
    /// Oldest first.
    pub async fn undelivered(&self) -> Result<Vec<Undelivered>> {
        let rows: Vec<(i64, String, String)> =
            query_as("SELECT id, run, document FROM outbox ORDER BY id").fetch_all(&self.pool).await.map_err(failed)?;
        rows.into_iter().map(|(id, run, document)| Ok(Undelivered { id, run, notice: decode(&document)? })).collect()
    }

    pub async fn mark_delivered(&self, id: i64) -> Result<()> {
        query("DELETE FROM outbox WHERE id = ?").bind(id).execute(&self.pool).await.map_err(failed).map(drop)
    }
}
