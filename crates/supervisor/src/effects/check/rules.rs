//! A repository's own rules, read from the base commit, under the user's preferences.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use darn_config::{Conventions, RepoSettings};
use darn_git::Mirror;
use darn_model::{Commands, Narrow, RepoRules, Result, Target, TreeId, Warning, WarningKind, text::decode};

use super::Check;

pub const GUIDANCE_FILES: [&str; 8] = [
    ".darn/instructions.md",
    "AGENTS.md",
    "CLAUDE.md",
    "CONTRIBUTING.md",
    "CONTRIBUTING.rst",
    ".github/CONTRIBUTING.md",
    "docs/CONTRIBUTING.md",
    "AI_POLICY.md",
];
const STAGES: [&str; 6] = ["analyse", "reproduce", "fix", "repair", "review", "triage"];
const LONGEST_TEXT: usize = 16_000;

/// A tree's file names, and the few files that say what kind of project it is.
pub struct Survey {
    pub files: Vec<String>,
    manifests: HashMap<String, Vec<u8>>,
}

impl Survey {
    pub async fn of(mirror: &Mirror, tree: &TreeId) -> Result<Self> {
        let files = mirror.list_files(tree).await?;
        let mut manifests = HashMap::new();
        for path in darn_proof::detect_reads(&files) {
            if let Some(bytes) = mirror.read_file(tree, &path).await? {
                manifests.insert(path, bytes);
            }
        }
        Ok(Self { files, manifests })
    }

    fn commands(&self) -> Commands {
        darn_proof::detect(&self.files, &|path| self.manifests.get(path).cloned())
    }

    pub fn setup_habits(&self, commands: &Commands) -> darn_proof::Habits {
        darn_proof::setup_habits(&self.files, &|path| self.manifests.get(path).cloned(), commands)
    }

    pub fn narrow(&self, changed: &[String], how: Narrow) -> Option<String> {
        darn_proof::narrow(&self.files, &|path| self.manifests.get(path).cloned(), changed, how)
    }

    /// The file with this path, in any letter case.
    fn find(&self, path: &str) -> Option<&String> {
        self.files.iter().find(|file| file.eq_ignore_ascii_case(path))
    }

    /// GitHub offers a folder of templates only by name, so the one for a fix is taken.
    fn pull_template(&self) -> Option<&String> {
        const PLACES: [&str; 3] = [".github/", "", "docs/"];
        let single = |place| {
            ["md", "txt"].iter().find_map(|ending| self.find(&format!("{place}pull_request_template.{ending}")))
        };
        let in_folder = |file: &&String| {
            let file = file.to_ascii_lowercase();
            let name = PLACES.iter().find_map(|place| file.strip_prefix(&format!("{place}pull_request_template/")));
            name.is_some_and(|name| ["bug", "fix", "default"].iter().any(|word| name.contains(word)))
        };
        PLACES.iter().find_map(single).or_else(|| self.files.iter().find(in_folder))
    }
}

impl Check<'_> {
    pub(super) async fn rules(&mut self, target: &mut Target) -> Result<Conventions> {
        let base = &target.base.tree;
        let settings = match self.mirror.read_file(base, RepoSettings::PATH).await? {
            Some(bytes) => RepoSettings::parse(&bytes)?,
            None => RepoSettings::default(),
        };
        self.warnings.extend(settings.warnings.iter().map(|text| Warning::new(WarningKind::Settings, text)));
        let survey =
            self.facts.surveys.get(base.clone(), async { Survey::of(&self.mirror, base).await.map(Arc::new) }).await?;
        let mut detected = survey.commands();
        // A change may bring the project's first tests.
        if let Some(start) = target.start.as_ref().filter(|_| detected.test.is_none()) {
            detected.test = Survey::of(&self.mirror, &start.tree).await?.commands().test;
        }
        let preferred = self.cx.store.preferences(self.run.project()).await?.commands;
        let chosen_suite = preferred.test.is_some() || settings.test.is_some();
        let conventions = settings.conventions.over(&self.cx.settings()?.commit);

        let mut guidance: Vec<(String, String)> = Vec::new();
        for name in GUIDANCE_FILES {
            // One of these files is often a link to another, or a copy of it.
            let is_new =
                |text: &String| survey.find(text.trim()).is_none() && guidance.iter().all(|(_, seen)| seen != text);
            let found = self.text(base, survey.find(name)).await?.filter(is_new);
            guidance.extend(found.map(|text| (name.to_owned(), text)));
        }
        let notes = std::fs::read(self.cx.layout.notes(self.run.project())).unwrap_or_default();
        guidance.extend(tidy(&notes).map(|text| ("the user's own notes".to_owned(), text)));
        let mut stage_guidance = BTreeMap::new();
        for stage in STAGES {
            let found = self.text(base, survey.find(&format!(".darn/instructions/{stage}.md"))).await?;
            stage_guidance.extend(found.map(|text| (stage.to_owned(), text)));
        }
        target.rules = RepoRules {
            pull_template: self.text(base, survey.pull_template()).await?,
            commands: preferred.over(settings.commands(detected)),
            narrow: settings.narrow.unwrap_or(if chosen_suite { Narrow::Never } else { Narrow::Package }),
            formatter: settings.format,
            env: settings.env,
            services: settings.services,
            sign_off: target.rules.sign_off.take(),
            trailer: conventions.trailer.clone().filter(|key| !key.is_empty()),
            subject: conventions.subject.clone(),
            guidance,
            stage_guidance,
        };
        Ok(conventions)
    }

    async fn text(&self, tree: &TreeId, path: Option<&String>) -> Result<Option<String>> {
        let Some(path) = path else { return Ok(None) };
        Ok(tidy(&self.mirror.read_file(tree, path).await?.unwrap_or_default()))
    }
}

fn tidy(bytes: &[u8]) -> Option<String> {
    let text = decode(bytes);
    let text: String = text.chars().filter(|c| !matches!(c, '\0' | '\r')).take(LONGEST_TEXT).collect();
    Some(text).filter(|text| !text.trim().is_empty())
}
