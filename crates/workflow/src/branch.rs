//! Names for the branch that a run creates.

use darn_model::{BranchChoice, ForgeTarget, Run, Target};

use crate::kinds;

const LONGEST_SLUG: usize = 40;

/// A name for work that has no issue, made from the first words of its request.
pub fn for_text(run: &Run) -> String {
    if run.request.spec.subject().is_some() {
        return format!("{}/{}", kinds::of(run).branch_prefix, run.id);
    }
    let title = run.title().to_ascii_lowercase();
    let mut slug = String::new();
    for word in title.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()) {
        if slug.len() + word.len() > LONGEST_SLUG {
            break;
        }
        slug.extend([if slug.is_empty() { "" } else { "-" }, word]);
    }
    format!("{}/{}", kinds::of(run).branch_prefix, if slug.is_empty() { &*run.id } else { &slug })
}

/// `wanted`, or the first of `wanted-v2`, `wanted-v3` and so on that git could create beside `taken`.
pub fn free(wanted: &str, taken: &[String]) -> String {
    let is_under = |name: &str, folder: &str| name.strip_prefix(folder).is_some_and(|rest| rest.starts_with('/'));
    // A branch `fix` rules out every `fix/…`.
    let mut name =
        if taken.iter().any(|other| is_under(wanted, other)) { wanted.replace('/', "-") } else { wanted.into() };
    while taken.iter().any(|other| *other == name || is_under(other, &name)) {
        name = next(&name);
    }
    name
}

/// Whether the run takes on the branch `wanted` that the forge has already, and lets the user choose what becomes of
/// it. Any other taken name is passed over.
pub fn takes_existing(run: &Run, forge: &ForgeTarget, wanted: &str, taken: &[String]) -> bool {
    let is_ours = forge.info.can_push != Some(false) && wanted != forge.info.default_branch;
    is_ours && taken.iter().any(|name| name == wanted) && run.choices.branch != Some(BranchChoice::NewName)
}

pub(crate) fn next(name: &str) -> String {
    match name.rsplit_once("-v").and_then(|(stem, number)| Some((stem, number.parse::<u16>().ok()?))) {
        Some((stem, number)) => format!("{stem}-v{}", u32::from(number) + 1),
        None => format!("{name}-v2"),
    }
}

/// A branch that the run builds on, or a base that the default branch lacks, holds code that nobody has merged. Its
/// set-up gets no credentials, and is not shared.
pub fn base_is_merged(target: &Target) -> bool {
    !target.unmerged_base && target.branch_tip.as_ref() != Some(&target.base.commit)
}
