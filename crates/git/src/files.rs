//! File operations that never follow a symbolic link, for folders where other programs wrote.

use std::{
    collections::HashSet,
    ffi::OsStr,
    fs::{self, File, Metadata, Permissions},
    io::{self, ErrorKind, Read, Write},
    os::unix::{
        ffi::OsStrExt,
        fs::{MetadataExt, PermissionsExt, symlink},
    },
    path::{Path, PathBuf},
};

use darn_model::{Error, IoContext, Result};
use rustix::fs::{Mode, OFlags};
use walkdir::WalkDir;

pub(crate) async fn blocking<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(Error::internal)?
}

pub(crate) fn as_path(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

/// Waits for a lock that lasts until the file is dropped. The kernel frees it after a crash.
pub(crate) fn lock(path: &Path) -> Result<File> {
    let file = File::options().create(true).append(true).open(path).or_io("open", path)?;
    file.lock().or_io("lock", path)?;
    Ok(file)
}

/// Writes a file whole or not at all.
pub(crate) fn write_whole(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    write_by_draft(path, bytes, File::sync_data)
}

fn write_by_draft(path: &Path, bytes: impl AsRef<[u8]>, finish: fn(&File) -> io::Result<()>) -> Result<()> {
    let folder = path.parent().unwrap_or(path);
    let mut draft = tempfile::NamedTempFile::new_in(folder).or_io("write in", folder)?;
    draft.write_all(bytes.as_ref()).and_then(|()| finish(draft.as_file())).or_io("write", path)?;
    draft.persist(path).map(drop).map_err(|failed| failed.error).or_io("write", path)
}

pub(crate) fn read_if_there(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
        other => other.map(Some).or_io("read", path),
    }
}

/// What `folder` holds. One that is not there holds nothing.
pub(crate) fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
}

pub(crate) fn is_folder(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|found| found.is_dir())
}

/// Removes a file, link or folder, if it is there.
pub(crate) fn remove(path: &Path) -> Result<()> {
    let outcome = if is_folder(path) {
        // Some tools, such as Go's, leave folders that their owner may not write.
        fs::remove_dir_all(path).or_else(|_| open_up(path).and_then(|()| fs::remove_dir_all(path)))
    } else {
        fs::remove_file(path)
    };
    match outcome {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(()),
        other => other.or_io("remove", path),
    }
}

fn open_up(folder: &Path) -> io::Result<()> {
    fs::set_permissions(folder, Permissions::from_mode(0o700))?;
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            open_up(&entry.path())?;
        }
    }
    Ok(())
}

/// `root/relative`, if it exists and the way there holds only real folders.
pub(crate) fn reach(root: &Path, relative: &Path) -> Option<PathBuf> {
    let real = relative.ancestors().skip(1).all(|way| way.as_os_str().is_empty() || is_folder(&root.join(way)));
    Some(root.join(relative)).filter(|path| real && path.symlink_metadata().is_ok())
}

/// `root/relative`, after making the way there real folders. A file or link in the way is replaced.
pub(crate) fn make_way(root: &Path, relative: &Path) -> Result<PathBuf> {
    let mut folder = root.to_owned();
    for part in relative.parent().into_iter().flatten() {
        folder.push(part);
        make_folder(&folder)?;
    }
    Ok(root.join(relative))
}

pub(crate) fn make_folder(path: &Path) -> Result<()> {
    if is_folder(path) {
        return Ok(());
    }
    remove(path)?;
    fs::create_dir(path).or_io("create", path)
}

/// Copies files, links and folders, merging folders. Sockets and the like hold no work, and are passed over.
pub(crate) fn copy(from: &Path, to: &Path) -> Result<()> {
    let kind = from.symlink_metadata().or_io("read", from)?.file_type();
    if kind.is_dir() {
        make_folder(to)?;
        for entry in fs::read_dir(from).or_io("read", from)? {
            let entry = entry.or_io("read", from)?;
            copy(&entry.path(), &to.join(entry.file_name()))?;
        }
    } else if kind.is_symlink() {
        remove(to)?;
        symlink(fs::read_link(from).or_io("read", from)?, to).or_io("create", to)?;
    } else if kind.is_file() {
        remove(to)?;
        fs::copy(from, to).or_io("copy", from)?;
    }
    Ok(())
}

/// Opens `root/relative` if it is an ordinary file. A pipe there does not block.
pub(crate) fn open_plain(root: &Path, relative: &Path) -> Option<File> {
    let flags = OFlags::RDONLY | OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::CLOEXEC;
    let file = File::from(rustix::fs::open(reach(root, relative)?, flags, Mode::empty()).ok()?);
    file.metadata().ok()?.is_file().then_some(file)
}

/// The bytes of an ordinary file of at most `limit` bytes.
pub(crate) fn read_plain(root: &Path, relative: &Path, limit: u64) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let length = open_plain(root, relative)?.take(limit + 1).read_to_end(&mut bytes).ok()?;
    (length as u64 <= limit).then_some(bytes)
}

/// Makes `root/relative` an ordinary file, whatever was there. Like the files of a checkout, it is not synced.
pub(crate) fn replace(root: &Path, relative: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let path = make_way(root, relative)?;
    if is_folder(&path) {
        remove(&path)?;
    }
    write_by_draft(&path, bytes, |_| Ok(()))
}

/// The bytes that `path` and all in it take on disk. A file with several names counts once, and what cannot be read
/// counts as nothing.
pub fn disk_usage(path: &Path) -> u64 {
    let entries = WalkDir::new(path).follow_root_links(false).into_iter().flatten();
    let mut counted = HashSet::new();
    let is_first =
        |about: &Metadata| about.is_dir() || about.nlink() == 1 || counted.insert((about.dev(), about.ino()));
    entries.filter_map(|entry| entry.metadata().ok()).filter(is_first).map(|about| about.blocks() * 512).sum()
}
