//! Fetches skills from a folder, a git repository or a registry, into a plan.

use std::{
    collections::HashMap,
    fs,
    path::{Path, PathBuf},
};

use darn_git::{Mirror, Source};
use darn_model::{Code, CommitId, Error, IoContext, Result, SkillFinding, SkillOrigin, SkillPin};
use darn_protocol::{
    JobKind, SkillHit, SkillPlan,
    methods::{PlanSkillInstall, SearchSkills},
};
use darn_skills::{Found, Limit, Registry, SKILL_FILE, find_anywhere, slug, without_credentials};

use super::{
    Skills,
    library::pick,
    plans::{Draft, Work, bare},
    shelf::{self, Installed, Shelf},
};
use crate::base::{Base, Job, accounts, blocking, random_name};

type Fetched = Vec<(Found, SkillOrigin, Vec<SkillFinding>)>;

pub async fn search(cx: &Base, params: SearchSkills) -> Result<Vec<SkillHit>> {
    let query = darn_workflow::checked_text("search", &params.query)?;
    let registry = Registry::at(&cx.settings()?.skills.registry)?;
    let hits = Job::begin(cx, JobKind::Skills, "", "Searching for skills").run(registry.search(&query)).await?;
    let installed: Installed = shelf::load(&Shelf::of(cx).installed())?;
    let view = |hit: darn_skills::Hit| {
        let is_hit = |pin: &SkillPin| match &pin.origin {
            Some(SkillOrigin::Registry { slug, owner, .. }) => *slug == hit.slug && *owner == hit.owner,
            _ => false,
        };
        SkillHit {
            installed: installed.values().any(is_hit),
            source: hit.owner.map_or(hit.slug.clone(), |owner| format!("@{owner}/{}", hit.slug)),
            title: hit.title.unwrap_or(hit.slug),
            summary: hit.summary.unwrap_or_default(),
            version: hit.version,
        }
    };
    Ok(hits.into_iter().map(view).collect())
}

pub async fn plan(cx: &Skills, PlanSkillInstall { source }: PlanSkillInstall) -> Result<SkillPlan> {
    let in_home = source.trim().strip_prefix("~/").zip(cx.var("HOME")).map(|(rest, home)| format!("{home}/{rest}"));
    let origin = darn_skills::locate(in_home.as_deref().unwrap_or(&source), &cx.settings()?.skills.registry)?;
    let draft = Draft::new(cx).await?;
    let fetched = Fetcher::new(cx, &draft).fetch(&origin).await.map_err(|error| cx.masked(error))?;
    Ok(draft.add(fetched).await?.offer(cx))
}

pub async fn plan_update(cx: &Skills, name: Option<String>) -> Result<SkillPlan> {
    let mut draft = Draft::new(cx).await?;
    let names: Vec<String> = match &name {
        Some(name) => vec![draft.managed[pick(&draft.managed, name)?].name().to_owned()],
        None => draft.managed.iter().map(|found| found.name().to_owned()).collect(),
    };
    let mut fetcher = Fetcher::new(cx, &draft);
    for own in names {
        let pin = draft.installed.get(&own).cloned();
        let Some((mut origin, digest)) = pin.and_then(|pin| Some((pin.origin?, pin.digest))) else {
            let message = format!("`{own}` was put in place by hand, so Darn does not know where it comes from.");
            if name.is_some() {
                return Err(Error::new(Code::NoOrigin, message, "Install it again with `darn skills install`.")
                    .with_darn("skills install"));
            }
            continue;
        };
        match &mut origin {
            SkillOrigin::Git { commit: exact, .. } | SkillOrigin::Registry { version: exact, .. } => *exact = None,
            SkillOrigin::Folder { .. } => {}
        }
        draft = fetcher.add_one(draft, &own, &origin).await?;
        // Edits by hand are no reason to install the same version again.
        if let Some((change, work)) = draft.steps.last_mut()
            && matches!(work, Work::Skill { pin, .. } if pin.digest == digest)
        {
            (*change, *work) = (darn_protocol::SkillChange { origin: change.origin.take(), ..bare(&own) }, Work::None);
        }
    }
    Ok(draft.offer(cx))
}

pub struct Fetcher<'a> {
    cx: &'a Base,
    folder: PathBuf,
    /// Each repository and commit that has been fetched, by its URL and the revision that was asked for.
    fetched: HashMap<(String, Option<String>), (Mirror, CommitId)>,
}

impl<'a> Fetcher<'a> {
    pub fn new(cx: &'a Base, draft: &Draft) -> Self {
        Self { cx, folder: draft.files.path().to_owned(), fetched: HashMap::new() }
    }

