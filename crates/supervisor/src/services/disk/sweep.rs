//! One pass over the data folder. What goes wrong in one place does not keep it from the others.

use std::{
    collections::BTreeSet,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    time::Duration,
};

use darn_git::Mirror;
use darn_model::{Code, Millis, Result, Run, RunId};
use darn_sandbox::remove_tree;
use walkdir::WalkDir;

use super::{Disk, mirrors};
use crate::{
    base::{Job, ProjectFolder, age, blocking, entries, now, throw_away},
    workspace::setups,
};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);
/// How soon a sweep looks again at what was in use.
const BUSY_PAUSE: Duration = Duration::from_secs(10 * 60);

/// How much of each cache stays.
struct Keep {
    /// For a finished run's worktree and its own set-ups, and for every history but the last.
    grace: Duration,
    /// How many set-ups of a project.
    setups: usize,
    /// For those, for an unfinished run's own set-ups, and for the last history.
    unused: Duration,
    results: Duration,
}

pub struct Sweep<'a> {
    cx: &'a Disk,
    keep: Keep,
    /// Present if the user asked for the sweep, which then keeps nothing for later.
    job: Option<&'a Job<'a>>,
    only: Option<PathBuf>,
    /// What had to stay, and why.
    pub left: Vec<String>,
    /// How long until there may be more to do.
    pub next: Duration,
}

impl<'a> Sweep<'a> {
    pub fn routine(cx: &'a Disk) -> Self {
        let keep = if cx.is_low() {
            Keep { grace: cx.grace(), setups: 1, unused: DAY, results: DAY }
        } else {
            Keep { grace: cx.grace(), setups: 4, unused: 14 * DAY, results: 7 * DAY }
        };
        Self { cx, keep, job: None, only: None, left: Vec::new(), next: DAY }
    }

    pub fn thorough(cx: &'a Disk, job: &'a Job<'a>, only: Option<PathBuf>) -> Self {
        let keep = Keep { grace: Duration::ZERO, setups: 0, unused: Duration::ZERO, results: Duration::ZERO };
        Self { cx, keep, job: Some(job), only, left: Vec::new(), next: DAY }
    }

    /// Saving a worktree and packing a mirror take room, so what takes none comes first.
    pub async fn run(&mut self) {
        let _alone = self.cx.locks.lock("sweep").await;
        let mut projects = self.cx.layout.projects_on_disk();
        projects.retain(|project| self.only.as_ref().is_none_or(|only| *only == project.0));
        let mut runs = BTreeSet::new();
        for project in &projects {
            let views = self.caches(project).await;
            runs.extend(self.note("A cache stays.", views).into_iter().flatten());
        }
        let layout = self.cx.layout.clone();
        let with_files = blocking(move || {
            let has_files = |id: &RunId| layout.workspace(id).exists() || !entries(&layout.own_setups(id)).is_empty();
            Ok(layout.runs_on_disk().into_iter().filter(has_files).collect::<Vec<_>>())
        });
        runs.extend(with_files.await.unwrap_or_default());
        self.empty_trash().await;

        // An attempt comes before its race, whose set-ups it may stand on.
        for (done, id) in runs.iter().rev().enumerate() {
            self.progress("Worktrees", done, runs.len());
            let freed = self.of_run(id).await;
            self.note(&format!("Run {id} keeps its files."), freed);
        }
        self.empty_trash().await;
        for (done, project) in projects.iter().enumerate() {
            self.progress("Repositories", done, projects.len());
            self.note("A set-up stays.", setups::trim(self.cx, &project.setups(), self.keep.setups, self.keep.unused));
            let pruned = mirrors::prune(self.cx, project, self.job.is_some()).await;
            if self.note("A repository was not packed.", pruned) == Some(false) {
                self.busy("A repository that is in use was not packed.".to_owned());
            }
        }
        self.empty_trash().await;
    }

    /// Drops the project's old set-ups, results and histories. Returns the runs that have a view of its mirror.
    async fn caches(&self, project: &ProjectFolder) -> Result<Vec<RunId>> {
        let Keep { grace, setups, unused, results } = self.keep;
        let folder = project.results();
        let is_old = move |file: &PathBuf| age(file) >= results;
        blocking(move || entries(&folder).into_iter().filter(is_old).try_for_each(|file| remove_tree(&file))).await?;
        setups::trim(self.cx, &project.setups(), setups, unused)?;
        if !project.mirror().exists() {
            return Ok(Vec::new());
        }
        let mirror = Mirror::open(&self.cx.git(), project.mirror()).await?;
        mirror.drop_histories(unused, grace).await?;
        Ok(mirror.run_views().into_iter().map(RunId::new).collect())
    }

