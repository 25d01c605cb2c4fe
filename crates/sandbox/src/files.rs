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
use rustix::fs::{AtFlags, CWD, Mode, OFlags, Timespec, Timestamps, copy_file_range, ioctl_ficlone, utimensat};
use tokio::net::UnixListener;

use crate::{parallel, paths::real};

/// Copies the folder `from` to `to`, with modes, links and modification times, so that builds stay fresh. Sockets,
/// pipes and devices are left out. `to` may exist; a file that is already in it is an error. Nothing may be writing to
/// `from` meanwhile. It blocks, and uses a few threads.
pub fn copy_tree(from: &Path, to: &Path) -> Result<()> {
    if real(to).starts_with(real(from)) {
        return Err(Error::internal(format!("{} cannot be copied into itself.", from.display())));
    }
    let root = fs::metadata(from).or_io("read", from)?;
    fs::create_dir_all(to).or_io("create", to)?;
    let mut dirs = vec![(from.to_owned(), to.to_owned(), root)];
    let (mut files, mut next) = (Vec::new(), 0);
    // One depth at a time, since a folder needs its parent.
    while next < dirs.len() {
        let listings = parallel::try_map(&dirs[next..], |(from, to, _)| copy_dir(from, to))?;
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
            let link = fs::read_link(&source).and_then(|text| symlink(text, &target));
            link.and_then(|()| set_times(&target, &meta)).or_io("copy", &source)?;
        }
    }
    Ok(listing)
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
