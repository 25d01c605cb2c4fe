//! A repository's lock file, against what is installed.

use std::path::{Path, PathBuf};

use darn_config::SkillLock;
use darn_model::{Code, Error, Result, Run, SkillOrigin, SkillPin, SkillSource};
use darn_protocol::{
    SkillAction, SkillPinView, SkillPlan,
    methods::{LockSkills, PlanSkillSync},
};
use darn_skills::{Found, Package};

use super::{
    Skills,
    install::Fetcher,
    library::{Library, Scope, pick},
    plans::{Draft, Work},
    shelf::{self, Installed, Shelf},
};
use crate::base::{Base, blocking, projects};

/// That of the run's base commit.
pub async fn of_run(cx: &Base, run: &Run) -> Result<SkillLock> {
    let Some(target) = &run.target else { return Ok(SkillLock::default()) };
    let bytes = cx.mirror(run.project()).await?.read_file(&target.base.commit, SkillLock::PATH).await?;
    SkillLock::parse(&bytes.unwrap_or_default())
}

/// It blocks.
pub fn compare(lock: &SkillLock, all: &[Found]) -> Vec<SkillPinView> {
    let view = |(name, pin): (&String, &SkillPin)| {
        let found = all.iter().find(|found| found.name() == name && found.skill.is_ok());
        let mismatch = match found.map(|found| (found.source, Package::read(found))) {
            Some((_, Ok(package))) if package.digest() == pin.digest => None,
            Some((source, _)) if source < SkillSource::Managed => {
                Some(format!("`{name}` is not the pinned version, but a {source} skill, which comes first."))
            }
            Some(_) => Some(format!("`{name}` is not the pinned version.")),
            None => Some(format!("`{name}` is not installed.")),
        };
        SkillPinView { name: name.clone(), origin: pin.origin.clone(), digest: pin.digest.clone(), mismatch }
    };
    lock.pins.iter().map(view).collect()
}

async fn clone_root(cx: &Base, repo: Option<&str>) -> Result<PathBuf> {
    projects::current(cx, repo).await?.path.ok_or_else(|| {
        Error::new(Code::NoRepo, "Darn has no clone of that repository.", "Add one with `darn repo add FOLDER`.")
            .with_darn("repo add")
    })
}

pub async fn list(cx: &Base, repo: &str) -> Result<Vec<SkillPinView>> {
    let lock = SkillLock::load(&clone_root(cx, Some(repo)).await?)?;
    if lock.pins.is_empty() {
        return Ok(Vec::new());
    }
    let library = Library::open(cx, Scope::in_clone(cx, Some(repo), None).await?).await?;
    blocking(move || Ok(compare(&lock, &library.found))).await
}

pub async fn lock(cx: &Base, params: LockSkills) -> Result<Vec<SkillPinView>> {
    let root = clone_root(cx, Some(&params.repo)).await?;
    let (names, remove) = (params.names.unwrap_or_default(), params.remove == Some(true));
    let library = Library::open(cx, Scope::default()).await?;
    let installed: Installed = shelf::load(&Shelf::of(cx).installed())?;
    blocking(move || {
        let pins = if remove { unpinned(&root, names)? } else { pinned(&root, &names, &library.found, &installed)? };
        SkillLock::edit(&root, &pins)
    })
    .await?;
    list(cx, &params.repo).await
}

type Pins = Vec<(String, Option<SkillPin>)>;

fn unpinned(root: &Path, names: Vec<String>) -> Result<Pins> {
    let lock = SkillLock::load(root)?;
    if let Some(name) = names.iter().find(|name| !lock.pins.contains_key(*name)) {
        let message = format!("`{}` does not pin `{name}`.", SkillLock::PATH);
        return Err(
            Error::new(Code::NoSkill, message, "See the pins with `darn skills pins`.").with_darn("skills pins")
        );
    }
    Ok(names.into_iter().map(|name| (name, None)).collect())
}

fn pinned(root: &Path, names: &[String], all: &[Found], installed: &Installed) -> Result<Pins> {
    let mut chosen = names.iter().map(|name| Ok(&all[pick(all, name)?])).collect::<Result<Vec<_>>>()?;
    if names.is_empty() {
        chosen.extend(all.iter().filter(|found| found.source == SkillSource::Managed && found.skill.is_ok()));
    }
    if chosen.is_empty() {
        let message = "No managed skill is installed.";
        return Err(
            Error::new(Code::NoSkill, message, "Install one with `darn skills install`.").with_darn("skills install")
        );
    }
    let pin = |found: &Found| {
        let (name, digest) = (found.name(), Package::read(found)?.digest());
        let mut origin = None;
        if let Some(pin) = installed.get(name).filter(|_| found.source == SkillSource::Managed) {
            if pin.digest != digest {
                let message = format!("`{name}` was edited after it was installed, so nobody else could fetch it.");
                return Err(Error::new(
                    Code::EditedSkill,
                    message,
                    "Install it again, or move it into the repository.",
                ));
            }
            origin.clone_from(&pin.origin);
        }
        if let Some(SkillOrigin::Folder { path }) = &mut origin
            && let Ok(inner) = Path::new(path).strip_prefix(root)
        {
            *path = Path::new(".").join(inner).display().to_string();
        }
        Ok((name.to_owned(), Some(SkillPin { origin, digest })))
    };
    chosen.into_iter().map(pin).collect()
}

pub async fn plan_sync(cx: &Skills, params: PlanSkillSync) -> Result<SkillPlan> {
    let mut draft = Draft::new(cx).await?;
    let (lock, root) = match &params.run {
        Some(run) => {
            let run = cx.store.find_run(&run.id).await?;
            draft.run = Some(run.id.clone());
            (of_run(cx, &run).await?, run.request.project.path.unwrap_or_default())
        }
        None => {
            let root = clone_root(cx, params.repo.as_deref()).await?;
            (SkillLock::load(&root)?, root)
        }
    };
    draft.notes.extend(lock.warnings.iter().cloned());
    let library = Library::open(cx, Scope::default()).await?;
    let views = blocking(move || Ok(compare(&lock, &library.found))).await?;
    let mut fetcher = Fetcher::new(cx, &draft);
    for SkillPinView { name, origin, digest, mismatch } in views {
        let Some(mismatch) = mismatch else { continue };
        let Some(mut origin) = origin else {
            let message = format!("{mismatch} The lock file does not say where it comes from.");
            draft.fail(&name, Error::new(Code::NoOrigin, message, "Ask whoever pinned it for its files."));
            continue;
        };
        if let SkillOrigin::Folder { path } = &mut origin {
            *path = root.join(&path).components().collect::<PathBuf>().display().to_string();
        }
        draft = fetcher.add_one(draft, &name, &origin).await?;
        if draft.steps.last().is_some_and(|(change, _)| change.action == SkillAction::None && change.problem.is_none())
        {
            draft.notes.push(format!("{mismatch} The managed one is as pinned."));
        }
        if draft.steps.pop_if(|(_, work)| matches!(work, Work::Skill { pin, .. } if pin.digest != digest)).is_some() {
            let message = format!("What {origin} holds now is not what the lock file pins.");
            draft.fail(
                &name,
                Error::new(Code::WrongDigest, message, "Find out why it changed before you pin it again."),
            );
        }
    }
    Ok(draft.offer(cx))
}
