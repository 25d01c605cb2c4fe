//! The user's commands for a run.

use darn_model::{AgentChoice, Code, Command, Edits, Effect, Error, Event, Preferences, Result, Run, RunId, RunState};
use darn_protocol::{
    JobKind, RunRef, RunView, Tried,
    methods::{
        AllowHost, Answer, Approve, CorrectSplit, DismissFinding, DropChange, EditProposal, Handoff, SetCommands,
        TryCommand,
    },
};
use darn_workflow::race;

use super::{Api, preferences, request::checked_model};
use crate::{
    base::{Job, agents, secrets},
    effects,
    services::{hand_edits, watch},
    views,
    workspace::shown_from,
};

/// `id` may be a prefix.
pub async fn command(cx: &Api, id: &RunId, command: Command) -> Result<RunView> {
    command_if(cx, id, |_| Ok(()), command).await
}

async fn command_if(cx: &Api, id: &RunId, guard: impl FnOnce(&Run) -> Result<()>, command: Command) -> Result<RunView> {
    let before = cx.store.find_run(id).await?;
    secrets::check_command(cx, &before, &command).await?;
    let is_brief = matches!(command, Command::Interrupt | Command::MarkReady);
    let run = cx.engine.apply_if(&before.id, guard, Event::User(command)).await?;
    Ok(views::placed(&cx.engine, &carried_out(cx, run, is_brief).await?))
}

/// The run once a command that it has just taken has had its effect. With `is_brief`, any effect is waited for.
pub async fn carried_out(cx: &Api, mut run: Run, is_brief: bool) -> Result<Run> {
    let brief =
        |effect: &Effect| is_brief || matches!(effect, Effect::Archive | Effect::Restore | Effect::Reshape { .. });
    // Whoever asks for the agent to stop, or for files to change, looks for that next.
    if is_brief && race::is_on(&run) {
        run = cx.engine.wait_until(&run.id, |run| !race::running(run).iter().any(|it| it.interrupting)).await?;
    } else if let Some(effect) = run.pending().filter(|pending| brief(&pending.effect)).map(|pending| pending.id) {
        run = cx.engine.wait_until(&run.id, |run| run.pending().is_none_or(|next| next.id != effect)).await?;
        if let Some(error) = run.error() {
            return Err(error.clone());
        }
    } else if run.state() == RunState::Cancelled {
        // Its effect holds this lock until it has stopped.
        let attempts = run.race.iter().flat_map(|race| &race.attempts).map(|it| run.id.attempt(it.number));
        for id in attempts.chain([run.id.clone()]) {
            drop(cx.lock_run(&id).await);
        }
    }
    Ok(run)
}

pub async fn answer(cx: &Api, params: Answer) -> Result<RunView> {
    let still_asks = |run: &Run| match (&params.asked, &run.ask()) {
        (Some(seen), Some(ask)) if *seen != ask.text => Err(Error::new(
            Code::StaleAsk,
            "The run now asks something else, so nothing was answered.",
            "Read it again.",
        )),
        _ => Ok(()),
    };
    command_if(cx, &params.run.id, still_asks, Command::Answer(params.option)).await
}

pub async fn edit(cx: &Api, params: EditProposal) -> Result<RunView> {
    let EditProposal { run, commit_message, title, body, decision_log } = params;
    command(cx, &run.id, Command::Edit(Edits { commit_message, title, body, decision_log })).await
}

pub async fn approve(cx: &Api, Approve { run, digest, force }: Approve) -> Result<RunView> {
    // What was shown can be published whatever has become of the worktree.
    drop(hand_edits::mention_late_edit(cx, &run.id).await);
    command(cx, &run.id, Command::Approve { digest, force: force.unwrap_or(false) }).await
}

pub async fn dismiss_finding(cx: &Api, params: DismissFinding) -> Result<RunView> {
    let dismissed = params.dismissed.unwrap_or(true);
    command(cx, &params.run.id, Command::DismissFinding { id: params.finding, dismissed }).await
}

pub async fn refresh(cx: &Api, id: &RunId) -> Result<RunView> {
    Ok(views::placed(&cx.engine, &hand_edits::survey(&cx.engine, id).await?))
}

