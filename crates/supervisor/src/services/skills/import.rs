//! Plans to take over the skills and settings of other programs.

use std::path::PathBuf;

use darn_config::{Edit, Secret, Settings};
use darn_model::{Code, Error, Result, SkillOrigin};
use darn_protocol::{SkillAction, SkillChange, SkillPlan};
use darn_skills::import::{PROGRAMS, Setting, holdings};
use serde_json::Value;

use super::{
    Skills,
    plans::{Draft, Work, bare},
};
use crate::base::{Base, blocking};

pub async fn plan(cx: &Skills, from: Option<String>) -> Result<SkillPlan> {
    let programs: Vec<_> =
        PROGRAMS.into_iter().filter(|name| from.as_deref().is_none_or(|from| from == *name)).collect();
    if programs.is_empty() {
        let hint = format!("Choose from `{}`.", PROGRAMS.join("`, `"));
        return Err(Error::new(Code::BadRequest, "Darn cannot import from that program.", hint));
    }
    let home = PathBuf::from(cx.var("HOME").ok_or_else(|| Error::new(Code::NoHome, "HOME is not set.", "Set HOME."))?);
    let (mut draft, settings) = (Draft::new(cx).await?, cx.settings()?);
    let personal = home.join(".agents/skills").canonicalize().ok();
    for program in programs {
        let (home, env) = (home.clone(), cx.env.clone());
        let var = move |name: &str| env.get(name).filter(|value| !value.is_empty()).cloned();
        let held = blocking(move || Ok(holdings(program, &home, var))).await?;
        draft.notes.extend(held.notes);
        let mut skills = Vec::new();
        for found in held.skills {
            let folder = found.folder().canonicalize().unwrap_or_default();
            if personal.as_ref().is_some_and(|root| folder.starts_with(root)) {
                // Installers of skills link each program's folder to this one.
                draft.notes.push(format!("`{}` is in ~/.agents/skills, which Darn reads as it is.", found.name()));
            } else if draft.steps.iter().any(|(change, _)| change.id == found.name()) {
                draft.notes.push(format!("{} is left out, as another skill has its name.", found.file.display()));
            } else {
                skills.push((found, SkillOrigin::Folder { path: folder.display().to_string() }, Vec::new()));
            }
        }
        draft = draft.add(skills).await?;
        for setting in held.settings {
            add_setting(cx, &mut draft, &settings, setting)?;
        }
    }
    // An import changes nothing that Darn has, and takes nothing unsafe, unless it is asked to.
    for (change, _) in &mut draft.steps {
        change.suggested &= change.action == SkillAction::Add && !change.is_critical();
    }
    Ok(draft.offer(cx))
}

fn add_setting(cx: &Base, draft: &mut Draft, settings: &Settings, setting: Setting) -> Result<()> {
    let (id, path) = (setting.path.join("."), setting.path.iter().map(String::as_str).collect::<Vec<_>>());
    if matches!(path[..], ["agents", name, _] if settings.agent(Some(name)).is_err()) {
        draft.notes.push(format!("`{id}` is left out, as Darn has no agent of that name."));
        return Ok(());
    }
    // A later rule of Codex's overrules an earlier one.
    draft.steps.retain(|(change, _)| change.id != id);
    let (present, mut value) = (Settings::value(&cx.places.config_file, &path)?, setting.value);
    let is_folders = matches!(path[..], [_, "load", _]) && value.is_array();
    if let (Some(Value::Array(own)), Value::Array(more), true) = (&present, &mut value, is_folders) {
        *more = own.iter().chain(more.iter().filter(|folder| !own.contains(folder))).cloned().collect();
    }
    let action = match &present {
        Some(present) if *present == value => SkillAction::None,
        Some(present) if !(is_folders && present.is_array()) => SkillAction::Replace,
        _ => SkillAction::Add,
    };
    let summary = match (&setting.secret, setting.caution) {
        (Some(_), _) => "A secret, which goes to the keyring.".to_owned(),
        (None, Some(_)) if !value.is_array() => "Its value is not shown.".to_owned(),
        _ => cx.mask_text(&value.to_string()),
    };
    let secret = setting.secret.zip(path.get(2)).map(|(secret, key)| {
        cx.masker.learn(&secret);
        (Secret::Skill((*key).to_owned(), path.get(4).map(|name| (*name).to_owned())), secret)
    });
    let change = SkillChange {
        is_setting: true,
        action,
        summary,
        suggested: setting.caution.is_none(),
        cautions: setting.caution.into_iter().map(str::to_owned).collect(),
        ..bare(&id)
    };
    let work =
        if action == SkillAction::None { Work::None } else { Work::Setting { edit: Edit::set(&path, value), secret } };
    draft.steps.push((change, work));
    Ok(())
}
