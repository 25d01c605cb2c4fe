//! Changes to the managed skills and the settings that are fetched, scanned and shown first, and made only then.

use std::{collections::VecDeque, path::PathBuf};

use darn_config::{Edit, Secret, Settings};
use darn_model::{Code, Error, Result, RunId, SkillFinding, SkillOrigin, SkillPin};
use darn_protocol::{PlanRef, SkillAction, SkillChange, SkillPlan, methods::ApplySkillPlan};
use darn_skills::{Found, Package, Scanner};
use parking_lot::Mutex;

use super::{
    Skills, blocked,
    managed::{self, place, present},
    shelf::{self, Installed, Shelf},
    snapshot::{self, Retake},
};
use crate::base::{Base, Scratch, blocking, random_name};

const MOST_PLANS: usize = 4;
/// How many bytes of patches one plan shows.
const PATCH_ROOM: usize = 4 << 20;

pub type Plans = Mutex<VecDeque<Plan>>;

#[derive(Clone)]
pub struct Plan {
    id: PlanRef,
    steps: Vec<(SkillChange, Work)>,
    /// The run that is to get the result at once.
    run: Option<RunId>,
    _files: Scratch,
}

#[derive(Clone)]
pub enum Work {
    None,
    /// `replaces` is the digest of what the diff was taken against.
    Skill {
        folder: PathBuf,
        pin: SkillPin,
        replaces: Option<String>,
    },
    Setting {
        edit: Edit,
        secret: Option<(Secret, String)>,
    },
}

/// A plan that is being made.
pub struct Draft {
    pub files: Scratch,
    pub steps: Vec<(SkillChange, Work)>,
    pub notes: Vec<String>,
    pub run: Option<RunId>,
    pub installed: Installed,
    pub managed: Vec<Found>,
    scanner: Option<Scanner>,
    room: usize,
}

/// A change that does nothing.
pub fn bare(id: &str) -> SkillChange {
    SkillChange {
        id: id.to_owned(),
        is_setting: false,
        action: SkillAction::None,
        summary: String::new(),
        origin: None,
        suggested: false,
        cautions: Vec::new(),
        findings: Vec::new(),
        files: Vec::new(),
        problem: None,
        done: false,
    }
}

impl Draft {
    pub async fn new(cx: &Base) -> Result<Self> {
        Ok(Self {
            files: Scratch::new(&cx.layout)?,
            steps: Vec::new(),
            notes: Vec::new(),
            run: None,
            installed: shelf::load(&Shelf::of(cx).installed())?,
            managed: managed::all(cx).await?,
            scanner: None,
            room: PATCH_ROOM,
        })
    }

    pub fn fail(&mut self, id: &str, problem: Error) {
        self.steps.push((SkillChange { problem: Some(problem), ..bare(id) }, Work::None));
    }

    /// Adds the skills, each with where it comes from and what is already known against it.
    pub async fn add(mut self, skills: Vec<(Found, SkillOrigin, Vec<SkillFinding>)>) -> Result<Self> {
        blocking(move || {
            for (found, origin, findings) in skills {
                match self.stage(&found, origin, findings) {
                    Ok(step) => self.steps.push(step),
                    Err(problem) => self.fail(found.name(), problem),
                }
            }
            Ok(self)
        })
        .await
    }

