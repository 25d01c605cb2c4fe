//! What one turn gets of the run's skills: their folder, their variables and their place in the prompt.

use std::{collections::BTreeMap, fs, path::PathBuf};

use darn_config::Secret;
use darn_model::{
    AgentSpec, Code, Error, Result, Run, RunKind, SkillSettings, SkillValue, Turn, TurnKind,
    launch::{Mount, SKILLS_DIR, TOOLS_DIR},
    mask::Origin,
};
use darn_sandbox::Policy;
use darn_skills::{SKILL_FILE, Skill};

use super::{
    Skills, commands,
    library::{consent_terms, has_consent},
    shelf::{self, Consents, Shelf},
    snapshot::{self, Held, Retake, Snapshot},
    workshop,
};
use crate::base::{Base, accounts, agents, key, transcript};

const ABOUT: &str = "A skill is a set of instructions for one kind of work. When one fits what you are about to do, \
    read its file first. Paths in it start from its folder. It does not change the rules of your stage or the form of \
    your report.";
/// A longer one is left for the agent to read from its file.
const LONGEST_QUOTED: usize = 30_000;
/// A setting as short as this, in letters alone, is a word such as `production`. Masking it would garble reports.
const LONGEST_WORD: usize = 15;

pub struct Supply {
    pub prompt: String,
    pub continuation: String,
    pub mounted: bool,
    /// The file that says what the author's conversation has been told, and what it will say after this turn.
    told: Option<(PathBuf, String)>,
}

impl Supply {
    /// The agent has answered with `message`.
    pub async fn ended(&self, cx: &Skills, run: &Run, message: &str) {
        if let Some((file, told)) = &self.told {
            // Without it the next turn is merely told again.
            let _ = fs::write(file, told);
            workshop::learn_from_agent(cx, run, message).await;
        }
    }
}

/// Adds the skills to `policy`. If they cannot be had, the turn goes on without them.
pub async fn supply(cx: &Skills, run: &Run, agent: &AgentSpec, turn: &Turn, policy: &mut Policy) -> Supply {
    try_supply(cx, run, agent, turn, policy).await.unwrap_or_else(|error| {
        transcript::note(cx, run, format!("This turn gets no skills. {error}"));
        Supply { prompt: turn.prompt.clone(), continuation: turn.continuation.clone(), mounted: false, told: None }
    })
}

async fn try_supply(cx: &Skills, run: &Run, agent: &AgentSpec, turn: &Turn, policy: &mut Policy) -> Result<Supply> {
    let (taken, settings) = (snapshot::current(cx, run, agent, Retake::IfStale).await?, cx.settings()?.skills);
    let mounted = !taken.skills.is_empty();
    if mounted {
        policy.fallback_env.extend(variables(cx, run, &taken, &settings).await?);
        policy.mounts.extend(mounts(cx, run, &agent.name));
    }
    let is_author = turn.kind != TurnKind::Review;
    let mut parts = Vec::new();
    let listed: Vec<_> = taken.skills.iter().filter(|held| held.model_invocable).map(Held::entry).collect();
    if !listed.is_empty() && !darn_agents::takes_plugin(agent) {
        parts.push(format!("## Skills\n\n{ABOUT}\n\n{}", darn_skills::catalogue(&listed)));
    }
    if is_author || run.request.spec.kind() == RunKind::Review {
        parts.extend(commands::invoked(run, &taken).map(|held| quoted(cx, run, agent, held)));
    }
    if is_author && workshop::is_open(run, &settings) {
        parts.push(format!("## Skills for later runs\n\n{}", darn_skills::workshop::INVITATION));
    }
    let section: String = parts.iter().map(|part| format!("{part}\n\n")).collect();

    let file = cx.layout.run(&run.id).join("skills-told");
    let (told, before) = (key(&[&agent.name, &section]), fs::read_to_string(&file).ok());
    let news = match &before {
        Some(before) if *before == told => "",
        Some(_) if section.is_empty() && !darn_agents::takes_plugin(agent) => {
            "The skills that Darn listed earlier are gone.\n\n"
        }
        _ => &section,
    };
    // The stage's own part stays last, with the user's words and the stage line.
    let start = turn.prompt.strip_suffix(&turn.continuation).unwrap_or_default();
    Ok(Supply {
        prompt: format!("{start}{section}{}", &turn.prompt[start.len()..]),
        continuation: format!("{news}{}", turn.continuation),
        mounted,
        told: is_author.then_some((file, told)),
    })
}

