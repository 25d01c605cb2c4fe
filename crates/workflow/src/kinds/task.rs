//! A task: free-form work in one turn, then the suite.

use darn_model::{Intent, Spec, Stage, TaskIssue};

use super::{Kind, change};
use crate::{outcome::Outcome, steps::reproduce, transition::Transition};

pub(super) const KIND: Kind = Kind {
    stages: &[Stage::Check, Stage::Prepare, Stage::Fix, Stage::Prove, Stage::Review, Stage::Approve, Stage::Publish],
    after,
    change_prompt: include_str!("../../prompts/task.md"),
    branch_prefix: "task",
    ..change::KIND
};

fn after(next: &mut Transition, outcome: Outcome) -> Outcome {
    match outcome {
        Outcome::Checked if next.run.request.spec == Spec::Task(TaskIssue::Wanted) => {
            next.run.publication.intent = Intent::FileIssue;
            Outcome::NeedsProposal
        }
        Outcome::Ready if next.run.progress.change.is_none() => {
            reproduce::skip(next, "A task has no test that must fail first.")
        }
        other => change::after(next, other),
    }
}
