//! The skills that one repository and one agent see, and what their gates find there.

use std::{
    collections::{BTreeMap, BTreeSet, HashMap},
    path::{Path, PathBuf},
    sync::Arc,
};

use darn_config::RepoSettings;
use darn_model::{AgentSpec, Code, Error, Result, Run, SkillSettings, SkillSource};
use darn_sandbox::Host;
use darn_skills::{Found, Root, Skill, Surroundings, slug};

use super::shelf::{self, Consents, Shelf};
use crate::{
    base::{Base, agents, blocking, projects},
    workspace::layered::Footing,
};

/// Where a run's own programs are, in its workspace.
const WORKSPACE_BINS: [&str; 3] = ["home/venv/bin", "work/repo/.venv/bin", "work/repo/node_modules/.bin"];

/// Whom the skills are for.
#[derive(Default)]
pub struct Scope {
    /// The repository's id.
    pub repo: Option<String>,
    /// The folder that holds its skills' roots.
    pub files: Option<PathBuf>,
    pub agent: Option<AgentSpec>,
    /// The repository's own variables.
    pub env: BTreeSet<String>,
    /// The run's workspace, and the set-up under it.
    pub workspace: Vec<PathBuf>,
    /// The code may be a stranger's.
    pub foreign: bool,
}

impl Scope {
    pub async fn in_clone(cx: &Base, repo: Option<&str>, agent: Option<&str>) -> Result<Self> {
        let mut settings = cx.settings()?;
        // Finding the first agent that is installed starts the login shell, so it is done only where it can matter.
        if agent.is_none() && !settings.skills.by_agent.is_empty() {
            settings = agents::settings(cx).await?;
        }
        let agent = if agent.is_some() { Some(settings.agent(agent)?) } else { settings.agent(None).ok() }.cloned();
        let Some(repo) = repo else { return Ok(Self { agent, ..Self::default() }) };
        let project = projects::resolve(cx, repo).await?;
        let file = project.path.as_ref().map(|root| root.join(RepoSettings::PATH)).filter(|file| file.is_file());
        let own = file.and_then(|file| RepoSettings::parse(&std::fs::read(file).ok()?).ok()).unwrap_or_default();
        let env = own.env.into_keys().collect();
        Ok(Self { repo: Some(project.id()), files: project.path, agent, env, ..Self::default() })
    }

    pub fn in_run(cx: &Base, run: &Run, agent: &AgentSpec, files: Option<PathBuf>) -> Self {
        let workspace = cx.layout.workspace(&run.id);
        Self {
            repo: Some(run.project().id()),
            files,
            agent: Some(agent.clone()),
            env: run.target.iter().flat_map(|target| target.rules.env.keys().cloned()).collect(),
            workspace: Footing::of(&workspace)
                .map(|footing| footing.setup(cx))
                .into_iter()
                .chain([workspace])
                .collect(),
            foreign: run.target.as_ref().is_some_and(|target| target.foreign),
        }
    }
}

/// The roots that do not depend on the repository.
pub fn own_roots(cx: &Base, settings: &SkillSettings) -> Vec<Root> {
    let personal = cx.var("HOME").map(|home| Root::new(Path::new(home).join(".agents/skills"), SkillSource::Personal));
    let mut roots: Vec<_> = personal.into_iter().collect();
    roots.push(Root::new(Shelf::of(cx).managed(), SkillSource::Managed));
    roots.extend(settings.extra_dirs.iter().flat_map(|dir| darn_skills::plugin_roots(dir, SkillSource::Extra)));
    roots.extend(settings.plugins.iter().flat_map(|dir| darn_skills::plugin_roots(dir, SkillSource::Plugin)));
    roots
}

/// What the user allows when they trust a repository's skill: its key in the settings, and each variable.
pub fn consent_terms(key: &str, variables: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    variables.into_iter().map(|name| format!("{key}/{}", name.as_ref())).collect()
}

pub fn has_consent(consents: &Consents, repo: &str, name: &str, terms: &[String]) -> bool {
    let given = consents.get(repo).and_then(|skills| skills.get(name));
    terms.iter().all(|term| given.is_some_and(|given| given.contains(term)))
}

pub struct Library {
    pub settings: SkillSettings,
    pub scope: Scope,
    pub found: Vec<Found>,
    consents: Consents,
    /// Why each program that some skill needs is lacking.
    programs: HashMap<String, Option<String>>,
    set: BTreeSet<String>,
    held: BTreeSet<String>,
}

