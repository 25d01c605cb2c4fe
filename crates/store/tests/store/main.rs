#![allow(clippy::unwrap_used)]

mod issues;
mod log;
mod outbox;
mod runs;
mod stored;

fn run(id: &str, phase: darn_model::Phase) -> darn_model::Run {
    darn_model::Run { phase, ..darn_model::Run::new(id.into(), Default::default(), 0) }
}

async fn scratch() -> (tempfile::TempDir, darn_store::Store) {
    let dir = tempfile::tempdir().unwrap();
    let store = darn_store::Store::open(&dir.path().join("darn.db")).await.unwrap();
    (dir, store)
}
