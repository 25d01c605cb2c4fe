//! The copy of the eligible skills that one agent of one run gets.

use std::path::{Path, PathBuf};

use darn_config::SkillLock;
use darn_model::{AgentSpec, CommitId, Result, Run, RunId, SkillSource, Warning, WarningKind};
use darn_protocol::{LeftOutSkill, wire::Change};
use darn_skills::{Entry, Limit, Package, REPOSITORY_ROOTS};
use serde::{Deserialize, Serialize};

use super::{
    Skills,
    library::{Library, Scope},
    pins, shelf,
};
use crate::base::{Base, Scratch, blocking, key, throw_away, transcript};

const MOST_NAMED: usize = 8;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Snapshot {
    /// The watcher's stamp when it was taken.
    stamp: String,
    base_commit: Option<CommitId>,
    /// The highest sources first.
    pub skills: Vec<Held>,
    pub left_out: Vec<LeftOutSkill>,
    pub mismatches: Vec<String>,
    pub untrusted: Vec<String>,
    /// What kept the lock file or the repository's skills from being read.
    faults: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Held {
    pub name: String,
    pub slug: String,
    pub description: String,
    pub source: SkillSource,
    pub key: String,
    pub primary_env: Option<String>,
    pub user_invocable: bool,
    pub model_invocable: bool,
    pub tool: Option<String>,
}

impl Held {
    pub fn entry(&self) -> Entry<'_> {
        Entry { name: &self.name, description: &self.description, slug: &self.slug }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Retake {
    IfStale,
    Now,
}

/// Each agent has its own, since each has its own allowlist.
pub fn folder(cx: &Base, run: &RunId, agent: &str) -> PathBuf {
    all_folders(cx, run).join(key(&[agent]))
}

pub fn all_folders(cx: &Base, run: &RunId) -> PathBuf {
    cx.layout.run(run).join("skills")
}

fn record(cx: &Base, run: &RunId, agent: &str) -> PathBuf {
    cx.layout.run(run).join(format!("skills-{}.json", key(&[agent])))
}

/// Takes the snapshots of a run that starts. Nothing about skills stops a run.
pub async fn begin(cx: &Skills, run: &Run) -> Result<Vec<Warning>> {
    let settings = cx.settings()?;
    if let Some(reviewer) = run.request.reviewer.as_deref().and_then(|name| settings.agent(Some(name)).ok()) {
        // Its own turn tries again, and says what fails.
        drop(current(cx, run, reviewer, Retake::Now).await);
    }
    let Ok(agent) = settings.agent(Some(&run.agent().agent)) else { return Ok(Vec::new()) };
    let taken = match current(cx, run, agent, Retake::Now).await {
        Ok(taken) => taken,
        Err(error) => {
            return Ok(vec![Warning::new(WarningKind::Skills, format!("The skills could not be read. {error}"))]);
        }
    };
    cx.hub.publish(Change::Skills);
    let own: Vec<_> = taken.skills.iter().filter(|held| held.source != SkillSource::Bundled).collect();
    if !own.is_empty() {
        let names: Vec<_> = own.iter().take(MOST_NAMED).map(|held| held.slug.as_str()).collect();
        let more =
            Some(taken.skills.len() - names.len()).filter(|more| *more > 0).map(|more| format!(" and {more} more"));
        let text = format!("The agent has the skills `{}`{}.", names.join("`, `"), more.unwrap_or_default());
        transcript::note(cx, run, text);
    }
    let mut warnings: Vec<_> =
        taken.faults.iter().map(|fault| Warning::new(WarningKind::Skills, fault.as_str())).collect();
    if !taken.mismatches.is_empty() {
        let (listed, file, id) =
            (taken.mismatches[..taken.mismatches.len().min(MOST_NAMED)].join(" "), SkillLock::PATH, &run.id);
        let text = format!(
            "At the start, the skills did not match those that `{file}` pins: {listed} Sync them with `darn skills sync --run {id}`."
        );
        transcript::note(cx, run, &text);
        warnings.push(Warning::new(WarningKind::SkillsLock, text));
    }
    warnings.extend(taken.untrusted.iter().take(MOST_NAMED).map(|name| {
        let command = format!("darn skills trust {}", darn_skills::slug(name));
        let text = format!("The repository's skill `{name}` gets none of your variables without `{command}`.");
        Warning::new(WarningKind::SkillsConsent, text)
    }));
    Ok(warnings)
}

/// That of the agent that writes the change, if the run has got that far. A step that is under way keeps what it has.
pub async fn of_author(cx: &Skills, run: &Run, retake: Retake) -> Result<Option<Snapshot>> {
    let (settings, name) = (cx.settings()?, &run.agent().agent);
    let may_go_on = run.worktree().is_some() && run.state() != darn_model::RunState::Done;
    match settings.agent(Some(name)) {
        Ok(agent) if run.pending().is_none() && may_go_on => current(cx, run, agent, retake).await.map(Some),
        _ => shelf::load(&record(cx, &run.id, name)),
    }
}

pub async fn current(cx: &Skills, run: &Run, agent: &AgentSpec, retake: Retake) -> Result<Snapshot> {
    let _alone = cx.locks.lock(&format!("skills {}", run.id)).await;
    let (folder, record) = (folder(cx, &run.id, &agent.name), record(cx, &run.id, &agent.name));
    let stamp = cx.watched.settle(None).await;
    let base_commit = run.target.as_ref().map(|target| target.base.commit.clone());
    let watched = cx.settings()?.skills.watch;
    let holds = |last: &Snapshot| last.base_commit == base_commit && (last.stamp == stamp || !watched);
    let last: Option<Snapshot> = shelf::load(&record).unwrap_or_default();
    if let Some(last) = last.filter(|last| retake == Retake::IfStale && holds(last) && folder.exists()) {
        return Ok(last);
    }

    let (base, staged) = (Scratch::new(&cx.layout)?, Scratch::new(&cx.layout)?);
    let mut snapshot = Snapshot { stamp, base_commit, ..Snapshot::default() };
    let (roots, most) =
        (REPOSITORY_ROOTS.map(|(path, _)| path), (Limit::COLLECTION.bytes(), Limit::COLLECTION.entries));
    if let Some(commit) = &snapshot.base_commit
        && let Err(error) = cx.mirror(run.project()).await?.export(commit, &roots, base.path(), most).await
    {
        snapshot.faults.push(format!("The repository's own skills are left out. {}", error.message));
    }
    let lock = pins::of_run(cx, run).await.unwrap_or_else(|error| {
        snapshot.faults.push(error.to_string());
        SkillLock::default()
    });
    snapshot.faults.extend(lock.warnings.iter().cloned());
    let library = Library::open(cx, Scope::in_run(cx, run, agent, Some(base.path().to_owned()))).await?;
    let (snapshot, staged) = blocking(move || {
        snapshot.mismatches = pins::compare(&lock, &library.found).into_iter().filter_map(|pin| pin.mismatch).collect();
        fill(&mut snapshot, &library, staged.path())?;
        drop(base);
        Ok((snapshot, staged))
    })
    .await?;
    throw_away(&cx.layout, &folder)?;
    staged.keep_as(&folder)?;
    shelf::save(&record, &snapshot).map(|()| snapshot)
}

fn fill(snapshot: &mut Snapshot, library: &Library, folder: &Path) -> Result<()> {
    let mut all: Vec<_> = library.found.iter().zip(library.slugs()).collect();
    all.sort_by_key(|(found, _)| found.source);
    let mut room = Limit::COLLECTION.bytes();
    for (found, slug) in all {
        let mut reasons = library.reasons(found);
        let Ok(skill) = &found.skill else {
            snapshot.left_out.push(LeftOutSkill { name: found.name().to_owned(), reasons });
            continue;
        };
        let enabled = library.settings.entries.get(&skill.key).and_then(|entry| entry.enabled) != Some(false);
        if enabled && !library.scope.foreign && library.trusted(skill, found.source) == Some(false) {
            snapshot.untrusted.push(skill.name.clone());
        }
        if reasons.is_empty() {
            let staged = Package::read(found).map_err(|error| error.message).and_then(|package| {
                let full = || format!("The run's skills already come to {} MB.", Limit::COLLECTION.megabytes);
                room = room.checked_sub(package.size()).ok_or_else(full)?;
                darn_skills::stage(folder, skill, &slug, package).map_err(|error| error.message)
            });
            reasons.extend(staged.err());
        }
        if !reasons.is_empty() {
            snapshot.left_out.push(LeftOutSkill { name: skill.name.clone(), reasons });
            continue;
        }
        snapshot.skills.push(Held {
            name: skill.name.clone(),
            slug,
            description: skill.description.clone(),
            source: found.source,
            key: skill.key.clone(),
            primary_env: skill.primary_env.clone(),
            user_invocable: skill.user_invocable,
            model_invocable: skill.model_invocable,
            tool: skill.tool.clone(),
        });
    }
    let listed: Vec<_> = snapshot.skills.iter().filter(|held| held.model_invocable).map(Held::entry).collect();
    darn_skills::stage_folder(folder, &listed)
}
