//! Recovery of a damaged database.

use std::{path::PathBuf, time::UNIX_EPOCH};

use darn_model::{Event, Millis, Places, Result};
use darn_store::copies;
use serde::Serialize;

use crate::{base::now, lock::Lock};

#[derive(Debug, Default, Serialize)]
pub struct Recovered {
    /// False if the database was sound, and was left alone.
    pub rebuilt: bool,
    /// Where the damaged file now is.
    pub damaged_file: Option<PathBuf>,
    /// When the copy was made that the rebuilding started from.
    pub copied_at: Option<Millis>,
    /// The runs that are as they last were.
    pub rescued: usize,
    /// The runs that are as the copy had them.
    pub from_copy: Vec<String>,
}

/// Rebuilds a damaged database. The damaged one is moved aside only once the new one is whole.
pub async fn recover(_lock: &Lock, places: &Places) -> Result<Recovered> {
    let file = places.database();
    let is_new = !file.exists() && !copies::daily_copy(&file).exists();
    if is_new || copies::is_sound(&file).await? {
        return Ok(Recovered::default());
    }
    let (new, aside) = (places.data.join("rebuilt.db"), places.data.join(format!("damaged-{}.db", now() / 1000)));
    let (store, found) = copies::rebuild(&file, &new).await?;
    for run in store.runs_with_effects().await?.iter().filter(|run| !found.rescued.contains(&run.id.to_string())) {
        if let Some(step) = darn_workflow::step(run, Event::Recovered, run.updated_at)? {
            store.save_run(&step.run, None, &darn_workflow::budget::charged(&step.run)).await?;
        }
    }
    let (mut rescued, mut from_copy) = (0, Vec::new());
    store
        .each_run(|run| {
            if found.rescued.contains(&run.id.to_string()) { rescued += 1 } else { from_copy.push(run.id.to_string()) }
        })
        .await?;
    store.close().await;
    let damaged_file = file.exists().then(|| aside.clone());
    copies::rename(&file, &aside)?;
    copies::rename(&new, &file)?;
    let copied_at = found.copy.and_then(|(_, made)| made.duration_since(UNIX_EPOCH).ok()?.as_millis().try_into().ok());
    Ok(Recovered { rebuilt: true, damaged_file, copied_at, rescued, from_copy })
}
