//! The folders inside the data folder.

use std::path::{Path, PathBuf};

use darn_model::{Project, RunId};
use sha2::{Digest, Sha256};

use super::entries;

#[derive(Debug, Clone)]
pub struct Layout(PathBuf);

impl Layout {
    pub fn new(data: &Path) -> Self {
        Self(data.to_owned())
    }

    pub fn root(&self) -> &Path {
        &self.0
    }

    fn project(&self, project: &Project) -> PathBuf {
        self.project_folder(project).0
    }

    pub fn project_folder(&self, project: &Project) -> ProjectFolder {
        self.project_with_id(&project.id())
    }

    pub fn project_with_id(&self, id: &str) -> ProjectFolder {
        ProjectFolder(self.0.join("projects").join(key(&[id])))
    }

    pub fn projects_on_disk(&self) -> Vec<ProjectFolder> {
        entries(&self.0.join("projects")).into_iter().map(ProjectFolder).collect()
    }

    /// The runs and attempts that have a folder.
    pub fn runs_on_disk(&self) -> Vec<RunId> {
        let names = |folder: PathBuf| {
            entries(&folder).into_iter().filter_map(|path| Some(path.file_name()?.to_str()?.to_owned()))
        };
        let mut ids = Vec::new();
        for id in names(self.0.join("runs")).map(RunId::new) {
            ids.extend(names(self.run(&id).join("attempts")).filter_map(|name| Some(id.attempt(name.parse().ok()?))));
            ids.push(id);
        }
        ids
    }

    /// Darn's own bare repository.
    pub fn mirror(&self, project: &Project) -> PathBuf {
        self.project_folder(project).mirror()
    }

    pub fn setups(&self, project: &Project) -> PathBuf {
        self.project_folder(project).setups()
    }

    /// Test results that the project's runs share.
    pub fn results(&self, project: &Project) -> PathBuf {
        self.project(project).join("results")
    }

    /// The user's own instructions for the project's agents.
    pub fn notes(&self, project: &Project) -> PathBuf {
        self.project(project).join("instructions.md")
    }

    pub fn run(&self, id: &RunId) -> PathBuf {
        match id.attempt_number() {
            Some(number) => self.run(&id.family()).join("attempts").join(number.to_string()),
            None => self.0.join("runs").join(&**id),
        }
    }

    /// A folder that a race shares with its attempts.
    fn shared(&self, id: &RunId, name: &str) -> PathBuf {
        self.run(&id.family()).join(name)
    }

    /// The agent's worktree, home and caches.
    pub fn workspace(&self, id: &RunId) -> PathBuf {
        self.run(id).join("bench")
    }

    /// Ignored files that were kept when the worktree was put away.
    pub fn kept(&self, id: &RunId) -> PathBuf {
        self.run(id).join("kept")
    }

    pub fn attachments(&self, id: &RunId) -> PathBuf {
        self.shared(id, "attachments")
    }

    pub fn log(&self, id: &RunId) -> PathBuf {
        self.run(id).join("log.jsonl")
    }

    pub fn outputs(&self, id: &RunId) -> PathBuf {
        self.shared(id, "output")
    }

    pub fn measurements(&self, id: &RunId) -> PathBuf {
        self.shared(id, "measurements")
    }

    /// Set-ups of trees that change the dependencies.
    pub fn own_setups(&self, id: &RunId) -> PathBuf {
        self.shared(id, "setups")
    }

    /// The repository of a task that starts from nothing.
    pub fn scratch_repo(&self, id: &RunId) -> PathBuf {
        self.0.join("scratch").join(format!("scratch-{id}"))
    }

    /// Where an agent keeps its own sign-in.
    pub fn login(&self, agent: &str) -> PathBuf {
        self.0.join("logins").join(key(&[agent]))
    }

    /// What is remembered of the added machines.
    pub fn machines(&self) -> PathBuf {
        self.0.join("machines")
    }

    /// An empty file for each machine that has added this one.
    pub fn listeners(&self) -> PathBuf {
        self.0.join("listeners")
    }

    pub fn usage_windows(&self) -> PathBuf {
        self.0.join("usage-windows.json")
    }

    pub fn sandbox(&self) -> PathBuf {
        self.0.join("sandbox")
    }

    /// Nothing here outlives the supervisor that made it.
    pub fn temp(&self) -> PathBuf {
        self.0.join("tmp")
    }
}

/// What Darn keeps for one project.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ProjectFolder(pub PathBuf);

impl ProjectFolder {
    pub fn mirror(&self) -> PathBuf {
        self.0.join("mirror.git")
    }

    /// The parts of the mirror that sandboxes see.
    pub fn views(&self) -> PathBuf {
        self.mirror().join("views")
    }

    pub fn setups(&self) -> PathBuf {
        self.0.join("setups")
    }

    /// The test results that its runs share.
    pub fn results(&self) -> PathBuf {
        self.0.join("results")
    }
}

/// A file name that stands for `parts`.
pub fn key(parts: &[&str]) -> String {
    hex::encode(&Sha256::digest(parts.join("\0"))[..12])
}

/// Lower-case letters and digits that are hard to mistake for each other.
pub fn random_name(length: usize) -> String {
    const LETTERS: &[u8] = b"abcdefghjkmnpqrstuvwxyz23456789";
    (0..length).map(|_| char::from(LETTERS[fastrand::usize(..LETTERS.len())])).collect()
}
