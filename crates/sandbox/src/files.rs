//! Copies and removes trees that sandboxed code has written, never following a link, and makes private folders.

use std::{
    fs::{self, DirBuilder, File, Metadata, Permissions},
    io::{self, ErrorKind},
    os::{
        fd::AsRawFd,
        unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, symlink},
    },
    path::{Path, PathBuf},
    sync::atomic::{AtomicBool, Ordering},
};

use darn_model::{Error, IoContext, Result};
use parking_lot::RwLock;
use rustix::fs::{AtFlags, CWD, Mode, OFlags, Timespec, Timestamps, copy_file_range, ioctl_ficlone, utimensat};
use tokio::net::UnixListener;
use walkdir::WalkDir;

use crate::{parallel, paths::real};

/// Copies the folder `from` to `to`, with modes, links and modification times, so that builds stay fresh. Sockets,
/// pipes and devices are left out. `to` may exist; a file that is already in it is an error. Nothing may be writing to
/// `from` meanwhile. It blocks, and uses a few threads.
pub fn copy_tree(from: &Path, to: &Path) -> Result<()> {
    copy_tree_without(from, to, &[])
}

/// The same, but the folders `empty`, named from `from`, are left empty.
pub fn copy_tree_without(from: &Path, to: &Path, empty: &[PathBuf]) -> Result<()> {
    /// Held for writing while modes are other than their owner left them.
    static MODES: RwLock<()> = RwLock::new(());
    let empty: Vec<_> = empty.iter().map(|folder| from.join(folder)).collect();
    let reading = MODES.read();
    let Err(error) = copy_readable(from, to, &empty) else { return Ok(()) };
    drop(reading);

    // Only root reads a file of mode 000. Its owner can open it up for the while.
    let _alone = MODES.write();
    let locked = unlock(from, &empty);
    let copied =
        if locked.is_empty() { Err(error) } else { remove_tree(to).and_then(|()| copy_readable(from, to, &empty)) };
    for (path, modes) in locked.iter().rev() {
        _ = [from, to].map(|root| fs::set_permissions(root.join(path), modes.clone()));
    }
    copied
}

/// Lets the owner read all under `root` but the folders `except`. Returns the paths that it changed, with their modes.
fn unlock(root: &Path, except: &[PathBuf]) -> Vec<(PathBuf, Permissions)> {
    let (mut locked, mut pending) = (Vec::new(), vec![PathBuf::new()]);
    while let Some(relative) = pending.pop() {
        let path = root.join(&relative);
        let Ok(meta) = fs::symlink_metadata(&path) else { continue };
        let needed = if meta.is_dir() { 0o500 } else { 0o400 };
        if meta.mode() & needed != needed
            && fs::set_permissions(&path, Permissions::from_mode(meta.mode() | needed)).is_ok()
        {
            locked.push((relative.clone(), mode(&meta)));
        }
        if meta.is_dir() && !except.contains(&path) {
            pending.extend(fs::read_dir(&path).into_iter().flatten().flatten().map(|it| relative.join(it.file_name())));
        }
    }
    locked
}

fn copy_readable(from: &Path, to: &Path, empty: &[PathBuf]) -> Result<()> {
    if real(to).starts_with(real(from)) {
        return Err(Error::internal(format!("{} cannot be copied into itself.", from.display())));
    }
    let root = fs::metadata(from).or_io("read", from)?;
    fs::create_dir_all(to).or_io("create", to)?;
    let mut dirs = vec![(from.to_owned(), to.to_owned(), root)];
    let (mut files, mut next) = (Vec::new(), 0);
    // One depth at a time, since a folder needs its parent.
    while next < dirs.len() {
        let listings = parallel::try_map(&dirs[next..], |(from, to, _)| {
            if empty.contains(from) { Ok(Listing::default()) } else { copy_dir(from, to) }
        })?;
        next = dirs.len();
        for listing in listings {
            dirs.extend(listing.dirs);
            files.extend(listing.files);
        }
    }
    let can_reflink = AtomicBool::new(true);
    parallel::try_map(&files, |(source, target)| copy_file(source, target, &can_reflink).or_io("copy", source))?;
    // Last, because filling a folder changes its time and needs it writable.
    for (_, dir, meta) in dirs.iter().rev() {
        set_times(dir, meta).and_then(|()| fs::set_permissions(dir, mode(meta))).or_io("finish", dir)?;
    }
    Ok(())
}

/// What remains to be copied from one folder: source and target.
#[derive(Default)]
struct Listing {
    dirs: Vec<(PathBuf, PathBuf, Metadata)>,
    files: Vec<(PathBuf, PathBuf)>,
}

/// Makes the folders and links that are directly in `from`.
fn copy_dir(from: &Path, to: &Path) -> Result<Listing> {
    let mut listing = Listing::default();
    for entry in fs::read_dir(from).or_io("read", from)? {
        let entry = entry.or_io("read", from)?;
        let (source, target) = (entry.path(), to.join(entry.file_name()));
        if entry.file_type().or_io("read", &source)?.is_file() {
            listing.files.push((source, target));
            continue;
        }
        let meta = entry.metadata().or_io("read", &source)?;
        if meta.is_dir() {
            let is_there = || fs::symlink_metadata(&target).is_ok_and(|existing| existing.is_dir());
            let made = fs::create_dir(&target).or_else(|cause| if is_there() { Ok(()) } else { Err(cause) });
            made.or_io("create", &target)?;
            listing.dirs.push((source, target, meta));
        } else if meta.is_symlink() {
            copy_entry(&source, &target)?;
        }
    }
    Ok(listing)
}

