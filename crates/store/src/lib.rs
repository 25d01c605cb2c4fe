//! What Darn remembers: SQLite for state, and append-only files for transcripts.

mod issues;
mod log;
mod outbox;
mod repos;
mod runs;

use std::{path::Path, time::Duration};

use darn_model::{Error, Result};
use serde::{Serialize, de::DeserializeOwned};
use sqlx::{
    SqlitePool,
    migrate::MigrateError,
    sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions},
};

pub use self::{
    issues::Page,
    log::{LogFile, LogSlice},
    outbox::Undelivered,
    repos::StoredRepo,
    runs::Saved,
};

#[derive(Debug, Clone)]
pub struct Store {
    pool: SqlitePool,
}

impl Store {
    /// Creates the database if need be, and brings its format up to date.
    pub async fn open(file: &Path) -> Result<Self> {
        let unusable = |cause: &dyn std::fmt::Display| {
            Error::new(
                "database",
                format!("Darn could not open its database, {}: {cause}.", file.display()),
                "Check the disk and the file's permissions. If the file is damaged, move it aside: worktrees stay.",
            )
        };
        let options = SqliteConnectOptions::new()
            .filename(file)
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            .busy_timeout(Duration::from_secs(30));
        // One connection puts all writes in order, so none meets a lock.
        let pool = SqlitePoolOptions::new().max_connections(1).idle_timeout(None).max_lifetime(None);
        let pool = pool.connect_with(options).await.map_err(|cause| unusable(&cause))?;
        match sqlx::migrate!("../../migrations").run(&pool).await {
            Ok(()) => Ok(Self { pool }),
            Err(MigrateError::VersionMissing(_)) => Err(Error::new(
                "newer_database",
                format!("{} was written by a newer Darn, and was left as it is.", file.display()),
                "Upgrade Darn.",
            )),
            Err(cause) => Err(unusable(&cause)),
        }
    }

    pub async fn close(&self) {
        self.pool.close().await;
    }
}

fn failed(cause: sqlx::Error) -> Error {
    Error::new("database", format!("Darn's database failed: {cause}."), "Check that the disk has room, then try again.")
}

fn encode(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(Error::internal)
}

fn decode<T: DeserializeOwned>(document: &str) -> Result<T> {
    serde_json::from_str(document).map_err(|cause| {
        let message = format!("A record in Darn's database cannot be read: {cause}.");
        Error::new("database", message, "If a newer Darn wrote it, upgrade.")
    })
}

fn decode_all<T: DeserializeOwned>(documents: &[String]) -> Result<Vec<T>> {
    documents.iter().map(|document| decode(document)).collect()
}
