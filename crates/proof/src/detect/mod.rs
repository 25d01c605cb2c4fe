//! A project's commands, from its files. A kind of project is one module here and one line in [`KINDS`].

mod cargo;
mod go;
mod gradle;
mod make;
mod maven;
mod node;
mod python;

use darn_model::repo::Commands;

use crate::paths::file_name;

/// The first kind that finds a test command wins.
const KINDS: &[Kind] =
    &[cargo::KIND, go::KIND, maven::KIND, gradle::KIND, python::PACKAGE, node::KIND, make::KIND, python::SCRIPTS];

struct Kind {
    /// Whether `detect` may read this path.
    reads: fn(&str) -> bool,
    /// Whether a file of this path can change what set-up installs.
    declares_dependencies: fn(&str) -> bool,
    detect: fn(&Project) -> Option<Commands>,
}

/// No kind needs more files than this to decide.
const MAX_READS_PER_KIND: usize = 12;

struct Project<'a> {
    files: &'a [String],
    readable: Vec<String>,
    read: &'a dyn Fn(&str) -> Option<Vec<u8>>,
}

impl Project<'_> {
    fn has(&self, path: &str) -> bool {
        self.files.iter().any(|file| file == path)
    }

    fn has_folder(&self, folder: &str) -> bool {
        self.files.iter().any(|file| file.strip_prefix(folder).is_some_and(|rest| rest.starts_with('/')))
    }

    /// Empty if the file is absent.
    fn text(&self, path: &str) -> String {
        let bytes = self.readable.iter().any(|file| file == path).then(|| (self.read)(path)).flatten();
        String::from_utf8_lossy(&bytes.unwrap_or_default()).trim_start_matches('\u{feff}').replace("\r\n", "\n")
    }
}

/// The paths that [`detect`] may read, so that they can be loaded first.
pub fn detect_reads(files: &[String]) -> Vec<String> {
    let mut paths = Vec::new();
    for kind in KINDS {
        let mut wanted: Vec<_> = files.iter().filter(|file| (kind.reads)(file)).cloned().collect();
        wanted.sort_by_key(|path| (path.matches('/').count(), path.clone()));
        paths.extend(wanted.into_iter().take(MAX_READS_PER_KIND));
    }
    paths.sort();
    paths.dedup();
    paths
}

/// The commands for a project with these `files`, whose paths are relative to its root.
pub fn detect(files: &[String], read: &dyn Fn(&str) -> Option<Vec<u8>>) -> Commands {
    let project = Project { files, readable: detect_reads(files), read };
    let found: Vec<_> = KINDS.iter().filter_map(|kind| (kind.detect)(&project)).collect();
    found.iter().find(|commands| commands.test.is_some()).or(found.first()).cloned().unwrap_or_default()
}

/// Whether a tree that changes these paths needs a set-up of its own.
pub fn changes_dependencies(paths: &[String]) -> bool {
    paths.iter().any(|path| KINDS.iter().any(|kind| (kind.declares_dependencies)(path)))
}

fn is_named(path: &str, names: &[&str]) -> bool {
    names.contains(&file_name(path))
}

fn commands(setup: &str, test: &str) -> Commands {
    Commands { setup: Some(setup.to_owned()), test: Some(test.to_owned()), ..Commands::default() }
}

fn quote(text: &str) -> String {
    shlex::try_quote(&text.replace('\0', "")).map(String::from).unwrap_or_default()
}
