//! Searches a tree that sandboxed code has written for secrets.

use std::{
    collections::BTreeSet,
    convert::Infallible,
    fs::{self, FileType},
    io::{self, ErrorKind, Read},
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

use regex::bytes::{Regex, RegexBuilder};

use crate::{files::open_plain, parallel};

const CHUNK: usize = 256 << 10;

pub(super) fn find(traces: &BTreeSet<String>, dir: &Path) -> Vec<PathBuf> {
    let Some(longest) = traces.iter().map(String::len).max() else { return Vec::new() };
    let pattern = traces.iter().map(|trace| regex::escape(trace)).collect::<Vec<_>>().join("|");
    let Ok(pattern) = RegexBuilder::new(&pattern).size_limit(usize::MAX).build() else { return vec![dir.to_owned()] };

    let (mut found, mut files, mut pending) = (Vec::new(), Vec::new(), vec![dir.to_owned()]);
    while let Some(next) = pending.pop() {
        match list(&next) {
            Ok(entries) => {
                for (path, kind) in entries {
                    if path.file_name().is_some_and(|name| pattern.is_match(name.as_bytes())) {
                        found.push(path);
                    } else if kind.is_dir() {
                        pending.push(path);
                    } else if kind.is_file() || kind.is_symlink() {
                        files.push((path, kind));
                    }
                }
            }
            Err(cause) if cause.kind() == ErrorKind::NotFound => {}
            Err(_) => found.push(next),
        }
    }
    let Ok(hits) = parallel::try_map(&files, |(path, kind)| {
        let holds = if kind.is_symlink() {
            fs::read_link(path).map(|text| pattern.is_match(text.as_os_str().as_bytes()))
        } else {
            holds(path, &pattern, longest)
        };
        Ok::<_, Infallible>(holds.unwrap_or(true).then(|| path.clone()))
    });
    found.extend(hits.into_iter().flatten());
    found.sort();
    found
}

fn list(dir: &Path) -> io::Result<Vec<(PathBuf, FileType)>> {
    fs::read_dir(dir)?.map(|entry| entry.and_then(|entry| Ok((entry.path(), entry.file_type()?)))).collect()
}

fn holds(path: &Path, pattern: &Regex, longest: usize) -> io::Result<bool> {
    let file = open_plain(path)?;
    let mut window = Vec::with_capacity(CHUNK + longest);
    while (&file).take(CHUNK as u64).read_to_end(&mut window)? > 0 {
        if pattern.is_match(&window) {
            return Ok(true);
        }
        // A secret may lie across two chunks.
        window.drain(..window.len().saturating_sub(longest));
    }
    Ok(false)
}
