//! Sees which of a checkout's files a command opens or changes, and which folders it lists.

use std::{
    collections::{BTreeSet, HashMap},
    fs, io,
    mem::MaybeUninit,
    os::{fd::OwnedFd, unix::fs::MetadataExt},
    path::{Path, PathBuf},
    time::Duration,
};

use darn_git::Worktree;
use darn_proof::Reads;
use rustix::{
    fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags},
    io::Errno,
};

/// The kernel queues 16,384 events by default, far more than a command makes in this time.
const DRAIN_EVERY: Duration = Duration::from_millis(10);

/// Changes whenever a file is written, replaced, moved or linked to: its inode, and when that last changed.
type Stamp = (u64, i64, i64);

enum Watched {
    /// With its closing slash. The root is empty.
    Folder(String),
    GitFile,
    GitHead,
}

pub struct Watch {
    events: OwnedFd,
    watched: HashMap<i32, Watched>,
    root: PathBuf,
    files: HashMap<String, Option<Stamp>>,
    reads: Reads,
}

impl Watch {
    /// Starts to watch the tracked `files`. Fails if the user has no inotify instance or watch left. It blocks.
    pub fn start(worktree: &Worktree, files: Vec<String>) -> io::Result<Self> {
        let (root, events) = (worktree.path().to_owned(), inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK)?);
        let (mut watched, mut reads) = (HashMap::new(), Reads::default());
        let flags = WatchFlags::OPEN | WatchFlags::ACCESS | WatchFlags::DONT_FOLLOW;
        let folders = files.iter().flat_map(|file| file.match_indices('/').map(|(at, _)| &file[..=at]));
        for folder in folders.chain([""]).collect::<BTreeSet<_>>() {
            match inotify::add_watch(&events, root.join(folder.trim_end_matches('/')), flags | WatchFlags::ONLYDIR) {
                Ok(watch) => drop(watched.insert(watch, Watched::Folder(folder.to_owned()))),
                // Such as a name that is not UTF-8. The files in it get no stamp, and so count as changed.
                Err(Errno::NOENT) => drop(reads.listed.insert(folder.to_owned())),
                Err(cause) => return Err(cause.into()),
            }
        }
        // git replaces its index when it writes one, but opens the old one first.
        for file in worktree.git_content_files() {
            watched.insert(inotify::add_watch(&events, file, flags)?, Watched::GitFile);
        }
        watched.insert(inotify::add_watch(&events, worktree.git_head_file(), flags)?, Watched::GitHead);
        let files = files.into_iter().map(|file| (stamp(&root.join(&file)), file)).map(|(at, file)| (file, at));
        Ok(Self { events, watched, files: files.collect(), root, reads })
    }

    /// Takes events as they come, so that the kernel's queue does not fill up. Ends only if some were lost.
    pub async fn follow(&mut self) -> io::Error {
        loop {
            tokio::time::sleep(DRAIN_EVERY).await;
            if let Err(cause) = self.drain() {
                return cause;
            }
        }
    }

    /// What was read since the start. It blocks.
    pub fn finish(mut self) -> io::Result<Reads> {
        self.drain()?;
        let is_changed =
            |(file, before): &(String, Option<Stamp>)| before.is_none() || stamp(&self.root.join(file)) != *before;
        self.reads.changed = self.files.into_iter().filter(is_changed).map(|(file, _)| file).collect();
        Ok(self.reads)
    }

    fn drain(&mut self) -> io::Result<()> {
        let mut buffer = [MaybeUninit::uninit(); 16 << 10];
        let mut reader = inotify::Reader::new(&self.events, &mut buffer);
        loop {
            let event = match reader.next() {
                Err(Errno::AGAIN) => return Ok(()),
                other => other?,
            };
            if event.events().contains(ReadFlags::QUEUE_OVERFLOW) {
                return Err(io::Error::other("the kernel's queue of file events overflowed"));
            }
            match (self.watched.get(&event.wd()), event.file_name()) {
                (Some(Watched::GitFile), _) => self.reads.asked_git = true,
                (Some(Watched::GitHead), _) => self.reads.asked_head = true,
                // A folder that is only opened, as it is to be mounted, has not been listed.
                (Some(Watched::Folder(_)), None) if !event.events().contains(ReadFlags::ACCESS) => {}
                (Some(Watched::Folder(folder)), None) => drop(self.reads.listed.insert(folder.clone())),
                (Some(Watched::Folder(folder)), Some(name)) => {
                    let path = format!("{folder}{}", name.to_string_lossy());
                    if self.files.contains_key(&path) {
                        self.reads.opened.insert(path);
                    }
                }
                (None, _) => {}
            }
        }
    }
}

fn stamp(path: &Path) -> Option<Stamp> {
    fs::symlink_metadata(path).ok().map(|file| (file.ino(), file.ctime(), file.ctime_nsec()))
}
