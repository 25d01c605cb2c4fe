//! The names of the packages that a manifest depends on, for any purpose.

use std::collections::BTreeSet;

use toml::Value;

use crate::{
    paths::{file_name, is_requirements},
    pattern::Pattern,
    xml,
};

static GO: Pattern = Pattern::any_of(&[r"(?m)^\s*(?:require\s+)?([^\s()]+)\s+v\d\S*\s*$"]);
static GRADLE: Pattern = Pattern::any_of(&[
    r#"(?m)(?:\b(?:\w*[iI]mplementation|api|\w+Only)[ (]+|^[\w.-]+ *=.*?)["']([\w.-]+:[\w.-]+)[:"']"#,
]);
static GEM: Pattern = Pattern::any_of(&[r#"(?m)^\s*gem\s+["']([^"']+)"#]);

type Reader = fn(&str) -> Option<BTreeSet<String>>;

fn reader(path: &str) -> Option<Reader> {
    fn matching(pattern: &'static Pattern, text: &str) -> Option<BTreeSet<String>> {
        Some(pattern.captures_iter(text).map(|found| found[1].to_owned()).collect())
    }
    Some(match file_name(path) {
        "package.json" | "composer.json" => json,
        "Cargo.toml" => |text| Some(cargo(&Value::Table(text.parse().ok()?))),
        "pyproject.toml" => |text| Some(python(&Value::Table(text.parse().ok()?))),
        "pom.xml" => maven,
        "go.mod" => |text| matching(&GO, text),
        "build.gradle" | "build.gradle.kts" | "libs.versions.toml" => |text| matching(&GRADLE, text),
        "Gemfile" => |text| matching(&GEM, text),
        _ if is_requirements(path) => |text| Some(text.lines().filter_map(python_name).collect()),
        _ => return None,
    })
}

pub fn has_dependencies(path: &str) -> bool {
    reader(path).is_some()
}

/// Empty for a file that is no manifest, or a malformed one.
pub fn dependencies(path: &str, text: &str) -> BTreeSet<String> {
    reader(path).and_then(|read| read(text)).unwrap_or_default()
}

fn json(text: &str) -> Option<BTreeSet<String>> {
    let manifest: serde_json::Value = serde_json::from_str(text).ok()?;
    let keys =
        ["dependencies", "devDependencies", "optionalDependencies", "peerDependencies", "require", "require-dev"];
    Some(keys.iter().filter_map(|key| manifest[key].as_object()).flat_map(|all| all.keys().cloned()).collect())
}

pub fn at<'a>(root: &'a Value, path: &[&str]) -> Option<&'a Value> {
    path.iter().try_fold(root, |value, key| value.get(key))
}

pub fn strings(list: Option<&Value>) -> impl Iterator<Item = &str> {
    list.and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str)
}

pub fn entries(table: Option<&Value>) -> impl Iterator<Item = (&String, &Value)> {
    table.and_then(Value::as_table).into_iter().flatten()
}

fn cargo(manifest: &Value) -> BTreeSet<String> {
    let targets = entries(manifest.get("target")).map(|(_, target)| target);
    let holders = [manifest].into_iter().chain(manifest.get("workspace")).chain(targets);
    let tables = holders.flat_map(|holder| entries(Some(holder))).filter(|(key, _)| key.ends_with("dependencies"));
    let all = tables.flat_map(|(_, table)| entries(Some(table)));
    all.map(|(key, entry)| entry.get("package").and_then(Value::as_str).unwrap_or(key).to_owned()).collect()
}

fn python(manifest: &Value) -> BTreeSet<String> {
    let grouped = [&["project", "optional-dependencies"][..], &["dependency-groups"]];
    let groups = grouped.into_iter().flat_map(|path| entries(at(manifest, path))).map(|(_, list)| Some(list));
    let lists = [at(manifest, &["project", "dependencies"]), at(manifest, &["tool", "uv", "dev-dependencies"])];
    let poetry = at(manifest, &["tool", "poetry"]);
    let holders = poetry.into_iter().chain(entries(poetry.and_then(|tool| tool.get("group"))).map(|(_, group)| group));
    let tables = holders.flat_map(|holder| [holder.get("dependencies"), holder.get("dev-dependencies")]);
    let keys = tables.flat_map(entries).map(|(name, _)| name.as_str()).filter(|name| *name != "python");
    lists.into_iter().chain(groups).flat_map(strings).chain(keys).filter_map(python_name).collect()
}

/// The name in a requirement, in its normal spelling.
pub fn python_name(requirement: &str) -> Option<String> {
    let name = requirement.trim().split(|c: char| !c.is_alphanumeric() && !"-_.".contains(c)).next()?;
    name.starts_with(char::is_alphanumeric).then(|| name.to_lowercase().replace(['_', '.'], "-"))
}

fn maven(text: &str) -> Option<BTreeSet<String>> {
    let document = xml::parse(text)?;
    let ids = document.descendants().filter(|node| {
        node.has_tag_name("artifactId") && node.parent().is_some_and(|parent| parent.has_tag_name("dependency"))
    });
    Some(ids.filter_map(|id| Some(id.text()?.trim().to_owned())).collect())
}
