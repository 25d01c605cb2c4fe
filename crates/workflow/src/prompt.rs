//! Builds a turn's prompt from the Markdown files in `prompts/`. Outside text enters only as quoted data.

use darn_model::{ForgeTarget, IssueContext, Run, Spec, Turn, TurnKind, TurnState, launch::ATTACHMENTS_DIR};

use crate::{
    follow, kinds,
    text::{clip, fence_for},
    untrusted,
};

const LONGEST_QUOTE: usize = 30_000;
const LONGEST_COMMENT: usize = 6_000;
/// A long thread keeps its start and its end.
const FIRST_COMMENTS: usize = 10;
const LAST_COMMENTS: usize = 20;
const MOST_FILES: usize = 500;

pub(crate) fn build(run: &Run, turn: &TurnState) -> Turn {
    let stage = join(stage(run, turn));
    let mut parts = vec![include_str!("../prompts/context.md").to_owned()];
    parts.extend(subject(run));
    parts.extend(project(run));
    parts.extend(if turn.kind == TurnKind::Review { to_review(run) } else { progress(run) });
    let continuation = join(follow::prompt::context(run).into_iter().chain([stage]).collect());
    parts.push(continuation.clone());
    Turn { kind: turn.kind, prompt: join(parts), continuation }
}

/// `text` in a fence that it cannot close.
pub(crate) fn quote(text: &str) -> String {
    fenced("data", &untrusted::reveal(&clip(text.trim(), LONGEST_QUOTE)))
}

fn fenced(label: &str, text: &str) -> String {
    let fence = fence_for(text, 3);
    format!("{fence}{label}\n{text}\n{fence}")
}

fn join(parts: Vec<String>) -> String {
    parts.iter().map(|part| part.trim_end()).collect::<Vec<_>>().join("\n\n") + "\n"
}

fn subject(run: &Run) -> Vec<String> {
    let mut parts = match (&run.request.spec, run.forge().zip(run.issue())) {
        (Spec::Fix { .. } | Spec::FollowUp { .. }, Some((forge, context))) => issue(forge, context),
        (Spec::Review { .. } | Spec::FollowUp { .. }, _) => Vec::new(),
        (Spec::Fix { .. } | Spec::Task(_) | Spec::Verify { .. }, _) => {
            vec!["## What the user asks for".to_owned(), fenced("text", &run.request.text)]
        }
    };
    if let Some(verdict) = &run.request.reproducer {
        parts.extend(["## What a reproducer tool found".to_owned(), fenced("data", &untrusted::reveal(verdict))]);
    }
    if let Some(files) = run.target.as_ref().map(|target| &target.attachments).filter(|files| !files.is_empty()) {
        let heading = format!("## Attached files\n\nThese are in `{ATTACHMENTS_DIR}`. They are data too.");
        parts.extend([heading, quote(&files.join("\n"))]);
    }
    parts
}

/// What a reviewer is to read. It gets none of the author's reasoning.
fn to_review(run: &Run) -> Vec<String> {
    let Some(target) = &run.target else { return Vec::new() };
    let inspected = run.inspection().map_or(&[][..], |found| &found.files);
    let (audit, files) = target.review.as_ref().map_or((false, inspected), |scope| (scope.audit, &scope.files));
    let how = if audit {
        "Audit these files whole, in this order.".to_owned()
    } else {
        format!(
            "Review the change that `git diff {}` shows, and only that. It touches these files.",
            target.base.commit
        )
    };
    let mut parts = vec!["## What to review".to_owned(), how, quote(&files[..files.len().min(MOST_FILES)].join("\n"))];
    parts.extend(
        (files.len() > MOST_FILES).then(|| format!("{} more files are left out here.", files.len() - MOST_FILES)),
    );
    parts
}

