//! A run as it is stored: one JSON document with a version.
//!
//! To change the form, raise [`VERSION`], add an upgrader to [`UPGRADERS`], and add a migration, even an empty one, so
//! that the database is copied first and an older Darn refuses it.

mod from_v1;

use darn_model::{Result, Run};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sqlx::{SqliteConnection, query, query_as, query_scalar};

use crate::{Store, decode, encode, failed, unreadable};

const VERSION: usize = 2;
/// Each turns a run of one version into one of the next, from version 1 on.
const UPGRADERS: [fn(Value) -> Value; VERSION - 1] = [from_v1::upgrade];

#[derive(Serialize, Deserialize)]
struct Document<R> {
    version: usize,
    run: R,
}

pub fn write_run(run: &Run) -> Result<String> {
    encode(&Document { version: VERSION, run })
}

/// Reads a document of any version up to today's.
pub fn read_run(text: &str) -> Result<Run> {
    if let Ok(Document { version: VERSION, run }) = serde_json::from_str(text) {
        return Ok(run);
    }
    // Version 1 was the bare run.
    let Document { version, run } = decode(text).or_else(|_| decode(text).map(|run| Document { version: 1, run }))?;
    let upgraders = version.checked_sub(1).and_then(|done| UPGRADERS.get(done..));
    let upgraders = upgraders.ok_or_else(|| unreadable(format!("its version is {version}")))?;
    serde_json::from_value(upgraders.iter().fold(run, |run, upgrade| upgrade(run))).map_err(unreadable)
}

/// The first run after the row `after`, with its own row.
pub(crate) async fn next_document(db: &mut SqliteConnection, after: i64) -> Result<Option<(i64, String)>> {
    let select = query_as("SELECT rowid, document FROM runs WHERE rowid > ? ORDER BY rowid LIMIT 1");
    select.bind(after).fetch_optional(db).await.map_err(failed)
}

impl Store {
    /// Rewrites older documents once, since queries look inside them. SQLite's `user_version` tells if that is done.
    pub(crate) async fn upgrade_documents(&self) -> Result<()> {
        let mut transaction = self.pool.begin().await.map_err(failed)?;
        let done: u32 = query_scalar("PRAGMA user_version").fetch_one(&mut *transaction).await.map_err(failed)?;
        if done as usize >= VERSION {
            return Ok(());
        }
        let mut last = 0;
        while let Some((row, text)) = next_document(&mut transaction, last).await? {
            last = row;
            // A damaged document stays as it is, for `darn recover` to find.
            let Ok(run) = read_run(&text) else { continue };
            let update = query("UPDATE runs SET document = ? WHERE rowid = ?").bind(write_run(&run)?).bind(row);
            update.execute(&mut *transaction).await.map_err(failed)?;
        }
        let mark = sqlx::AssertSqlSafe(format!("PRAGMA user_version = {VERSION}"));
        query(mark).execute(&mut *transaction).await.map_err(failed)?;
        transaction.commit().await.map_err(failed)
    }
}
