//! What Darn weighs before any model is paid.

use darn_model::{
    effect::Effect,
    proof::Warning,
    repo::{Issue, PullRequest, RepoInfo},
    run::{AskKind, Stage, Target},
};

use crate::{
    machine::Machine,
    options::{CONTINUE, DISCARD},
    words::short_id,
};

pub(crate) fn ended(machine: &mut Machine, target: Target, warnings: Vec<Warning>) {
    machine.note(format!("Starting from `{}` at `{}`.", target.base_name, short_id(&target.base_commit)));
    let found = target.github.as_ref().map(|github| concerns(&github.info, &github.issue, &github.open_pulls));
    machine.run.target = Some(target);
    machine.run.warnings = warnings;
    match found.unwrap_or_default() {
        found if found.is_empty() => prepare(machine),
        found => machine.ask(AskKind::Choice, found.join(" "), &[CONTINUE, DISCARD]),
    }
}

pub(crate) fn prepare(machine: &mut Machine) {
    machine.work(Stage::Prepare, Effect::Prepare);
}

/// Reasons why a fix may be wasted, one sentence each.
pub fn concerns(repo: &RepoInfo, issue: &Issue, open_pulls: &[PullRequest]) -> Vec<String> {
    let mut found = Vec::new();
    if repo.archived {
        found.push(format!("{} is archived, so it takes no pull requests.", repo.repo.full_name()));
    } else if repo.can_push == Some(false) {
        found.push(format!("You cannot push to {}, so Darn could not open the pull request.", repo.repo.full_name()));
    }
    if !issue.open {
        found.push(format!("Issue #{} is closed.", issue.number));
    }
    found.extend(open_pulls.iter().map(|pull| {
        let author = pull.author.as_ref().map(|author| format!(" by {author}")).unwrap_or_default();
        format!("Pull request #{}{author} is already open for this issue.", pull.number)
    }));
    found
}
