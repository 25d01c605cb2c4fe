//! Small file operations.

use std::{
    fs::{self, File},
    io::{self, Read, Write},
    path::{Component, Path, PathBuf},
};

use darn_model::{Code, Error, IoContext, Result};
use rustix::{
    fs::{AtFlags, Mode, OFlags, mkdirat, open, openat, unlinkat},
    io::Errno,
};

use crate::front;

const LARGEST_SETTINGS: u64 = 4 << 20;

/// Another program's settings file.
pub(crate) fn read_small(file: &Path) -> Result<String, String> {
    let read = || {
        let about = fs::metadata(file)?;
        if !about.is_file() || about.len() > LARGEST_SETTINGS {
            return Err(io::Error::other("it is not an ordinary file of at most 4 MiB"));
        }
        let mut bytes = Vec::new();
        File::open(file)?.take(LARGEST_SETTINGS).read_to_end(&mut bytes).map(|_| bytes)
    };
    read().map(|bytes| front::text_of(&bytes)).map_err(|cause| cause.to_string())
}

/// Writes a file whole or not at all, and makes the folders above it.
pub fn write_whole(file: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let folder = file.parent().unwrap_or(file);
    let write = || {
        fs::create_dir_all(folder)?;
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        draft.write_all(bytes.as_ref())?;
        draft.persist(file).map(drop).map_err(|failed| failed.error)
    };
    write().or_io("write", file)
}

/// Writes `path` under `root`, where an agent has been. No link is followed, not even one that appears meanwhile.
pub fn write_inside(root: &Path, path: &Path, text: &str) -> Result<()> {
    let flags = OFlags::NOFOLLOW | OFlags::CLOEXEC;
    let name = inside(path).and(path.file_name()).ok_or_else(|| Error::internal("A path leaves its folder."))?;
    let write = || -> io::Result<()> {
        let mut folder = open(root, flags | OFlags::DIRECTORY, Mode::empty())?;
        for part in path.parent().into_iter().flatten() {
            let _ = mkdirat(&folder, part, Mode::from_raw_mode(0o755));
            folder = openat(&folder, part, flags | OFlags::DIRECTORY, Mode::empty())?;
        }
        let _ = unlinkat(&folder, name, AtFlags::empty());
        let file =
            openat(&folder, name, flags | OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL, Mode::from_raw_mode(0o644));
        File::from(file?).write_all(text.as_bytes())
    };
    write().map_err(|cause| match Errno::from_io_error(&cause) {
        Some(Errno::LOOP | Errno::NOTDIR) => Error::new(
            Code::BadPath,
            format!("Could not write `{}`: a link or a file is in the way of its folders.", path.display()),
            "Remove that from the worktree, then try again.",
        ),
        _ => Error::io("write", &root.join(path), &cause),
    })
}

/// The path without its `.` parts, unless it is absolute or has a `..`.
pub(crate) fn inside(path: &Path) -> Option<PathBuf> {
    let parts = path.components().filter(|part| *part != Component::CurDir);
    parts.map(|part| matches!(part, Component::Normal(_)).then_some(part)).collect()
}
