//! The commit message.

use darn_model::{AgentChoice, Intent, IssueId, IssueKind, Progress, Run};

use super::{
    account::account,
    references::{close_nothing, quiet_plain},
    round,
};
use crate::text::{bullets, clip, one_line};

const COMMIT_WIDTH: usize = 72;

/// The issue that the run's change closes.
pub(crate) fn closed_issue(run: &Run) -> Option<&IssueId> {
    run.issue_id().filter(|_| run.publication.intent == Intent::Change)
}

pub(super) fn subject(run: &Run, known: &Progress) -> String {
    // The type is a keyword too, where a reference follows it as in `fix: #8`.
    let subject = close_nothing(&typed_title(run, known), closed_issue(run));
    clip(&subject, 255).into_owned()
}

fn typed_title(run: &Run, known: &Progress) -> String {
    let first = || known.change.as_ref().map_or_else(|| run.title(), |change| change.title.clone());
    let title = run.round().map_or_else(first, |round| round::title(run, round));
    let suffix = run.issue_id().map(|issue| format!(" ({})", issue.mention())).unwrap_or_default();
    let title = one_line(&clip(&title, 200));
    let title = title.trim_end_matches('.');
    let title = title.strip_suffix(&suffix).unwrap_or(title);
    let (own_type, bare) = title.split_once(": ").filter(|_| has_type(title)).unzip();
    let kind = own_type.or(match known.analysis.as_ref().map(|analysis| analysis.kind) {
        _ if run.publication.intent == Intent::TestOnly => Some("test"),
        None => None,
        Some(IssueKind::Feature) => Some("feat"),
        Some(IssueKind::Docs) => Some("docs"),
        Some(IssueKind::Chore) => Some("chore"),
        Some(_) => Some("fix"),
    });
    let title = quiet_plain(bare.unwrap_or(title));
    let scoped = kind.map(quiet_plain);
    let kind = scoped.as_deref();
    let pattern = run.target.as_ref().and_then(|target| target.rules.subject.as_ref());
    match (pattern.filter(|pattern| run.issue_id().is_some() || !pattern.contains("{number}")), kind) {
        // The title goes in last, so that braces in it stay text.
        (Some(pattern), _) => {
            let pattern = pattern.replace("{number}", &run.issue_id().map(IssueId::to_string).unwrap_or_default());
            pattern.replace("{type}", kind.unwrap_or("chore")).replace("{title}", &title)
        }
        (None, Some(kind)) => format!("{kind}: {title}{suffix}"),
        (None, None) => format!("{title}{suffix}"),
    }
}

/// Whether the title already starts as `fix: ` or `feat(parser): ` do.
fn has_type(title: &str) -> bool {
    const TYPES: [&str; 10] = ["fix", "feat", "docs", "chore", "refactor", "perf", "test", "build", "ci", "style"];
    let head = title.split_once(": ").and_then(|(head, _)| head.split(['(', '!']).next());
    head.is_some_and(|head| TYPES.iter().any(|known| known.eq_ignore_ascii_case(head)))
}

/// "Closes #12", or for a change that cures nothing, "Refs #12".
pub(super) fn link(run: &Run) -> Option<String> {
    let verb = if run.publication.intent == Intent::TestOnly { "Refs" } else { "Closes" };
    run.issue_id().map(|issue| format!("{verb} {}", issue.mention()))
}

/// The message's paragraphs, as they follow from `known`. Each has its own place, and is empty where there is none.
pub(crate) fn parts(run: &Run, known: &Progress) -> Vec<String> {
    let (cause, summary, link) = match run.round() {
        Some(round) => (None, Some(round::summary(run, round)), None),
        None => {
            let analysis = known.analysis.as_ref().filter(|_| run.publication.intent != Intent::TestOnly);
            let summary = known.change.as_ref().map(|change| change.summary.clone());
            (analysis.map(|analysis| analysis.root_cause.clone()), summary, link(run))
        }
    };
    let prose = |text: Option<String>| wrap(&quiet_plain(&account(&text.unwrap_or_default())));
    vec![subject(run, known), prose(cause), prose(summary), link.unwrap_or_default(), trailers(run, known)]
}

pub(crate) fn merge_message(run: &Run) -> String {
    let (Some(target), Some(merge)) = (&run.target, run.round().and_then(|round| round.merge.as_ref())) else {
        return String::new();
    };
    let conflicts = (!merge.conflicts.is_empty()).then(|| wrap(&format!("Conflicts:\n{}", bullets(&merge.conflicts))));
    let subject = format!("Merge branch '{}' into {}", target.base_name, target.branch);
    assemble(&[subject, conflicts.unwrap_or_default(), trailers(run, &run.progress)])
}

pub(super) fn assemble(parts: &[String]) -> String {
    parts.iter().map(String::as_str).filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n") + "\n"
}

fn trailers(run: &Run, known: &Progress) -> String {
    let AgentChoice { agent, model } = known.author.as_ref().unwrap_or(run.agent());
    let helper = model.as_ref().map_or_else(|| agent.to_owned(), |model| format!("{agent} ({model})"));
    let trailers = run.target.iter().flat_map(|target| {
        let named = target.rules.trailer.as_ref().map(|key| match key.as_str() {
            // GitHub reads this trailer only with an address.
            "Co-Authored-By" => format!("{key}: {helper} <agent@darn.invalid>"),
            _ => format!("{key}: {helper}"),
        });
        named.into_iter().chain(target.rules.sign_off.as_ref().map(|who| format!("Signed-off-by: {who}")))
    });
    trailers.collect::<Vec<_>>().join("\n")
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
