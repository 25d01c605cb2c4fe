use darn_model::Narrow;

use super::{
    Habits, Kind, Project, commands, compiles_ahead,
    packages::{self, Package},
    quote,
};
use crate::{
    declared::{self, at, entries, strings},
    paths::{file_name, folder},
};

/// The build saves each later command its time. A base that does not compile may be the very bug, so it may fail.
const SETUP: &str = "cargo fetch && { cargo test --workspace --no-run || true; }";

pub const KIND: Kind = Kind {
    reads: |path| path == "Cargo.toml",
    habits,
    detect: |project| {
        project.has("Cargo.toml").then(|| commands(SETUP, "cargo test --workspace --no-fail-fast --offline"))
    },
    narrow,
};

fn habits(project: &Project, test: &str) -> Habits {
    let named = project.manifests_named("Cargo.toml").filter_map(|path| {
        Some(format!("{}{}", folder(path), at(&project.toml(path), &["package", "build"])?.as_str()?))
    });
    let usual = project.files.iter().filter(|path| file_name(path) == "build.rs");
    let usual = usual.filter(|path| project.has(&format!("{}Cargo.toml", folder(path))));
    Habits { build_scripts: named.chain(usual.cloned()).collect(), ..compiles_ahead(&[".rs"], "cargo", test) }
}

fn narrow(project: &Project, changed: &[&str], _: Narrow) -> Option<String> {
    let root = project.toml("Cargo.toml");
    let workspace = root.get("workspace")?;
    let excluded = strings(workspace.get("exclude")).flat_map(|path| [format!("!{path}"), format!("!{path}/**")]);
    let patterns: Vec<_> = strings(workspace.get("members")).map(String::from).chain(excluded).collect();
    let (mut members, mut others) = (Vec::new(), Vec::new());
    for path in project.manifests_named("Cargo.toml") {
        let manifest = project.toml(path);
        let Some(name) = at(&manifest, &["package", "name"]).and_then(toml::Value::as_str) else { continue };
        let mut needs = declared::dependencies(path, &project.text(path));
        // A member may inherit a dependency that the workspace renames.
        let inherited = entries(workspace.get("dependencies")).filter(|(key, _)| needs.contains(*key));
        let renamed: Vec<_> = inherited.filter_map(|(_, entry)| entry.get("package")?.as_str()).collect();
        needs.extend(renamed.into_iter().map(String::from));
        let is_member = path == "Cargo.toml" || packages::is_member(folder(path), &patterns);
        let package = Package { folder: folder(path).to_owned(), name: name.to_owned(), needs };
        if is_member { &mut members } else { &mut others }.push(package);
    }
    // A path dependency is a member without being listed, and may lead to the change.
    if others.iter().any(|other| members.iter().any(|member| member.needs.contains(&other.name))) {
        return None;
    }
    let affected = packages::affected(&members, changed)?;
    let selection: String = affected.iter().map(|package| format!(" -p {}", quote(&package.name))).collect();
    Some(format!("cargo test{selection} --no-fail-fast --offline"))
}
