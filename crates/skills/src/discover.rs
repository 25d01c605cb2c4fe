//! Finds the skills in their roots, and settles which of two with one name wins.

use std::{
    collections::{HashMap, HashSet},
    fs,
    path::{Path, PathBuf},
    thread,
};

use darn_model::SkillSource;

use crate::{
    files::read_small,
    manifest::{SKILL_FILE, Skill},
    yaml,
};

pub const REPOSITORY_ROOTS: [(&str, SkillSource); 2] =
    [("skills", SkillSource::Repository), (".agents/skills", SkillSource::RepositoryAgents)];
const PLUGIN_FILE: &str = "openclaw.plugin.json";
/// A skill's own folder, and one for a group.
const ROOT_DEPTH: usize = 2;
/// Enough for a marketplace's `plugins/NAME/skills/GROUP/NAME`.
const SOURCE_DEPTH: usize = 5;
/// Fewer than this are not worth a thread.
const BATCH: usize = 100;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Root {
    pub path: PathBuf,
    pub source: SkillSource,
    /// The repository or plugin that the root itself must not leave.
    pub within: Option<PathBuf>,
    /// Why it cannot be searched.
    pub fault: Option<String>,
}

impl Root {
    pub fn new(path: impl Into<PathBuf>, source: SkillSource) -> Self {
        Self { path: path.into(), source, within: None, fault: None }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Found {
    pub source: SkillSource,
    /// Its `SKILL.md`.
    pub file: PathBuf,
    /// The real path that its links must stay inside.
    pub fence: Option<PathBuf>,
    /// Or why it cannot be loaded.
    pub skill: Result<Skill, String>,
    /// The lower skills of the same name.
    pub shadows: Vec<(SkillSource, PathBuf)>,
}

impl Found {
    pub fn folder(&self) -> &Path {
        self.file.parent().unwrap_or(&self.file)
    }

    pub fn name(&self) -> &str {
        self.skill.as_ref().map_or_else(|_| name_of(self.folder()), |skill| &skill.name)
    }
}

pub fn repository_roots(repository: &Path) -> Vec<Root> {
    let root =
        |(path, source)| Root { within: Some(repository.to_owned()), ..Root::new(repository.join(path), source) };
    REPOSITORY_ROOTS.map(root).into()
}

/// The roots that a plugin lists. An extra folder is a plugin if it has the manifest, and otherwise a root itself.
pub fn plugin_roots(folder: &Path, source: SkillSource) -> Vec<Root> {
    let file = folder.join(PLUGIN_FILE);
    if source == SkillSource::Extra && !file.exists() {
        return vec![Root::new(folder, source)];
    }
    let root = |path| Root { within: Some(folder.to_owned()), ..Root::new(path, SkillSource::Plugin) };
    match read_small(&file).and_then(|text| yaml::json5(&text)) {
        Ok(manifest) => yaml::names(&manifest["skills"]).iter().map(|path| root(tidy(&folder.join(path)))).collect(),
        Err(cause) => {
            vec![Root { fault: Some(format!("The plugin's manifest cannot be read: {cause}.")), ..root(file) }]
        }
    }
}

/// By name, with those that cannot be loaded after their namesakes. Such a file shadows nothing. It blocks.
pub fn find(roots: &[Root]) -> Vec<Found> {
    let mut roots: Vec<_> = roots.iter().collect();
    roots.sort_by_key(|root| root.source);
    let mut seen = HashSet::new();
    roots.retain(|root| seen.insert(root.path.canonicalize().unwrap_or_else(|_| root.path.clone())));
    let all = roots
        .into_iter()
        .flat_map(|root| search(root, ROOT_DEPTH, matches!(root.source, SkillSource::Extra | SkillSource::Plugin)));
    settle(all)
}

/// The skills of a folder that is to be installed from: the folder itself, or else those below it.
pub fn find_anywhere(folder: &Path) -> Vec<Found> {
    let root = Root::new(folder, SkillSource::Extra);
    let own = search(&root, 0, true);
    if own.is_empty() { settle(search(&root, SOURCE_DEPTH, false)) } else { own }
}

fn settle(all: impl IntoIterator<Item = Found>) -> Vec<Found> {
    let (mut winners, mut places): (Vec<Found>, HashMap<String, usize>) = Default::default();
    for found in all {
        let next = winners.len();
        match found.skill.as_ref().map(|skill| *places.entry(skill.name.clone()).or_insert(next)) {
            Ok(place) if place < next => winners[place].shadows.push((found.source, found.file)),
            _ => winners.push(found),
        }
    }
    winners.sort_by_cached_key(|found| (found.name().to_lowercase(), found.skill.is_err()));
    winners
}

struct Search {
    source: SkillSource,
    fence: Option<PathBuf>,
    /// Folders such as `.agents` are searched too.
    hidden: bool,
}

fn search(root: &Root, depth: usize, may_be_a_skill: bool) -> Vec<Found> {
    let real = root.path.canonicalize().ok();
    let fence = real.clone().filter(|_| !root.source.is_the_users());
    let search = Search { source: root.source, fence, hidden: depth > ROOT_DEPTH };
    if let Some(fault) = &root.fault {
        return vec![search.found(root.path.clone(), Err(fault.clone()))];
    }
    if let Some(within) = root.within.as_ref().and_then(|within| within.canonicalize().ok())
        && real.as_ref().map_or(root.path.is_symlink(), |real| !real.starts_with(within))
    {
        let whole = if root.source == SkillSource::Plugin { "plugin" } else { "repository" };
        return vec![search.found(root.path.join(SKILL_FILE), Err(format!("Its root is outside the {whole}.")))];
    }
    let Listing { file, folders } = search.list(&root.path);
    let mut all: Vec<_> = file.filter(|_| may_be_a_skill).map(|file| search.load(file)).into_iter().collect();
    if depth == 0 {
        return all;
    }
    let threads = thread::available_parallelism().map_or(1, usize::from).min(4);
    let visit = |some: &[(PathBuf, bool)]| some.iter().flat_map(|it| search.visit(it, depth - 1)).collect::<Vec<_>>();
    thread::scope(|scope| {
        let mut shares = folders.chunks(folders.len().div_ceil(threads).max(BATCH));
        let own = shares.next().unwrap_or_default();
        let others: Vec<_> = shares.map(|share| scope.spawn(move || visit(share))).collect();
        all.extend(visit(own));
        all.extend(
            others.into_iter().flat_map(|other| other.join().unwrap_or_else(|it| std::panic::resume_unwind(it))),
        );
    });
    all
}

/// Each path comes with whether it is a link.
#[derive(Default)]
struct Listing {
    file: Option<(PathBuf, bool)>,
    folders: Vec<(PathBuf, bool)>,
}

impl Search {
    fn list(&self, folder: &Path) -> Listing {
        let mut listing = Listing::default();
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let (Ok(kind), name) = (entry.file_type(), entry.file_name()) else { continue };
            let passed_over =
                name == "node_modules" || name.as_encoded_bytes().starts_with(if self.hidden { b".git" } else { b"." });
            if name.eq_ignore_ascii_case(SKILL_FILE) && !kind.is_dir() {
                if listing.file.is_none() || name == SKILL_FILE {
                    listing.file = Some((entry.path(), kind.is_symlink()));
                }
            } else if !passed_over && (kind.is_dir() || kind.is_symlink()) {
                listing.folders.push((entry.path(), kind.is_symlink()));
            }
        }
        listing.folders.sort_by(|one, other| one.0.as_os_str().cmp(other.0.as_os_str()));
        listing
    }

    fn visit(&self, (folder, is_link): &(PathBuf, bool), depth: usize) -> Vec<Found> {
        if *is_link && folder.is_file() {
            return Vec::new();
        }
        if let Some(fault) = is_link.then(|| self.link_fault(folder)).flatten() {
            return vec![self.found(folder.join(SKILL_FILE), Err(fault))];
        }
        match self.list(folder) {
            Listing { file: Some(file), .. } => vec![self.load(file)],
            // A source's links lead to what is found anyway, and may form loops.
            _ if depth == 0 || (*is_link && self.hidden) => Vec::new(),
            Listing { folders, .. } => folders.iter().flat_map(|inner| self.visit(inner, depth - 1)).collect(),
        }
    }

    fn load(&self, (file, is_link): (PathBuf, bool)) -> Found {
        let fault = is_link.then(|| self.link_fault(&file)).flatten();
        let skill = fault.map_or_else(|| Skill::read(&file, file.parent().map_or("", name_of)), Err);
        self.found(file, skill)
    }

    fn link_fault(&self, link: &Path) -> Option<String> {
        let target = fs::read_link(link).unwrap_or_default();
        match (link.canonicalize(), &self.fence) {
            (Ok(_), None) => None,
            (Ok(real), Some(fence)) if real.starts_with(fence) => None,
            (Err(_), None) => Some(format!("It is a link to {}, which is not there.", target.display())),
            _ => Some(format!("Its real path leaves its root: it is a link to {}, outside it.", target.display())),
        }
    }

    fn found(&self, file: PathBuf, skill: Result<Skill, String>) -> Found {
        Found { source: self.source, file, fence: self.fence.clone(), skill, shadows: Vec::new() }
    }
}

fn name_of(folder: &Path) -> &str {
    folder.file_name().and_then(|name| name.to_str()).unwrap_or("skill")
}

/// Without its `./` parts.
fn tidy(path: &Path) -> PathBuf {
    path.components().collect()
}
