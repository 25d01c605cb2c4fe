//! A task: free-form work in one turn, then the suite.

use darn_model::run::Stage;

use super::Kind;
use crate::steps::{check, prove, reproduce};

pub(super) const KIND: Kind = Kind {
    stages: &[Stage::Check, Stage::Prepare, Stage::Fix, Stage::Prove, Stage::Review, Stage::Approve, Stage::Publish],
    checked: check::gate,
    carry_on: |machine| match machine.run.progress.change {
        Some(_) => prove::begin(machine, false),
        None => reproduce::skip(machine, "A task has no test that must fail first."),
    },
    change_prompt: include_str!("../../prompts/task.md"),
    branch_prefix: "task",
};
