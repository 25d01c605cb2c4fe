#![allow(clippy::unwrap_used)]

mod issues;
mod log;
mod outbox;
mod runs;
mod stored;

async fn scratch() -> (tempfile::TempDir, darn_store::Store) {
    let dir = tempfile::tempdir().unwrap();
    let store = darn_store::Store::open(&dir.path().join("darn.db")).await.unwrap();
    (dir, store)
}
