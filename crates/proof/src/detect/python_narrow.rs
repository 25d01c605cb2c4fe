//! A part of a Python suite: some members of a uv workspace, or the tests of some modules.

use darn_model::Narrow;

use super::{
    Project,
    packages::{self, Package},
    python::{self, is_test_module},
};
use crate::{
    declared::{self, at, strings},
    paths::{file_name, folder},
    shell,
};

pub fn narrow(project: &Project, changed: &[&str], how: Narrow) -> Option<String> {
    let suite = python::detect(project).test?;
    let tests = packages::tests_of_modules(project.files, changed, &[".py"], subject).filter(|_| how == Narrow::Module);
    if !suite.contains("-m pytest") {
        // Where discovery starts at the root, unittest takes files too.
        return Some(shell::with_existing(suite.strip_suffix(" discover")?, tests?));
    }
    if let Some(tests) = tests {
        return Some(shell::with_existing(&suite, tests));
    }
    let members = members(project);
    let affected = packages::affected(&members, changed)?;
    // The root's own tests may use any member.
    let shared = project.files.iter().any(|file| is_test_module(file) && packages::owner(&members, file).is_none());
    (!shared).then(|| shell::with_existing(&suite, affected.iter().map(|member| member.folder.as_str())))
}

fn subject(path: &str) -> Option<&str> {
    let stem = file_name(path).strip_suffix(".py")?;
    stem.strip_prefix("test_").or(stem.strip_suffix("_test"))
}

fn members(project: &Project) -> Vec<Package> {
    let root = project.toml("pyproject.toml");
    let listed = |key| strings(at(&root, &["tool", "uv", "workspace", key]));
    let patterns: Vec<_> =
        listed("members").map(String::from).chain(listed("exclude").map(|path| format!("!{path}"))).collect();
    let member = |path: &str| {
        let name = declared::python_name(at(&project.toml(path), &["project", "name"])?.as_str()?)?;
        Some(Package {
            folder: folder(path).to_owned(),
            name,
            needs: declared::dependencies(path, &project.text(path)),
        })
    };
    let paths = project.manifests_named("pyproject.toml").filter(|path| path.contains('/'));
    paths.filter(|path| packages::is_member(folder(path), &patterns)).filter_map(member).collect()
}
