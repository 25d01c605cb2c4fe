//! Labels that say an issue is not ready to be fixed, or not in public.

/// In lower case, without spaces or punctuation.
const DOUBTFUL: [&str; 33] = [
    "question",
    "questions",
    "support",
    "usage",
    "discussion",
    "discuss",
    "indiscussion",
    "underdiscussion",
    "rfc",
    "proposal",
    "wontfix",
    "willnotfix",
    "wontdo",
    "wontimplement",
    "notplanned",
    "outofscope",
    "declined",
    "rejected",
    "duplicate",
    "dupe",
    "invalid",
    "notabug",
    "bydesign",
    "asdesigned",
    "workingasintended",
    "worksasintended",
    "worksasdesigned",
    "worksforme",
    "cannotreproduce",
    "cantreproduce",
    "notreproducible",
    "blocked",
    "onhold",
];
const WANTING: [&str; 8] = ["needs", "need", "needed", "requires", "required", "awaiting", "waiting", "pending"];
const WANTED: [&str; 9] =
    ["design", "decision", "discussion", "consensus", "rfc", "proposal", "spec", "info", "information"];
/// Words that say what kind of label it is, as in `type: question` or rust-lang's `C-discussion`.
const PREFIXES: [&str; 14] = [
    "type",
    "kind",
    "status",
    "state",
    "resolution",
    "triage",
    "closed",
    "category",
    "issue",
    "is",
    "t",
    "s",
    "c",
    "r",
];

/// Words that mark a security matter, whole and by their start.
const SECURITY_WORDS: [&str; 11] =
    ["confidential", "csrf", "cve", "cves", "ghsa", "infosec", "rce", "sec", "vuln", "vulns", "xss"];
const SECURITY_STEMS: [&str; 4] = ["embargo", "exploit", "security", "vulnerab"];
const DENIALS: [&str; 3] = ["no", "non", "not"];

pub fn security_label(labels: &[String]) -> Option<&str> {
    labels.iter().map(String::as_str).find(|label| is_about_security(label))
}

/// `area/security` and `CVE-2026-1` are. `not a vulnerability` is not.
fn is_about_security(label: &str) -> bool {
    let label = label.to_lowercase();
    let words: Vec<_> = label.split(|c: char| !c.is_alphabetic()).filter(|word| !["", "a"].contains(word)).collect();
    let marks = |word: &str| SECURITY_WORDS.contains(&word) || SECURITY_STEMS.iter().any(|stem| word.starts_with(stem));
    words.iter().position(|word| marks(word)).is_some_and(|at| at == 0 || !DENIALS.contains(&words[at - 1]))
}

pub fn doubtful_label(labels: &[String]) -> Option<&str> {
    labels.iter().map(String::as_str).find(|label| is_doubtful(label))
}

fn is_doubtful(label: &str) -> bool {
    let label = label.to_lowercase().replace(['\'', '’'], "");
    // An emoji's short code, as in `:thinking:`, is decoration unless it is all there is.
    let is_emoji = |word: &&str| word.len() > 2 && word.starts_with(':') && word.ends_with(':') && *word != label;
    let words = label.split_whitespace().filter(|word| !is_emoji(word));
    let words = words.flat_map(|word| word.split(|c: char| !c.is_alphabetic())).filter(|word| !word.is_empty());
    let words: Vec<&str> = words.skip_while(|word| PREFIXES.contains(word)).collect();
    let has_any = |list: &[&str]| words.iter().any(|word| list.contains(word));
    DOUBTFUL.contains(&words.concat().as_str()) || (has_any(&WANTING) && has_any(&WANTED))
}
