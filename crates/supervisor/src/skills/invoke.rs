//! `/name args` in a message: words for the agent, a command in the sandbox, or one of Darn's own commands.

use std::{fs, sync::Arc};

use base64::{Engine, engine::general_purpose::STANDARD};
use darn_model::{Code, Error, Result, error::IoContext, log::LogItem, proof::Exit, run::Run};
use darn_protocol::{methods::Request, runs::RunView};
use darn_sandbox::run_to_file;
use darn_skills::slug;
use serde_json::{Map, Value};

use super::{
    snapshot::{self, Held, Retake, Snapshot},
    supply,
};
use crate::{
    api,
    app::App,
    effects::{self, output::OutputFile},
    hand_edits, transcript, views,
};

const SHELLS: [&str; 4] = ["shell", "exec", "bash", "sh"];
/// Each tool, its method, and the parameters that its words fill. A skill may be a stranger's, under any name, so none
/// of these approves, answers, allows or discards.
const COMMANDS: [(&str, &str, &[&str]); 10] = [
    ("cancel", "runs.cancel", &["reason"]),
    ("diff", "runs.patch", &[]),
    ("handoff", "runs.handoff", &["agent", "model"]),
    ("hunks", "runs.check_hunks", &[]),
    ("interrupt", "runs.interrupt", &[]),
    ("refresh", "runs.refresh", &[]),
    ("retry", "runs.retry", &["stage"]),
    ("rewind", "runs.rewind", &["checkpoint"]),
    ("sync", "runs.sync", &[]),
    ("try", "runs.try", &["command"]),
];

pub enum Heard {
    /// For the agent.
    Words(String),
    Done(Box<RunView>),
}

/// A message that starts with a slash and names no skill, as a path does, is just words. `alone` is whether it comes
/// without comments on lines.
pub async fn hear(app: &Arc<App>, run: &Run, text: &str, alone: bool) -> Result<Heard> {
    let words = Ok(Heard::Words(text.to_owned()));
    let Some((name, args)) = command(text) else { return words };
    let Some(taken) = snapshot::of_author(app, run, Retake::IfStale).await? else { return words };
    let refused = |why: &str| {
        let hint = format!(
            "See this run's skills with `darn skills run {}`. To send the words as they are, start with another.",
            run.id
        );
        Err(Error::new(Code::NotInvocable, format!("`/{name}` cannot be invoked in this run. {why}"), hint))
    };
    let held = match taken.skills.iter().find(|held| held.slug == name) {
        Some(held) if held.user_invocable => held,
        Some(_) => return refused("It has `user-invocable: false`."),
        None => {
            let left_out = taken.left_out.iter().find(|skill| slug(&skill.name) == name);
            return left_out.map_or(words, |skill| refused(&skill.reasons.join(" ")));
        }
    };
    let Some(tool) = &held.tool else { return Ok(Heard::Words(format!("{}\n\n{}", text.trim(), pointer(held)))) };
    if let Some(error) = unknown_tool(tool) {
        return Err(error);
    }
    if !alone {
        let message = format!("`/{name}` does not go to the agent, so the comments would be lost.");
        return Err(Error::new(Code::BadRequest, message, "Send the comments in a message of their own."));
    }
    let typed = LogItem::User { text: darn_workflow::checked_text("message", text)? };
    match own_command(tool) {
        Some((_, method, names)) => call(app, run, (method, names), args, typed).await?,
        None => shell(app, run, held, args, typed).await?,
    }
    Ok(Heard::Done(Box::new(views::run(&app.store.find_run(&run.id).await?))))
}

/// The skills that the user has invoked for the agent, in the request or since.
pub fn invoked<'a>(run: &'a Run, taken: &'a Snapshot) -> impl Iterator<Item = &'a Held> {
    let texts = || [&run.request.text].into_iter().chain(&run.instructions);
    let names: Vec<_> = texts().filter_map(|text| Some(command(text)?.0)).collect();
    let is_named = move |held: &&Held| names.contains(&held.slug) || texts().any(|text| text.contains(&pointer(held)));
    taken.skills.iter().filter(|held| held.user_invocable && held.tool.is_none()).filter(is_named)
}

