//! Projects side by side, such as `backend/` and `frontend/`, under a root that has no tests of its own.

use std::collections::BTreeSet;

use darn_model::{Commands, Narrow};

use super::{
    Habits, Kind, Project, is_named, own_reads,
    packages::{self, MANIFESTS, Package},
    python::is_test_module,
};
use crate::{
    paths::{file_name, folder},
    shell,
};

const MAX_DEPTH: usize = 2;
const MAX_SIBLINGS: usize = 20;
const OTHER_MANIFESTS: [&str; 4] = ["setup.py", "requirements.txt", "settings.gradle", "settings.gradle.kts"];

pub const KIND: Kind = Kind { reads: |_| false, habits, detect, narrow };

fn is_manifest(path: &str) -> bool {
    is_named(path, &MANIFESTS) || is_named(path, &OTHER_MANIFESTS)
}

fn folders(files: &[String]) -> Vec<&str> {
    let all = files.iter().filter(|file| is_manifest(file)).map(|file| folder(file));
    let all: BTreeSet<_> =
        all.filter(|one| (1..=MAX_DEPTH).contains(&one.matches('/').count()) && !packages::is_aside(one)).collect();
    let is_outermost = |one: &&str| !all.iter().any(|other| other != one && one.starts_with(other));
    let folders: Vec<_> = all.iter().copied().filter(is_outermost).take(MAX_SIBLINGS + 1).collect();
    // A suite of only some would pass for the whole.
    if folders.len() > MAX_SIBLINGS { Vec::new() } else { folders }
}

fn inside(files: &[String], folder: &str) -> Vec<String> {
    files.iter().filter_map(|file| file.strip_prefix(folder)).map(String::from).collect()
}

pub fn reads(files: &[String]) -> Vec<String> {
    let of = |folder: &str| Vec::from_iter(own_reads(&inside(files, folder)).iter().map(|p| format!("{folder}{p}")));
    folders(files).into_iter().flat_map(of).collect()
}

/// Calls `visit` with each sibling's folder and project.
fn visit<T>(root: &Project, mut visit: impl FnMut(&str, &Project) -> T) -> Vec<T> {
    let mut environments = 0;
    let one = |folder: &str| {
        let files = inside(root.files, folder);
        let read = |path: &str| (root.read)(&format!("{folder}{path}"));
        let mut project = Project { is_sibling: true, ..Project::new(&files, &read) };
        project.manifests.retain(|_| !root.manifests.is_empty());
        // Two Python projects may pin different versions, so only the first gets the environment on the PATH.
        if project.commands().test.is_some_and(|test| test.starts_with("python3")) {
            environments += 1;
            if environments > 1 {
                project.venv += &format!("-{environments}");
            }
        }
        visit(folder, &project)
    };
    folders(root.files).into_iter().filter(|_| !root.is_sibling).map(one).collect()
}

fn detect(root: &Project) -> Option<Commands> {
    let all = visit(root, |folder, project| (folder.to_owned(), project.commands()));
    let is_stray = |file: &String| is_test_module(file) && !all.iter().any(|(folder, _)| file.starts_with(folder));
    if all.is_empty() || root.files.iter().any(is_stray) {
        return None;
    }
    let of = |pick: fn(&Commands) -> &Option<String>| {
        all.iter().filter_map(move |(folder, commands)| Some(shell::within(folder, pick(commands).as_ref()?)))
    };
    Some(Commands {
        setup: shell::in_turn(of(|commands| &commands.setup)),
        build: shell::in_turn(of(|commands| &commands.build)),
        test: shell::each(of(|commands| &commands.test)),
        lint: shell::each(of(|commands| &commands.lint)),
    })
}

/// Only what holds for them all together, since one may build another's files.
fn habits(root: &Project, test: &str) -> Habits {
    let each = visit(root, |folder, project| {
        let (kind, commands) = project.kind()?;
        let mut own = (kind.habits)(project, test);
        own.build_scripts.iter_mut().for_each(|script| script.insert_str(0, folder));
        // A Python package's build may compile a sibling's sources, as may an install script.
        let builds = commands.setup?.contains("python") || (!own.only_installs && own.rebuilt.is_empty());
        Some((own, builds))
    });
    let each: Vec<_> = each.into_iter().flatten().collect();
    let rebuilt = each.iter().flat_map(|(own, _)| own.rebuilt.clone());
    Habits {
        rebuilt: if each.iter().any(|(_, builds)| *builds) { Vec::new() } else { rebuilt.collect() },
        build_scripts: each.iter().flat_map(|(own, _)| own.build_scripts.clone()).collect(),
        only_installs: each.iter().all(|(own, _)| own.only_installs),
    }
}

fn narrow(root: &Project, changed: &[&str], how: Narrow) -> Option<String> {
    let folders = folders(root.files);
    let siblings = visit(root, |folder, project| {
        // One that depends on another has the path to it in a manifest.
        let manifests = project.readable.iter().chain(&project.manifests).filter(|path| !is_test_module(path));
        let text: String = manifests.map(|path| project.text(path)).collect();
        let leads_to = |other: &str| {
            let other = other.trim_end_matches('/');
            text.contains(&format!("../{other}")) || text.contains(&format!("../{}", file_name(other)))
        };
        let needs = folders.iter().filter(|other| leads_to(other)).map(|other| (*other).to_owned()).collect();
        Package { folder: folder.to_owned(), name: folder.to_owned(), needs }
    });
    let affected = packages::affected(&siblings, changed)?;
    let tests = visit(root, |folder, project| {
        let sibling = affected.iter().find(|sibling| sibling.folder == folder)?;
        let own: Vec<_> = changed.iter().filter_map(|path| path.strip_prefix(folder)).collect();
        let only_by_itself =
            !affected.iter().any(|other| other.folder != folder && sibling.needs.contains(&other.name));
        let narrowed = only_by_itself.then(|| project.narrow(&own, how)).flatten();
        Some(shell::within(folder, &narrowed.or_else(|| project.commands().test)?))
    });
    shell::each(tests.into_iter().flatten())
}
