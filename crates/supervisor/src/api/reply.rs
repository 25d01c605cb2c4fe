//! The user's message to a run: words for its agent, or a skill's command.

use darn_model::{Code, Command, Error, Exit, IoContext, LogItem, Result, Run};
use darn_protocol::{
    LineComment, RunRef, RunView,
    methods::{Handoff, Reply, TryCommand},
};
use darn_sandbox::run_to_file;
use futures_util::{FutureExt, TryFutureExt};

use super::{
    Api, patches,
    runs::{self, command},
};
use crate::{
    base::{Base, secrets, transcript},
    services::{
        hand_edits,
        skills::{
            self,
            commands::{self, Tool},
            snapshot::Held,
        },
    },
    views,
    workspace::{OutputFile, shell, shell_sandbox},
};

pub async fn reply(cx: &Api, params: Reply) -> Result<RunView> {
    let placed = |comment: &LineComment| {
        let lines = match comment.end_line.filter(|end| *end != comment.line) {
            Some(end) => format!("lines {}-{}", comment.line.min(end), comment.line.max(end)),
            None => format!("line {}", comment.line),
        };
        let side = if comment.old_side == Some(true) { ", as it was before the change" } else { "" };
        format!("On `{}`, {lines}{side}:\n{}", comment.path, comment.text.trim())
    };
    let run = cx.store.find_run(&params.run.id).await?;
    secrets::recall(cx, &run).await?;
    let comments: Vec<_> = params.comments.iter().flatten().map(placed).collect();
    let with_comments = |text: &str| {
        let parts: Vec<_> = [text].into_iter().chain(comments.iter().map(String::as_str)).collect();
        cx.mask_text(&parts.join("\n\n"))
    };
    let text = match commands::interpret(&cx.skills, &run, &params.text).await? {
        commands::Message::ForAgent(text) => text,
        commands::Message::Command { skill, .. } if !comments.is_empty() => {
            let message = format!("`/{}` does not go to the agent, so the comments would be lost.", skill.slug);
            return Err(Error::new(Code::BadRequest, message, "Send the comments in a message of their own."));
        }
        commands::Message::Command { tool, skill, args } => {
            let typed = LogItem::User { text: darn_workflow::checked_text("message", &params.text)? };
            Box::pin(run_tool(cx, &run, tool, &skill, args, typed)).await?;
            return Ok(views::placed(&cx.engine, &cx.store.find_run(&run.id).await?));
        }
    };
    let view = command(cx, &run.id, Command::Reply(with_comments(&text))).await?;
    skills::workshop::learn_from(&cx.skills, &run, &with_comments(&params.text)).await;
    Ok(view)
}

/// `typed` is logged once the arguments are known to fit.
async fn run_tool(cx: &Api, run: &Run, tool: Tool, skill: &Held, args: &str, typed: LogItem) -> Result<()> {
    let (id, reference) = (&run.id, RunRef::from(&run.id));
    let given = |text: &str| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
    let misfit = |takes: &str| {
        let hint = format!("After its name it takes: {takes}.");
        Error::new(Code::BadRequest, "The words after the skill's name do not fit its command.", hint)
    };
    let send = |wanted| command(cx, id, wanted).map_ok(drop).boxed();
    let work = match tool {
        Tool::Shell => return run_shell(cx, run, skill, args, typed).await,
        Tool::Cancel => send(Command::Cancel(given(&cx.mask_text(args)))),
        Tool::Hunks => send(Command::CheckHunks),
        Tool::Interrupt => send(Command::Interrupt),
        Tool::Rewind => send(Command::Rewind(args.trim().parse().map_err(|_| misfit("checkpoint"))?)),
        Tool::Retry => {
            let stage: Option<_> = serde_json::from_value(given(args).into()).map_err(|_| misfit("stage"))?;
            send(stage.map_or(Command::Retry, Command::Redo))
        }
        Tool::Handoff => {
            let (agent, model) = args.split_once(' ').unwrap_or((args, ""));
            let agent = given(agent).ok_or_else(|| misfit("agent, model"))?;
            runs::hand_off(cx, Handoff { run: reference, agent, model: given(model) }).map_ok(drop).boxed()
        }
        Tool::Refresh => runs::refresh(cx, id).map_ok(drop).boxed(),
        Tool::Sync => runs::sync(cx, Some(reference)).map_ok(drop).boxed(),
        Tool::Diff => {
            Box::pin(async { log_output(cx, run, true, "The change so far", patches::for_log(cx, run).await?).await })
        }
        Tool::Try => {
            let params =
                TryCommand { run: reference, command: given(args).ok_or_else(|| misfit("command"))?, setup: None };
            Box::pin(async {
                let tried = runs::try_command(cx, params).await?;
                let title = format!("The command {} on a copy", if tried.ok { "passed" } else { "failed" });
                log_output(cx, run, tried.ok, &title, tried.output.text.into()).await
            })
        }
    };
    transcript::say(cx, run, [typed]);
    work.await
}

/// The words are the command. It gets the skills' files and programs, but their variables are for the agent alone.
async fn run_shell(cx: &Api, run: &Run, held: &Held, args: &str, typed: LogItem) -> Result<()> {
    let command = darn_workflow::checked_text("command", args)?.replace("{baseDir}", &held.entry().folder());
    let _in_use = cx.disk.bring_back(&run.id).await?;
    let (sandbox, output) = (shell_sandbox(&cx.engine, run).await?, OutputFile::new(cx, &run.id, "skill")?);
    let mut launch = shell(&command);
    launch.mounts = skills::supply::mounts(cx, run, &run.agent().agent);
    transcript::say(cx, run, [typed]);
    let exit = run_to_file(&*sandbox.launcher, launch, &output.path, cx.settings()?.limits.test).await?.exit;
    let title = match exit {
        Exit::Code { code } => format!("The command ended with status {code}"),
        Exit::TimedOut | Exit::NotBuilt => "The command ran out of time".to_owned(),
    };
    report(cx, run, exit.success(), title, output).await?;
    hand_edits::survey(&cx.engine, &run.id).await.map(drop)
}

async fn log_output(cx: &Base, run: &Run, ok: bool, title: &str, printed: Vec<u8>) -> Result<()> {
    let output = OutputFile::new(cx, &run.id, "skill")?;
    tokio::fs::write(&output.path, printed).await.or_io("write", &output.path)?;
    report(cx, run, ok, title.to_owned(), output).await
}

async fn report(cx: &Base, run: &Run, ok: bool, title: String, output: OutputFile) -> Result<()> {
    output.seal(cx).await?;
    transcript::say(
        cx,
        run,
        [LogItem::Measured { ok, title, detail: output.tail(cx).await?, output: Some(output.name) }],
    );
    Ok(())
}
