//! What a `SKILL.md` says of its skill.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use rustix::fs::{Mode, OFlags};
use serde_json::Value;

use crate::{
    front::{self, Parts},
    installer::Installer,
    yaml::{self, flag, names, text},
};

pub const SKILL_FILE: &str = "SKILL.md";
const LARGEST_FILE: u64 = 1_000_000;
/// Nearly all front matter ends within this, so that a listing reads no more.
const HEAD: u64 = 4096;
const LONGEST_NAME: usize = 200;
/// The format's own limit.
const LONGEST_DESCRIPTION: usize = 1024;
/// OpenClaw's names for itself, newest first.
const NAMESPACES: [&str; 3] = ["openclaw", "clawdbot", "clawdis"];

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Skill {
    pub name: String,
    /// On one line.
    pub description: String,
    /// Its key under `skills.entries`.
    pub key: String,
    pub homepage: Option<String>,
    pub emoji: Option<String>,
    pub user_invocable: bool,
    pub model_invocable: bool,
    /// Where `/name` goes in place of the model.
    pub tool: Option<String>,
    /// The `requires` gates do not apply.
    pub always: bool,
    pub os: Vec<String>,
    pub requires: Requires,
    pub primary_env: Option<String>,
    pub installers: Vec<Installer>,
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Requires {
    pub bins: Vec<String>,
    pub any_bins: Vec<String>,
    pub env: Vec<String>,
    pub config: Vec<String>,
}

impl Skill {
    /// An error is a sentence about the file. `folder` names a skill that names itself nothing.
    pub fn read(file: &Path, folder: &str) -> Result<Self, String> {
        let (mut bytes, size) = read_start(file, HEAD)?;
        if size > HEAD {
            bytes.truncate(bytes.iter().rposition(|byte| *byte == b'\n').unwrap_or(0));
            match Self::parse(&bytes, folder) {
                Ok(skill) if skill.warnings.is_empty() => return Ok(skill),
                _ => bytes = read_start(file, size)?.0,
            }
        }
        Self::parse(&bytes, folder)
    }

    pub fn parse(bytes: &[u8], folder: &str) -> Result<Self, String> {
        check_size(bytes.len() as u64)?;
        let content = front::text_of(bytes);
        if content.contains('\0') {
            return Err("It is not a text file.".to_owned());
        }
        if content.trim().is_empty() {
            return Err("It is empty.".to_owned());
        }
        let Parts { front, body } = front::split(&content)?;
        let (fields, repaired) = front.map(|(yaml, line)| front::fields(yaml, line)).transpose()?.unwrap_or_default();
        let fields: Value = fields.into_iter().map(|(key, it)| (key.to_lowercase().replace('_', "-"), it)).collect();
        let (name, description) = (line(&fields["name"]), line(&fields["description"]));
        let warnings = [
            (front.is_none(), "It has no front matter, so it is named after its folder."),
            (front.is_some() && name.is_none(), "It has no `name`, so it is named after its folder."),
            (front.is_some() && description.is_none(), "It has no `description`, so its first line stands in."),
            (repaired, "Its front matter is not valid YAML. Darn read it as if the values were in quotes."),
            (content.contains(char::REPLACEMENT_CHARACTER), "Some of its characters are unreadable. Save it as UTF-8."),
        ];
        let mut warnings: Vec<_> = warnings.into_iter().filter(|(holds, _)| *holds).map(|it| it.1.to_owned()).collect();
        let name = name.or_else(|| line(&folder.into())).unwrap_or_else(|| "skill".to_owned());
        if name.chars().count() > LONGEST_NAME {
            return Err(format!("Its `name` is over {LONGEST_NAME} characters."));
        }
        let description = description.or_else(|| first_words(body)).unwrap_or_else(|| name.clone());
        let own = metadata(&fields["metadata"])?;
        let list = |key: &str| names(&own["requires"][key]);
        Ok(Self {
            description: description.chars().take(LONGEST_DESCRIPTION).collect(),
            key: line(&own["skillKey"]).unwrap_or_else(|| name.clone()),
            homepage: line(&fields["homepage"]).or_else(|| line(&own["homepage"])),
            emoji: line(&own["emoji"]).map(|emoji| emoji.chars().take(12).collect()),
            user_invocable: flag(&fields["user-invocable"]).unwrap_or(true),
            model_invocable: !flag(&fields["disable-model-invocation"]).unwrap_or(false),
            tool: tool(&fields, &mut warnings),
            always: flag(&own["always"]).unwrap_or(false),
            os: names(&own["os"]),
            requires: Requires {
                bins: list("bins"),
                any_bins: list("anyBins"),
                env: list("env"),
                config: list("config"),
            },
            primary_env: line(&own["primaryEnv"]),
            installers: Installer::read_all(&own["install"]),
            name,
            warnings,
        })
    }
}

/// The instructions, as they were written.
pub fn body_of(file: &Path) -> Result<String, String> {
    body(&read_start(file, LARGEST_FILE)?.0)
}

pub(crate) fn body(bytes: &[u8]) -> Result<String, String> {
    Ok(front::split(&front::text_of(bytes))?.body.trim_start_matches('\n').to_owned())
}

/// A name that is safe for a folder, and can be typed after a slash.
pub fn slug(name: &str) -> String {
    let lower = name.to_lowercase();
    let words: Vec<_> = lower.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|it| !it.is_empty()).collect();
    let slug = words.join("-");
    if slug.is_empty() { "skill".to_owned() } else { slug[..slug.floor_char_boundary(64)].to_owned() }
}

