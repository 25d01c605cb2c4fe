//! Public names that a change adds or removes, by each language's spelling of a declaration.

use std::{collections::BTreeSet, sync::LazyLock};

use regex::Regex;

use super::{code, list};
use crate::{Changed, paths::any_of, split::lossy_text};

/// File endings, and a pattern whose one matching group is the name.
static DECLARATIONS: LazyLock<[(&[&str], Regex); 5]> = LazyLock::new(|| {
    let patterns: [(&[&str], &str); 5] = [
        (&[".rs"], r"^[ \t]*pub (?:(?:const|async|unsafe) )*(?:fn|struct|enum|trait|type|const|static|mod) (\w+)"),
        (&[".py"], r"^(?:(?:async )?def|class) ([A-Za-z]\w*)"),
        (
            &[".js", ".mjs", ".cjs", ".jsx", ".ts", ".mts", ".tsx"],
            r"^export (?:(?:default|declare|async|abstract) )*(?:function\*?|class|const|let|var|interface|type|enum) ([\w$]+)|^(?:module\.)?exports\.([\w$]+) *=",
        ),
        (&[".go"], r"^(?:func (?:\([^)]*\) )?|type |var |const )([A-Z]\w*)"),
        (&[".java", ".cs"], r"^[ \t]*public [^=(\n]*?(?:(?:class|interface|enum|record) (\w+)|(\w+)\()"),
    ];
    patterns.map(|(ends, pattern)| (ends, any_of(&[&format!("(?m){pattern}")])))
});

fn names(path: &str, bytes: &Option<Vec<u8>>) -> BTreeSet<String> {
    let is_private = path.split('/').any(|part| ["internal", "_internal", "scripts", "examples"].contains(&part));
    let language = DECLARATIONS.iter().find(|(ends, _)| !is_private && ends.iter().any(|end| path.ends_with(end)));
    let Some((_, pattern)) = language else { return BTreeSet::new() };
    let name = |found: regex::Captures| Some(found.iter().skip(1).flatten().next()?.as_str().to_owned());
    pattern.captures_iter(&lossy_text(bytes)).filter_map(name).collect()
}

pub fn changed(changes: &[&Changed]) -> Vec<String> {
    let differences: Vec<_> = changes
        .iter()
        // Empty contents stand for a file that is too big to read.
        .filter(|change| ![&change.old, &change.new].iter().any(|side| side.as_ref().is_some_and(Vec::is_empty)))
        .map(|change| {
            let (old, new) = (names(&change.path, &change.old), names(&change.path, &change.new));
            (&change.path, &new - &old, &old - &new)
        })
        .collect();
    // A name that leaves one file and turns up in another has only moved.
    let arrived: BTreeSet<_> = differences.iter().flat_map(|(_, added, _)| added).cloned().collect();
    let left: BTreeSet<_> = differences.iter().flat_map(|(_, _, removed)| removed).cloned().collect();
    let mut texts = Vec::new();
    for (path, added, removed) in &differences {
        for (verb, names) in [("adds to", added - &left), ("removes from", removed - &arrived)] {
            if !names.is_empty() {
                texts.push(format!("{} {verb} the public API: {}.", code(path), list(&Vec::from_iter(names))));
            }
        }
    }
    texts
}
