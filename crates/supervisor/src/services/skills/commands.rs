//! What `/name args` in a message stands for: words for the agent, a command in the sandbox, or one of Darn's own.

use darn_model::{Code, Error, Result, Run};
use darn_skills::slug;
use strum::VariantNames as _;

use super::{
    Skills,
    snapshot::{self, Held, Retake, Snapshot},
};

const SHELLS: [&str; 4] = ["shell", "exec", "bash", "sh"];

/// What a skill's `command-tool` can name. A skill may be a stranger's, under any name, so none of these approves,
/// answers, allows or discards.
#[derive(Clone, Copy, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum Tool {
    Shell,
    Cancel,
    Diff,
    Handoff,
    Hunks,
    Interrupt,
    Refresh,
    Retry,
    Rewind,
    Sync,
    Try,
}

impl Tool {
    /// `diff`, `darn diff` and `darn_diff` are one.
    pub fn named(name: &str) -> Result<Self> {
        if SHELLS.contains(&name.to_lowercase().as_str()) {
            return Ok(Self::Shell);
        }
        slug(name).replace('_', "-").trim_start_matches("darn-").parse().map_err(|_| {
            let hint = format!("It may be `{}`.", Self::VARIANTS.join("`, `"));
            Error::new(Code::NoTool, format!("Its `command-tool`, `{name}`, is not one of Darn's."), hint)
        })
    }
}

pub enum Message<'a> {
    ForAgent(String),
    Command { tool: Tool, skill: Held, args: &'a str },
}

/// A message that starts with a slash and names no skill, as a path does, is just words.
pub async fn interpret<'a>(cx: &Skills, run: &Run, text: &'a str) -> Result<Message<'a>> {
    let words = Ok(Message::ForAgent(text.to_owned()));
    let Some((name, args)) = command(text) else { return words };
    let Some(taken) = snapshot::of_author(cx, run, Retake::IfStale).await? else { return words };
    let refused = |why: &str| {
        let list = format!("skills run {}", run.id);
        let hint =
            format!("See this run's skills with `darn {list}`. To send the words as they are, start with another.");
        Err(Error::new(Code::NotInvocable, format!("`/{name}` cannot be invoked in this run. {why}"), hint)
            .with_darn(list))
    };
    let held = match taken.skills.iter().find(|held| held.slug == name) {
        Some(held) if held.user_invocable => held,
        Some(_) => return refused("It has `user-invocable: false`."),
        None => {
            let left_out = taken.left_out.iter().find(|skill| slug(&skill.name) == name);
            return left_out.map_or(words, |skill| refused(&skill.reasons.join(" ")));
        }
    };
    Ok(match &held.tool {
        Some(tool) => Message::Command { tool: Tool::named(tool)?, skill: held.clone(), args },
        None => Message::ForAgent(format!("{}\n\n{}", text.trim(), pointer(held))),
    })
}

/// The skills that the user has invoked for the agent, in the request or since.
pub fn invoked<'a>(run: &'a Run, taken: &'a Snapshot) -> impl Iterator<Item = &'a Held> {
    let texts = || [&run.request.text].into_iter().chain(&run.conversation.instructions);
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