pub fn mounts(cx: &Base, run: &Run, agent: &str) -> Vec<Mount> {
    let both = [(snapshot::folder(cx, &run.id, agent), SKILLS_DIR), (Shelf::of(cx).tools().0, TOOLS_DIR)];
    both.into_iter().filter(|(source, _)| source.exists()).map(|(source, target)| Mount::read(source, target)).collect()
}

fn quoted(cx: &Base, run: &Run, agent: &AgentSpec, held: &Held) -> String {
    let file = snapshot::folder(cx, &run.id, &agent.name).join("skills").join(&held.slug).join(SKILL_FILE);
    let start = format!("## The skill `{}`, which the user invoked\n\nIt is `{}`.", held.slug, held.entry().location());
    match darn_skills::body_of(&file) {
        Ok(body) if body.len() <= LONGEST_QUOTED => {
            let fence = "`".repeat(body.split(|c| c != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
            format!("{start} Follow it.\n\n{fence}markdown\n{}\n{fence}", body.trim_end())
        }
        _ => format!("{start} Read it and follow it."),
    }
}

/// From the settings as they are now, so that a key or a consent that is taken back is gone at the next turn.
async fn variables(
    cx: &Base,
    run: &Run,
    taken: &Snapshot,
    settings: &SkillSettings,
) -> Result<BTreeMap<String, String>> {
    let mut env = BTreeMap::new();
    if run.target.as_ref().is_some_and(|target| target.foreign) {
        return Ok(env);
    }
    let (consents, repo): (Consents, _) = (shelf::load(&Shelf::of(cx).consents())?, run.project().id());
    for held in &taken.skills {
        let skill = Skill { key: held.key.clone(), primary_env: held.primary_env.clone(), ..Skill::default() };
        let given = darn_skills::variables(&skill, settings);
        if held.source.is_of_repository()
            && !has_consent(&consents, &repo, &held.name, &consent_terms(&held.key, given.keys()))
        {
            continue;
        }
        for (name, (value, is_key)) in given {
            match resolve(cx, &value, Secret::Skill(held.key.clone(), (!is_key).then(|| name.clone()))).await {
                Ok(text) => drop(env.entry(name).or_insert(text)),
                Err(error) => {
                    let text = format!("The skill `{}` goes without `{name}`. {error}", held.slug);
                    transcript::note(cx, run, text);
                }
            }
        }
    }
    Ok(env)
}

async fn resolve(cx: &Base, value: &SkillValue, secret: Secret) -> Result<String> {
    let text = match value {
        SkillValue::Text(word) if word.len() <= LONGEST_WORD && word.chars().all(char::is_alphabetic) => {
            return Ok(word.clone());
        }
        SkillValue::Text(text) => text.clone(),
        SkillValue::Variable(name) => cx
            .var(name)
            .map(str::to_owned)
            .ok_or_else(|| agents::unset_variable(Code::NoKey, format!("`{name}` is not set.")))?,
        SkillValue::Keyring => cx.secrets.get(&secret).await?.ok_or_else(|| {
            Error::new(Code::NoKey, "The keyring does not hold it.", "Save it again with `darn skills key`.")
                .with_darn("skills key")
        })?,
    };
    accounts::refuse_token(cx, &text)?;
    // `secrets::recall_all` tells the keys from the other settings.
    cx.masker.learn_from(&Origin::Setting, &text);
    Ok(text)
}
