//! The supervisor itself.

use darn_model::Result;
use darn_protocol::{BudgetView, SupervisorStatus, VERSION, methods::Shutdown};

use super::Api;
use crate::base::Base;

pub async fn status(cx: &Base) -> Result<SupervisorStatus> {
    Ok(SupervisorStatus {
        pid: std::process::id(),
        version: VERSION.to_owned(),
        home: cx.places.data.display().to_string(),
        config_file: cx.places.config_file.display().to_string(),
        demo: cx.places.is_demo(),
        busy_runs: busy_runs(cx).await,
    })
}

/// Every command asks, so this does not queue behind the engine's steps. No run moves while the database is unreadable.
async fn busy_runs(cx: &Base) -> u32 {
    cx.store.busy_runs().await.unwrap_or(0)
}

pub async fn shutdown(cx: &Api, params: Shutdown) -> Result<SupervisorStatus> {
    let status = status(cx).await;
    let engine = cx.engine.clone();
    cx.spawn(async move {
        let mut steps = engine.steps();
        while params.when_idle == Some(true) && busy_runs(&engine).await > 0 && steps.changed().await.is_ok() {}
        engine.stop.cancel();
    });
    status
}

pub async fn budget(cx: &Base) -> Result<BudgetView> {
    let budget = cx.settings()?.budget;
    Ok(BudgetView { today: cx.store.spent_today().await?.0, day: budget.day, run: budget.run })
}
