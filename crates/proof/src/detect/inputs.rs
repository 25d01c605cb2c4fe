//! Whether a change can alter what a set-up made.
//!
//! Darn sees which files and folders a set-up opens. It cannot see a set-up ask whether a file exists, or how old it
//! is. So an edit counts if the file was opened, and a new or removed file counts unless there is cause to rule it out.

use std::collections::BTreeSet;

use darn_model::FileChange;
use serde::{Deserialize, Serialize};

use crate::{
    changed::lossy_text,
    paths::{file_name, folder, is_test_path},
};

/// The endings of files that name others without deciding anything by their times.
const DATA: [&str; 10] = ["json", "toml", "yaml", "yml", "xml", "cfg", "lock", "txt", "md", "rst"];

/// What a set-up was seen to do with the tracked files.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reads {
    pub opened: BTreeSet<String>,
    /// Written, replaced, removed or linked to.
    pub changed: BTreeSet<String>,
    /// Folders with their closing slash. The root is empty.
    pub listed: BTreeSet<String>,
    /// It had git list files or read objects, which opens none of the files.
    pub asked_git: bool,
    /// It ran git at all, and so may know the commit.
    #[serde(default)]
    pub asked_head: bool,
}

impl Reads {
    /// Whether the set-up opened or wrote the changed file, or listed a folder that gains or loses it. A new test is
    /// passed over.
    pub fn saw(&self, change: &FileChange) -> bool {
        let comes_or_goes = change.old_mode.is_none() || change.new_mode.is_none() || change.old_path.is_some();
        [&change.path].into_iter().chain(&change.old_path).any(|path| {
            let is_listed = comes_or_goes && !is_test_path(path) && self.listed.contains(folder(path));
            self.opened.contains(path) || self.changed.contains(path) || is_listed
        })
    }
}

/// What is known of a set-up because Darn wrote its command. Nothing is known of any other.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Habits {
    /// The endings of the sources that it only compiles ahead. The test command's tool compiles them again by itself.
    pub rebuilt: Vec<&'static str>,
    /// Build scripts. They may read such sources without telling the tool, so a changed tree runs them again.
    pub build_scripts: Vec<String>,
    /// It only installs packages. It lists folders and asks git just to find them and their versions.
    pub only_installs: bool,
}

/// A set-up that has run.
pub struct Inputs<'a> {
    pub command: &'a str,
    pub reads: &'a Reads,
    pub habits: &'a Habits,
    /// Whether the set-up's checkout has a file or folder at this path.
    pub exists: &'a dyn Fn(&str) -> bool,
    /// Reads a file of that checkout.
    pub read: &'a dyn Fn(&str) -> Option<Vec<u8>>,
}

