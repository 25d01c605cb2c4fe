//! Copies of the database, and its recovery from them.

use std::{
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
    time::SystemTime,
};

use darn_model::{IoContext, Result, Spending};
use sqlx::{ConnectOptions, Connection, SqliteConnection, query, query_as, query_scalar, sqlite::SqliteConnectOptions};

use crate::{
    MIGRATIONS, Store, decode,
    document::{next_document, read_run},
    failed,
};

/// A damaged table is read until this many rows in a row are missing.
const LONGEST_GAP: i64 = 1000;

fn beside(file: &Path, ending: &str) -> PathBuf {
    let mut name = OsString::from(file);
    name.push(ending);
    name.into()
}

/// Where the daily copy of the database `file` is.
pub fn daily_copy(file: &Path) -> PathBuf {
    beside(file, ".copy")
}

async fn connect(file: &Path) -> Result<SqliteConnection> {
    SqliteConnectOptions::new().filename(file).connect().await.map_err(failed)
}

/// Replaces `to` only by a whole copy, and a damaged database gives none. Others can write meanwhile.
pub async fn copy(file: &Path, to: &Path) -> Result<()> {
    let (draft, mut db) = (beside(to, ".part"), connect(file).await?);
    let _ = fs::remove_file(&draft);
    let copied = query("VACUUM INTO ?").bind(draft.to_string_lossy()).execute(&mut db).await.map_err(failed);
    let keep = |_| {
        fs::File::open(&draft).and_then(|copy| copy.sync_all()).and_then(|()| fs::rename(&draft, to)).or_io("write", to)
    };
    let kept = copied.and_then(keep);
    let _ = (db.close().await, fs::remove_file(&draft));
    kept
}

/// The number of the last migration that a database has had. A new one has had none.
pub(crate) async fn version(db: &mut SqliteConnection) -> Option<i64> {
    query_scalar("SELECT max(version) FROM _sqlx_migrations").fetch_one(db).await.ok().flatten()
}

pub(crate) fn latest_version() -> Option<i64> {
    MIGRATIONS.iter().map(|migration| migration.version).max()
}

pub(crate) async fn copy_before_migration(file: &Path, version: i64) -> Result<()> {
    copy(file, &beside(file, &format!(".copy-of-format-{version}"))).await
}

#[derive(Debug, Default)]
pub struct Recovery {
    /// The copy that was the starting point, and when it was made.
    pub copy: Option<(PathBuf, SystemTime)>,
    /// The runs that could still be read from the damaged file.
    pub rescued: Vec<String>,
}

/// Whether every page and every run can be read. A database of a newer Darn is not for this one to judge.
pub async fn is_sound(file: &Path) -> Result<bool> {
    let Ok(mut db) = connect(file).await else { return Ok(false) };
    if version(&mut db).await > latest_version() {
        return Err(crate::newer(file));
    }
    let verdict: Option<String> = query_scalar("PRAGMA integrity_check(1)").fetch_one(&mut db).await.ok();
    let (mut sound, mut after) = (verdict.as_deref() == Some("ok") && version(&mut db).await.is_some(), 0);
    while sound {
        match next_document(&mut db, after).await {
            Ok(None) => break,
            Ok(Some((row, document))) => (sound, after) = (read_run(&document).is_ok(), row),
            Err(_) => sound = false,
        }
    }
    drop(db.close().await);
    Ok(sound)
}

/// Makes a database at `new` from the latest sound copy of `file`, and from what can still be read of `file` itself.
pub async fn rebuild(file: &Path, new: &Path) -> Result<(Store, Recovery)> {
    let mut recovery = Recovery::default();
    remove(new);
    for (made, copy) in copies(file) {
        if is_sound(&copy).await == Ok(true) {
            fs::copy(&copy, new).or_io("write", new)?;
            recovery.copy = Some((copy, made));
            break;
        }
    }
    let store = Store::connect(new).await?;
    store.migrate(new).await?;
    if let Ok(mut damaged) = connect(file).await {
        recovery.rescued = rescue_runs(&mut damaged, &store).await?;
        for (read, write) in [
            ("SELECT repo, document FROM preferences", "REPLACE INTO preferences (repo, document) VALUES (?, ?)"),
            ("SELECT id, project FROM repos", "INSERT OR IGNORE INTO repos (id, project) VALUES (?, ?)"),
        ] {
            let rows: Vec<(String, String)> = query_as(read).fetch_all(&mut damaged).await.unwrap_or_default();
            for (key, document) in rows.iter().filter(|(_, text)| decode::<serde_json::Value>(text).is_ok()) {
                query(write).bind(key).bind(document).execute(&store.pool).await.map_err(failed)?;
            }
        }
        drop(damaged.close().await);
    }
    Ok((store, recovery))
}

async fn rescue_runs(damaged: &mut SqliteConnection, store: &Store) -> Result<Vec<String>> {
    let (mut rescued, mut row, mut last) = (Vec::new(), 0, 0);
    while row - last < LONGEST_GAP {
        row += 1;
        let select = query_as("SELECT document, cost_usd, tokens, time_ms FROM runs WHERE rowid = ?").bind(row);
        let found: Result<(String, f64, u64, i64), _> = select.fetch_one(&mut *damaged).await;
        let Ok((document, cost_usd, tokens, time_ms)) = found else { continue };
        let Ok(run) = read_run(&document) else { continue };
        store.save_run(&run, None, &Spending { cost_usd, tokens, time_ms }).await?;
        rescued.push(run.id.to_string());
        last = row;
    }
    Ok(rescued)
}

/// Newest first.
fn copies(file: &Path) -> Vec<(SystemTime, PathBuf)> {
    let start = daily_copy(file).into_os_string().into_encoded_bytes();
    let entries = file.parent().and_then(|folder| fs::read_dir(folder).ok()).into_iter().flatten().flatten();
    let is_copy = |path: &PathBuf| {
        let ending = path.as_os_str().as_encoded_bytes().strip_prefix(&*start);
        ending.is_some_and(|ending| ending.last().is_none_or(u8::is_ascii_digit))
    };
    let paths = entries.map(|entry| entry.path()).filter(is_copy);
    let mut found: Vec<_> = paths.filter_map(|path| Some((path.metadata().ok()?.modified().ok()?, path))).collect();
    found.sort_by(|one, other| other.cmp(one));
    found
}

const PARTS: [&str; 3] = ["-wal", "-shm", ""];

fn remove(file: &Path) {
    PARTS.iter().for_each(|part| drop(fs::remove_file(beside(file, part))));
}

/// Renames a database that nothing has open, with its journal.
pub fn rename(from: &Path, to: &Path) -> Result<()> {
    let parts = PARTS.iter().map(|part| (beside(from, part), beside(to, part)));
    parts.filter(|(from, _)| from.exists()).try_for_each(|(from, to)| fs::rename(&from, to).or_io("move", &from))
}
