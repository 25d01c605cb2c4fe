//! What must not be published: secrets, and the markers of an unfinished merge.

use darn_model::mask::{Masker, values};

use crate::{
    Changed,
    changed::lossy_text,
    paths::{file_name, is_source, is_test_path},
    pattern::Pattern,
};

/// The names of files that people keep their own passwords and keys in.
static PRIVATE: Pattern = Pattern::any_of(&[
    r"^\.env(rc)?(\.|$)|\.env$|^[._]netrc$|^\.(npmrc|pypirc|yarnrc\.yml|dev\.vars|secrets?)$|\.tfvars$|^master\.key$",
    r"(?i)(^|[._-])(credentials|secrets?|local)\.(ya?ml|json|toml|ini|cfg|conf|properties|xml)$|^credentials$",
    r"^\.(flaskenv|pgpass|my\.cnf|s3cfg|boto)$|^database\.ya?ml$",
]);
static PRIVATE_CODE: Pattern =
    Pattern::any_of(&[r"^(local_settings|settings_local)\.py$|^\.?(env|secrets?|credentials)\.sh$"]);
static TEMPLATE: Pattern = Pattern::any_of(&[r"(?i)example|sample|template|\.dist\b|defaults"]);

/// The line of each secret that the change adds, and what it is, as in "a private key". Never its value.
pub fn secrets(change: &Changed, masker: &Masker) -> Vec<(u32, String)> {
    // Not decoded: two bytes that look like a UTF-16 mark would hide every secret after them.
    let [old, new] = [&change.old, &change.new].map(|bytes| String::from_utf8_lossy(bytes.as_deref().unwrap_or(&[])));
    let mut found = masker.added(&old, &new);
    if is_private_settings(&change.path) {
        for value in values::secrets_in(&new).iter().filter(|value| !old.contains(*value)) {
            let line = (1..).zip(new.lines()).find(|(_, line)| line.contains(value)).map(|(number, _)| number);
            let line = line.filter(|line| found.iter().all(|(known, _)| known != line));
            found.extend(line.map(|line| (line, "what looks like a password or key".to_owned())));
        }
        found.sort();
    }
    found
}

/// The texts by which [`secrets`] would know those of `content`. They can stand in for it as an older version.
pub fn secret_texts(path: &str, content: &[u8], masker: &Masker) -> Vec<String> {
    let text = String::from_utf8_lossy(content);
    let shaped = masker.find(&text).into_iter().map(|found| text[found.whole].to_owned());
    shaped.chain(is_private_settings(path).then(|| values::secrets_in(&text)).into_iter().flatten()).collect()
}

pub fn is_private_settings(path: &str) -> bool {
    let name = file_name(path);
    (PRIVATE_CODE.is_match(name) || (PRIVATE.is_match(name) && !is_source(path)))
        && !(TEMPLATE.is_match(path) || is_test_path(path))
}

/// Whether the change adds any. A row of `=` alone does not count, as it also underlines a heading.
pub fn has_conflict_markers(change: &Changed) -> bool {
    let (old, new) = (lossy_text(&change.old), lossy_text(&change.new));
    ["<<<<<<< ", "||||||| ", ">>>>>>> "].iter().any(|marker| {
        let count = |text: &str| text.lines().filter(|line| line.starts_with(marker)).count();
        new.contains(marker) && count(&new) > count(&old)
    })
}