    fn stage(&mut self, found: &Found, origin: SkillOrigin, known: Vec<SkillFinding>) -> Result<(SkillChange, Work)> {
        let skill = found.skill.as_ref().map_err(|fault| {
            let message = format!("Its SKILL.md cannot be loaded. {fault}");
            Error::new(Code::BadSkill, message, "Mend it, or tell its author.")
        })?;
        let (package, old) = (Package::read(found)?, present(&self.managed, &skill.name)?);
        let (digest, replaces) = (package.digest(), old.as_ref().map(Package::digest));
        let mut change =
            SkillChange { summary: skill.description.clone(), origin: Some(origin.clone()), ..bare(&skill.name) };
        let folder = self.files.path().join(format!("staged-{}", random_name(8)));
        let work = Work::Skill {
            folder: folder.clone(),
            pin: SkillPin { origin: Some(origin), digest: digest.clone() },
            replaces: replaces.clone(),
        };
        if replaces.as_ref() == Some(&digest) {
            return Ok((change, work));
        }
        change.action = if old.is_some() { SkillAction::Replace } else { SkillAction::Add };
        change.findings = known.into_iter().chain(self.scanner.get_or_insert_default().scan(&package)).collect();
        change.files = package.diff(&old.unwrap_or_default(), &mut self.room);
        change.suggested = true;
        change.cautions = skill.warnings.clone();
        if replaces.is_some() && replaces.as_ref() != self.installed.get(&skill.name).map(|pin| &pin.digest) {
            change.cautions.push("The installed one was made or edited by hand. Darn keeps it aside.".to_owned());
        }
        package.write(&folder).map(|()| (change, work))
    }

    pub fn offer(self, cx: &Skills) -> SkillPlan {
        let mask = |(change, _): &(SkillChange, _)| SkillChange {
            problem: change.problem.clone().map(|it| cx.masked(it)),
            ..change.clone()
        };
        let view =
            SkillPlan { id: random_name(8).into(), changes: self.steps.iter().map(mask).collect(), notes: self.notes };
        let mut plan = Plan { id: view.id.clone(), steps: self.steps, run: self.run, _files: self.files };
        plan.steps.iter_mut().flat_map(|(change, _)| &mut change.files).for_each(|file| file.patch = None);
        let mut plans = cx.plans.lock();
        plans.push_front(plan);
        plans.truncate(MOST_PLANS);
        view
    }
}

pub async fn apply(cx: &Skills, params: ApplySkillPlan) -> Result<SkillPlan> {
    let alone = shelf::lock(cx).await;
    let plan = cx.plans.lock().iter().find(|plan| plan.id == params.plan).cloned();
    let mut plan =
        plan.ok_or_else(|| Error::new(Code::StalePlan, "Darn no longer holds that plan.", "Ask for it again."))?;
    let is_known = |id: &&String| plan.steps.iter().any(|(change, _)| change.id == **id);
    if let Some(id) = params.only.iter().flatten().find(|id| !is_known(id)) {
        let message = format!("The plan has nothing named `{id}`.");
        return Err(Error::new(Code::NoSkill, message, "Choose from its changes."));
    }
    let chosen = |change: &SkillChange| params.only.as_ref().map_or(change.suggested, |only| only.contains(&change.id));
    let unsafe_one = plan.steps.iter().map(|(change, _)| change).find(|change| chosen(change) && change.is_critical());
    if let Some(change) = unsafe_one.filter(|_| params.force != Some(true)) {
        return Err(blocked(&change.id, &change.findings, "nothing was changed"));
    }
    cx.plans.lock().retain(|other| other.id != plan.id);
    let managed = managed::all(cx).await?;
    for (change, work) in plan.steps.iter_mut().filter(|(change, _)| chosen(change)) {
        let result = match work {
            Work::None => continue,
            Work::Skill { folder, pin, replaces } => place(cx, &managed, &change.id, (folder, pin), replaces.as_ref()),
            Work::Setting { edit, secret } => set(cx, edit, secret.as_ref()).await,
        };
        (change.done, change.problem) = (result.is_ok() && change.action != SkillAction::None, result.err());
    }
    drop(alone);
    if let Some(run) = &plan.run {
        snapshot::of_author(cx, &cx.store.find_run(run).await?, Retake::Now).await?;
    }
    Ok(SkillPlan {
        id: plan.id,
        changes: plan.steps.into_iter().map(|(change, _)| change).collect(),
        notes: Vec::new(),
    })
}

async fn set(cx: &Base, edit: &Edit, secret: Option<&(Secret, String)>) -> Result<()> {
    if let Some((secret, value)) = secret {
        cx.secrets.set(secret, value).await?;
    }
    Settings::edit(&cx.places.config_file, std::slice::from_ref(edit)).map(drop)
}
