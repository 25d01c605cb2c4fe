//! A skill's switch, its keys, and the consent to give them to a repository's skill.

use darn_config::{Edit, Secret, Settings, is_variable};
use darn_model::{Code, Error, Result, SkillValue};
use darn_protocol::{
    SkillDetail,
    methods::{EnableSkill, SetSkillKey, ShowSkill, TrustSkill},
};
use darn_skills::{Found, Skill};
use serde_json::json;

use super::{
    library::{Library, Scope, consent_terms, pick},
    shelf::{self, Consents, Shelf},
    views,
};
use crate::base::{Base, accounts};

/// The library, and its skill of that name.
pub async fn loaded(cx: &Base, repo: Option<&str>, name: &str) -> Result<(Library, Found, Skill)> {
    let library = Library::open(cx, Scope::in_clone(cx, repo, None).await?).await?;
    let found = library.found[pick(&library.found, name)?].clone();
    let skill = found.skill.clone().map_err(|fault| {
        let message = format!("{} cannot be loaded. {fault}", found.file.display());
        Error::new(Code::BadSkill, message, "Mend that file first.")
    })?;
    Ok((library, found, skill))
}

pub async fn shown(cx: &Base, repo: Option<String>, name: String) -> Result<SkillDetail> {
    views::show(cx, ShowSkill { repo, name, agent: None }).await
}

pub async fn enable(cx: &Base, params: EnableSkill) -> Result<SkillDetail> {
    let (.., skill) = loaded(cx, params.repo.as_deref(), &params.name).await?;
    Settings::edit(
        &cx.places.config_file,
        &[Edit::set(&["skills", "entries", &skill.key, "enabled"], params.enabled)],
    )?;
    shown(cx, params.repo, params.name).await
}

pub async fn set_key(cx: &Base, params: SetSkillKey) -> Result<SkillDetail> {
    let (library, _, skill) = loaded(cx, params.repo.as_deref(), &params.name).await?;
    let only = Some(&skill.requires.env).filter(|needed| needed.len() == 1).and_then(|needed| needed.first());
    let variable = params.variable.as_ref().or(skill.primary_env.as_ref()).or(only).ok_or_else(|| {
        let message = format!("`{}` names no `primaryEnv` to hold a key.", skill.name);
        Error::new(Code::BadInput, message, "Name the variable with `--var`.")
    })?;
    let from_env = params.from_env.as_deref().map(|name| name.trim().trim_start_matches('$'));
    if ![Some(variable.as_str()), from_env].into_iter().flatten().all(is_variable) {
        return Err(Error::new(Code::BadInput, "That is not a variable's name.", "Use letters, digits and `_`."));
    }
    let settings = cx.settings()?;
    if from_env.is_some_and(|name| settings.all_token_variables().contains(&name)) {
        return Err(accounts::token_stays_outside());
    }
    if let Some(key) = params.key.as_deref().or_else(|| cx.var(from_env?)) {
        accounts::refuse_token(cx, key)?;
    }
    let is_key = skill.primary_env.as_ref() == Some(variable);
    let (as_key, as_env) =
        (["skills", "entries", &skill.key, "api_key"], ["skills", "entries", &skill.key, "env", variable]);
    let path = if is_key { &as_key[..] } else { &as_env[..] };
    let secret = |is_key: bool| Secret::Skill(skill.key.clone(), (!is_key).then(|| variable.clone()));
    let before = darn_skills::variables(&skill, &library.settings).remove(variable);
    let edits = match (params.key.as_deref().map(str::trim), from_env) {
        (Some(_), Some(_)) | (Some(""), _) => {
            return Err(Error::new(Code::BadInput, "No one key was given.", "Give a key, or name a variable."));
        }
        (Some(key), None) => {
            cx.masker.learn(key);
            cx.secrets.set(&secret(is_key), key).await?;
            vec![Edit::set(path, if is_key { json!("keyring") } else { json!({"keyring": true}) })]
        }
        (None, from_env) => {
            if let Some((SkillValue::Keyring, was_key)) = before {
                cx.secrets.remove(&secret(was_key)).await?;
            }
            from_env.map_or(vec![Edit::remove(path), Edit::remove(&as_env)], |name| {
                vec![Edit::set(path, json!({"env": name}))]
            })
        }
    };
    Settings::edit(&cx.places.config_file, &edits)?;
    shown(cx, params.repo, params.name).await
}

pub async fn trust(cx: &Base, params: TrustSkill) -> Result<SkillDetail> {
    let (library, found, skill) = loaded(cx, Some(&params.repo), &params.name).await?;
    if params.trusted && library.trusted(&skill, found.source).is_none() {
        let message = format!("`{}` needs no consent: it is not the repository's, or has no variables.", skill.name);
        return Err(Error::new(Code::NoConsentNeeded, message, "To give it a key, use `darn skills key` first.")
            .with_darn("skills key"));
    }
    let terms = consent_terms(&skill.key, darn_skills::variables(&skill, &library.settings).keys());
    let alone = shelf::lock(cx).await;
    shelf::change(&Shelf::of(cx).consents(), |consents: &mut Consents| {
        let given = consents.entry(library.scope.repo.clone().unwrap_or_default()).or_default();
        if params.trusted { given.insert(skill.name, terms) } else { given.remove(&skill.name) }
    })?;
    drop(alone);
    shown(cx, Some(params.repo), params.name).await
}
