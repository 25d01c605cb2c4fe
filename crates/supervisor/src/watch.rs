//! Asks GitHub about the runs that wait on it. Its client makes each request conditional.

use std::{sync::Arc, time::Duration};

use darn_model::{
    Result,
    fact::Fact,
    run::{Run, RunState},
};

use crate::{accounts, app::App, engine};

const PAUSE: Duration = Duration::from_secs(45);
/// A base that has moved is less urgent, and is looked for in one round of this many.
const BASE_ROUNDS: u32 = 10;

pub async fn github(app: Arc<App>) {
    for round in 1_u32.. {
        tokio::time::sleep(PAUSE).await;
        for run in watched(&app, round.is_multiple_of(BASE_ROUNDS)).await.unwrap_or_default() {
            if let Err(error) = sync(&app, run).await {
                tracing::info!(error = %app.masked(error), "GitHub did not answer");
            }
        }
    }
}

/// The runs in review, and with `bases` those whose proposal could fall behind its base.
pub async fn watched(app: &App, bases: bool) -> Result<Vec<Run>> {
    let mut runs = app.store.runs_in(RunState::InReview).await?;
    if bases {
        runs.extend(app.store.runs_in(RunState::NeedsYou).await?.into_iter().filter(could_fall_behind));
    }
    Ok(runs)
}

fn could_fall_behind(run: &Run) -> bool {
    run.state == RunState::NeedsYou && run.inspection.is_some() && darn_workflow::follows_base(run)
}

pub async fn sync(app: &Arc<App>, run: Run) -> Result<Run> {
    let (Some(target), Some(github)) = (&run.target, run.github()) else { return Ok(run) };
    let repo = &github.info.repo;
    let session = accounts::session(app, &repo.host).await?;
    let fact = if let Some(pull) = &run.pull {
        Fact::Pull(session.github.pull(repo, pull.number).await?)
    } else if run.awaits_reply.is_some() {
        let mut comments = session.github.comments(repo, github.issue.number).await?;
        comments.iter_mut().for_each(|comment| app.mask(&mut comment.body));
        Fact::Comments(comments)
    } else if could_fall_behind(&run) {
        let (mirror, source) = (app.mirror(&run.request.project).await?, session.source(&github.info.clone_url));
        let Some(tip) = mirror.remote_tip(&source, &target.base_name).await? else { return Ok(run) };
        Fact::BaseAt(tip)
    } else {
        return Ok(run);
    };
    engine::apply(app, &run.id, fact).await
}