/// Copies a link, or anything else that is no folder as a file.
pub(crate) fn copy_entry(from: &Path, to: &Path) -> Result<()> {
    let meta = fs::symlink_metadata(from).or_io("read", from)?;
    let link = || fs::read_link(from).and_then(|text| symlink(text, to)).and_then(|()| set_times(to, &meta));
    if meta.is_symlink() { link() } else { copy_file(from, to, &AtomicBool::new(true)) }.or_io("copy", from)
}

/// Whether copies in the folder `dir` share their bytes with the original.
pub fn can_reflink(dir: &Path) -> bool {
    let file = || tempfile::tempfile_in(dir);
    file().is_ok_and(|from| file().is_ok_and(|to| ioctl_ficlone(&to, &from).is_ok()))
}

/// Whether mounting the folder `dir` is quicker than copying it. It blocks, but looks at few files.
pub fn is_large(dir: &Path) -> bool {
    const ENTRIES: usize = 200;
    const BYTES: u64 = 2 << 20;
    let sizes = WalkDir::new(dir).into_iter().flatten().take(ENTRIES).filter_map(|entry| entry.metadata().ok());
    let (entries, bytes) = sizes.fold((0, 0), |(entries, bytes), meta| (entries + 1, bytes + meta.len()));
    entries == ENTRIES || bytes > BYTES
}

/// Opens a file without following a link, or waiting for a pipe.
pub(crate) fn open_plain(path: &Path) -> io::Result<File> {
    let flags = OFlags::RDONLY | OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::CLOEXEC;
    Ok(rustix::fs::open(path, flags, Mode::empty())?.into())
}

fn copy_file(source: &Path, target: &Path, can_reflink: &AtomicBool) -> io::Result<()> {
    let mut from = open_plain(source)?;
    let meta = from.metadata()?;
    let mut to = File::create_new(target)?;
    if !(can_reflink.load(Ordering::Relaxed) && ioctl_ficlone(&to, &from).is_ok()) {
        can_reflink.store(false, Ordering::Relaxed);
        let size = usize::try_from(meta.len()).unwrap_or(usize::MAX);
        // One call copies all but the largest files. It is refused between some file systems.
        if size > 0 && copy_file_range(&from, None, &to, None, size) != Ok(size) {
            io::copy(&mut from, &mut to)?;
        }
    }
    to.set_permissions(mode(&meta))?;
    to.set_modified(meta.modified()?)
}

/// Without the set-user and set-group bits, which sandboxed code has no business setting on the host.
fn mode(meta: &Metadata) -> Permissions {
    Permissions::from_mode(meta.mode() & 0o1777)
}

fn set_times(path: &Path, meta: &Metadata) -> io::Result<()> {
    let time = Timespec { tv_sec: meta.mtime(), tv_nsec: meta.mtime_nsec() as _ };
    Ok(utimensat(CWD, path, &Timestamps { last_access: time, last_modification: time }, AtFlags::SYMLINK_NOFOLLOW)?)
}

/// Removes `path` if it exists, read-only folders (Go's module cache has them) included.
pub fn remove_tree(path: &Path) -> Result<()> {
    let removed = fs::symlink_metadata(path).and_then(|meta| {
        if !meta.is_dir() {
            return fs::remove_file(path);
        }
        fs::remove_dir_all(path).or_else(|_| make_writable(path).and_then(|()| fs::remove_dir_all(path)))
    });
    match removed {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(()),
        other => other.or_io("remove", path),
    }
}

fn make_writable(root: &Path) -> io::Result<()> {
    let mut pending = vec![root.to_owned()];
    while let Some(dir) = pending.pop() {
        fs::set_permissions(&dir, Permissions::from_mode(0o700))?;
        for entry in fs::read_dir(&dir)? {
            let entry = entry?;
            if entry.file_type()?.is_dir() {
                pending.push(entry.path());
            }
        }
    }
    Ok(())
}

/// Makes a folder that only the user can enter, and returns its absolute path.
pub(crate) fn private_dir(dir: &Path) -> Result<PathBuf> {
    DirBuilder::new().recursive(true).mode(0o700).create(dir).or_io("create", dir)?;
    fs::set_permissions(dir, Permissions::from_mode(0o700)).or_io("protect", dir)?;
    std::path::absolute(dir).or_io("resolve", dir)
}

/// Listens at `dir/name`, however long that is: a socket's address holds only 107 bytes.
pub(crate) fn listen(dir: &Path, name: &str) -> io::Result<UnixListener> {
    let dir = File::open(dir)?;
    UnixListener::bind(format!("/proc/self/fd/{}/{name}", dir.as_raw_fd()))
}
