//! Notices changes to skills and their settings. It watches nothing until a run or a window needs it, and never polls.

use std::{
    collections::{HashSet, VecDeque},
    fs,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use darn_model::Result;
use darn_protocol::wire::Change;
use tokio::{
    sync::{broadcast, watch},
    time::{Instant, sleep_until, timeout},
};

use super::{Skills, library::own_roots, snapshot};
use crate::{
    base::{Base, FileEvent, FolderWatcher, blocking, random_name, throw_away},
    engine::SavedStep,
};

const DEBOUNCE: Duration = Duration::from_millis(250);
/// How long a turn waits for files that keep changing.
const PATIENCE: Duration = Duration::from_secs(2);
/// With more than this, every turn takes its snapshot anew.
const MOST_FOLDERS: usize = 10_000;

#[derive(Default)]
pub struct Watched(watch::Sender<State>);

#[derive(Default)]
struct State {
    wanted: bool,
    /// The clone that the window last listed.
    clone: Option<PathBuf>,
    /// Every change so far has been taken in.
    settled: bool,
    /// It changes with the library. Absent where changes could go unseen.
    stamp: Option<String>,
}

impl Watched {
    /// Starts to watch, and waits until the files rest. Two equal results mean that nothing changed between them.
    pub async fn settle(&self, clone: Option<&Path>) -> String {
        self.0.send_if_modified(|state| {
            let other = clone.is_some() && clone != state.clone.as_deref();
            let new = !std::mem::replace(&mut state.wanted, true) || other;
            if new {
                (state.clone, state.settled) = (clone.map(Path::to_owned), false);
            }
            new
        });
        let mut states = self.0.subscribe();
        let stamp = async { states.wait_for(|state| state.settled).await.ok()?.stamp.clone() };
        timeout(PATIENCE, stamp).await.ok().flatten().unwrap_or_else(new_stamp)
    }

    pub fn outdate(&self) {
        self.0.send_modify(|state| state.stamp = state.stamp.as_ref().map(|_| new_stamp()));
    }
}

fn new_stamp() -> String {
    random_name(12)
}

/// Runs until the supervisor stops.
pub async fn watch(cx: Arc<Skills>, mut steps: broadcast::Receiver<SavedStep>) {
    let shared = &cx.watched.0;
    let mut states = shared.subscribe();
    let (mut folders, mut due): (Option<Folders>, Option<Instant>) = (None, None);
    loop {
        let (unsettled, clone) = {
            let state = states.borrow_and_update();
            (state.wanted && !state.settled, state.clone.clone())
        };
        if unsettled && due.is_none() {
            let (own, listed) = (cx.clone(), clone.clone());
            // The old watches end only once the new ones stand, so that nothing falls between them.
            let new = blocking(move || Folders::watch(&own, listed.as_deref())).await;
            folders = new.inspect_err(|error| tracing::warn!(%error, "skills are not watched")).ok();
            let stamp = folders.as_ref().filter(|folders| !folders.watcher.is_incomplete).map(|_| new_stamp());
            shared.send_modify(|state| (state.settled, state.stamp) = (state.clone == clone, stamp));
            continue;
        }
        tokio::select! {
            _ = states.changed() => {}
            Some(()) = async { folders.as_mut()?.changed().await } => {
                due = Some(Instant::now() + DEBOUNCE);
                shared.send_modify(|state| state.settled = false);
            }
            () = sleep_until(due.unwrap_or_else(Instant::now)), if due.is_some() => {
                due = None;
                cx.hub.publish(Change::Skills);
            }
            step = steps.recv() => {
                // A run that is restored takes its snapshot again.
                if let Ok(SavedStep { run, .. }) = step && run.is_archived() && run.worktree().is_none() {
                    let copies = snapshot::all_folders(&cx, &run.id);
                    _ = copies.exists().then(|| throw_away(&cx.layout, &copies));
                }
            }
        }
    }
}

/// Its paths have no links in their folders, so that each folder has one name.
struct Folders {
    watcher: FolderWatcher,
    /// The folders in which every entry matters.
    trees: HashSet<PathBuf>,
    /// The single entries that matter, and the folders that hold them.
    names: HashSet<PathBuf>,
}

impl Folders {
    fn watch(cx: &Base, clone: Option<&Path>) -> Result<Self> {
        let mut folders = Self { watcher: FolderWatcher::new()?, trees: HashSet::new(), names: HashSet::new() };
        folders.add_name(&cx.places.config_file);
        let Some(settings) = cx.settings().ok().map(|all| all.skills).filter(|skills| skills.watch) else {
            return Ok(folders);
        };
        for plugin in settings.plugins.iter().chain(&settings.extra_dirs) {
            folders.add_name(&plugin.join("openclaw.plugin.json"));
        }
        let roots = own_roots(cx, &settings).into_iter().map(|root| (root.path, root.source.is_the_users()));
        let of_clone = clone.into_iter().flat_map(darn_skills::repository_roots).map(|root| (root.path, false));
        roots.chain(of_clone).for_each(|(root, links)| folders.add_tree(root, links));
        Ok(folders)
    }

    /// Returns the folder's real path, if it can be watched.
    fn add(&mut self, folder: &Path) -> Option<PathBuf> {
        folder.canonicalize().ok().filter(|real| self.watcher.add(real))
    }

    /// Watches for `path` to come, go or change. It need not exist, and may be a link.
    fn add_name(&mut self, path: &Path) {
        for path in [Some(path.to_owned()), path.canonicalize().ok()].into_iter().flatten() {
            let nearest = path.ancestors().find_map(|step| Some((self.add(step.parent()?)?, step.file_name()?)));
            if let Some((folder, name)) = nearest {
                self.names.extend([folder.join(name), folder]);
            }
        }
    }

    fn add_tree(&mut self, root: PathBuf, follows_links: bool) {
        self.add_name(&root);
        let mut left = VecDeque::from([root]);
        while let Some(folder) = left.pop_front() {
            if self.trees.len() >= MOST_FOLDERS {
                self.watcher.is_incomplete = true;
                return;
            }
            // A folder that is known already was reached by another way, perhaps a loop.
            if !self.add(&folder).is_some_and(|real| self.trees.insert(real)) {
                continue;
            }
            for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
                let passed_over = [".git", "node_modules", "__pycache__"].iter().any(|it| entry.file_name() == *it);
                match entry.file_type() {
                    Ok(kind) if kind.is_dir() && !passed_over => left.push_back(entry.path()),
                    Ok(kind) if kind.is_symlink() && follows_links => {
                        self.add_name(&entry.path());
                        left.push_back(entry.path());
                    }
                    _ => {}
                }
            }
        }
    }

    /// Waits for a change that matters.
    async fn changed(&mut self) -> Option<()> {
        while let FileEvent::Changed(path) = self.watcher.next().await? {
            if self.names.contains(&path) || path.parent().is_some_and(|folder| self.trees.contains(folder)) {
                break;
            }
        }
        Some(())
    }
}
