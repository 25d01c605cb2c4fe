//! A project's commands, from its files. A kind of project is one module here and one line in [`KINDS`].

mod cargo;
mod dev_server;
mod go;
mod gradle;
mod inputs;
mod make;
mod maven;
mod node;
mod node_workspace;
mod packages;
mod python;
mod python_narrow;
mod script;
mod siblings;
mod staged;

use std::collections::BTreeSet;

use darn_model::{Commands, Narrow, launch::HOME_DIR};

pub use self::{
    dev_server::dev_server,
    inputs::{Habits, Inputs, Reads, is_vendored_crate},
    staged::{command_files, reads_uncommitted},
};
use crate::{
    changed::lossy_text,
    paths::{file_name, is_changelog},
    shell::quote,
};

/// The first kind that finds a test command wins.
const KINDS: &[Kind] = &[
    cargo::KIND,
    go::KIND,
    maven::KIND,
    gradle::KIND,
    python::PACKAGE,
    node::KIND,
    make::KIND,
    siblings::KIND,
    node::SCRIPTS,
    python::SCRIPTS,
    script::KIND,
];

struct Kind {
    /// Whether `detect` may read this path. It may also read any package's manifest.
    reads: fn(&str) -> bool,
    /// What is known of the detected set-up, in a project that is tested with this command.
    habits: fn(&Project, &str) -> Habits,
    detect: fn(&Project) -> Option<Commands>,
    /// The suite for these changed paths, if a part of it will do.
    narrow: fn(&Project, &[&str], Narrow) -> Option<String>,
}

/// No kind needs more files than this to decide.
const MAX_READS_PER_KIND: usize = 12;
/// Past this many changed files, little is saved and the command grows long.
const MAX_CHANGED: usize = 300;

struct Project<'a> {
    files: &'a [String],
    /// What the kinds' `reads` ask for.
    readable: Vec<String>,
    /// Those of its packages. Empty if there are too many to read.
    manifests: Vec<String>,
    read: &'a dyn Fn(&str) -> Option<Vec<u8>>,
    /// Where its Python packages are installed.
    venv: String,
    /// Whether it is one of several in a repository.
    is_sibling: bool,
}

impl<'a> Project<'a> {
    fn new(files: &'a [String], read: &'a dyn Fn(&str) -> Option<Vec<u8>>) -> Self {
        let (readable, manifests) = (own_reads(files), packages::manifests(files));
        Self { files, readable, manifests, read, venv: format!("{HOME_DIR}/venv"), is_sibling: false }
    }

    fn has(&self, path: &str) -> bool {
        self.files.iter().any(|file| file == path)
    }

    fn has_folder(&self, folder: &str) -> bool {
        self.files.iter().any(|file| file.strip_prefix(folder).is_some_and(|rest| rest.starts_with('/')))
    }

    /// Empty if the file is absent.
    fn text(&self, path: &str) -> String {
        let allowed = self.readable.iter().chain(&self.manifests).any(|file| file == path);
        let bytes = allowed.then(|| (self.read)(path)).flatten();
        lossy_text(&bytes).replace("\r\n", "\n")
    }

    fn toml(&self, path: &str) -> toml::Value {
        toml::Value::Table(self.text(path).parse().unwrap_or_default())
    }

    fn manifests_named(&self, name: &'a str) -> impl Iterator<Item = &str> {
        self.manifests.iter().map(String::as_str).filter(move |path| file_name(path) == name)
    }

    fn kind(&self) -> Option<(&'static Kind, Commands)> {
        let mut found: Vec<_> = KINDS.iter().filter_map(|kind| Some((kind, (kind.detect)(self)?))).collect();
        found.sort_by_key(|(_, commands)| commands.test.is_none());
        found.into_iter().next()
    }

    fn commands(&self) -> Commands {
        self.kind().map(|(_, commands)| commands).unwrap_or_default()
    }

    fn narrow(&self, changed: &[&str], how: Narrow) -> Option<String> {
        (self.kind()?.0.narrow)(self, changed, how)
    }
}

fn own_reads(files: &[String]) -> Vec<String> {
    let mut paths = Vec::new();
    for kind in KINDS {
        let mut wanted: Vec<_> = files.iter().filter(|file| (kind.reads)(file)).cloned().collect();
        wanted.sort_by_key(|path| (path.matches('/').count(), path.clone()));
        paths.extend(wanted.into_iter().take(MAX_READS_PER_KIND));
    }
    paths
}

/// The paths that [`detect`] and [`narrow`] may read, so that they can be loaded first.
pub fn detect_reads(files: &[String]) -> Vec<String> {
    let all = [own_reads(files), packages::manifests(files), siblings::reads(files)];
    all.into_iter().flatten().collect::<BTreeSet<_>>().into_iter().collect()
}

/// The commands for a project with these `files`, whose paths are relative to its root.
pub fn detect(files: &[String], read: &dyn Fn(&str) -> Option<Vec<u8>>) -> Commands {
    Project::new(files, read).commands()
}

/// The part of the detected suite that the `changed` paths can affect. Nothing if all of it must run.
///
/// [`Narrow::Module`] falls back on the changed packages where it cannot tell a module's tests.
pub fn narrow(
    files: &[String],
    read: &dyn Fn(&str) -> Option<Vec<u8>>,
    changed: &[String],
    how: Narrow,
) -> Option<String> {
    let changed: Vec<_> = changed.iter().map(String::as_str).filter(|path| !is_changelog(path)).collect();
    if how == Narrow::Never || changed.is_empty() || changed.len() > MAX_CHANGED {
        return None;
    }
    Project::new(files, read).narrow(&changed, how)
}

/// What is known of the set-up in `commands`. Nothing, unless it is the one that [`detect`] gives.
pub fn setup_habits(files: &[String], read: &dyn Fn(&str) -> Option<Vec<u8>>, commands: &Commands) -> Habits {
    let project = Project::new(files, read);
    let found = project.kind().filter(|(_, detected)| detected.setup == commands.setup);
    found.map(|(kind, _)| (kind.habits)(&project, commands.test.as_deref().unwrap_or_default())).unwrap_or_default()
}

/// For a set-up that compiles files with these `endings`. Another test command than its `tool` may use that build as it
/// finds it.
fn compiles_ahead(endings: &[&'static str], tool: &str, test: &str) -> Habits {
    Habits { rebuilt: if test.contains(tool) { endings.to_vec() } else { Vec::new() }, ..Habits::default() }
}

fn only_installs(_: &Project, _: &str) -> Habits {
    Habits { only_installs: true, ..Habits::default() }
}

fn is_named(path: &str, names: &[&str]) -> bool {
    names.contains(&file_name(path))
}

fn commands(setup: &str, test: &str) -> Commands {
    Commands { setup: Some(setup.to_owned()), test: Some(test.to_owned()), ..Commands::default() }
}
