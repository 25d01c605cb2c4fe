//! Notices changes to skills and their settings. It watches nothing until a run or a window needs it, and never polls.

use std::{
    collections::{HashMap, VecDeque},
    ffi::OsString,
    fs,
    mem::MaybeUninit,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use darn_model::{Error, Result};
use darn_protocol::wire::Change;
use rustix::fs::inotify::{self, CreateFlags, WatchFlags};
use tokio::{
    net::unix::pipe,
    sync::{broadcast::error::RecvError, watch},
    time::{Instant, sleep_until, timeout},
};

use super::{library::own_roots, snapshot};
use crate::{
    app::App,
    layout::random_name,
    scratch::{blocking, throw_away},
};

const DEBOUNCE: Duration = Duration::from_millis(250);
/// How long a turn waits for files that keep changing.
const PATIENCE: Duration = Duration::from_secs(2);
/// With more than this, every turn takes its snapshot anew.
const MOST_FOLDERS: usize = 10_000;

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

impl Default for Watched {
    fn default() -> Self {
        Self(watch::Sender::new(State::default()))
    }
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

pub async fn watch(app: Arc<App>) {
    let (shared, (_, mut changes)) = (&app.skills.watched.0, app.hub.subscribe());
    let mut states = shared.subscribe();
    let (mut folders, mut due): (Option<Folders>, Option<Instant>) = (None, None);
    loop {
        let (unsettled, clone) = {
            let state = states.borrow_and_update();
            (state.wanted && !state.settled, state.clone.clone())
        };
        if unsettled && due.is_none() {
            let (own, listed) = (app.clone(), clone.clone());
            // The old watches end only once the new ones stand, so that nothing falls between them.
            let new = blocking(move || Folders::watch(&own, listed.as_deref())).await;
            folders = new.inspect_err(|error| tracing::warn!(%error, "skills are not watched")).ok();
            let stamp = folders.as_ref().filter(|folders| folders.whole).map(|_| new_stamp());
            shared.send_modify(|state| (state.settled, state.stamp) = (state.clone == clone, stamp));
            continue;
        }
        tokio::select! {
            _ = states.changed() => {}
            Some(true) = async { Some(folders.as_ref()?.changed().await) } => {
                due = Some(Instant::now() + DEBOUNCE);
                shared.send_modify(|state| state.settled = false);
            }
            () = sleep_until(due.unwrap_or_else(Instant::now)), if due.is_some() => {
                due = None;
                app.hub.publish(Change::Skills);
            }
            change = changes.recv() => match change.as_ref().map(|event| &event.change) {
                // A run that is restored takes its snapshot again.
                Ok(Change::Run { run }) if run.discarded && run.worktree.is_none() => {
                    let copies = snapshot::all_folders(&app, &run.id);
                    let _ = copies.exists().then(|| throw_away(&app.layout, &copies));
                }
                Err(RecvError::Closed) => return,
                _ => {}
            },
        }
    }
}

struct Folders {
    /// Tokio waits on it as on a pipe.
    inotify: pipe::Receiver,
    /// The names that matter in each watched folder. `None` is all of them.
    names: HashMap<i32, Option<Vec<OsString>>>,
    whole: bool,
}

impl Folders {
    fn watch(app: &App, clone: Option<&Path>) -> Result<Self> {
        let inotify = inotify::init(CreateFlags::NONBLOCK | CreateFlags::CLOEXEC).map_err(Error::internal)?;
        let inotify = pipe::Receiver::from_owned_fd_unchecked(inotify).map_err(Error::internal)?;
        let mut folders = Self { inotify, names: HashMap::new(), whole: true };
        folders.add_name(&app.places.config_file);
        let Some(settings) = app.settings().ok().map(|all| all.skills).filter(|skills| skills.watch) else {
            return Ok(folders);
        };
        for plugin in settings.plugins.iter().chain(&settings.extra_dirs) {
            folders.add_name(&plugin.join("openclaw.plugin.json"));
        }
        let roots = own_roots(app, &settings).into_iter().map(|root| (root.path, root.source.is_the_users()));
        let of_clone = clone.into_iter().flat_map(darn_skills::repository_roots).map(|root| (root.path, false));
        roots.chain(of_clone).for_each(|(root, links)| folders.add_tree(root, links));
        Ok(folders)
    }

    fn add(&mut self, folder: &Path) -> Option<i32> {
        let changes = WatchFlags::CLOSE_WRITE | WatchFlags::ATTRIB | WatchFlags::CREATE | WatchFlags::DELETE;
        let added = inotify::add_watch(&self.inotify, folder, changes | WatchFlags::MOVE | WatchFlags::ONLYDIR);
        self.whole &= added != Err(rustix::io::Errno::NOSPC);
        added.ok()
    }

    /// Watches for `path` to come, go or change. It need not exist, and may be a link.
    fn add_name(&mut self, path: &Path) {
        for path in [Some(path.to_owned()), path.canonicalize().ok()].into_iter().flatten() {
            let nearest = path.ancestors().find_map(|step| Some((self.add(step.parent()?)?, step.file_name()?)));
            if let Some((watch, name)) = nearest {
                self.names.entry(watch).or_insert(Some(Vec::new())).iter_mut().for_each(|it| it.push(name.into()));
            }
        }
    }

    fn add_tree(&mut self, root: PathBuf, follows_links: bool) {
        self.add_name(&root);
        let mut left = VecDeque::from([root]);
        while let Some(folder) = left.pop_front() {
            if self.names.len() >= MOST_FOLDERS {
                self.whole = false;
                return;
            }
            // A folder that is watched whole already was reached by another way, perhaps a loop.
            if self.add(&folder).is_none_or(|watch| self.names.insert(watch, None) == Some(None)) {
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

    /// Waits for a change that matters. False if it cannot.
    async fn changed(&self) -> bool {
        let mut matters = false;
        while !matters && self.inotify.readable().await.is_ok() {
            let mut buffer = [MaybeUninit::uninit(); 8192];
            let mut events = inotify::Reader::new(&self.inotify, &mut buffer);
            // It ends with `WouldBlock`, which tells Tokio that everything has been read.
            let _ = self.inotify.try_io::<()>(|| {
                loop {
                    let event = events.next()?;
                    matters |= match (self.names.get(&event.wd()), event.file_name()) {
                        (Some(Some(names)), Some(name)) => {
                            names.iter().any(|it| it.as_encoded_bytes() == name.to_bytes())
                        }
                        _ => true,
                    };
                }
            });
        }
        matters
    }
}
