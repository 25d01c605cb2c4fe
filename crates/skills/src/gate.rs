//! Whether a run may get a skill, and if not, exactly why.

use std::collections::BTreeMap;

use darn_model::{SkillSettings, SkillSource, SkillValue};

use crate::manifest::{Skill, slug};

/// What the gates ask of the place where a skill would be used.
pub trait Surroundings {
    /// Why the sandbox cannot run this program, as in "is not installed".
    fn lacks_program(&self, name: &str) -> Option<String>;
    /// Whether the agent has this variable without any skill.
    fn is_set(&self, name: &str) -> bool;
    /// Whether the supervisor's own environment has it.
    fn holds(&self, name: &str) -> bool;
    /// Why this skill gets none of the values that the settings hold for it.
    fn withholds(&self, skill: &Skill, source: SkillSource) -> Option<String>;
}

/// The variables that the settings hold for a skill. Each value comes with whether it is the `api_key`.
pub fn variables(skill: &Skill, settings: &SkillSettings) -> BTreeMap<String, (SkillValue, bool)> {
    let Some(entry) = settings.entries.get(&skill.key) else { return BTreeMap::new() };
    let config = entry.config.as_ref().map(|config| {
        let name = slug(&skill.key).to_uppercase().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        (format!("SKILL_CONFIG_{name}"), (SkillValue::Text(config.to_string()), false))
    });
    let is_name = |name: &String| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let key = skill.primary_env.clone().filter(is_name).zip(entry.api_key.clone().map(|value| (value, true)));
    let env = entry.env.iter().map(|(name, value)| (name.clone(), (value.clone(), false)));
    config.into_iter().chain(env).chain(key).collect()
}

/// Empty for a skill that `agent` may get.
pub fn reasons(
    skill: &Skill,
    source: SkillSource,
    settings: &SkillSettings,
    agent: Option<&str>,
    around: &dyn Surroundings,
) -> Vec<String> {
    let mut reasons = Vec::new();
    if settings.entries.get(&skill.key).is_some_and(|entry| entry.enabled == Some(false)) {
        reasons.push(format!("It is disabled by `skills.entries.{}.enabled`.", skill.key));
    }
    let leaves_out = |list: &Vec<String>| !list.contains(&skill.name) && !list.contains(&skill.key);
    if source == SkillSource::Bundled && settings.allow_bundled.as_ref().is_some_and(leaves_out) {
        reasons.push("It is not in the allowlist `skills.allow_bundled`.".to_owned());
    }
    match agent.and_then(|agent| settings.by_agent.get_key_value(agent)) {
        Some((agent, own)) if leaves_out(own) => {
            reasons.push(format!("It is not in the allowlist `agents.{agent}.skills`."));
        }
        None if settings.allow.as_ref().is_some_and(leaves_out) => {
            reasons.push("It is not in the allowlist `skills.allow`.".to_owned());
        }
        _ => {}
    }
    if !suits(&skill.os) {
        reasons.push(format!("It is for the OS {}, and this is {}.", skill.os.join(" or "), std::env::consts::OS));
    }
    if !skill.always {
        reasons.extend(lacking_programs(skill, around));
        reasons.extend(lacking_variables(skill, source, settings, around));
        let own = |path: &str| format!("skills.entries.{}.config.{path}", skill.key);
        let unset = |path: &&String| !settings.truthy.contains(*path) && !settings.truthy.contains(&own(path));
        let place = format!("under `[skills.entries.{}.config]`", skill.key);
        reasons.extend(
            skill.requires.config.iter().filter(unset).map(|it| format!("It needs the setting `{it}`, {place}.")),
        );
    }
    reasons
}

/// Whether a list of operating systems has this one. An empty list has all.
pub(crate) fn suits(systems: &[String]) -> bool {
    let is_this = |name: &String| match name.to_lowercase().as_str() {
        "darwin" | "mac" | "osx" => cfg!(target_os = "macos"),
        "win32" => cfg!(windows),
        "any" | "all" | "*" => true,
        name => name == std::env::consts::OS,
    };
    systems.is_empty() || systems.iter().any(is_this)
}

fn lacking_programs(skill: &Skill, around: &dyn Surroundings) -> Vec<String> {
    let lacks = |name: &String| Some(format!("It needs the program `{name}`, which {}.", around.lacks_program(name)?));
    let mut reasons: Vec<_> = skill.requires.bins.iter().filter_map(lacks).collect();
    let any = &skill.requires.any_bins;
    if !any.is_empty() && any.iter().all(|name| around.lacks_program(name).is_some()) {
        reasons.push(format!("It needs one of the programs `{}`, and the sandbox has none.", any.join("`, `")));
    }
    reasons
}

fn lacking_variables(
    skill: &Skill,
    source: SkillSource,
    settings: &SkillSettings,
    around: &dyn Surroundings,
) -> Vec<String> {
    let given = variables(skill, settings);
    let lack = |name: &String| match given.get(name) {
        _ if around.is_set(name) => None,
        Some((SkillValue::Variable(from), _)) if !around.holds(from) => {
            Some(format!("is to come from `{from}`, and Darn was started without that"))
        }
        Some((SkillValue::Text(text), _)) if text.is_empty() => Some("is empty in the settings".to_owned()),
        Some(_) => around.withholds(skill, source),
        None if around.holds(name) => Some("Darn has, but passes on only if the skill's settings name it".to_owned()),
        None => Some("is not set".to_owned()),
    };
    let reason = |name| Some(format!("It needs the variable `{name}`, which {}.", lack(name)?));
    skill.requires.env.iter().filter_map(reason).collect()
}
