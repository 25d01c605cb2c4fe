//! How branches and commits are named. The user and the repository may each say.

use darn_model::Result;

use crate::{
    table::{Field, Table},
    values,
};

const DEFAULT_BRANCH: &str = "fix/issue-{number}";
const TRAILERS: [&str; 4] = ["Assisted-by", "Generated-by", "Co-Authored-By", ""];
const LONGEST_SLUG: usize = 40;
/// For a title with no letter or digit.
const SPARE_SLUG: &str = "change";

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Conventions {
    /// With `{number}` and `{slug}`.
    pub branch: Option<String>,
    /// A commit's first line, with `{type}`, `{title}` and `{number}`.
    pub subject: Option<String>,
    pub sign_off: Option<bool>,
    /// The key of the trailer that names the agent. An empty one is turned off.
    pub trailer: Option<String>,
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

    pub fn branch_for(&self, number: u64, title: &str) -> String {
        let pattern = self.branch.as_deref().unwrap_or(DEFAULT_BRANCH);
        let slug = slug(title);
        let name = fill_branch(pattern, number, &slug);
        if slug.is_empty() || !is_branch_name(&name) { fill_branch(pattern, number, SPARE_SLUG) } else { name }
    }

    pub(crate) fn read(table: &mut Table) -> Result<Self> {
        Ok(Self {
            branch: table.get("branch", branch)?,
            subject: table.get("subject", subject)?,
            sign_off: table.get("sign_off", Field::flag)?,
            trailer: table
                .get("trailer", |field| values::choice(field, &TRAILERS.map(|key| (key, key))))?
                .map(Into::into),
        })
    }
}

fn fill_branch(pattern: &str, number: u64, slug: &str) -> String {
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
    let sample = fill_branch(&pattern, 1, SPARE_SLUG);
    let hint = "Write it as in `branch = \"fix/{number}-{slug}\"`.";
    if sample.contains(['{', '}']) {
        return Err(field.error("has a placeholder other than `{number}` and `{slug}`.", hint));
    }
    if !is_branch_name(&sample) {
        return Err(
            field.error(&format!("gives `{}`, which git refuses as a branch name.", sample.escape_debug()), hint)
        );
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
