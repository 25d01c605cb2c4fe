//! The commit message and the pull request's text.

use darn_model::{
    Error, Result,
    report::IssueKind,
    run::{Edits, Run},
};

use crate::{
    receipt,
    words::{clip, not_empty, one_line, within},
};

/// GitHub's limit on a title.
const LONGEST_TITLE: usize = 256;
/// With the receipt, this stays under GitHub's 65,536 characters.
const LONGEST_DESCRIPTION: usize = 40_000;
const COMMIT_WIDTH: usize = 72;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Wording {
    pub commit_message: String,
    pub title: String,
    /// The part of the body that the user can edit.
    pub description: String,
    /// The part that Darn writes from the proof.
    pub receipt: String,
}

impl Wording {
    pub(crate) fn of(run: &Run) -> Self {
        let subject = subject(run);
        Self {
            commit_message: run.edits.commit_message.clone().unwrap_or_else(|| commit_message(run, &subject)),
            title: run.edits.title.clone().unwrap_or(subject),
            description: run.edits.body.clone().unwrap_or_else(|| description(run)),
            receipt: run.proof.as_ref().map(receipt::write).unwrap_or_default(),
        }
    }

    /// The words of the run's proposal, exactly as its digest covers them.
    pub fn proposed(run: &Run) -> Option<Self> {
        let proposal = run.proposal.as_ref()?;
        let mut words = Self { commit_message: proposal.commit()?.message.clone(), ..Self::of(run) };
        if let Some(pull) = proposal.pull() {
            let (description, receipt) = receipt::split(&pull.body);
            words.title.clone_from(&pull.title);
            words.description = description.to_owned();
            words.receipt = receipt.to_owned();
        }
        Some(words)
    }

    pub fn body(&self) -> String {
        format!("{}\n\n{}", self.description, self.receipt).trim_start().to_owned()
    }
}

/// Checks the user's wording, and evens out its line endings.
pub(crate) fn tidy(edits: Edits) -> Result<Edits> {
    let message = |text: String| not_empty("commit message", within("commit message", &text, LONGEST_DESCRIPTION)?);
    let title = |text: String| match not_empty("title", within("title", &text, LONGEST_TITLE)?)? {
        title if title.contains(['\n', '\r']) => {
            Err(Error::new("bad_text", "The title has several lines.", "Keep one, and put the rest in the body."))
        }
        title => Ok(title),
    };
    let body = |text: String| within("description", receipt::split(&text).0, LONGEST_DESCRIPTION);
    Ok(Edits {
        commit_message: edits.commit_message.map(message).transpose()?.map(|message| message + "\n"),
        title: edits.title.map(title).transpose()?,
        body: edits.body.map(body).transpose()?,
    })
}

fn subject(run: &Run) -> String {
    let title = run.change.as_ref().map_or_else(|| run.title(), |change| change.title.clone());
    let title = one_line(&clip(&title, 200));
    let title = title.trim_end_matches('.');
    let prefix = match run.analysis.as_ref().map(|analysis| analysis.kind) {
        _ if has_type(title) => "",
        None => "",
        Some(IssueKind::Feature) => "feat: ",
        Some(IssueKind::Docs) => "docs: ",
        Some(IssueKind::Chore) => "chore: ",
        Some(_) => "fix: ",
    };
    let suffix = run.request.issue.map(|number| format!(" (#{number})")).unwrap_or_default();
    format!("{prefix}{}{suffix}", title.strip_suffix(&suffix).unwrap_or(title))
}

/// Whether the title already starts as `fix: ` or `feat(parser): ` do.
fn has_type(title: &str) -> bool {
    const TYPES: [&str; 10] = ["fix", "feat", "docs", "chore", "refactor", "perf", "test", "build", "ci", "style"];
    let head = title.split_once(": ").and_then(|(head, _)| head.split(['(', '!']).next());
    head.is_some_and(|head| TYPES.iter().any(|known| known.eq_ignore_ascii_case(head)))
}

fn commit_message(run: &Run, subject: &str) -> String {
    let paragraphs = [
        Some(subject.to_owned()),
        run.analysis.as_ref().map(|analysis| wrap(&analysis.root_cause)),
        run.change.as_ref().map(|change| wrap(&change.summary)),
        run.request.issue.map(|number| format!("Closes #{number}")),
        run.target.as_ref().and_then(|target| target.sign_off.as_ref()).map(|who| format!("Signed-off-by: {who}")),
    ];
    paragraphs.into_iter().flatten().collect::<Vec<_>>().join("\n\n") + "\n"
}

/// Breaks long lines between words. An indented line is code, and stays whole.
fn wrap(text: &str) -> String {
    let mut lines = Vec::new();
    for source in text.lines() {
        if source.starts_with([' ', '\t']) {
            lines.push(source.to_owned());
            continue;
        }
        let mut line = String::new();
        for word in source.split_whitespace() {
            if !line.is_empty() && line.chars().count() + 1 + word.chars().count() > COMMIT_WIDTH {
                lines.push(std::mem::take(&mut line));
            }
            line.extend([if line.is_empty() { "" } else { " " }, word]);
        }
        lines.push(line);
    }
    lines.join("\n")
}

fn description(run: &Run) -> String {
    let mut parts = Vec::new();
    parts.extend(run.request.issue.map(|number| format!("Closes #{number}")));
    parts.extend(run.analysis.as_ref().map(|analysis| format!("## Problem\n\n{}", analysis.root_cause)));
    if let Some(change) = &run.change {
        parts.push(format!("## Solution\n\n{}", change.summary));
        if !change.decisions.is_empty() {
            let items: Vec<_> = change.decisions.iter().map(|decision| format!("- {}", one_line(decision))).collect();
            parts.push(format!("## Decisions\n\n{}", items.join("\n")));
        }
    }
    // The agent's words may neither hide from the reader nor pass for a receipt.
    clip(&parts.join("\n\n").replace("<!--", "&lt;!--"), LONGEST_DESCRIPTION - 1).into_owned()
}
