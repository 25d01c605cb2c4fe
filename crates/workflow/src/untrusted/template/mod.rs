//! Fills a repository's pull request template.

mod boxes;
mod closing;
mod sections;

use darn_model::{IssueId, IssueKind, Tick};

use self::sections::{Line, Section, Topic};
pub use self::{boxes::retick, sections::is_heading};

/// The headings that take the list of files, the best first.
const FOR_CHANGES: &[Topic] = &[Topic::Changes, Topic::SummaryOfChanges];

/// What Darn knows of a change. Each flag is true only where Darn saw it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct PullFacts {
    pub closes: Option<IssueId>,
    pub kind: Option<IssueKind>,
    pub problem: String,
    pub solution: String,
    pub changes: String,
    pub testing: String,
    pub tests_added: bool,
    pub tests_pass: bool,
    pub proven: bool,
    pub lint_passes: bool,
    pub docs_changed: bool,
    pub signed_off: bool,
}

/// Puts each text under the heading that asks for it, and appends those that no heading asks for.
pub fn fill_template(template: &str, facts: &PullFacts) -> String {
    let mut sections = sections::read(template);
    let mut closed = false;
    for line in sections.iter_mut().flat_map(|section| &mut section.lines).filter(|line| !line.code) {
        let filled = closing::fill(&line.text, facts.closes.as_ref());
        let closes_here = filled.as_ref().is_some_and(|filled| filled.closes);
        closed |= closes_here;
        line.text = boxes::mark(filled.as_ref().map_or(&line.text, |filled| &filled.line), facts, closes_here);
    }

    let closing = facts
        .closes
        .as_ref()
        .filter(|_| !closed)
        .map(|issue| format!("Closes {}", issue.mention()))
        .unwrap_or_default();
    let texts: [(_, _, &[Topic]); 5] = [
        ("## Problem\n\n", &facts.problem, &[Topic::Problem, Topic::Summary, Topic::SummaryOfChanges]),
        (
            "## Solution\n\n",
            &facts.solution,
            &[Topic::Solution, Topic::Summary, Topic::SummaryOfChanges, Topic::Changes],
        ),
        ("## Changes\n\n", &facts.changes, FOR_CHANGES),
        ("## Testing\n\n", &facts.testing, &[Topic::Testing]),
        ("", &closing, &[Topic::Issue]),
    ];
    let mut answers = vec![Vec::new(); sections.len()];
    let mut rest = Vec::new();
    for (heading, text, topics) in texts.into_iter().filter(|(_, text, _)| !text.trim().is_empty()) {
        match place(&sections, topics) {
            Some(at) => answers[at].push(text.trim()),
            None => rest.push(format!("{heading}{}", text.trim())),
        }
    }
    let blocks = sections.iter().zip(answers).flat_map(|(section, answers)| write(section, &answers));
    blocks.chain(rest).filter(|block| !block.is_empty()).collect::<Vec<_>>().join("\n\n")
}

/// The template's boxes that claim something which Darn measures.
pub fn ticks(template: &str, facts: &PullFacts) -> Vec<Tick> {
    let lines = sections::read(template).into_iter().flat_map(|section| section.lines).filter(|line| !line.code);
    lines.filter_map(|line| boxes::tick(&line.text, facts)).collect()
}

/// The first line of the template's heading that takes the list of files.
pub fn files_heading(template: &str) -> Option<String> {
    let sections = sections::read(template);
    Some(sections[place(&sections, FOR_CHANGES)?].heading.lines().next()?.trim_end().to_owned())
}

fn place(sections: &[Section], topics: &[Topic]) -> Option<usize> {
    topics.iter().find_map(|topic| sections.iter().position(|section| section.topic == Some(*topic)))
}

fn write(section: &Section, answers: &[&str]) -> [String; 3] {
    let is_blank_to_fill = |line: &Line| !line.code && !answers.is_empty() && sections::is_placeholder(&line.text);
    let mut body = String::new();
    for line in section.lines.iter().filter(|line| !is_blank_to_fill(line)) {
        let empty = !line.code && line.text.trim().is_empty();
        if !(empty && (body.is_empty() || body.ends_with("\n\n"))) {
            body += if empty { "" } else { &line.text };
            body += "\n";
        }
    }
    [section.heading.clone(), answers.join("\n\n"), body.trim_end().to_owned()]
}
