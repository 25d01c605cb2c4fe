//! Skills as an agent gets them: a folder that is also a plugin of Claude Code's, and a catalogue for the others.

use std::path::Path;

use darn_model::{Code, Error, LONGEST_CATALOGUE, Result, SkillCost, launch::SKILLS_DIR};
use serde_json::{Value, json};

use crate::{
    files::write_whole,
    manifest::{self, SKILL_FILE, Skill},
    package::Package,
};

/// It also has what does not fit a prompt.
const WHOLE_CATALOGUE: &str = "catalogue.xml";

/// One skill in the catalogue.
#[derive(Debug, Clone, Copy)]
pub struct Entry<'a> {
    pub name: &'a str,
    pub description: &'a str,
    /// Its folder's name in the sandbox.
    pub slug: &'a str,
}

impl Entry<'_> {
    /// Its folder, inside the sandbox.
    pub fn folder(&self) -> String {
        format!("{SKILLS_DIR}/skills/{}", self.slug)
    }

    pub fn location(&self) -> String {
        format!("{}/{SKILL_FILE}", self.folder())
    }

    /// A token is taken to be four ASCII characters, or one of any other.
    pub fn cost(&self) -> SkillCost {
        let line = self.line();
        let (all, ascii) = (line.chars().count(), line.bytes().filter(u8::is_ascii).count());
        let number = |count: usize| count.try_into().unwrap_or(u32::MAX);
        SkillCost { characters: number(all), tokens: number(ascii.div_ceil(4) + all - ascii) }
    }

    fn line(&self) -> String {
        let (name, description, location) = (escape(self.name), escape(self.description), self.location());
        format!(
            "<skill><name>{name}</name><description>{description}</description><location>{location}</location></skill>\n"
        )
    }
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// As much as fits a prompt, in the order given.
pub fn catalogue(entries: &[Entry]) -> String {
    let mut room = LONGEST_CATALOGUE;
    let fits = |line: &String| room.checked_sub(line.chars().count()).map(|left| room = left).is_some();
    let lines: Vec<_> = entries.iter().map(Entry::line).take_while(fits).collect();
    let rest = match entries.len() - lines.len() {
        0 => String::new(),
        more => format!(
            "\n\n{more} more are listed in `{SKILLS_DIR}/{WHOLE_CATALOGUE}`, one a line. Search it when you need to."
        ),
    };
    format!("<available_skills>\n{}</available_skills>{rest}", lines.concat())
}

/// Writes what lies around the skills in the folder that is mounted.
pub fn stage_folder(folder: &Path, entries: &[Entry]) -> Result<()> {
    write_whole(&folder.join(".claude-plugin/plugin.json"), json!({"name": "darn"}).to_string())?;
    write_whole(&folder.join(WHOLE_CATALOGUE), entries.iter().map(Entry::line).collect::<String>())
}

/// Writes one skill into that folder, with `{baseDir}` filled in. Its front matter is written anew, since some keys
/// would make an agent run hooks or skip permissions.
pub fn stage(folder: &Path, skill: &Skill, slug: &str, mut package: Package) -> Result<()> {
    let base = Entry { name: &skill.name, description: &skill.description, slug }.folder();
    if let Some((bytes, _)) = package.files.get_mut(SKILL_FILE) {
        let body = manifest::body(bytes).map_err(|cause| Error::new(Code::BadSkill, cause, "Mend its SKILL.md."))?;
        let hidden = if skill.model_invocable { "" } else { "disable-model-invocation: true\n" };
        let (name, description) = (Value::from(slug), Value::from(skill.description.as_str()));
        let body = body.replace("{baseDir}", &base).replace("${CLAUDE_SKILL_DIR}", &base);
        *bytes = format!("---\nname: {name}\ndescription: {description}\n{hidden}---\n\n{body}").into();
    }
    package.write(&folder.join("skills").join(slug))
}
