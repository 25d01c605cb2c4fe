//! Files, and whole folders of them.

use std::{
    collections::BTreeMap,
    fs,
    hash::{DefaultHasher, Hash, Hasher},
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};

/// Makes the folders above it too. Text that starts with `#!` becomes a program.
pub fn write(path: impl AsRef<Path>, text: &str) {
    let path = path.as_ref();
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
    if text.starts_with("#!") {
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    }
}

#[track_caller]
pub fn read(path: impl AsRef<Path>) -> String {
    let path = path.as_ref();
    fs::read_to_string(path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display()))
}

/// The mode and a hash of each file under `dir`, `.git` included.
pub fn snapshot(dir: &Path) -> BTreeMap<PathBuf, (u32, u64)> {
    let describe = |path: PathBuf| {
        let mut hasher = DefaultHasher::new();
        fs::read(&path).unwrap().hash(&mut hasher);
        let mode = path.metadata().unwrap().permissions().mode();
        (path.strip_prefix(dir).unwrap().to_owned(), (mode, hasher.finish()))
    };
    files(dir).into_iter().map(describe).collect()
}

/// The files under `dir` whose bytes contain `text`.
pub fn files_holding(dir: &Path, text: &str) -> Vec<PathBuf> {
    let holds = |path: &PathBuf| fs::read(path).is_ok_and(|bytes| String::from_utf8_lossy(&bytes).contains(text));
    files(dir).into_iter().filter(holds).collect()
}

/// Follows no links, and passes over what vanishes meanwhile.
fn files(dir: &Path) -> Vec<PathBuf> {
    let within = |entry: fs::DirEntry| match entry.file_type() {
        Ok(kind) if kind.is_dir() => files(&entry.path()),
        Ok(kind) if kind.is_file() => vec![entry.path()],
        _ => Vec::new(),
    };
    fs::read_dir(dir).into_iter().flatten().flatten().flat_map(within).collect()
}