pub async fn try_command(cx: &Api, params: TryCommand) -> Result<Tried> {
    let _in_use = cx.disk.hold(&params.run.id).await?;
    let job = Job::begin(cx, JobKind::Try, &params.run.id, "Trying a command");
    job.run(effects::try_command(&cx.effects, params)).await
}

/// A path or hunk that cannot be dropped is refused here, before the run leaves its proposal.
pub async fn drop_change(cx: &Api, params: DropChange) -> Result<RunView> {
    let run = cx.store.find_run(&params.run.id).await?;
    if let Some(split) = run.proof().map(|proof| &proof.split).filter(|split| split.green_tree == params.tree) {
        let (mirror, hunk) = (cx.mirror(run.project()).await?, params.hunk.map(|hunk| hunk as usize));
        mirror.revert(shown_from(&run)?, &split.green_tree, &params.path, hunk).await.map_err(|error| match error {
            _ if error.is(Code::NotChanged) => Error { hint: files_hint(&run), ..error },
            _ => error,
        })?;
    }
    command(cx, &run.id, Command::Drop { tree: params.tree, path: params.path, hunk: params.hunk }).await
}

fn files_hint(run: &Run) -> String {
    format!("See the changed files with `darn diff {} --files`.", run.id)
}

pub async fn hand_off(cx: &Api, params: Handoff) -> Result<RunView> {
    let run = cx.store.find_run(&params.run.id).await?;
    let (agent, _) = agents::ready(cx, Some(&params.agent)).await?;
    agents::check_safe(&agent.spec, run.request.safe)?;
    command(cx, &run.id, Command::Handoff(AgentChoice { agent: agent.spec.name, model: checked_model(params.model)? }))
        .await
}

pub async fn allow_host(cx: &Api, params: AllowHost) -> Result<RunView> {
    let (run, host) = (cx.store.find_run(&params.run.id).await?, darn_workflow::checked_host(&params.host)?);
    if params.remember == Some(true) {
        preferences::change(cx, run.project(), |kept| kept.allow_hosts.push(host.clone())).await?;
    }
    command(cx, &run.id, Command::AllowHost(host)).await
}

pub async fn set_commands(cx: &Api, params: SetCommands) -> Result<RunView> {
    let (run, new) = (cx.store.find_run(&params.run.id).await?, params.commands);
    let view = command(cx, &run.id, Command::SetCommands(new.clone())).await?;
    if params.remember == Some(true) {
        let remember = |kept: &mut Preferences| {
            let old = &mut kept.commands;
            old.setup = new.setup.or(old.setup.take());
            old.build = new.build.or(old.build.take());
            old.test = new.test.or(old.test.take());
            old.lint = new.lint.or(old.lint.take());
        };
        preferences::change(cx, run.project(), remember).await?;
    }
    Ok(view)
}

pub async fn correct_split(cx: &Api, params: CorrectSplit) -> Result<RunView> {
    let run = cx.store.find_run(&params.run.id).await?;
    if let Some(split) = run.proof().map(|proof| &proof.split) {
        let changes = cx.mirror(run.project()).await?.changes(&split.base_tree, &split.green_tree).await?;
        if !changes.iter().any(|change| change.path == params.path || change.old_path.as_ref() == Some(&params.path)) {
            let hint = files_hint(&run);
            return Err(Error::new(Code::NotChanged, format!("The change does not touch `{}`.", params.path), hint));
        }
    }
    command(cx, &run.id, Command::Split { path: params.path, test: params.test }).await
}

/// Fails only if GitHub has answered for none of the runs. One that it has not answered for says so itself.
pub async fn sync(cx: &Api, run: Option<RunRef>) -> Result<Vec<RunView>> {
    if let Some(run) = run {
        let run = watch::sync(&cx.watch, cx.store.find_run(&run.id).await?).await?;
        let run = if run.state() == RunState::InReview { hand_edits::survey(&cx.engine, &run.id).await? } else { run };
        return Ok(vec![views::placed(&cx.engine, &run)]);
    }
    let (mut synced, mut errors) = (Vec::new(), Vec::new());
    for run in watch::watched(cx).await? {
        let id = run.id.clone();
        errors.extend(watch::sync(&cx.watch, run).await.err());
        synced.push(views::placed(&cx.engine, &cx.store.find_run(&id).await?));
    }
    match errors.pop() {
        Some(error) if errors.len() + 1 == synced.len() => Err(error),
        _ => Ok(synced),
    }
}
