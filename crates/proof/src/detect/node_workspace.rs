//! The workspaces of npm, pnpm, Yarn and Bun. Each package's own script runs in its folder, which all four allow.

use darn_model::Narrow;
use serde_json::Value;

use super::{
    Project,
    node::{self, script},
    packages::{self, Package},
};
use crate::{
    declared,
    paths::{file_name, folder, is_test_path},
    shell,
};

const ENDINGS: [&str; 8] = [".js", ".mjs", ".cjs", ".jsx", ".ts", ".mts", ".cts", ".tsx"];

fn manifest(project: &Project, folder: &str) -> Value {
    serde_json::from_str(&project.text(&format!("{folder}package.json"))).unwrap_or_default()
}

pub fn members(project: &Project) -> Vec<Package> {
    let root = manifest(project, "");
    let listed = root["workspaces"].as_array().or(root["workspaces"]["packages"].as_array());
    let settings = project.text("pnpm-workspace.yaml");
    let mut patterns: Vec<_> = listed.into_iter().flatten().filter_map(Value::as_str).collect();
    patterns.extend(pnpm_patterns(&settings));
    let paths = project.manifests_named("package.json").filter(|path| path.contains('/'));
    let member = |path: &str| Package {
        folder: folder(path).to_owned(),
        name: manifest(project, folder(path))["name"].as_str().unwrap_or(path).to_owned(),
        needs: declared::dependencies(path, &project.text(path)),
    };
    paths.filter(|path| packages::is_member(folder(path), &patterns)).map(member).collect()
}

/// The list under `packages:`, in either of YAML's styles.
fn pnpm_patterns(settings: &str) -> impl Iterator<Item = &str> {
    let mut lines = settings.lines().skip_while(|line| !line.starts_with("packages:"));
    let first = lines.next().and_then(|line| line.strip_prefix("packages:"));
    let rest = lines.take_while(|line| !line.starts_with(char::is_alphabetic));
    let items = first.into_iter().chain(rest).filter_map(|line| line.split('#').next()).flat_map(|l| l.split(','));
    items.map(|item| item.trim_matches([' ', '-', '[', ']', '"', '\''])).filter(|item| !item.is_empty())
}

pub fn test<'a>(project: &Project, members: impl IntoIterator<Item = &'a Package>, manager: &str) -> Option<String> {
    let tested = members.into_iter().filter(|member| script(&manifest(project, &member.folder), "test").is_some());
    shell::each(tested.map(|member| shell::within(&member.folder, &node::test_command(manager))))
}

/// Builds the packages whose entry point is untracked, each after those that it needs.
pub fn build(project: &Project, members: &[Package], manager: &str) -> Option<String> {
    let (mut waiting, mut ordered) = (Vec::from_iter(members), Vec::new());
    while !waiting.is_empty() {
        let is_ready = |one: &&Package| !waiting.iter().any(|other| one.needs.contains(&other.name));
        let next = waiting.iter().position(is_ready).unwrap_or(0);
        ordered.push(waiting.remove(next));
    }
    ordered.retain(|member| node::needs_build(project, &member.folder, &manifest(project, &member.folder)));
    shell::in_turn(ordered.iter().map(|member| shell::within(&member.folder, &format!("{manager} run build"))))
}

pub fn narrow(project: &Project, changed: &[&str], how: Narrow) -> Option<String> {
    let root = manifest(project, "");
    let manager = node::manager(project, &root).0;
    let members = members(project);
    if let Some(command) = (how == Narrow::Module).then(|| by_module(project, &members, changed, manager)).flatten() {
        return Some(command);
    }
    let affected = packages::affected(&members, changed)?;
    // Tests that no package's own script runs are the root script's, which cannot be narrowed.
    let known = project.files.iter().map(String::as_str).chain(changed.iter().copied());
    let tests: Vec<_> =
        known.filter(|file| is_test_path(file) && ENDINGS.iter().any(|end| file.ends_with(end))).collect();
    let lacks_script = |member: &&Package| {
        script(&manifest(project, &member.folder), "test").is_none()
            && tests.iter().any(|file| file.starts_with(&member.folder))
    };
    let root_has_tests = tests.iter().any(|file| packages::owner(&members, file).is_none());
    if root_has_tests || affected.iter().any(lacks_script) {
        return None;
    }
    test(project, affected, manager)
}

fn subject(path: &str) -> Option<&str> {
    let stem = ENDINGS.iter().find_map(|end| file_name(path).strip_suffix(end))?;
    stem.strip_suffix(".test").or(stem.strip_suffix(".spec"))
}

fn by_module(project: &Project, members: &[Package], changed: &[&str], manager: &str) -> Option<String> {
    let home = |path: &str| packages::owner(members, path).map_or("", |member| member.folder.as_str());
    let folder = home(changed.first()?);
    let tests = packages::tests_of_modules(project.files, changed, &ENDINGS, subject)?;
    let tests: Vec<_> = tests.into_iter().filter(|path| home(path) == folder).collect();
    // Only a script that is one runner, with no files of its own, takes files at its end.
    let manifest = manifest(project, folder);
    let words: Vec<_> = script(&manifest, "test")?.split_whitespace().collect();
    let takes_files = matches!(words[..], ["jest" | "vitest" | "mocha", ..] | ["node", "--test", ..])
        && words[1..].iter().all(|word| word.starts_with("--") || *word == "run");
    if !takes_files || tests.is_empty() || changed.iter().any(|path| home(path) != folder) {
        return None;
    }
    let command = node::test_command(manager) + if manager == "npm" { " --" } else { "" };
    Some(shell::within(folder, &shell::with_existing(&command, tests.iter().map(|path| &path[folder.len()..]))))
}