    /// Adds the skill of that name to the plan, or else why it cannot be had.
    pub async fn add_one(&mut self, mut draft: Draft, name: &str, origin: &SkillOrigin) -> Result<Draft> {
        let one = self.fetch(origin).await.and_then(|mut all| {
            let place = all.iter().position(|(found, ..)| found.name() == name).ok_or_else(|| {
                let message = format!("{origin} holds no skill named `{name}`.");
                Error::new(Code::NoSkill, message, "It may have been renamed. Install it again from there.")
            })?;
            Ok(all.swap_remove(place))
        });
        match one {
            Ok(one) => return draft.add(vec![one]).await,
            Err(problem) => draft.fail(name, problem),
        }
        Ok(draft)
    }

    async fn fetch(&mut self, origin: &SkillOrigin) -> Result<Fetched> {
        let own = self.folder.join(random_name(8));
        // A skill that names itself nothing is named after the folder that it is fetched into.
        let named = |address: &str| {
            let last = address.rsplit(['/', ':']).next().unwrap_or_default();
            own.join("files").join(slug(last.split('.').next().unwrap_or_default()))
        };
        let (top, within, origin, findings) = match origin {
            SkillOrigin::Folder { path } => {
                let (from, to) = (PathBuf::from(path), named(path));
                let top = blocking(move || local(&from, to)).await?;
                (top.clone(), top, origin.clone(), Vec::new())
            }
            SkillOrigin::Git { url, revision, commit, path } => {
                let (mirror, commit) = self.clone_of(url, commit.clone().or(revision.clone())).await?;
                let (top, folder) = (named(url), path.as_deref().unwrap_or_default());
                mirror.export(&commit, &[folder], &top, (Limit::COLLECTION.bytes(), Limit::COLLECTION.entries)).await?;
                let (url, revision) = (without_credentials(url), revision.clone());
                (
                    top.clone(),
                    top.join(folder),
                    SkillOrigin::Git { url, revision, commit: Some(commit.to_string()), path: None },
                    Vec::new(),
                )
            }
            SkillOrigin::Registry { url, slug, owner, version } => {
                let download = Registry::at(url)?.fetch(slug, owner.as_deref(), version.as_deref(), &own).await?;
                let top = named(slug);
                blocking(move || Ok((top.clone(), download.unpack(&top)?, download.origin, download.findings))).await?
            }
        };
        blocking(move || {
            let (top, within) = (top.canonicalize().or_io("read", &top)?, within.canonicalize().unwrap_or_default());
            let all = if within.starts_with(&top) { find_anywhere(&within) } else { Vec::new() };
            if all.is_empty() {
                return Err(Error::new(Code::NoSkill, format!("{origin} holds no {SKILL_FILE}."), "Check the source."));
            }
            let one = |mut found: Found| {
                let folder = found.folder().canonicalize().unwrap_or_default();
                let mut origin = origin.clone();
                if let SkillOrigin::Git { path, .. } = &mut origin {
                    let inner = folder.strip_prefix(&top).ok().and_then(Path::to_str);
                    *path = inner.filter(|inner| !inner.is_empty()).map(str::to_owned);
                }
                // The same files then come whether the skill is fetched alone or with its neighbours.
                found.fence = Some(folder);
                (found, origin, findings.clone())
            };
            Ok(all.into_iter().map(one).collect())
        })
        .await
    }

    async fn clone_of(&mut self, url: &str, revision: Option<String>) -> Result<(Mirror, CommitId)> {
        let (cx, key) = (self.cx, (url.to_owned(), revision));
        if let Some(known) = self.fetched.get(&key) {
            return Ok(known.clone());
        }
        // A lock file's URL has not been through the user's hands.
        if !matches!(darn_skills::locate(url, "https://registry.invalid")?, SkillOrigin::Git { .. }) {
            let message = format!("`{url}` is not a git URL.");
            return Err(Error::new(Code::BadUrl, message, "Use an https, ssh or file URL."));
        }
        let host = url.strip_prefix("https://").or(url.strip_prefix("http://")).and_then(|rest| rest.split('/').next());
        let source = match host
            .filter(|host| cx.settings().is_ok_and(|all| accounts::hosts(cx, &all).iter().any(|it| it == host)))
        {
            Some(host) => accounts::session(cx, host).await?.source(url),
            None => Source::new(url),
        };
        let mirror = Mirror::open(&cx.git(), self.folder.join(random_name(8))).await?;
        let commit = mirror.fetch_tip(&source, key.1.as_deref()).await?;
        Ok(self.fetched.entry(key).or_insert((mirror, commit)).clone())
    }
}

/// The folder itself, that of a `SKILL.md`, or else `to` with an archive's files.
fn local(from: &Path, to: PathBuf) -> Result<PathBuf> {
    let about = fs::metadata(from).or_io("read", from)?;
    match from.parent() {
        Some(folder) if from.file_name().is_some_and(|name| name.eq_ignore_ascii_case(SKILL_FILE)) => Ok(folder.into()),
        _ if about.is_file() => darn_skills::unpack(from, &to, 0, Limit::SKILL).map(|()| to),
        _ => Ok(from.to_owned()),
    }
}
