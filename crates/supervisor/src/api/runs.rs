//! The user's wishes for a run.

use std::sync::Arc;

use darn_model::{
    Code, Error, Result,
    effect::Effect,
    fact::{Fact, FollowWish, Wish},
    race::attempt_id,
    run::{Run, RunState},
};
use darn_protocol::{
    methods::{AllowHost, Answer, CorrectSplit, DropChange, Handoff, SetCommands},
    runs::RunView,
};
use darn_workflow::race;

use super::{preferences, request::checked_model};
use crate::{agents, app::App, engine, hand_edits, secrets, views, watch};

pub async fn wish(app: &Arc<App>, id: &str, wish: Wish) -> Result<RunView> {
    wish_if(app, id, |_| Ok(()), wish).await
}

async fn wish_if(app: &Arc<App>, id: &str, guard: impl FnOnce(&Run) -> Result<()>, wish: Wish) -> Result<RunView> {
    secrets::check_wish(app, id, &wish).await?;
    let is_brief = matches!(wish, Wish::Interrupt | Wish::Follow(FollowWish::MarkReady));
    let mut run = engine::apply_if(app, id, guard, Fact::User(wish)).await?;
    let brief =
        |effect: &Effect| is_brief || matches!(effect, Effect::PutAway | Effect::Restore | Effect::Reshape { .. });
    // Whoever asks for the agent to stop, or for files to change, looks for that next.
    if is_brief && race::is_on(&run) {
        run = engine::wait_until(app, &run.id, |run| !race::running(run).iter().any(|it| it.interrupting)).await?;
    } else if let Some(effect) = run.pending.as_ref().filter(|pending| brief(&pending.effect)).map(|pending| pending.id)
    {
        run = engine::wait_until(app, &run.id, |run| run.pending.as_ref().is_none_or(|next| next.id != effect)).await?;
        if let Some(error) = run.error {
            return Err(error);
        }
    } else if run.state == RunState::Cancelled {
        // Its effect holds this lock until it has stopped.
        let attempts = run.race.iter().flat_map(|race| &race.attempts).map(|it| attempt_id(&run.id, it.number));
        for id in attempts.chain([run.id.to_string()]) {
            drop(app.lock_run(&id).await);
        }
    }
    Ok(views::run(&run))
}

pub async fn answer(app: &Arc<App>, params: Answer) -> Result<RunView> {
    let still_asks = |run: &Run| match (&params.asked, &run.ask) {
        (Some(seen), Some(ask)) if *seen != ask.text => Err(Error::new(
            Code::StaleAsk,
            "The run now asks something else, so nothing was answered.",
            "Read it again.",
        )),
        _ => Ok(()),
    };
    wish_if(app, &params.run, still_asks, Wish::Answer(params.option)).await
}

/// A path or hunk that cannot be dropped is refused here, before the run leaves its proposal.
pub async fn drop_change(app: &Arc<App>, params: DropChange) -> Result<RunView> {
    let run = app.store.find_run(&params.run).await?;
    if let Some(split) = run.proof.as_ref().map(|proof| &proof.split).filter(|split| split.green_tree == params.tree) {
        let (mirror, hunk) = (app.mirror(&run.request.project).await?, params.hunk.map(|hunk| hunk as usize));
        mirror.revert(run.shown_from().unwrap_or_default(), &split.green_tree, &params.path, hunk).await.map_err(
            |error| match error {
                _ if error.is(Code::NotChanged) => Error { hint: files_hint(&run), ..error },
                _ => error,
            },
        )?;
    }
    wish(app, &run.id, Wish::Drop { tree: params.tree, path: params.path, hunk: params.hunk }).await
}

fn files_hint(run: &Run) -> String {
    format!("See the changed files with `darn diff {} --files`.", run.id)
}

pub async fn hand_off(app: &Arc<App>, params: Handoff) -> Result<RunView> {
    let run = app.store.find_run(&params.run).await?;
    let (agent, _) = agents::ready(app, Some(&params.agent)).await?;
    agents::check_safe(&agent.spec, run.request.safe)?;
    wish(app, &run.id, Wish::Handoff { agent: agent.spec.name, model: checked_model(params.model)? }).await
}

pub async fn allow_host(app: &Arc<App>, params: AllowHost) -> Result<RunView> {
    let (run, host) = (app.store.find_run(&params.run).await?, darn_workflow::checked_host(&params.host)?);
    if params.remember == Some(true) {
        preferences::change(app, &run.request.project, |kept| kept.allow_hosts.push(host.clone())).await?;
    }
    wish(app, &run.id, Wish::AllowHost(host)).await
}

pub async fn set_commands(app: &Arc<App>, params: SetCommands) -> Result<RunView> {
    let (run, new) = (app.store.find_run(&params.run).await?, params.commands);
    let view = wish(app, &run.id, Wish::SetCommands(new.clone())).await?;
    if params.remember == Some(true) {
        preferences::change(app, &run.request.project, |kept| {
            let old = &mut kept.commands;
            for (old, new) in [
                (&mut old.setup, new.setup),
                (&mut old.build, new.build),
                (&mut old.test, new.test),
                (&mut old.lint, new.lint),
            ] {
                *old = new.or(old.take());
            }
        })
        .await?;
    }
    Ok(view)
}

pub async fn correct_split(app: &Arc<App>, params: CorrectSplit) -> Result<RunView> {
    let run = app.store.find_run(&params.run).await?;
    if let Some(split) = run.proof.as_ref().map(|proof| &proof.split) {
        let changes = app.mirror(&run.request.project).await?.changes(&split.base_tree, &split.green_tree).await?;
        if !changes.iter().any(|change| change.path == params.path || change.old_path.as_ref() == Some(&params.path)) {
            let hint = files_hint(&run);
            return Err(Error::new(Code::NotChanged, format!("The change does not touch `{}`.", params.path), hint));
        }
    }
    wish(app, &run.id, Wish::Split { path: params.path, test: params.test }).await
}

/// Fails only if GitHub has answered for none of the runs. One that it has not answered for says so itself.
pub async fn sync(app: &Arc<App>, id: Option<&str>) -> Result<Vec<RunView>> {
    if let Some(id) = id {
        let run = watch::sync(app, app.store.find_run(id).await?).await?;
        let run = if run.state == RunState::InReview { hand_edits::survey(app, &run.id).await? } else { run };
        return Ok(vec![views::run(&run)]);
    }
    let (mut synced, mut errors) = (Vec::new(), Vec::new());
    for run in watch::watched(app).await? {
        let id = run.id.clone();
        errors.extend(watch::sync(app, run).await.err());
        synced.push(views::run(&app.store.find_run(&id).await?));
    }
    match errors.pop() {
        Some(error) if errors.len() + 1 == synced.len() => Err(error),
        _ => Ok(synced),
    }
}
