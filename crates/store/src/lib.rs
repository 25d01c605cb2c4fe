//! What Darn remembers: SQLite for state, and append-only files for transcripts.

mod batches;
pub mod copies;
mod document;
mod issues;
mod log;
mod outbox;
mod pages;
mod repos;
mod runs;

use std::{path::Path, time::Duration};

use darn_model::{Code, Error, Result};
use serde::{Serialize, de::DeserializeOwned};
use sqlx::{
    Execute, Sqlite, SqliteExecutor, SqlitePool,
    migrate::{MigrateError, Migrator},
    sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions},
};

pub use self::{
    batches::StoredBatch,
    document::{read_run, write_run},
    issues::Page,
    log::{LogFile, LogSlice},
    outbox::Undelivered,
    repos::StoredRepo,
    runs::Saved,
};

#[derive(Debug, Clone)]
pub struct Store {
    pool: SqlitePool,
    /// For reads that must not wait behind other runs' writes.
    reader: SqlitePool,
}

static MIGRATIONS: Migrator = sqlx::migrate!("../../migrations");

const RECOVER: &str = "Run `darn recover`. It rebuilds the database from its last copy, and keeps the damaged file.";

impl Store {
    /// Creates the database if need be, and brings its format up to date, once it has a copy in the old one.
    pub async fn open(file: &Path) -> Result<Self> {
        if file.metadata().map_or(true, |found| found.len() == 0) && copies::daily_copy(file).exists() {
            let message = format!("Darn's database, {}, is missing or empty.", file.display());
            return Err(damaged(message, format!("{RECOVER} To start afresh, delete that copy.")));
        }
        let store = Self::connect(file).await?;
        let version = copies::version(&mut *store.pool.acquire().await.map_err(failed)?).await;
        if let Some(old) = version.filter(|_| version < copies::latest_version()) {
            copies::copy_before_migration(file, old).await?;
        }
        store.migrate(file).await.map(|()| store)
    }

    async fn connect(file: &Path) -> Result<Self> {
        let options = SqliteConnectOptions::new()
            .filename(file)
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            .pragma("cache_size", "-512")
            .busy_timeout(Duration::from_secs(30));
        // One connection puts all writes in order, so none meets a lock.
        let pool = SqlitePoolOptions::new().max_connections(1).idle_timeout(None).max_lifetime(None);
        let pool = pool.test_before_acquire(false).acquire_timeout(Duration::from_secs(300));
        let reader = pool.clone().connect_lazy_with(options.clone().create_if_missing(false));
        Ok(Self { pool: pool.connect_with(options).await.map_err(|cause| unusable(file, &cause))?, reader })
    }

    async fn migrate(&self, file: &Path) -> Result<()> {
        MIGRATIONS.run(&self.pool).await.map_err(|cause| match cause {
            MigrateError::VersionMissing(_) => newer(file),
            MigrateError::Execute(cause) | MigrateError::ExecuteMigration(cause, _) => unusable(file, &cause),
            cause => damaged(format!("{} is not as Darn left it: {cause}.", file.display()), RECOVER),
        })?;
        self.upgrade_documents().await
    }

    pub async fn close(&self) {
        self.reader.close().await;
        self.pool.close().await;
    }
}

fn newer(file: &Path) -> Error {
    let message = format!("{} was written by a newer Darn, and was left as it is.", file.display());
    Error::new(Code::NewerDatabase, message, "Upgrade Darn.")
}

fn unusable(file: &Path, cause: &sqlx::Error) -> Error {
    let message = format!("Darn could not open its database, {}: {cause}.", file.display());
    explain(message, cause)
}

fn failed(cause: sqlx::Error) -> Error {
    explain(format!("Darn's database failed: {cause}."), &cause)
}

fn damaged(message: String, hint: impl Into<String>) -> Error {
    Error::new(Code::Database, message, hint).with(darn_model::Remedy::RecoverDatabase)
}

fn explain(message: String, cause: &sqlx::Error) -> Error {
    const CORRUPT: u32 = 11;
    const FULL: u32 = 13;
    const NOT_A_DATABASE: u32 = 26;
    let code = cause.as_database_error().and_then(|error| error.code()?.parse::<u32>().ok());
    let hint = match code.map(|extended| extended & 0xff) {
        Some(CORRUPT | NOT_A_DATABASE) => return damaged(message, RECOVER),
        None if matches!(cause, sqlx::Error::ColumnDecode { .. }) => return damaged(message, RECOVER),
        Some(FULL) => "Free some disk space, then try again. Nothing has been lost.",
        _ => "Check that the disk has room, and the file's permissions, then try again.",
    };
    Error::new(Code::Database, message, hint)
}

/// Runs a statement that returns no rows.
async fn execute<'a>(db: impl SqliteExecutor<'a>, statement: impl Execute<'a, Sqlite> + 'a) -> Result<()> {
    db.execute(statement).await.map(drop).map_err(failed)
}

fn encode(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(Error::internal)
}

fn decode<T: DeserializeOwned>(document: &str) -> Result<T> {
    serde_json::from_str(document).map_err(unreadable)
}

fn unreadable(cause: impl std::fmt::Display) -> Error {
    let message = format!("A record in Darn's database cannot be read: {cause}.");
    damaged(message, "If a newer Darn wrote it, upgrade. Otherwise run `darn recover`.")
}
