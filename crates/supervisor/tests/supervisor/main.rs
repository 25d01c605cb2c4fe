//! Keeps the supervisor's imports running one way.

#![allow(clippy::unwrap_used)]

use std::{fs, path::Path};

/// Each part may use those before it.
const PARTS: [&str; 19] = [
    "base",
    "engine",
    "lock",
    "recover",
    "workspace",
    "services::backup",
    "services::watch",
    "services::hand_edits",
    "services::terminal",
    "services::preview",
    "services::disk",
    "services::skills",
    "services::notify",
    "views",
    "services::repos",
    "services::machines",
    "effects",
    "api",
    "server",
];

fn rank(path: &[String]) -> Option<usize> {
    let path = path.join("::") + "::";
    PARTS.iter().position(|part| path.starts_with(&format!("{part}::")))
}

/// Every path in `source` that starts with `crate` or `super`, from the crate's root. Braces are expanded.
fn paths(source: &str, module: &[String]) -> Vec<Vec<String>> {
    let mut spaced = source.lines().filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join(" ");
    for mark in ["::", "{", "}", ",", ";", "(", ")", "<", ">", "&"] {
        spaced = spaced.replace(mark, &format!(" {mark} "));
    }
    let words: Vec<_> = spaced.split_whitespace().collect();
    let mut found = Vec::new();
    for start in 1..words.len() - 1 {
        if ["crate", "super"].contains(&words[start]) && words[start - 1] != "::" && words[start + 1] == "::" {
            expand(&mut words[start..].iter().copied().peekable(), module.to_vec(), &mut found);
        }
    }
    found
}

fn expand<'a>(
    words: &mut std::iter::Peekable<impl Iterator<Item = &'a str>>,
    mut path: Vec<String>,
    found: &mut Vec<Vec<String>>,
) {
    loop {
        match words.next().unwrap() {
            "{" => {
                while words.next_if_eq(&"}").is_none() {
                    expand(words, path.clone(), found);
                    while words.next_if(|word| ![",", "}"].contains(word)).is_some() {}
                    words.next_if_eq(&",");
                }
                return;
            }
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            name => path.push(name.to_owned()),
        }
        if words.next_if_eq(&"::").is_none() {
            return found.push(path);
        }
    }
}

fn faults(source: &str, module: &[String]) -> Vec<String> {
    let own = rank(module).unwrap_or_else(|| panic!("{module:?} is in no part"));
    let wrong = paths(source, module).into_iter().filter(|path| rank(path).is_none_or(|used| used > own));
    wrong.map(|path| format!("{} uses {}", module.join("::"), path.join("::"))).collect()
}

fn walk(folder: &Path, parent: &[String], found: &mut Vec<String>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let mut module = parent.to_vec();
        module.extend(path.file_stem().unwrap().to_str().filter(|name| *name != "mod").map(str::to_owned));
        if path.is_dir() {
            walk(&path, &module, found);
        } else if module != ["lib"] && module != ["services"] {
            found.extend(faults(&fs::read_to_string(path).unwrap(), &module));
        }
    }
}

#[test]
fn imports_run_one_way() {
    let mut found = Vec::new();
    walk(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut found);
    assert_eq!(found, [] as [String; 0]);
}

#[test]
fn an_import_that_runs_the_wrong_way_is_found() {
    let source =
        "use crate::{base::{self, Base}, services::{skills as s, watch::Watch}}; fn f() { super::views::run() }";
    let wrong = ["engine uses services::skills", "engine uses services::watch::Watch", "engine uses views::run"];
    assert_eq!(faults(source, &["engine".to_owned()]), wrong);
}
