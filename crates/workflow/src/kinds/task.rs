//! A task: free-form work in one turn, then the suite.

use darn_model::run::Stage;

use super::Kind;
use crate::steps::reproduce;

pub(super) const KIND: Kind = Kind {
    stages: &[Stage::Check, Stage::Prepare, Stage::Fix, Stage::Prove, Stage::Approve, Stage::Publish],
    begin: |machine| reproduce::skip(machine, "A task has no test that must fail first."),
    change_prompt: include_str!("../../prompts/task.md"),
    branch_prefix: "task",
};
