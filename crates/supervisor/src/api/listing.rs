//! Lists and shows runs, this machine's and the added machines'.

use std::cmp::Reverse;

use darn_model::Result;
use darn_protocol::{
    RunLine, RunLines, RunView,
    methods::{ListRunLines, ListRuns, ShowRun, WaitForRun},
};

use super::Api;
use crate::{services::machines::Route, views};

/// Newest first.
pub async fn list(cx: &Api, route: Route) -> Result<Vec<RunView>> {
    match route {
        Route::Remote(machine) => machine.call(ListRuns {}).await,
        Route::Local => own_and(cx, Vec::new()).await,
        Route::Unspecified => {
            cx.machines.tried().await;
            own_and(cx, cx.machines.runs()).await
        }
    }
}

/// This machine's runs and `others`, newest first.
pub async fn own_and(cx: &Api, others: Vec<RunView>) -> Result<Vec<RunView>> {
    let mut runs = Vec::new();
    cx.store.each_run(|run| runs.push(views::placed(&cx.engine, &run))).await?;
    if !others.is_empty() {
        runs.extend(others);
        runs.sort_by_key(|run| Reverse(run.created_at));
    }
    Ok(runs)
}

/// The other machines' runs come with the first page.
pub async fn lines(cx: &Api, route: Route, params: ListRunLines) -> Result<RunLines> {
    if let Route::Remote(machine) = route {
        return machine.call(params).await;
    }
    let mut runs = Vec::new();
    let next = cx.store.each_run_in_page(params.from, |run| runs.push(views::line(&cx.engine, &run))).await?;
    if matches!(route, Route::Unspecified) && params.from.is_none() {
        cx.machines.tried().await;
        runs.extend(cx.machines.runs().into_iter().map(RunLine::from));
    }
    Ok(RunLines { runs, next })
}

pub async fn show(cx: &Api, route: Route, params: ShowRun) -> Result<RunView> {
    if let Route::Remote(machine) = route {
        return machine.show_run(params).await;
    }
    Ok(views::placed(&cx.engine, &cx.store.find_run(&params.run.id).await?))
}

pub async fn wait(cx: &Api, route: Route, params: WaitForRun) -> Result<RunView> {
    if let Route::Remote(machine) = route {
        return machine.wait_for_run(params).await;
    }
    let id = cx.store.find_run(&params.run.id).await?.id;
    Ok(views::placed(&cx.engine, &cx.engine.wait_until(&id, |run| !run.state().is_busy()).await?))
}
