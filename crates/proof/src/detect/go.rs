use std::collections::BTreeSet;

use darn_model::{Commands, Narrow};

use super::{
    Habits, Kind, Project,
    packages::{self, Package},
};
use crate::{
    paths::{folder, is_docs_path},
    shell,
};

/// `-exec true` builds the tests without running them, which saves each later command the standard library's build.
const SETUP: &str = "go mod download && { go test -exec true ./... || true; }";
const TEST: &str = "go test ./...";

pub const KIND: Kind = Kind {
    reads: |path| path == "go.mod",
    // All that it builds goes into Go's cache, which is keyed by content, and so never stale.
    habits: |_, _| Habits { rebuilt: vec![".go"], ..Habits::default() },
    detect,
    narrow,
};

/// `./...` stops at a nested module, so each is set up and tested in its own folder.
fn modules(project: &Project) -> Vec<Package> {
    let nested = project.manifests_named("go.mod").filter(|path| !packages::is_aside(folder(path)));
    let paths: BTreeSet<_> = nested.chain(project.has("go.mod").then_some("go.mod")).collect();
    let module = |path: &str| {
        let text = project.text(path);
        let name = text.lines().find_map(|line| line.strip_prefix("module")?.split_whitespace().next()).unwrap_or(path);
        let needs = text.split_whitespace().map(String::from).collect();
        Package { folder: folder(path).to_owned(), name: name.trim_matches('"').to_owned(), needs }
    };
    let has_code = |module: &Package| {
        module.folder.is_empty()
            || project.files.iter().any(|f| f.starts_with(&module.folder) && f.ends_with("_test.go"))
    };
    let all: Vec<_> = paths.into_iter().map(module).collect();
    let needed: BTreeSet<_> =
        all.iter().flat_map(|one| one.needs.iter().filter(move |need| **need != one.name)).cloned().collect();
    all.into_iter().filter(|module| has_code(module) || needed.contains(&module.name)).collect()
}

fn detect(project: &Project) -> Option<Commands> {
    let modules = (project.has("go.mod") || project.has("go.work")).then(|| modules(project))?;
    let in_each = |command| modules.iter().map(move |module| shell::within(&module.folder, command));
    Some(Commands { setup: shell::in_turn(in_each(SETUP)), test: shell::each(in_each(TEST)), ..Commands::default() })
}

fn narrow(project: &Project, changed: &[&str], how: Narrow) -> Option<String> {
    let modules = modules(project);
    let by_package = || {
        // In a workspace, modules import each other without saying so in go.mod.
        let affected = packages::affected(&modules, changed).filter(|_| !project.has("go.work"))?;
        shell::each(affected.iter().map(|module| shell::within(&module.folder, TEST)))
    };
    let by_import = || {
        let affected = packages::affected(&modules, changed)?;
        // Go itself says which of the other modules import an affected one.
        let names: String = affected.iter().map(|module| format!(" -e {}", shell::quote(&module.name))).collect();
        let test = format!("if go list -e -deps -test ./... | grep -qF{names}; then {TEST}; fi");
        let command = |module: &Package| {
            let is_affected = affected.iter().any(|one| one.folder == module.folder);
            shell::within(&module.folder, if is_affected { TEST } else { &test })
        };
        shell::each(modules.iter().map(command))
    };
    (how == Narrow::Module)
        .then(|| by_folder(project, &modules, changed))
        .flatten()
        .or_else(by_package)
        .or_else(by_import)
}

/// Go's own packages: the folders of the changed files.
fn by_folder(project: &Project, modules: &[Package], changed: &[&str]) -> Option<String> {
    let mut folders = BTreeSet::new();
    for path in changed.iter().filter(|path| !is_docs_path(path)) {
        let package = path.split_once("testdata/").map(|(holder, _)| holder);
        let package = package.or(path.ends_with(".go").then(|| folder(path)))?;
        let known = project.files.iter().map(String::as_str).chain(changed.iter().copied());
        known.into_iter().find(|file| folder(file) == package && file.ends_with("_test.go"))?;
        folders.insert((&packages::owner(modules, path)?.folder, package));
    }
    shell::each(modules.iter().filter_map(|module| {
        let own = folders.iter().filter(|(owner, _)| **owner == module.folder);
        let own: Vec<_> = own.filter_map(|(_, package)| package.strip_prefix(&module.folder)).collect();
        (!own.is_empty()).then(|| shell::within(&module.folder, &shell::with_existing("go test", own)))
    }))
}