/// The first `most` bytes, and the file's size.
fn read_start(file: &Path, most: u64) -> Result<(Vec<u8>, u64), String> {
    let unreadable = |cause: io::Error| format!("It cannot be read: {cause}.");
    // Opening a pipe would otherwise wait for a writer.
    let opened = rustix::fs::open(file, OFlags::RDONLY | OFlags::NONBLOCK | OFlags::CLOEXEC, Mode::empty());
    let file = File::from(opened.map_err(|cause| unreadable(cause.into()))?);
    let about = file.metadata().map_err(unreadable)?;
    if !about.is_file() {
        return Err("It is not an ordinary file.".to_owned());
    }
    check_size(about.len())?;
    let mut bytes = Vec::with_capacity(usize::try_from(most.min(about.len())).unwrap_or(0));
    file.take(most.min(about.len())).read_to_end(&mut bytes).map_err(unreadable)?;
    Ok((bytes, about.len()))
}

fn check_size(size: u64) -> Result<(), String> {
    (size <= LARGEST_FILE)
        .then_some(())
        .ok_or_else(|| "It is over 1 MB. Move the detail into files beside it.".to_owned())
}

fn line(value: &Value) -> Option<String> {
    let text = text(value)?;
    let words: Vec<_> = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|it| !it.is_empty()).collect();
    (!words.is_empty()).then(|| words.join(" "))
}

/// The first line of prose, else the first heading.
fn first_words(body: &str) -> Option<String> {
    let prose = body.lines().find(|line| line.trim_start().starts_with(char::is_alphanumeric));
    let heading = || body.lines().find_map(|line| line.strip_prefix('#')).map(|line| line.trim_start_matches('#'));
    line(&prose.or_else(heading)?.chars().take(200).collect::<String>().into())
}

/// OpenClaw's part of `metadata`. Either may be JSON inside a string.
fn metadata(all: &Value) -> Result<Value, String> {
    let opened = |value: &Value| match value.as_str().map(str::trim).filter(|text| text.starts_with('{')) {
        Some(json) => yaml::json5(json).map_err(|cause| format!("Its `metadata` is not valid JSON: {cause}.")),
        None => Ok(value.clone()),
    };
    let all = opened(all)?;
    NAMESPACES.iter().map(|name| &all[name]).find(|own| !own.is_null()).map_or(Ok(Value::Null), opened)
}

fn tool(fields: &Value, warnings: &mut Vec<String>) -> Option<String> {
    line(&fields["command-dispatch"]).filter(|how| how.eq_ignore_ascii_case("tool"))?;
    if line(&fields["command-arg-mode"]).is_some_and(|mode| !mode.eq_ignore_ascii_case("raw")) {
        warnings.push("Its `command-arg-mode` is not `raw`, the only one there is. Darn takes it as `raw`.".to_owned());
    }
    line(&fields["command-tool"]).or_else(|| {
        warnings.push("It has `command-dispatch: tool` and no `command-tool`, so it goes to the agent.".to_owned());
        None
    })
}
