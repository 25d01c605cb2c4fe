//! How branches and commits are named. The user and the repository may each say.

use darn_model::{IssueId, Result};

use crate::schema::{Choice, labels, tables};
use crate::{table::Field, values};

const DEFAULT_BRANCH: &str = "fix/issue-{number}";
const LONGEST_SLUG: usize = 40;
/// For a title with no letter or digit.
const SPARE_SLUG: &str = "change";

tables! {
    #[derive(Debug, Clone, Default, PartialEq, Eq)]
    pub struct Conventions {
        /// The name of an issue's branch. `{slug}` is the title's first words, up to 40 characters.
        #[setting(Text, branch, label = "Branch name", about = "With {number} and {slug}.", unset = DEFAULT_BRANCH)]
        pub branch: Option<String>,
        /// A commit's first line. It needs `{title}`. `{type}` is `fix`, `feat`, `docs` or the like. A run with no
        /// issue ignores a pattern that has `{number}`.
        #[setting(Text, subject, label = "Commit subject", about = "With {type}, {title} and {number}.",
            unset = "{type}: {title} (#{number})")]
        pub subject: Option<String>,
        #[setting(Flag, values::flag, label = "Sign off", about = "Adds a Signed-off-by line.", unset = "false")]
        pub sign_off: Option<bool>,
        /// Names the agent in a line with this key. `""` is none.
        #[setting(Choice(labels(&trailers())), trailer, label = "Trailer that names the agent", unset = "None")]
        pub trailer: Option<String>,
    }
}

impl Conventions {
    /// These where they are set, else `others`.
    pub fn over(&self, others: &Self) -> Self {
        Self {
            branch: self.branch.as_ref().or(others.branch.as_ref()).cloned(),
            subject: self.subject.as_ref().or(others.subject.as_ref()).cloned(),
            sign_off: self.sign_off.or(others.sign_off),
            trailer: self.trailer.as_ref().or(others.trailer.as_ref()).cloned(),
        }
    }

    pub fn branch_for(&self, number: &IssueId, title: &str) -> String {
        let pattern = self.branch.as_deref().unwrap_or(DEFAULT_BRANCH);
        let slug = slug(title);
        let name = fill_branch(pattern, number, &slug);
        if slug.is_empty() || !is_branch_name(&name) { fill_branch(pattern, number, SPARE_SLUG) } else { name }
    }
}

fn trailers() -> [Choice<&'static str>; 4] {
    ["Assisted-by", "Generated-by", "Co-Authored-By", ""].map(|key| (key, key, key))
}

fn trailer(field: &Field) -> Result<String> {
    values::one_of(&trailers())(field).map(str::to_owned)
}

fn fill_branch(pattern: &str, number: &IssueId, slug: &str) -> String {
    pattern.replace("{number}", &number.to_string()).replace("{slug}", slug)
}

/// The title's first words, in lower case and joined by hyphens.
fn slug(title: &str) -> String {
    let title = title.to_lowercase().replace(['\'', '’'], "");
    let mut words = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let mut slug: String = words.next().unwrap_or_default().chars().take(LONGEST_SLUG).collect();
    for word in words {
        if slug.chars().count() + 1 + word.chars().count() > LONGEST_SLUG {
            break;
        }
        slug = format!("{slug}-{word}");
    }
    slug
}

fn branch(field: &Field) -> Result<String> {
    let pattern = field.word()?;
    let sample = fill_branch(&pattern, &IssueId::Number(1), SPARE_SLUG);
    let hint = "Write it as in `branch = \"fix/{number}-{slug}\"`.";
    if sample.contains(['{', '}']) {
        return Err(field.error("has a placeholder other than `{number}` and `{slug}`.", hint));
    }
    if !is_branch_name(&sample) {
        let cause = format!("gives `{}`, which git refuses as a branch name.", sample.escape_debug());
        return Err(field.error(&cause, hint));
    }
    Ok(pattern)
}

fn subject(field: &Field) -> Result<String> {
    let pattern = field.word()?;
    let hint = "Write it as in `subject = \"{type}: {title} (#{number})\"`.";
    if pattern.replace("{type}", "").replace("{title}", "").replace("{number}", "").contains(['{', '}']) {
        return Err(field.error("has a placeholder other than `{type}`, `{title}` and `{number}`.", hint));
    }
    if !pattern.contains("{title}") {
        return Err(field.error("has no `{title}`.", hint));
    }
    if pattern.contains(char::is_control) {
        return Err(field.error("must be one line of plain text.", hint));
    }
    Ok(pattern)
}

/// The rules of `git check-ref-format --branch`.
fn is_branch_name(name: &str) -> bool {
    let part_is_good = |part: &str| !part.is_empty() && !part.starts_with('.') && !part.ends_with(".lock");
    name.split('/').all(part_is_good)
        && !name.contains(|c: char| c.is_ascii_control() || " ~^:?*[\\".contains(c))
        && !name.contains("..")
        && !name.starts_with('-')
        && !name.ends_with('.')
        && !matches!(name, "@" | "HEAD")
}