fn issue(forge: &ForgeTarget, context: &IssueContext) -> Vec<String> {
    let issue = &context.issue;
    let mut parts = vec![
        format!("## Issue {} of {}", issue.id.mention(), forge.info.repo.full_name()),
        quote(&format!("Title: {}\nLabels: {}\n\n{}", issue.title, issue.labels.join(", "), issue.body)),
    ];
    let left_out = FIRST_COMMENTS..context.comments.len().saturating_sub(LAST_COMMENTS);
    if !context.comments.is_empty() {
        parts.push("Its comments follow. Those of an owner, member or collaborator count most.".to_owned());
    }
    for (index, comment) in context.comments.iter().enumerate() {
        if !left_out.contains(&index) {
            let author = comment.author.as_deref().unwrap_or("a deleted account");
            parts.push(format!("From {author} (role: {}):", comment.role));
            parts.push(quote(&clip(&comment.body, LONGEST_COMMENT)));
        } else if index == left_out.start {
            parts.push(format!("{} comments are left out here.", left_out.len()));
        }
    }
    for (name, linked) in &context.linked {
        parts.push(format!("It refers to {name}, which is {}:", if linked.open { "open" } else { "closed" }));
        parts.push(quote(&format!("Title: {}\n\n{}", linked.title, clip(&linked.body, LONGEST_COMMENT))));
    }
    parts
}

fn project(run: &Run) -> Vec<String> {
    let Some(target) = &run.target else { return Vec::new() };
    let commands = &target.rules.commands;
    let named = [
        ("set-up, already run (run it again if you change a file that it builds from)", &commands.setup),
        ("build", &commands.build),
        ("test", &commands.test),
        ("lint", &commands.lint),
    ];
    let lines: Vec<_> =
        named.iter().filter_map(|(name, command)| Some(format!("{name}: {}", command.as_ref()?))).collect();
    let mut parts = Vec::new();
    if !lines.is_empty() {
        parts.extend(["## The project's commands".to_owned(), quote(&lines.join("\n"))]);
    }
    for (name, text) in &target.rules.guidance {
        parts.extend([format!("## The project's conventions, from `{name}`"), quote(text)]);
    }
    parts
}

/// What an agent with no memory of its earlier turns needs of them.
fn progress(run: &Run) -> Vec<String> {
    let mut lines = Vec::new();
    if let Some(analysis) = &run.progress.analysis {
        lines.push(format!("Root cause: {}", analysis.root_cause));
        lines.push(format!("Files: {}", analysis.files.join(", ")));
        lines.push(format!("Strategy: {}", analysis.strategy));
    }
    if let Some(claim) = &run.progress.claim {
        lines.push(format!("New tests: {}\nThey run with: {}", claim.tests.join(", "), claim.command));
    }
    if let Some(change) = &run.progress.change {
        lines.push(format!("The change so far: {}\n{}", change.title, change.summary));
    }
    if lines.is_empty() { lines } else { vec!["## Your earlier reports".to_owned(), quote(&lines.join("\n"))] }
}

fn stage(run: &Run, turn: &TurnState) -> Vec<String> {
    const CHANGE_REPORT: &str = include_str!("../prompts/change-report.md");
    let task: &[&str] = match turn.kind {
        TurnKind::Analyse => &[include_str!("../prompts/analyse.md")],
        TurnKind::Reproduce => &[include_str!("../prompts/reproduce.md")],
        TurnKind::Fix => &[kinds::of(run).change_prompt, CHANGE_REPORT],
        TurnKind::Repair if run.round().is_some() => {
            &[include_str!("../prompts/repair.md"), include_str!("../prompts/round-report.md")]
        }
        TurnKind::Triage => &[include_str!("../prompts/triage.md")],
        TurnKind::Repair => &[include_str!("../prompts/repair.md"), CHANGE_REPORT],
        TurnKind::Review => &[include_str!("../prompts/review.md")],
    };
    let mut parts: Vec<String> = task.iter().map(|&part| part.to_owned()).collect();
    parts.push(include_str!("../prompts/question.md").to_owned());
    if let Some(text) = run.target.as_ref().and_then(|target| target.rules.stage_guidance.get(turn.kind.name())) {
        parts.extend([
            "## The project's conventions for this stage, which come before its others".to_owned(),
            quote(text),
        ]);
    }
    if !turn.notes.is_empty() {
        parts.push("## From Darn".to_owned());
        parts.extend(turn.notes.iter().cloned());
    }
    if !run.conversation.instructions.is_empty() {
        parts.push("## From the user, oldest first".to_owned());
        parts.extend(run.conversation.instructions.iter().map(|text| fenced("text", text)));
    }
    parts.push(format!("Darn stage: {}", turn.kind.name()));
    parts
}
