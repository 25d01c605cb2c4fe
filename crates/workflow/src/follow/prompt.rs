//! What an agent is told in a round.

use darn_model::{Item, Round, Run, Signal, Sort, Thread, Todo};

use super::ci::{is_cancelled, is_same_failure};
use crate::{prompt::quote, text::one_line, wording};

/// Of the checks that fail for one cause, the agent reads this many logs.
const MOST_LOGS: usize = 4;

/// The pull request as it stands, which is all that a new agent has to go on.
pub(crate) fn context(run: &Run) -> Vec<String> {
    let (Some(pull), Some(target), Some(round)) = (&run.publication.pull, &run.target, run.round()) else {
        return Vec::new();
    };
    let mut parts = vec![
        format!("## Pull request #{}", pull.number),
        format!(
            "The change is an open pull request. `git diff {}` and `git status` show all of it.",
            target.base.commit
        ),
    ];
    let log =
        Some(run.follow.decisions.clone()).filter(|log| !log.is_empty()).or_else(|| wording::first_decisions(run));
    parts.extend(log.into_iter().flat_map(|log| ["## Its decision log".to_owned(), quote(&log)]));
    let draft =
        |item: &Item| Some(format!("To comment {}: {}", item.thread()?.last.id, one_line(item.reply.as_ref()?)));
    let drafts: Vec<_> = round.items.iter().filter_map(draft).collect();
    if !drafts.is_empty() {
        parts.extend(["## The replies that are drafted".to_owned(), quote(&drafts.join("\n"))]);
    }
    parts
}

fn comment(thread: &Thread) -> String {
    let name = |author: &Option<String>| author.clone().unwrap_or_else(|| "a deleted account".to_owned());
    let last = &thread.last;
    let mut lines: Vec<String> = Vec::new();
    lines.extend(last.path.as_ref().map(|path| match (last.start_line, last.line) {
        (Some(first), Some(line)) => format!("On {path}, lines {first}-{line}"),
        (None, Some(line)) => format!("On {path}, line {line}"),
        _ => format!("On {path}"),
    }));
    lines.extend(last.outdated.then(|| "(Those lines have changed since.)".to_owned()));
    lines.extend(thread.before.iter().map(|said| format!("Earlier, {} wrote:\n{}", name(&said.author), said.body)));
    lines.push(if thread.before.is_empty() { last.body.clone() } else { format!("The new comment:\n{}", last.body) });
    let role = if last.bot { "bot".to_owned() } else { last.role.to_string() };
    format!("Comment id {}, from {} (role: {role}):\n\n{}", last.id, name(&last.author), quote(&lines.join("\n\n")))
}

pub(super) fn to_triage(round: &Round) -> String {
    let open = round.items.iter().filter(|item| item.todo == Todo::Triage);
    let mut parts: Vec<_> = open.filter_map(Item::thread).map(comment).collect();
    if !round.earlier.is_empty() {
        parts.push(format!(
            "On other pull requests here, reviewers asked for this:\n\n{}",
            quote(&round.earlier.join("\n"))
        ));
    }
    parts.join("\n\n")
}

pub(super) fn to_repair(round: &Round, item: &Item) -> String {
    match &item.signal {
        Signal::Feedback(thread) if item.sort == Some(Sort::Insists) => {
            format!(
                "This was declined once. The user has now decided on it, whatever the decision log says.\n\n{}",
                comment(thread)
            )
        }
        Signal::Feedback(thread) => {
            format!("Make the change that this comment asks for, and no other.\n\n{}", comment(thread))
        }
        Signal::Check { diagnosis, .. } => {
            let found = diagnosis.clone().unwrap_or_default();
            let is_alike = |other: &&Item| other.id != item.id && !is_cancelled(other) && is_same_failure(item, other);
            let checks = [item].into_iter().chain(round.items.iter().filter(is_alike)).filter_map(Item::check);
            let logs = checks.take(MOST_LOGS).map(|(check, found)| {
                let log = found.map(|found| &found.log).filter(|log| !log.is_empty()).unwrap_or(&check.summary);
                quote(&format!("Check: {}\n{log}", check.name))
            });
            let log = logs.collect::<Vec<_>>().join("\n\n");
            let local = match found.reproduced {
                Some((command, tail)) => {
                    format!(
                        "Darn saw it fail here too, and will run this again:\n\n{}",
                        quote(&format!("$ {command}\n{tail}"))
                    )
                }
                None => {
                    "Reproduce it if you can. If this change is not its cause, change nothing, and say why.".to_owned()
                }
            };
            format!("A check of the pull request has failed in CI.\n\n{log}\n\n{local}")
        }
        Signal::Lesson { path, text, .. } => {
            format!("Add this line to the project's instructions:\n\n{}", quote(&format!("{path}: {text}")))
        }
        _ => "The user asks for changes: see their last message.".to_owned(),
    }
}