    async fn of_run(&mut self, id: &RunId) -> Result<()> {
        let cx = self.cx;
        let (Ok(_no_users), Some(_alone)) = (cx.users(id).try_write_owned(), cx.try_lock_run(id)) else {
            self.next = self.next.min(BUSY_PAUSE);
            return Ok(());
        };
        let run = match cx.store.find_run(id).await {
            // The database may come from an older copy, so the files of a run that it lacks are left alone.
            Err(error) if error.is(Code::NoRun) => return Ok(()),
            found => found?,
        };
        let is_meant = self.only.as_ref().is_none_or(|only| *only == cx.layout.project_folder(run.project()).0);
        if !is_meant || run.pending().is_some() {
            return Ok(());
        }
        let is_finished = is_finished(cx, &run).await?;
        if !run.is_attempt() {
            let oldest = if is_finished { self.keep.grace } else { self.keep.unused };
            setups::trim(cx, &cx.layout.own_setups(id), usize::MAX, oldest)?;
            if is_finished && !entries(&cx.layout.own_setups(id)).is_empty() {
                self.next = self.next.min(oldest.max(BUSY_PAUSE));
            }
        }
        if !cx.layout.workspace(id).exists() {
            return throw_away(&cx.layout, &cx.mirror(run.project()).await?.view(id));
        }
        if is_finished && run.worktree().is_some() { self.worktree(&run).await } else { Ok(()) }
    }

    async fn worktree(&mut self, run: &Run) -> Result<()> {
        let (cx, grace) = (self.cx, self.keep.grace);
        let rest_of_grace = |since: Millis| grace.saturating_sub(millis(now() - since));
        let mut wait = rest_of_grace(run.updated_at);
        if let Some(root) = run.worktree().filter(|_| wait.is_zero() && !grace.is_zero()).map(Path::to_owned) {
            wait = rest_of_grace(blocking(move || Ok(last_change(&root))).await?);
        }
        // The set-ups that go with a race's worktree are its attempts' too.
        let mut attempts = run.race.iter().flat_map(|race| &race.attempts).map(|it| run.id.attempt(it.number));
        if !wait.is_zero() {
            self.next = self.next.min(wait);
        } else if let Some(occupant) = cx.occupant(&run.id) {
            self.busy(format!("Run {} keeps its worktree, in which a {occupant} is open.", run.id));
        } else if !attempts.any(|attempt| cx.layout.workspace(&attempt).exists()) {
            cx.shelve(run).await?;
        }
        Ok(())
    }

    /// Finishes what [`throw_away`] does in the background, so that the room is there when this returns.
    async fn empty_trash(&mut self) {
        let temp = self.cx.layout.temp();
        let emptied = blocking(move || {
            for trash in entries(&temp).iter().map(|folder| folder.join("gone")) {
                // The other thread is removing it too, and may pull a folder from under this one.
                remove_tree(&trash).or_else(|_| remove_tree(&trash))?;
            }
            Ok(())
        });
        let emptied = emptied.await;
        self.note("A temporary folder stays.", emptied);
    }

    fn note<T>(&mut self, what: &str, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.left.push(format!("{what} {}", self.cx.masked(error)))).ok()
    }

    fn busy(&mut self, why: String) {
        self.left.push(why);
        self.next = self.next.min(BUSY_PAUSE.min(self.keep.grace));
    }

    fn progress(&self, what: &str, done: usize, all: usize) {
        if let Some(job) = self.job {
            job.progress(format!("{what}: {done} of {all}"), u8::try_from(done * 100 / all).ok());
        }
    }
}

/// An attempt that has stopped may go on with its race, unless that is over or has stopped too.
pub async fn is_finished(cx: &Disk, run: &Run) -> Result<bool> {
    if !run.is_attempt() || !darn_workflow::is_finished(run) {
        return Ok(darn_workflow::is_finished(run));
    }
    let race = cx.store.find_run(&run.id.family()).await?;
    Ok(darn_workflow::is_finished(&race) || race.race.is_some_and(|race| race.over))
}

fn millis(count: Millis) -> Duration {
    Duration::from_millis(count.try_into().unwrap_or(0))
}

/// When anything in `root` was last written, made or removed. Unlike a file's own date, no program can set this time.
fn last_change(root: &Path) -> Millis {
    let all = WalkDir::new(root).into_iter().flatten().filter_map(|entry| entry.metadata().ok());
    all.map(|about| about.ctime() * 1000 + about.ctime_nsec() / 1_000_000).max().unwrap_or(0)
}
