//! Runs, their approvals and their notifications.

use darn_model::{
    Error, Result,
    effect::{Effect, Notice},
    run::{Run, RunState},
};
use sqlx::{query, query_as, query_scalar};

use crate::{Store, decode, decode_all, encode, failed};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Undelivered {
    pub id: i64,
    pub run: String,
    pub notice: Notice,
}

impl Store {
    /// Saves the run, the effect that it waits for and its notice in one transaction.
    pub async fn save_run(&self, run: &Run, notice: Option<&Notice>) -> Result<()> {
        let mut transaction = self.pool.begin().await.map_err(failed)?;
        query(
            "INSERT INTO runs (id, state, has_effect, document) VALUES (?1, ?2, ?3, ?4)
             ON CONFLICT (id) DO UPDATE SET state = ?2, has_effect = ?3, document = ?4",
        )
        .bind(&run.id)
        .bind(run.state.name())
        .bind(run.pending.is_some())
        .bind(encode(run)?)
        .execute(&mut *transaction)
        .await
        .map_err(failed)?;
        if let Some(Effect::Publish { approved }) = run.pending.as_ref().map(|pending| &pending.effect) {
            query("INSERT OR IGNORE INTO approvals (run, digest, approved_at, document) VALUES (?, ?, ?, ?)")
                .bind(&run.id)
                .bind(approved.digest())
                .bind(run.updated_at)
                .bind(encode(approved)?)
                .execute(&mut *transaction)
                .await
                .map_err(failed)?;
        }
        if let Some(notice) = notice {
            query("INSERT INTO outbox (run, document) VALUES (?, ?)")
                .bind(&run.id)
                .bind(encode(notice)?)
                .execute(&mut *transaction)
                .await
                .map_err(failed)?;
        }
        transaction.commit().await.map_err(failed)
    }

    /// The run with this id, or the only one whose id starts so.
    pub async fn find_run(&self, id: &str) -> Result<Run> {
        let prefix = id.trim().to_ascii_lowercase();
        let found: Vec<(String, String)> = query_as(
            "SELECT id, document FROM runs WHERE ?1 != '' AND id >= ?1 AND id < ?1 || '~' ORDER BY id LIMIT 2",
        )
        .bind(&prefix)
        .fetch_all(&self.pool)
        .await
        .map_err(failed)?;
        match found.as_slice() {
            [] => Err(Error::new("no_run", format!("There is no run `{id}`."), "See the runs with `darn list`.")),
            [(whole, document), more @ ..] if more.is_empty() || *whole == prefix => decode(document),
            _ => Err(Error::new("ambiguous_run", format!("Several runs start with `{id}`."), "Give the whole id.")),
        }
    }

    /// Newest first.
    pub async fn runs(&self) -> Result<Vec<Run>> {
        let documents = query_scalar("SELECT document FROM runs ORDER BY rowid DESC").fetch_all(&self.pool).await;
        decode_all(&documents.map_err(failed)?)
    }

    /// The runs that wait for an effect, oldest first.
    pub async fn runs_with_effects(&self) -> Result<Vec<Run>> {
        let select = query_scalar("SELECT document FROM runs WHERE has_effect ORDER BY rowid");
        decode_all(&select.fetch_all(&self.pool).await.map_err(failed)?)
    }

    pub async fn runs_in(&self, state: RunState) -> Result<Vec<Run>> {
        let select = query_scalar("SELECT document FROM runs WHERE state = ? ORDER BY rowid DESC").bind(state.name());
        decode_all(&select.fetch_all(&self.pool).await.map_err(failed)?)
    }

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
