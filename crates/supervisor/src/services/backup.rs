//! The database's daily copy.

use std::{sync::Arc, time::Duration};

use darn_model::Places;
use darn_store::copies;

use crate::engine::Engine;

const DAY: Duration = Duration::from_secs(24 * 60 * 60);
/// The copy waits until the runs have been at rest for this long, or at most for ten times as long.
const REST: Duration = Duration::from_secs(30);

/// Makes a copy on each day on which a run has moved.
pub async fn keep_a_copy(engine: Arc<Engine>) {
    let mut steps = engine.steps();
    while steps.changed().await.is_ok() {
        let rested = async { while tokio::time::timeout(REST, steps.changed()).await.is_ok() {} };
        drop(tokio::time::timeout(10 * REST, rested).await);
        copy_if_due(&engine.places).await;
    }
}

pub async fn copy_if_due(places: &Places) {
    let copy = copies::daily_copy(&places.database());
    let age = copy.metadata().and_then(|copy| copy.modified()).ok().and_then(|made| made.elapsed().ok());
    if age.is_none_or(|age| age > DAY)
        && let Err(error) = copies::copy(&places.database(), &copy).await
    {
        tracing::warn!(%error, "the database was not copied");
    }
}