impl Inputs<'_> {
    /// A path of `changes` that may alter the set-up's result. None if the result cannot differ.
    pub fn first_changed<'c>(&self, changes: &'c [FileChange]) -> Option<&'c str> {
        changes.iter().find_map(|change| {
            let (path, old) = (change.path.as_str(), change.old_path.as_deref());
            if let Some(old) = old.filter(|old| self.removal_counts(old)) {
                return Some(old);
            }
            // A link is followed, and a mode is read, without opening the file.
            let is_file = |mode: &str| mode.starts_with("100");
            let counts = match (change.old_mode.as_deref(), change.new_mode.as_deref()) {
                (before, after) if !before.into_iter().chain(after).all(is_file) => true,
                (Some(before), Some(after)) if old.is_none() => before != after || self.edit_counts(path),
                (_, Some(_)) => self.addition_counts(path),
                (_, None) => self.removal_counts(path),
            };
            (counts || is_vendored_crate(path, self.exists)).then_some(path)
        })
    }

    fn is_rebuilt(&self, path: &str) -> bool {
        self.habits.rebuilt.iter().any(|ending| path.ends_with(ending))
    }

    fn edit_counts(&self, path: &str) -> bool {
        if self.reads.changed.contains(path) {
            return true;
        }
        let read_unseen = || !self.habits.only_installs && (self.reads.asked_git || self.a_script_names(path));
        !self.is_rebuilt(path) && (self.reads.opened.contains(path) || read_unseen())
    }

    fn addition_counts(&self, path: &str) -> bool {
        (self.exists)(path) || (!self.is_rebuilt(path) && self.may_look_for(path))
    }

    /// What was built from a removed source would linger.
    fn removal_counts(&self, path: &str) -> bool {
        self.reads.changed.contains(path) || self.reads.opened.contains(path) || self.may_look_for(path)
    }

    /// Tools look for files of their own, under any name. They look for no test or far-off script, so a set-up finds one only if the
    /// project names it, or in a listing.
    fn may_look_for(&self, path: &str) -> bool {
        let name = file_name(path);
        if !is_test_path(path) && !self.is_far_from_install(path) {
            return true;
        }
        let in_command = mentions(self.command, name) || (path != name && self.command_looks_in(folder(path)));
        let in_files = || self.opened().any(|other| file_name(other) == name || mentions(&self.text(other), name));
        let is_listed = self.reads.asked_git || self.reads.listed.contains(self.nearest_folder(path));
        let reads_such_tests = || self.opened().any(|other| is_test_path(other) && ending(other) == ending(path));
        in_command || (is_listed && (!self.habits.only_installs || reads_such_tests())) || in_files()
    }

    /// Whether `path` is a script or a document in a folder of which a mere install has opened and listed nothing.
    fn is_far_from_install(&self, path: &str) -> bool {
        const ENDINGS: [&str; 10] = ["js", "cjs", "mjs", "jsx", "ts", "tsx", "vue", "css", "md", "rst"];
        let nearest = self.nearest_folder(path);
        self.habits.only_installs
            && !self.reads.asked_git
            && ending(path).is_some_and(|ending| ENDINGS.contains(&ending))
            && !self.reads.listed.contains(nearest)
            && !self.opened().any(|other| folder(other) == nearest)
    }

    /// Whether the command names `folder` itself, or a file in it whose name it works out.
    fn command_looks_in(&self, folder: &str) -> bool {
        let rests = self.command.split(folder).skip(1);
        rests.filter_map(|rest| rest.split(char::is_whitespace).next()).any(|name| {
            name.contains(['$', '{', '`']) || !name.starts_with(|c: char| c.is_alphanumeric() || "_.".contains(c))
        })
    }

    /// make, and scripts that work like it, go by a file's time. They open it only if it is newer than its product.
    fn a_script_names(&self, path: &str) -> bool {
        let (name, pattern) = (file_name(path), ending(path).map(|ending| format!("%.{ending}")));
        let names = |text: &str| mentions(text, name) || pattern.as_ref().is_some_and(|pattern| text.contains(pattern));
        let is_script = |other: &&str| !ending(other).is_some_and(|ending| DATA.contains(&ending));
        // A makefile may take its files from a wildcard.
        let is_listed = self.reads.listed.contains(folder(path));
        let takes_all = |text: &str| is_listed && ending(path).is_some_and(|it| text.contains(&format!("*.{it}")));
        let mut texts = self.opened().filter(is_script).map(|script| self.text(script));
        names(self.command) || takes_all(self.command) || texts.any(|text| names(&text) || takes_all(&text))
    }

    /// What it opened, less the sources that it only compiled.
    fn opened(&self) -> impl Iterator<Item = &str> {
        self.reads.opened.iter().map(String::as_str).filter(|path| !self.is_rebuilt(path))
    }

    fn text(&self, path: &str) -> String {
        lossy_text(&(self.read)(path)).into_owned()
    }

    /// The folder whose listing a new `path` changes.
    fn nearest_folder<'p>(&self, path: &'p str) -> &'p str {
        let mut nearest = folder(path);
        while let Some(bare) = nearest.strip_suffix('/').filter(|bare| !(self.exists)(bare)) {
            nearest = folder(bare);
        }
        nearest
    }
}

/// Cargo takes a vendored crate for unchanged as long as its version is, and then opens none of its files.
pub fn is_vendored_crate(path: &str, exists: &dyn Fn(&str) -> bool) -> bool {
    path.match_indices('/').any(|(at, _)| exists(&format!("{}/.cargo-checksum.json", &path[..at])))
}

fn ending(path: &str) -> Option<&str> {
    file_name(path).rsplit_once('.').map(|(_, ending)| ending)
}

/// Whether `text` has `name` as a word, and not as part of a longer name.
fn mentions(text: &str, name: &str) -> bool {
    let apart = |neighbour: Option<char>| neighbour.is_none_or(|c| !c.is_alphanumeric() && c != '_');
    text.match_indices(name)
        .any(|(at, _)| apart(text[..at].chars().next_back()) && apart(text[at + name.len()..].chars().next()))
}
