//! The user's wishes for a run.

use std::sync::Arc;

use darn_model::{
    Result,
    effect::Effect,
    fact::{Fact, Wish},
    run::RunState,
};
use darn_protocol::runs::RunView;

use crate::{accounts, app::App, engine, views};

pub async fn wish(app: &Arc<App>, id: &str, wish: Wish) -> Result<RunView> {
    let mut run = engine::apply(app, id, Fact::User(wish)).await?;
    let moving = run.pending.as_ref().filter(|pending| matches!(pending.effect, Effect::PutAway | Effect::Restore));
    // Whoever asks for a worktree to go or to come back looks for it next.
    if let Some(effect) = moving.map(|pending| pending.id) {
        run = engine::wait_until(app, &run.id, |run| run.pending.as_ref().is_none_or(|next| next.id != effect)).await?;
        if let Some(error) = run.error {
            return Err(error);
        }
    } else if run.state == RunState::Cancelled {
        // Its effect holds this lock until it has stopped.
        drop(app.locks.lock(&format!("run {}", run.id)).await);
    }
    Ok(views::run(&run))
}

pub async fn sync(app: &Arc<App>, id: Option<&str>) -> Result<Vec<RunView>> {
    let runs = match id {
        Some(id) => vec![app.store.find_run(id).await?],
        None => app.store.runs_in(RunState::InReview).await?,
    };
    let mut synced = Vec::new();
    for mut run in runs {
        if let (Some(github), Some(pull)) = (run.github(), &run.pull) {
            let repo = &github.info.repo;
            let pull = accounts::session(app, &repo.host).await?.github.pull(repo, pull.number).await?;
            run = engine::apply(app, &run.id, Fact::Pull(pull)).await?;
        }
        synced.push(views::run(&run));
    }
    Ok(synced)
}
