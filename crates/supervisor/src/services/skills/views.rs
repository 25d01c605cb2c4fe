//! Skills as the API shows them.

use darn_model::{Result, SkillCost, SkillSource, SkillValue};
use darn_protocol::{
    RunSkill, RunSkillsView, ShadowedSkill, SkillDetail, SkillVariable, SkillView,
    methods::{ListSkills, ShowRunSkills, ShowSkill},
    wire::Change,
};
use darn_skills::{Entry, Found, Package, Scanner, Skill};

use super::{
    Skills, commands,
    library::{Library, Scope, pick},
    shelf::{self, Installed, Shelf},
    snapshot::{self, Retake},
    tools, workshop,
};
use crate::base::{Base, blocking};

pub async fn list(cx: &Skills, params: ListSkills) -> Result<Vec<SkillView>> {
    let scope = Scope::in_clone(cx, params.repo.as_deref(), params.agent.as_deref()).await?;
    if params.watch == Some(true) {
        cx.watched.settle(scope.files.as_deref()).await;
    }
    let library = Library::open(cx, scope).await?;
    Ok(library.found.iter().zip(library.slugs()).map(|(found, slug)| view(&library, found, &slug)).collect())
}

fn view(library: &Library, found: &Found, slug: &str) -> SkillView {
    let (skill, reasons) = (found.skill.as_ref().ok(), library.reasons(found));
    let shadowed =
        |(source, file): &(_, std::path::PathBuf)| ShadowedSkill { source: *source, path: file.display().to_string() };
    let entry = skill.and_then(|skill| library.settings.entries.get(&skill.key));
    let mut warnings = skill.map(|skill| skill.warnings.clone()).unwrap_or_default();
    warnings.extend(
        skill.and_then(|skill| commands::Tool::named(skill.tool.as_deref()?).err()).map(|error| error.to_string()),
    );
    let cost = |skill: &Skill| Entry { name: &skill.name, description: &skill.description, slug }.cost();
    SkillView {
        name: found.name().to_owned(),
        description: skill.map(|skill| skill.description.clone()).unwrap_or_default(),
        source: found.source,
        path: found.file.display().to_string(),
        eligible: reasons.is_empty(),
        reasons,
        loaded: skill.is_some(),
        enabled: entry.and_then(|entry| entry.enabled).unwrap_or(true),
        warnings,
        shadows: found.shadows.iter().map(shadowed).collect(),
        emoji: skill.and_then(|skill| skill.emoji.clone()),
        cost: skill.filter(|skill| skill.model_invocable).map(cost).unwrap_or_default(),
    }
}

pub async fn show(cx: &Base, params: ShowSkill) -> Result<SkillDetail> {
    let library =
        Library::open(cx, Scope::in_clone(cx, params.repo.as_deref(), params.agent.as_deref()).await?).await?;
    let index = pick(&library.found, &params.name)?;
    let (found, slug) = (&library.found[index], library.slugs().swap_remove(index));
    let (mut view, skill) = (view(&library, found, &slug), found.skill.clone().unwrap_or_default());
    let own = found.clone();
    let read = blocking(move || {
        // One that was refused may lie where Darn must not read.
        let Ok(_) = &own.skill else { return Ok(Default::default()) };
        let package = Package::read(&own)?;
        Ok((package.paths(), Scanner::default().scan(&package)))
    });
    let (files, findings) = read.await.unwrap_or_else(|error| {
        view.warnings.push(format!("No run can get it. {}", error.message));
        Default::default()
    });
    let mut installed: Installed = shelf::load(&Shelf::of(cx).installed())?;
    let pin = installed.remove(&skill.name).filter(|_| found.source == SkillSource::Managed);
    Ok(SkillDetail {
        body: view.loaded.then(|| darn_skills::body_of(&found.file).ok()).flatten().unwrap_or_default(),
        skill: view,
        command: skill.user_invocable.then_some(slug),
        origin: pin.and_then(|pin| pin.origin),
        variables: variables(&library, &skill),
        trusted: library.trusted(&skill, found.source),
        installers: tools::offered(cx, &library, &skill).await,
        model_invocable: skill.model_invocable,
        key: skill.key,
        homepage: skill.homepage,
        tool: skill.tool,
        files,
        findings,
    })
}

/// Those that it asks for, then the others that the settings give it.
fn variables(library: &Library, skill: &Skill) -> Vec<SkillVariable> {
    let given = darn_skills::variables(skill, &library.settings);
    let mut all: Vec<SkillVariable> = Vec::new();
    for name in skill.primary_env.iter().chain(&skill.requires.env).chain(given.keys()) {
        let from = given.get(name).map(|(value, _)| match value {
            SkillValue::Text(_) => "settings".to_owned(),
            SkillValue::Variable(from) => format!("${from}"),
            SkillValue::Keyring => "keyring".to_owned(),
        });
        if all.iter().all(|other| other.name != *name) {
            all.push(SkillVariable { name: name.clone(), from });
        }
    }
    all
}

pub async fn of_run(cx: &Skills, params: ShowRunSkills) -> Result<RunSkillsView> {
    let run = cx.store.find_run(&params.run.id).await?;
    let refresh = params.refresh == Some(true);
    let taken = snapshot::of_author(cx, &run, if refresh { Retake::Now } else { Retake::IfStale }).await?;
    if refresh {
        cx.hub.publish(Change::Skills);
    }
    let taken = taken.unwrap_or_default();
    let skills = taken.skills.iter().map(|held| RunSkill {
        name: held.name.clone(),
        description: held.description.clone(),
        source: held.source,
        command: held.user_invocable.then(|| held.slug.clone()),
        tool: held.tool.clone(),
        cost: if held.model_invocable { held.entry().cost() } else { SkillCost::default() },
    });
    Ok(RunSkillsView {
        skills: skills.collect(),
        left_out: taken.left_out,
        mismatches: taken.mismatches,
        untrusted: taken.untrusted,
        proposals: workshop::proposals(cx, |proposal| proposal.run == *run.id)?,
    })
}