impl Library {
    pub async fn open(cx: &Base, scope: Scope) -> Result<Self> {
        let (settings, shelf) = (cx.settings()?.skills, Shelf::of(cx));
        let mut roots = own_roots(cx, &settings);
        roots.push(Root::new(shelf.bundled(), SkillSource::Bundled));
        roots.extend(scope.files.iter().flat_map(|files| darn_skills::repository_roots(files)));
        roots.extend(scope.repo.iter().map(|repo| Root::new(shelf.workshop(repo), SkillSource::Workshop)));
        let bundled = shelf.bundled();
        let finding = blocking(move || darn_skills::write_bundled(&bundled).map(|()| darn_skills::find(&roots)));
        let (found, host) = tokio::join!(finding, cx.host());
        let (found, host): (Vec<Found>, &Arc<Host>) = (found?, host);

        let mut programs = HashMap::new();
        for requires in found.iter().flat_map(|found| &found.skill).map(|skill| &skill.requires) {
            for name in requires.bins.iter().chain(&requires.any_bins) {
                programs.entry(name.clone()).or_insert_with(|| lack(host, &shelf, &scope, name));
            }
        }
        let of_agent = scope.agent.iter().flat_map(|agent| agent.env.keys());
        Ok(Self {
            set: host.sandbox_variables().into_iter().chain(of_agent.chain(&scope.env).cloned()).collect(),
            held: cx.env.keys().filter(|name| cx.var(name).is_some()).cloned().collect(),
            consents: shelf::load(&shelf.consents())?,
            settings,
            scope,
            found,
            programs,
        })
    }

    /// Empty for an eligible skill.
    pub fn reasons(&self, found: &Found) -> Vec<String> {
        let agent = self.scope.agent.as_ref().map(|agent| agent.name.as_str());
        match &found.skill {
            Ok(skill) => darn_skills::reasons(skill, found.source, &self.settings, agent, self),
            Err(fault) => vec![fault.clone()],
        }
    }

    /// For a repository's skill that the settings hold values for: whether it may have them.
    pub fn trusted(&self, skill: &Skill, source: SkillSource) -> Option<bool> {
        let repo = self.scope.repo.as_deref().filter(|_| source.is_of_repository())?;
        let terms = consent_terms(&skill.key, darn_skills::variables(skill, &self.settings).keys());
        (!terms.is_empty()).then(|| has_consent(&self.consents, repo, &skill.name, &terms))
    }

    /// Each skill's folder in a sandbox and its word after a slash, by its place in `found`. No two are the same.
    pub fn slugs(&self) -> Vec<String> {
        let loaded = |found: &&Found| found.skill.is_ok();
        let exact: BTreeSet<_> = self.found.iter().filter(loaded).map(Found::name).collect();
        let mut uses: BTreeMap<String, usize> = BTreeMap::new();
        let one = |found: &Found| {
            let slug = slug(found.name());
            if slug == found.name() || found.skill.is_err() {
                return slug;
            }
            let earlier = uses.entry(slug.clone()).or_insert(usize::from(exact.contains(slug.as_str())));
            *earlier += 1;
            // No name's own slug has two hyphens in a row.
            if *earlier == 1 { slug } else { format!("{slug}--{earlier}") }
        };
        self.found.iter().map(one).collect()
    }
}

/// The place in `all` of the skill with this name, path or slug. An unknown name is not quoted: it may be a key.
pub fn pick(all: &[Found], name: &str) -> Result<usize> {
    let exact = all.iter().position(|found| found.name() == name || found.file == Path::new(name));
    exact.or_else(|| all.iter().position(|found| slug(found.name()) == slug(name))).ok_or_else(|| {
        Error::new(Code::NoSkill, "No skill has that name.", "See the names with `darn skills list`.")
            .with_darn("skills list")
    })
}

fn lack(host: &Host, shelf: &Shelf, scope: &Scope, name: &str) -> Option<String> {
    let in_workspace = |workspace: &PathBuf| {
        WORKSPACE_BINS.iter().any(|bin| workspace.join(bin).join(name).symlink_metadata().is_ok())
    };
    let extra = scope.agent.as_ref().map_or(&[][..], |agent| &agent.read);
    if host.sandbox_has(name, extra) || shelf.tools().has(name) || scope.workspace.iter().any(in_workspace) {
        return None;
    }
    Some(match host.which(name) {
        Ok(path) => format!("is at {} but is not visible inside the sandbox", path.display()),
        Err(_) => "is not installed".to_owned(),
    })
}

impl Surroundings for Library {
    fn lacks_program(&self, name: &str) -> Option<String> {
        self.programs.get(name).cloned().flatten()
    }

    fn is_set(&self, name: &str) -> bool {
        self.set.contains(name)
    }

    fn holds(&self, name: &str) -> bool {
        self.held.contains(name)
    }

    fn withholds(&self, skill: &Skill, source: SkillSource) -> Option<String> {
        if self.scope.foreign {
            return Some("a run on a stranger's code does not get".to_owned());
        }
        let consent =
            format!("a repository's skill gets only with your consent: `darn skills trust {}`", slug(&skill.name));
        (self.trusted(skill, source) == Some(false)).then_some(consent)
    }
}
