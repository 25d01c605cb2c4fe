//! The blank that a template leaves for the issue's number.

use darn_model::IssueId;

use crate::untrusted::{Pattern, pattern, slice};

/// A line that starts with a label and holds no more than a blank. A sample number is a blank too: left in, it would
/// close someone else's issue.
static BLANK: Pattern = Pattern::new(|| {
    pattern(concat!(
        r"^(?<lead>\s*(?:[-*+]\s+)?(?<box>\[[ x]\]\s+)?(?:this (?:pr|pull request|change) )?[*_]*",
        r"(?:(?<closes>fix(?:es|ed)?|close[sd]?|resolve[sd]?)|(?:related |linked )?issue(?: number)?)[*_]*:?[*_]*)",
        r"\s*(?<hash>#)?\s*(?<blank>\([^)]*\)|<[^>]*>|\[[^\]]*\]|\{[^}]*\}|\d+|x+|n+|n/a|_+|\?+|\.\.\.|",
        r"(?:issue|number|id)[\w-]*(?: number)?)?\s*(?:\([^)]*\))?\s*\.?\s*$",
    ))
});

pub struct Filled {
    pub line: String,
    /// The line now closes the issue, and does not just name it.
    pub closes: bool,
}

/// With no issue, the blank's line is emptied.
pub fn fill(line: &str, issue: Option<&IssueId>) -> Option<Filled> {
    let found = BLANK.captures(line.as_bytes())?;
    let lead = slice(line, found.name("lead")?.range());
    // A lone word, such as the option "Fix", is no blank.
    let labelled = lead.contains(':') || found.name("blank").is_some_and(|blank| blank.as_bytes().starts_with(b"<"));
    if found.name("hash").is_none() && (!labelled || found.name("box").is_some()) {
        return None;
    }
    // GitHub does not read a keyword that is in bold.
    let closes = found.name("closes").is_some() && !lead.ends_with(['*', '_']) && !lead.ends_with("*:");
    Some(match issue {
        Some(issue) => Filled { line: format!("{lead} {}", issue.mention()), closes },
        None => Filled { line: String::new(), closes: false },
    })
}
