//! Changing a run, where that takes more than one call or passing the arguments on.

use std::process::ExitCode;

use darn_model::{Code, Commands, Error, Result, TreeId};
use darn_protocol::{LineComment, RunRef, methods as api};
use serde_json::json;

use super::Context;
use crate::{
    args::{DropChange, Edit, Finding, Reply, Rewind, SetCommands, Try},
    input, render,
};

pub async fn reply(cx: &Context, reply: Reply) -> Result<()> {
    let (run, text) = (reply.id.run, input::words(reply.text)?);
    let Some(lines) = reply.at else { return cx.change(api::Reply { run, text, comments: None }).await };
    if text.trim().is_empty() {
        return Err(Error::new(Code::BadInput, "The comment is empty.", "Say what should change in those lines."));
    }
    let comment = LineComment { text, old_side: Some(reply.old_side), ..lines };
    cx.change(api::Reply { run, text: String::new(), comments: Some(vec![comment]) }).await
}

pub async fn edit(cx: &Context, edit: Edit) -> Result<()> {
    let texts = [&edit.commit_message, &edit.body, &edit.decision_log];
    if texts.iter().filter(|text| text.as_deref() == Some("-")).count() > 1 {
        return Err(Error::new(Code::Usage, "Only one text can come from standard input.", "Edit them one at a time."));
    }
    let params = api::EditProposal {
        run: edit.id.run,
        commit_message: edit.commit_message.map(input::words).transpose()?,
        title: edit.title,
        body: edit.body.map(input::words).transpose()?,
        decision_log: edit.decision_log.map(input::words).transpose()?,
    };
    cx.show(params, render::run::full).await
}

pub async fn rewind(cx: &Context, rewind: Rewind) -> Result<()> {
    let run = rewind.id.run;
    match rewind.checkpoint {
        Some(checkpoint) => cx.change(api::Rewind { run, checkpoint }).await,
        None if rewind.undo => cx.change(api::Answer { run, option: "undo".to_owned(), asked: None }).await,
        None => {
            let run = cx.call(api::ShowRun { run }).await?;
            cx.out.show(&run.checkpoints, |_| render::work::rewind_choices(&run))
        }
    }
}

pub async fn drop_change(cx: &Context, change: DropChange) -> Result<()> {
    let run = cx.call(api::ShowRun { run: change.id.run }).await?;
    let tree = run.proposal.map(|proposal| TreeId::new(proposal.tree)).filter(|tree| !tree.is_empty());
    let tree = tree.ok_or_else(|| {
        let hint = format!("See where it stands with `darn show {}`. You can also edit its worktree.", run.id);
        Error::new(Code::NoProposal, format!("Run {} proposes no changes to take anything out of.", run.id), hint)
    })?;
    cx.change(api::DropChange { run: run.id, tree, path: change.path, hunk: change.hunk }).await
}

pub async fn finding(cx: &Context, command: Finding) -> Result<()> {
    match command {
        Finding::Repair { id, findings } => cx.change(api::RepairFindings { run: id.run, findings }).await,
        Finding::Dismiss { id, finding, undo } => {
            let params = api::DismissFinding { run: id.run, finding, dismissed: Some(!undo) };
            cx.show(params, render::run::with_review).await
        }
    }
}

pub async fn commands(cx: &Context, args: SetCommands) -> Result<()> {
    let (run, commands) = (args.id.run, Commands::from(args.commands));
    if commands == Commands::default() {
        return cx.show(api::ShowRun { run }, render::work::command_choices).await;
    }
    cx.show(api::SetCommands { run, commands, remember: Some(args.remember) }, render::run::with_commands).await
}

pub async fn try_command(cx: &Context, args: Try) -> Result<ExitCode> {
    let params = api::TryCommand { run: args.id.run, command: input::words(args.command)?, setup: Some(args.setup) };
    let tried = cx.call(params).await?;
    let mut value = json!(tried);
    if !tried.ok {
        value["error"] =
            json!(Error::new(Code::CommandFailed, "The command failed.", "Its output is in `output.text`."));
    }
    cx.out.conclude(tried.ok, &value, |_| render::work::tried(&tried))
}

pub async fn sync(cx: &Context, run: Option<RunRef>) -> Result<()> {
    let client = cx.connect().await?;
    let synced = client.call(api::SyncRuns { run: run.clone() }).await?;
    match run {
        Some(run) => cx.out.show(&client.call(api::ShowRun { run }).await?, render::run::brief),
        None => cx.out.show(&synced, |runs| match runs.as_slice() {
            [] => "No run is waiting for anything on GitHub.\n\nNext: darn list".to_owned(),
            runs => render::run::list(&runs.iter().cloned().map(Into::into).collect::<Vec<_>>()),
        }),
    }
}
