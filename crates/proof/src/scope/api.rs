//! Public names that a change adds or removes, by each language's spelling of a declaration.

use std::collections::{BTreeSet, HashSet};

use super::{code, list};
use crate::{
    ChangedFile,
    changed::{fingerprint, lossy_text},
    pattern::Pattern,
};

/// File endings, and a pattern whose one matching group is the name.
static DECLARATIONS: [(&[&str], Pattern); 5] = [
    (
        &[".rs"],
        Pattern::any_of(&[
            r"(?m)^[ \t]*pub (?:(?:const|async|unsafe) )*(?:fn|struct|enum|trait|type|const|static|mod) (\w+)",
        ]),
    ),
    (&[".py"], Pattern::any_of(&[r"(?m)^(?:(?:async )?def|class) ([A-Za-z]\w*)"])),
    (
        &[".js", ".mjs", ".cjs", ".jsx", ".ts", ".mts", ".tsx"],
        Pattern::any_of(&[
            r"(?m)^export (?:(?:default|declare|async|abstract) )*(?:function\*?|class|const|let|var|interface|type|enum) ([\w$]+)",
            r"^(?:module\.)?exports\.([\w$]+) *=",
        ]),
    ),
    (&[".go"], Pattern::any_of(&[r"(?m)^(?:func (?:\([^)]*\) )?|type |var |const )([A-Z]\w*)"])),
    (
        &[".java", ".cs"],
        Pattern::any_of(&[r"(?m)^[ \t]*public [^=(\n]*?(?:(?:class|interface|enum|record) (\w+)|(\w+)\()"]),
    ),
];

fn declaration(path: &str) -> Option<&'static Pattern> {
    let is_private = path.split('/').any(|part| ["internal", "_internal", "scripts", "examples"].contains(&part));
    let language = DECLARATIONS.iter().find(|(ends, _)| !is_private && ends.iter().any(|end| path.ends_with(end)));
    language.map(|(_, pattern)| pattern)
}

/// The names that a file gains, and those that it loses.
fn difference(change: &impl ChangedFile) -> (Vec<String>, Vec<String>) {
    let Some(pattern) = declaration(change.path()) else { return Default::default() };
    let file = change.read();
    // Empty contents stand for a file that is too big to read.
    if [&file.old, &file.new].iter().any(|side| side.as_ref().is_some_and(Vec::is_empty)) {
        return Default::default();
    }
    let name = |found: regex::Captures| Some(found.iter().skip(1).flatten().next()?.as_str().to_owned());
    let [old, new] = [&file.old, &file.new]
        .map(|bytes| pattern.captures_iter(&lossy_text(bytes)).filter_map(name).collect::<BTreeSet<_>>());
    (new.difference(&old).cloned().collect(), old.difference(&new).cloned().collect())
}

pub fn changed(changes: &[&impl ChangedFile]) -> Vec<String> {
    // A name that leaves one file and turns up in another has only moved.
    let earlier = changes.iter().filter(|change| !change.is_added());
    let left: HashSet<_> = earlier.flat_map(|change| difference(*change).1).map(fingerprint).collect();
    let later = changes.iter().filter(|change| !change.is_deleted() && !left.is_empty());
    let arrived = later.flat_map(|change| difference(*change).0).map(fingerprint);
    let moved: HashSet<_> = arrived.filter(|name| left.contains(name)).collect();
    let mut texts = Vec::new();
    for change in changes {
        let (added, removed) = difference(*change);
        for (verb, mut names) in [("adds to", added), ("removes from", removed)] {
            names.retain(|name| !moved.contains(&fingerprint(name)));
            if !names.is_empty() {
                texts.push(format!("{} {verb} the public API: {}.", code(change.path()), list(&names)));
            }
        }
    }
    texts
}
