//! Check runs, with which a script plays GitHub Actions or another CI app.

use serde::{Deserialize, Serialize};

use super::{
    Forge,
    data::{Repo, now},
};

#[derive(Debug, Clone, Default)]
pub struct NewCheck {
    pub name: String,
    /// GitHub's word, such as `success` or `failure`. With none, the check is still running.
    pub conclusion: Option<String>,
    pub summary: String,
    /// With a log it is a job of GitHub Actions, in its commit's one workflow run. Without, it is another app's.
    pub log: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CheckRecord {
    pub id: u64,
    pub workflow_run: Option<u64>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct CheckRun {
    pub id: u64,
    pub commit: String,
    pub name: String,
    pub conclusion: Option<String>,
    pub title: Option<String>,
    pub summary: Option<String>,
    pub text: Option<String>,
    pub details_url: Option<String>,
    pub annotations: Vec<Annotation>,
    pub workflow_run: Option<u64>,
    pub log: Option<String>,
    pub created_at: i64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Annotation {
    pub path: String,
    pub start_line: u64,
    pub end_line: u64,
    pub annotation_level: String,
    pub message: String,
}

impl CheckRun {
    pub fn has_failed(&self) -> bool {
        self.conclusion.as_deref().is_some_and(|word| !matches!(word, "success" | "neutral" | "skipped"))
    }
}

impl Repo {
    /// The newest check run of each name.
    pub fn latest_checks(&self, wanted: impl Fn(&CheckRun) -> bool) -> Vec<&CheckRun> {
        let mut latest: Vec<&CheckRun> = self.check_runs.iter().rev().filter(|check| wanted(check)).collect();
        latest.sort_by_key(|check| &check.name);
        latest.dedup_by_key(|check| check.name.clone());
        latest
    }
}

impl Forge {
    /// Reports a check on the commit with this full id. It takes the place of an earlier one of the same name.
    pub fn add_check(&self, full_name: &str, commit: &str, check: NewCheck) -> CheckRecord {
        let NewCheck { name, conclusion, summary, log } = check;
        self.change(full_name, |repo| {
            let running = repo.check_runs.iter().filter(|it| it.commit == commit).find_map(|it| it.workflow_run);
            let workflow_run = log.as_ref().map(|_| running.unwrap_or_else(|| repo.new_id()));
            let (id, commit, summary) = (repo.new_id(), commit.into(), Some(summary).filter(|text| !text.is_empty()));
            let rest = CheckRun { created_at: now(), ..CheckRun::default() };
            repo.check_runs.push(CheckRun { id, commit, name, conclusion, summary, workflow_run, log, ..rest });
            CheckRecord { id, workflow_run }
        })
    }

    /// The workflow run of each rerun, oldest first. Its failed jobs stay pending until [`Self::add_check`] ends them.
    pub fn reruns(&self, full_name: &str) -> Vec<u64> {
        self.change(full_name, |repo| repo.reruns.clone())
    }
}