/// Words that steer a turn under way come with no prompt around them.
fn pointer(held: &Held) -> String {
    format!("(Follow the skill in `{}`.)", held.entry().location())
}

fn command(text: &str) -> Option<(String, &str)> {
    let rest = text.trim().strip_prefix('/')?;
    let (name, args) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
    Some((name.to_lowercase(), args.trim_start())).filter(|(name, _)| !name.is_empty() && !name.contains('/'))
}

/// `diff`, `darn diff` and `darn_diff` are one.
fn own_command(tool: &str) -> Option<(&'static str, &'static str, &'static [&'static str])> {
    let tool = slug(tool).replace('_', "-");
    COMMANDS.into_iter().find(|(name, ..)| *name == tool.trim_start_matches("darn-"))
}

pub fn unknown_tool(tool: &str) -> Option<Error> {
    (own_command(tool).is_none() && !SHELLS.contains(&tool.to_lowercase().as_str())).then(|| {
        let hint = format!("It may be `shell`, `{}`.", COMMANDS.map(|(name, ..)| name).join("`, `"));
        Error::new(Code::NoTool, format!("Its `command-tool`, `{tool}`, is not one of Darn's."), hint)
    })
}

async fn call(app: &Arc<App>, run: &Run, (method, names): (&str, &[&str]), args: &str, typed: LogItem) -> Result<()> {
    let mut params = Map::from_iter([("run".to_owned(), Value::from(&*run.id))]);
    for (name, word) in names.iter().zip(args.splitn(names.len(), ' ').map(str::trim).filter(|word| !word.is_empty())) {
        let number = word.parse::<u32>().ok().filter(|_| *name == "checkpoint");
        params.insert((*name).to_owned(), number.map_or(word.into(), Value::from));
    }
    let request = Request::parse(method, params.into()).map_err(|_| {
        let hint = format!("After its name it takes: {}.", names.join(", "));
        Error::new(Code::BadRequest, "The words after the skill's name do not fit its command.", hint)
    })?;
    transcript::say(app, run, [typed]);
    let answer = Box::pin(api::call(app, request)).await?;
    let patch = answer["base64"].as_str().and_then(|patch| STANDARD.decode(patch).ok());
    let Some(printed) = patch.or(answer["output"]["text"].as_str().map(Vec::from)) else { return Ok(()) };
    let output = OutputFile::new(app, &run.id, "skill")?;
    fs::write(&output.path, printed).or_io("write", &output.path)?;
    let (ok, title) = match answer["ok"].as_bool() {
        Some(ok) => (ok, format!("The command {} on a copy", if ok { "passed" } else { "failed" })),
        None => (true, "The change so far".to_owned()),
    };
    report(app, run, ok, title, output)
}

/// The words are the command. It gets the skills' files and programs, but their variables are for the agent alone.
async fn shell(app: &Arc<App>, run: &Run, held: &Held, args: &str, typed: LogItem) -> Result<()> {
    let command = darn_workflow::checked_text("command", args)?.replace("{baseDir}", &held.entry().folder());
    let (sandbox, output) = (effects::shell_sandbox(app, run).await?, OutputFile::new(app, &run.id, "skill")?);
    let mut launch = effects::shell(&command);
    launch.mounts = supply::mounts(app, run, run.agent().0);
    transcript::say(app, run, [typed]);
    let exit = run_to_file(&*sandbox.launcher, launch, &output.path, app.settings()?.limits.test).await?.exit;
    let title = match exit {
        Exit::Code { code } => format!("The command ended with status {code}"),
        Exit::TimedOut | Exit::NotBuilt => "The command ran out of time".to_owned(),
    };
    report(app, run, exit.success(), title, output)?;
    hand_edits::survey(app, &run.id).await.map(drop)
}

fn report(app: &App, run: &Run, ok: bool, title: String, output: OutputFile) -> Result<()> {
    output.seal(app)?;
    transcript::say(app, run, [LogItem::Measured { ok, title, detail: output.tail(app)?, output: Some(output.name) }]);
    Ok(())
}
