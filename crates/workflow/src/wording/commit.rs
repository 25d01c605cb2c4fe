//! The commit message.

use darn_model::{proposal::Intent, report::IssueKind, run::Run};

use super::round;
use crate::words::{bullets, clip, one_line};

const COMMIT_WIDTH: usize = 72;

pub(super) fn subject(run: &Run) -> String {
    let first = || run.progress.change.as_ref().map_or_else(|| run.title(), |change| change.title.clone());
    let title = run.round().map_or_else(first, round::title);
    let suffix = run.issue().map(|number| format!(" (#{number})")).unwrap_or_default();
    let title = one_line(&clip(&title, 200));
    let title = title.trim_end_matches('.');
    let title = title.strip_suffix(&suffix).unwrap_or(title);
    let (own_type, bare) = title.split_once(": ").filter(|_| has_type(title)).unzip();
    let kind = own_type.or(match run.progress.analysis.as_ref().map(|analysis| analysis.kind) {
        _ if run.intent == Intent::TestOnly => Some("test"),
        None => None,
        Some(IssueKind::Feature) => Some("feat"),
        Some(IssueKind::Docs) => Some("docs"),
        Some(IssueKind::Chore) => Some("chore"),
        Some(_) => Some("fix"),
    });
    let title = bare.unwrap_or(title);
    let pattern = run.target.as_ref().and_then(|target| target.subject.as_ref());
    match (pattern.filter(|pattern| run.issue().is_some() || !pattern.contains("{number}")), kind) {
        // The title goes in last, so that braces in it stay text.
        (Some(pattern), _) => {
            let pattern = pattern.replace("{number}", &run.issue().unwrap_or_default().to_string());
            clip(&pattern.replace("{type}", kind.unwrap_or("chore")).replace("{title}", title), 255).into_owned()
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
    let verb = if run.intent == Intent::TestOnly { "Refs" } else { "Closes" };
    run.issue().map(|number| format!("{verb} #{number}"))
}

pub(super) fn message(run: &Run) -> String {
    let known = &run.progress;
    let texts = match run.round() {
        Some(round) => vec![round::summary(round)],
        None => {
            let cause = known.analysis.as_ref().filter(|_| run.intent != Intent::TestOnly);
            let summary = known.change.as_ref().map(|change| change.summary.clone());
            [cause.map(|analysis| analysis.root_cause.clone()), summary, link(run)].into_iter().flatten().collect()
        }
    };
    assemble(run, subject(run), &texts)
}

pub(crate) fn merge_message(run: &Run) -> String {
    let (Some(target), Some(merge)) = (&run.target, run.round().and_then(|round| round.merge.as_ref())) else {
        return String::new();
    };
    let conflicts = (!merge.conflicts.is_empty()).then(|| format!("Conflicts:\n{}", bullets(&merge.conflicts)));
    assemble(run, format!("Merge branch '{}' into {}", target.base_name, target.branch), conflicts.as_slice())
}

fn assemble(run: &Run, subject: String, texts: &[String]) -> String {
    let (agent, model) = run.progress.author.as_ref().map_or(run.agent(), |(agent, model)| (agent, model.as_deref()));
    let helper = model.map_or_else(|| agent.to_owned(), |model| format!("{agent} ({model})"));
    let trailers = run.target.iter().flat_map(|target| {
        let named = target.trailer.as_ref().map(|key| match key.as_str() {
            // GitHub reads this trailer only with an address.
            "Co-Authored-By" => format!("{key}: {helper} <agent@darn.invalid>"),
            _ => format!("{key}: {helper}"),
        });
        named.into_iter().chain(target.sign_off.as_ref().map(|who| format!("Signed-off-by: {who}")))
    });
    let texts = texts.iter().map(|text| wrap(&without_trailers(text)));
    let paragraphs = [subject].into_iter().chain(texts).chain([trailers.collect::<Vec<_>>().join("\n")]);
    paragraphs.filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n\n") + "\n"
}

/// Only the settings say who is credited and who signs off.
fn without_trailers(text: &str) -> String {
    let is_trailer = |line: &str| {
        let line = line.trim_start().to_ascii_lowercase();
        line.starts_with("co-authored-by:") || line.starts_with("signed-off-by:")
    };
    text.lines().filter(|line| !is_trailer(line)).collect::<Vec<_>>().join("\n").trim_end().to_owned()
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
