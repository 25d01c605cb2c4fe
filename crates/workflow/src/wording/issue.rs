//! Comments on an issue that did not reproduce.

use darn_model::{Choice, Run};

use crate::{receipt::code, text::short_id};

fn tried(run: &Run) -> String {
    let Some(target) = &run.target else { return String::new() };
    let place = format!("on `{}` at {}, on Linux", target.base_name, short_id(&target.base.commit));
    // A test is offered for itself only if Darn saw it run and pass.
    let has_run = run.publication.intent.suspended_ask().is_some_and(|ask| ask.choices().contains(&Choice::TestOnly));
    match run.progress.claim.as_ref().filter(|_| has_run) {
        Some(claim) => format!("I could not reproduce this {place}. I tried it with a test: {}.", code(&claim.command)),
        None => format!("I could not reproduce this {place}."),
    }
}

pub(super) fn question(run: &Run) -> String {
    format!("{}\n\nCould you give your version and platform, and the exact steps or input that show it?", tried(run))
}

pub(super) fn fixed(run: &Run) -> String {
    let commit = run.issue().and_then(|context| context.earlier_fixes.first()).map(|(id, _)| &**id);
    let commit = commit.unwrap_or("an earlier commit");
    format!("{}\n\nIt seems to have been fixed by {commit}. If you still see it, please say so here.", tried(run))
}
